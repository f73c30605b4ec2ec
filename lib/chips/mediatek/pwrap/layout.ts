// From Linux's mtk-pmic-wrap.c and coreboot's mt8173/pmic_wrap.c. The bits of the interrupt, the
// watchdog and the arbiter are from the pmic_wrap headers and self-tests of MediaTek's kernels.
import type { TreeNode } from "../../../formats/devicetree/node.ts";
import { checkRange, SocError } from "../../../engine/support/errors.ts";
import { fields } from "../../../engine/registers/fields.ts";
import { hex } from "../../../engine/support/format.ts";
import { registers, type RegisterSpec } from "../../../engine/registers/layout.ts";

/** `address` is half the PMIC's byte address. */
export const command = fields({
  data: { bits: [15, 0] },
  address: { bits: [30, 16] },
  write: { bit: 31 },
});
export const status = fields({
  data: { bits: [15, 0] },
  fsm: { bits: [18, 16] },
  request: { bit: 19 },
  syncIdle: { bit: 20 },
  initDone: { bit: 21 },
});
export const states = { idle: 0, request: 2, "wait-data": 4, "wait-clear": 6 } as const;

export const manual = fields({ data: { bits: [7, 0] }, op: { bits: [12, 8] }, write: { bit: 13 } });
export const ops = { chipSelectHigh: 0, chipSelectLow: 1, out: 8 } as const;
/** So many bytes with chip select high, after a frame, reset the PMIC's end of the link. */
export const RESET_BYTES = 4;

export const causes = fields({
  watchdog: { bit: 0 },
  signature: { bit: 1 },
  manCmdMiss: { bit: 5 },
  wacs0UnexpectedClear: { bit: 12 },
  wacs0CmdMiss: { bit: 14 },
  wacs1UnexpectedClear: { bit: 15 },
  wacs1CmdMiss: { bit: 17 },
  wacs2UnexpectedClear: { bit: 18 },
  wacs2CmdMiss: { bit: 20 },
});
const timeouts = fields({
  wacs0Grant: { bit: 1 },
  wacs1Grant: { bit: 2 },
  wacs2Grant: { bit: 3 },
  wacs0Data: { bit: 16 },
  wacs1Data: { bit: 17 },
  wacs2Data: { bit: 18 },
});

/** The three access channels: the names of their registers, and their bits in the shared ones. */
export const channels = ([0, 1, 2] as const).map((n) => ({
  name: `WACS${n}`,
  enable: `wacs${n}En` as const,
  initDone: `initDone${n}` as const,
  cmd: `wacs${n}Cmd` as const,
  rdata: `wacs${n}Rdata` as const,
  clear: `wacs${n}Vldclr` as const,
  unexpectedClear: causes[`wacs${n}UnexpectedClear`].mask,
  missed: causes[`wacs${n}CmdMiss`].mask,
  grantTimeout: timeouts[`wacs${n}Grant`].mask,
  dataTimeout: timeouts[`wacs${n}Data`].mask,
}));
/** The host's channel, and the one through which the link is set up. */
export const HOST = 2;

type Spec = Omit<RegisterSpec, "offset">;
const flag: Spec = { writable: 1 };
const inert: Spec = { standIn: "it keeps its value, and has no effect" };
const cmd: Spec = { fields: command };
const rdata: Spec = { access: "read-only", fields: status };
const strobe: Spec = { access: "write-only" };

const specs = {
  muxSel: flag,
  wrapEn: flag,
  dioEn: flag,
  sidly: { writable: 3, standIn: "delays of 0 to 2 sample correctly, and 3 is a bit late" },
  rddmy: inert,
  siCkCon: inert,
  cshext: inert,
  cshextWrite: inert,
  cshextRead: inert,
  cslextStart: inert,
  cslextEnd: inert,
  staupdPrd: { writable: 0xf },
  staupdGrpen: {},
  eventInEn: inert,
  eventDstEn: inert,
  rrarbEn: inert,
  hiprioArbEn: {},
  manEn: flag,
  manCmd: { fields: manual },
  wacs0En: flag,
  initDone0: flag,
  wacs0Cmd: cmd,
  wacs0Rdata: rdata,
  wacs0Vldclr: strobe,
  wacs1En: flag,
  initDone1: flag,
  wacs1Cmd: cmd,
  wacs1Rdata: rdata,
  wacs1Vldclr: strobe,
  wacs2En: flag,
  initDone2: flag,
  wacs2Cmd: cmd,
  wacs2Rdata: rdata,
  wacs2Vldclr: strobe,
  intEn: { fields: causes },
  intFlgRaw: { access: "read-only", fields: causes },
  intFlg: { access: "read-only", fields: causes },
  intClr: { access: "write-only", fields: causes },
  sigAdr: { writable: 0xffff },
  sigMode: flag,
  sigValue: { writable: 0xffff },
  sigErrval: { access: "read-only" },
  crcEn: { ...flag, standIn: "no CRC is computed: the check fails if one end alone has it on" },
  timerEn: flag,
  wdtUnit: { writable: 0xf, standIn: "the time-out is 100 µs times one more than this" },
  wdtSrcEn: { fields: timeouts },
  wdtFlg: {
    access: "read-only",
    fields: timeouts,
    standIn: "a flag stays until its source is disabled",
  },
  cipherKeySel: {},
  cipherIvSel: {},
  cipherEn: flag,
  cipherLoad: flag,
  cipherStart: flag,
  cipherRdy: { access: "read-only" },
  cipherMode: flag,
  cipherSwrst: flag,
  dcmEn: inert,
  dcmDbcPrd: inert,
} satisfies Record<string, Spec>;

export type Name = keyof typeof specs;
/** The registers of both chips. Each chip lacks a few. */
export type Wrapper = Readonly<Record<Name, RegisterSpec>>;

/** Lays out runs of registers, each from its offset. Those with no spec are not modelled. */
function laidOut(runs: Readonly<Record<number, string>>): Wrapper {
  const known: Readonly<Record<string, Spec>> = specs;
  const entries = Object.entries(runs).flatMap(([start, names]) =>
    names.split(" ").map((name, i) => [
      name,
      { ...known[name] ?? { access: "not-modelled" }, offset: Number(start) + 4 * i },
    ])
  );
  return registers(Object.fromEntries(entries));
}

const HARB = "harbInit harbHprio hiprioArbEn harbSta0 harbSta1 manEn manCmd manRdata manVldclr";
const WACS = channels.flatMap((it) => [it.enable, it.initDone, it.cmd, it.rdata, it.clear]).join(
  " ",
);
const CHECKS = "intEn intFlgRaw intFlg intClr sigAdr sigMode sigValue sigErrval crcEn";
const WATCHDOG = "timerEn timerSta wdtUnit wdtSrcEn wdtFlg debugIntSel";

/** Values for registers, in the order in which they are written. */
export type Settings = Readonly<Partial<Record<Name, number>>>;

export interface Variant {
  readonly layout: Wrapper;
  /** Each channel's bit in HIPRIO_ARB_EN. */
  readonly grants: readonly number[];
  readonly allGrants: number;
  readonly watchdogSources: number;
  /** The names of its windows, which are those of its resets too. */
  readonly parts: readonly string[];
  readonly cipherStart: readonly Name[];
  readonly waveform: Settings;
}

export const BRIDGE = "pwrap-bridge";

export const variants: Readonly<Record<string, Variant>> = {
  "mediatek,mt8135-pwrap": {
    layout: laidOut({
      0x0: "muxSel wrapEn dioEn sidly cshext cshextWrite cshextRead cslextStart cslextEnd",
      0x24: "staupdPrd staupdGrpen staupdManTrig staupdSta eventInEn eventDstEn wrapSta",
      0x40: "rrarbInit rrarbEn rrarbSta0 rrarbSta1",
      0x50: HARB,
      0x74: WACS,
      0xb0: `${CHECKS} eventSta eventStaclr`,
      0xdc: WATCHDOG,
      0x134: "cipherKeySel cipherIvSel cipherLoad cipherStart cipherRdy cipherMode cipherSwrst",
      0x15c: "dcmEn dcmDbcPrd",
    }),
    grants: [1 << 1, 1 << 2, 1 << 3],
    allGrants: 0x1ff,
    watchdogSources: 0xffff_ffff,
    parts: ["pwrap", BRIDGE],
    cipherStart: ["cipherLoad", "cipherStart"],
    waveform: { cshext: 4, cshextWrite: 0, cshextRead: 4, cslextStart: 0, cslextEnd: 0 },
  },
  "mediatek,mt8173-pwrap": {
    layout: laidOut({
      0x0: "muxSel wrapEn dioEn sidly rddmy siCkCon cshextWrite cshextRead cslextStart cslextEnd",
      0x28: "staupdPrd staupdGrpen",
      0x40: "staupdManTrig staupdSta wrapSta",
      0x4c: HARB,
      0x70: WACS,
      0xac: CHECKS,
      0xd0: WATCHDOG,
      0x12c: "cipherKeySel cipherIvSel cipherEn cipherRdy cipherMode cipherSwrst dcmEn dcmDbcPrd",
    }),
    grants: [1 << 1, 1 << 3, 1 << 4],
    allGrants: 0x3f,
    watchdogSources: 0xfdef_ffbf,
    parts: ["pwrap"],
    cipherStart: ["cipherEn"],
    waveform: { cshextWrite: 0, cshextRead: 4, cslextStart: 2, cslextEnd: 2 },
  },
};

/** MT8135's bridge for pins on the PMIC. Only what a driver sets up is here. */
export const bridge = registers({
  iordArbEn: { ...inert, offset: 0x4 },
  wacs3En: { ...inert, offset: 0x10 },
  initDone3: { ...inert, offset: 0x14 },
  wacs4En: { ...inert, offset: 0x24 },
  initDone4: { ...inert, offset: 0x28 },
  intEn: { ...inert, offset: 0x38 },
  timerEn: { ...inert, offset: 0x48 },
  wdtUnit: { ...inert, offset: 0x50 },
  wdtSrcEn: { ...inert, offset: 0x54 },
});

/** The MT6397's end of the link, the "dewrapper". */
export const dew = {
  eventOutEn: 0xbc00,
  dioEn: 0xbc02,
  eventSrcEn: 0xbc04,
  readTest: 0xbc0a,
  writeTest: 0xbc0c,
  crcEn: 0xbc0e,
  crcVal: 0xbc10,
  cipherKeySel: 0xbc18,
  cipherIvSel: 0xbc1a,
  cipherLoad: 0xbc1c,
  cipherStart: 0xbc1e,
  cipherRdy: 0xbc20,
  cipherMode: 0xbc22,
  cipherSwrst: 0xbc24,
} as const;
export const CHIP_ID = 0x100;
export const READ_TEST = 0x5aa5;
export const WRITE_TEST = 0xa55a;
/** The key and the initial vector that Linux selects. */
export const KEY = 1;
export const VECTOR = 2;

export const PMIC = "mediatek,mt6397";

/** Whether a wrapper leads to another of MediaTek's PMICs, which has other registers. */
export function hasOtherPmic(node: TreeNode): boolean {
  const ids = [...node.children.values()].flatMap(({ compatible }) => compatible);
  return !ids.includes(PMIC) && ids.some((id) => id.startsWith("mediatek,mt63"));
}

export function checkValue(value: number): number {
  return checkRange("a PMIC register's value", value, 0, 0xffff, "a PMIC register has 16 bits");
}

export function checkAddress(address: number): number {
  if (
    checkRange(
          "a PMIC register's address",
          address,
          0,
          0xfffe,
          "an address has 16 bits, and is even",
        ) % 2 === 0
  ) return address;
  throw new SocError(`the PMIC has no register at ${hex(address, 4)}`, {
    hint: "its registers are 16 bits wide, at even addresses",
  });
}
