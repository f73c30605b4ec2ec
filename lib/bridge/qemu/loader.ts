// Does a boot loader's work: puts the image, the initrd, the tree and the boot page into RAM.
import { Ram } from "../../engine/bus/ram.ts";
import { InputError } from "../../engine/support/errors.ts";
import { formatSize, hex } from "../../engine/support/format.ts";
import { GIB, KIB, MIB } from "../../engine/support/units.ts";
import { type Window, windowsOf } from "../../formats/devicetree/addresses.ts";
import { cellBytes } from "../../formats/devicetree/bytes.ts";
import { unlessMalformed } from "../../formats/devicetree/clients.ts";
import type { DeviceTree } from "../../formats/devicetree/node.ts";
import { writeDtb } from "../../formats/devicetree/write_dtb.ts";
import type { HostCpu } from "../../platform/host_cpu.ts";
import type { Soc } from "../../soc/soc.ts";
import { BOOT_PAGE_SIZE, bootPage } from "./boot_code.ts";
import { gicOf } from "./gic.ts";
import type { Image, Piece } from "./image.ts";

/** Above this, nothing is in the way of a zImage that unpacks itself. */
const PAST_THE_KERNEL = 128 * MIB;
const ALIGNMENT = 2 * MIB;
const STACK_SIZE = 64 * KIB;
/** Enough for the two properties that say where the initrd is. */
const TREE_SLACK = 4 * KIB;
const CLEARED_AT_ONCE = MIB;

/** The banks of DRAM, as the CPU sees them with its MMU off. */
export function dramOf(soc: Soc, { architecture }: HostCpu): Window[] {
  const { addressMap, memories } = soc.internals;
  const banks = [...memories.values()].filter(({ name }) => /^dram(@|$)/.test(name));
  const limit = architecture === "armv7" ? 4 * GIB : Infinity;
  // Regions are in order, so of a memory with an alias the lower address comes first.
  return banks.flatMap((ram) => {
    const address = addressMap.regions.find(({ target }) => target === ram)?.origin ?? limit;
    return address < limit ? { address, size: Math.min(ram.size, limit - address) } : [];
  }).sort((a, b) => a.address - b.address);
}

export interface Load {
  readonly host: HostCpu;
  readonly conduit: "smc" | "hvc";
  readonly image: Image;
  /** The image's name, for errors. */
  readonly file: string;
  readonly initrd?: { readonly bytes: Uint8Array; readonly file: string };
  /** The guest's tree. It is told where the initrd is. */
  readonly tree: DeviceTree;
}

/** Where everything goes. */
export interface Plan {
  readonly pieces: readonly Piece[];
  readonly bootPage: number;
  readonly dtb: Uint8Array;
}

/** Throws if something does not fit. It changes nothing in the machine. */
export function planLoad(soc: Soc, { host, conduit, image, file, initrd, tree }: Load): Plan {
  const [dram] = dramOf(soc, host);
  for (const piece of image.pieces) checkFits(soc, piece, file, dram);
  const taken: Window[] = [...image.pieces, ...reservedIn(tree)];
  const allocate = (size: number, what: string): number => {
    const address = firstFit(dram, taken, size, PAST_THE_KERNEL) ?? firstFit(dram, taken, size, 0);
    if (address === undefined) {
      const room = `the board's ${formatSize(dram.size)} of DRAM`;
      throw new InputError(`${what}: too large: ${room} has no room for its ${size} bytes`);
    }
    taken.push({ address, size });
    return address;
  };
  const pieceOf = (address: number, data: Uint8Array): Piece => (
    { address, size: data.length, data }
  );

  const ownSize = STACK_SIZE + BOOT_PAGE_SIZE + writeDtb(tree).length + TREE_SLACK;
  const page = allocate(ownSize, file) + STACK_SIZE;
  const pieces = [...image.pieces];
  if (initrd) {
    const start = allocate(initrd.bytes.length, initrd.file);
    const { properties } = tree.byPath("/chosen")!;
    properties.set("linux,initrd-start", doubleCell(start));
    properties.set("linux,initrd-end", doubleCell(start + initrd.bytes.length));
    pieces.push(pieceOf(start, initrd.bytes));
  }
  const dtb = writeDtb(tree);
  const treeAt = page + BOOT_PAGE_SIZE;
  const { architecture } = host;
  const code = bootPage({
    architecture,
    conduit,
    gic: gicOf(tree),
    stack: page,
    tree: treeAt,
    entry: image.entry,
  });
  return { pieces: [...pieces, pieceOf(page, code), pieceOf(treeAt, dtb)], bootPage: page, dtb };
}

export function carryOut({ bus }: Soc, { pieces }: Plan): void {
  const zeros = new Uint8Array(CLEARED_AT_ONCE);
  for (const { address, size, data } of pieces) {
    bus.writeBytes(address, data);
    for (let at = data.length; at < size; at += zeros.length) {
      bus.writeBytes(address + at, zeros.subarray(0, size - at));
    }
  }
}

function checkFits(soc: Soc, { address, size }: Piece, file: string, dram: Window): void {
  const region = soc.internals.addressMap.find(address);
  if (!(region?.target instanceof Ram)) {
    const where = `the board's DRAM is at ${hex(dram.address)}`;
    throw new InputError(`${file}: it loads at ${hex(address)}, which is not RAM; ${where}`);
  }
  if (address + size <= region.end) return;
  throw new InputError(
    `${file}: too large: it takes ${formatSize(size)} from ${hex(address)}, ` +
      `but ${region.target.name} ends at ${hex(region.end - 1)}`,
  );
}

function reservedIn(tree: DeviceTree): Window[] {
  const carveOuts = [...tree.byPath("/reserved-memory")?.children.values() ?? []];
  const windows = carveOuts.flatMap((node) => unlessMalformed(() => windowsOf(node)) ?? []);
  return [...tree.reserved, ...windows];
}

function firstFit(
  dram: Window,
  taken: readonly Window[],
  size: number,
  offset: number,
): number | undefined {
  for (let at = dram.address + offset; at + size <= dram.address + dram.size;) {
    const clash = taken.find((it) => it.address < at + size && at < it.address + it.size);
    if (!clash) return at;
    at = Math.ceil((clash.address + clash.size) / ALIGNMENT) * ALIGNMENT;
  }
  return undefined;
}

function doubleCell(value: number): Uint8Array {
  return cellBytes(value / 2 ** 32, value);
}
