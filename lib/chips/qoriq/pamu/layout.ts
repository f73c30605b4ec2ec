// The Peripheral Access Management Unit. From Linux's fsl_pamu.h and fsl_pamu.c; subwindows and
// operation errors from the pamu.c and pamu.h of NXP's libos.
import { fields } from "../../../engine/registers/fields.ts";
import { formatSize, hex, nameOf } from "../../../engine/support/format.ts";
import { registers } from "../../../engine/registers/layout.ts";
import { struct, wire } from "../../../engine/registers/wire.ts";
import { BIG_ENDIAN } from "../dpaa/layout.ts";

export const UNIT_SIZE = 0x1000;
export const MAX_LIODN = 0xfff;
/** In the global utilities: from the top, a bit for each PAMU that is bypassed. */
export const BYPASS_REGISTER = 0x604;

export const violation = fields({
  liodn: { bits: [27, 16] },
  gateClosed: { bit: 13 },
  badLiodn: { bits: [12, 10] },
  outsideWindow: { bits: [9, 7] },
  noPermission: { bits: [6, 3] },
  badOperation: { bits: [2, 1] },
  valid: { bit: 0 },
});

export const control = fields({
  gateClosed: { bit: 31 },
  enable: { bit: 30 },
  cacheOperations: { bit: 12 },
  cacheSecondary: { bit: 4 },
  cachePrimary: { bit: 0 },
});

export const interrupts = fields({
  violation: { bit: 3 },
  violationEnable: { bit: 2 },
  error: { bit: 1 },
  errorEnable: { bit: 0 },
});

const blank = { access: "read-only", standIn: "it stays 0" } as const;

/** Each table has a base and a limit, each in a high and a low word. */
export const unit = registers({
  ppbah: { offset: 0x00 },
  ppbal: { offset: 0x04 },
  pplah: { offset: 0x08 },
  pplal: { offset: 0x0c },
  spbah: { offset: 0x10 },
  spbal: { offset: 0x14 },
  splah: { offset: 0x18 },
  splal: { offset: 0x1c },
  obah: { offset: 0x20 },
  obal: { offset: 0x24 },
  olah: { offset: 0x28 },
  olal: { offset: 0x2c },
  poes1: { offset: 0x40, access: "write-1-to-clear", standIn: "it has only the bit for any error" },
  poes2: { offset: 0x44, ...blank },
  poeah: { offset: 0x48, access: "read-only" },
  poeal: { offset: 0x4c, access: "read-only" },
  avs1: {
    offset: 0x50,
    access: "write-1-to-clear",
    fields: violation,
    standIn: "the codes within its fields, but that for a LIODN beyond the table",
  },
  avs2: { offset: 0x54, ...blank },
  avah: { offset: 0x58, access: "read-only" },
  aval: { offset: 0x5c, access: "read-only" },
  eectl: { offset: 0x60, count: 10, access: "not-modelled" },
  udad: { offset: 0x90, ...blank },
  pr1: { offset: 0xbf8, access: "read-only", reset: 0x0100, standIn: "its value" },
  pc2: { offset: 0xc04, access: "read-only", reset: MAX_LIODN << 16, standIn: "its value" },
  pc3: { offset: 0xc08, access: "read-only", reset: 7 << 21, standIn: "it offers 256 subwindows" },
  pc: { offset: 0xc10, fields: control, standIn: "its reset value, with the gate open" },
  pics: { offset: 0xc1c, fields: interrupts, writable: 0b0101 },
}, BIG_ENDIAN);

export const permissions = { none: 0, read: 1, write: 2, "read-write": 3 };

/** What a window lets a device do. */
export type PamuAccess = keyof typeof permissions;

export const addressWord = fields({
  /** In a primary entry. */
  page: { bits: [31, 12] },
  size: { bits: [11, 6] },
  subwindows: { bit: 5 },
  access: { bits: [4, 3] },
  secondary: { bit: 1 },
  valid: { bit: 0 },
});
/** In a secondary entry, the LIODN that it belongs to takes the place of the window. */
export const owner = fields({ liodn: { bits: [31, 16] } });

export const attributes = fields({
  /** There are 2 to the power of this + 1 subwindows. */
  count: { bits: [7, 4] },
  translation: { bits: [3, 2] },
  operations: { bits: [1, 0] },
});
export const translations = { none: 0, window: 1 };
export const INDEXED_OPERATIONS = 2;

export const targetWord = fields({ page: { bits: [31, 12] }, size: { bits: [11, 6] } });

/** An entry of the primary table, which has one for each LIODN, or of the secondary one. */
export const paace = struct({
  windowHigh: wire.u32,
  window: wire.u32,
  domain: wire.u32,
  attributes: wire.u32,
  targetHigh: wire.u32,
  target: wire.u32,
  firstSecondary: wire.u32,
  immediate: wire.u16,
  operationIndex: wire.u16,
  reserved: wire.padding(32),
}, BIG_ENDIAN);

/** An entry of the operation table has a byte for each operation, with bit 7 if it is allowed. */
export const operations = { entrySize: 128, read: 0, write: 1, valid: 0x80 };

export const sizeOf = (code: number): number => 2 ** (code + 1);
export const sizeCode = (size: number): number => Math.log2(size) - 1;
export const pageAddress = (high: number, word: number): number =>
  high * 2 ** 32 + ((word & targetWord.page.mask) >>> 0);

/** A primary or secondary entry, decoded. */
export interface Paace {
  readonly valid: boolean;
  readonly secondary: boolean;
  /** The window in the device's addresses; a secondary entry has none. */
  readonly address: number;
  readonly size: number;
  readonly access: PamuAccess;
  /** Where the window, or this entry's subwindow, leads; `null` if addresses pass unchanged. */
  readonly target: number | null;
  /** Into how many equal parts the window is split, or 0. The first is described here. */
  readonly subwindows: number;
  /** How much of this entry's part is open. */
  readonly subwindowSize: number;
  readonly firstSecondary: number;
  /** Its entry in the operation table, if it uses that. */
  readonly operationIndex: number | null;
}

/** The 64-byte entry at the start of `bytes`. */
export function decodePaace(bytes: Uint8Array): Paace {
  const raw = paace.decode(bytes);
  const secondary = addressWord.secondary.get(raw.window) === 1;
  const split = !secondary && addressWord.subwindows.get(raw.window) === 1;
  const translates = attributes.translation.get(raw.attributes) !== translations.none;
  const indexed = attributes.operations.get(raw.attributes) === INDEXED_OPERATIONS;
  return {
    valid: addressWord.valid.get(raw.window) === 1,
    secondary,
    address: secondary ? 0 : pageAddress(raw.windowHigh, raw.window),
    size: secondary ? 0 : sizeOf(addressWord.size.get(raw.window)),
    access: nameOf(permissions, addressWord.access.get(raw.window)) as PamuAccess,
    target: translates ? pageAddress(raw.targetHigh, raw.target) : null,
    subwindows: split ? sizeOf(attributes.count.get(raw.attributes)) : 0,
    subwindowSize: sizeOf(targetWord.size.get(raw.target)),
    firstSecondary: raw.firstSecondary,
    operationIndex: indexed ? raw.operationIndex : null,
  };
}

/** An entry in a few words. */
export function describePaace(entry: Paace): string {
  if (!entry.valid) return "not valid";
  const { secondary, address, size, access, target, subwindows, subwindowSize } = entry;
  const leads = `${target === null ? "untranslated" : `to ${hex(target)}`}, ${access}`;
  if (secondary) return `subwindow of ${formatSize(subwindowSize)} ${leads}`;
  const window = `${formatSize(size)} at ${hex(address)}`;
  if (!subwindows) return `${window} ${leads}`;
  return `${window} in ${subwindows} subwindows; the first has ${
    formatSize(subwindowSize)
  } ${leads}`;
}
