// The time-slot assigner and the multichannel controller, from Linux's tsa.c and qmc.c.
import { type Window, windowsOf } from "../../../../formats/devicetree/addresses.ts";
import { isCompatible, type TreeNode } from "../../../../formats/devicetree/node.ts";
import { type Fields, fields } from "../../../../engine/registers/fields.ts";
import type { Cursor } from "./descriptor.ts";
import { type Direction } from "./engine.ts";

export const tdmMode = fields({
  sdm: { bits: [11, 10] },
  rfsd: { bits: [9, 8] },
  dsc: { bit: 7 },
  crt: { bit: 6 },
  ce: { bit: 4 },
  fe: { bit: 3 },
  tfsd: { bits: [1, 0] },
});

/** The values of SDM. The fourth loops back too. */
export const diagnostics = { normal: 0, echo: 1, loopback: 2 };

/** What differs between the time-slot assigners of the CPM and the QUICC Engine. */
export interface TsaFormat {
  readonly tdms: number;
  readonly entrySize: 2 | 4;
  readonly entry: Fields<"last" | "byte" | "cnt" | "csel">;
  /** The value of CSEL for each controller. */
  readonly selects: Readonly<Record<string, number>>;
  /** The controllers by their numbers in a tree, from 1. */
  readonly serials: readonly string[];
  /** What goes before `rsync`, `rclk`, `tsync` and `tclk` in `clock-names`. */
  readonly clockPrefix: string;
}

export const cpmTsa: TsaFormat = {
  tdms: 2,
  entrySize: 4,
  entry: fields({
    csel: { bits: [24, 22] },
    cnt: { bits: [21, 18] },
    byte: { bit: 17 },
    last: { bit: 16 },
  }),
  selects: { scc2: 2, scc3: 3, scc4: 4, smc1: 5, smc2: 6 },
  serials: ["scc2", "scc3", "scc4", "smc1", "smc2"],
  clockPrefix: "l1",
};

export const qeTsa: TsaFormat = {
  tdms: 4,
  entrySize: 2,
  entry: fields({
    csel: { bits: [8, 5] },
    cnt: { bits: [4, 2] },
    byte: { bit: 1 },
    last: { bit: 0 },
  }),
  selects: { ucc1: 9, ucc2: 10, ucc3: 11, ucc4: 12, ucc5: 1 },
  serials: ["ucc1", "ucc2", "ucc3", "ucc4", "ucc5"],
  clockPrefix: "",
};

export const formatOf = (tsa: TreeNode): TsaFormat =>
  isCompatible(tsa, "fsl,qe-tsa") ? qeTsa : cpmTsa;

export const tdmName = (tdm: number): string => `TDM${"abcd"[tdm]}`;

/** The enabled children of a node, by their `reg`. */
export function numberedChildren(node: TreeNode): Map<number, TreeNode> {
  const children = [...node.children.values()].filter((child) => {
    const [status = "okay"] = child.strings("status");
    return child.cell("reg") !== undefined && status.startsWith("ok");
  });
  return new Map(children.map((child) => [child.cell("reg")!, child]));
}

/** A run of slots in a tree, and the number of its controller; 0 is none. */
export interface TreeRoute {
  readonly count: number;
  readonly serial: number;
}

export function routesOf(tdm: TreeNode, direction: Direction): TreeRoute[] {
  const cells = tdm.cells(`fsl,${direction}-ts-routes`);
  return Array.from(
    { length: cells.length >> 1 },
    (_, i) => ({ count: cells[2 * i], serial: cells[2 * i + 1] }),
  );
}

/** How many slots of a frame the tree routes to a controller. */
export function slotsFor(tsa: TreeNode, serial: number, direction: Direction): number {
  return [...numberedChildren(tsa).values()].flatMap((tdm) => routesOf(tdm, direction))
    .reduce((sum, route) => sum + (route.serial === serial ? route.count : 0), 0);
}

/** The rate of one of a TDM's clocks, if that is a fixed one. */
export function tdmClockOf(tdm: TreeNode, name: "rsync" | "rclk"): number | undefined {
  const index = tdm.strings("clock-names").indexOf(formatOf(tdm.parent!).clockPrefix + name);
  return tdm.references("clocks", "#clock-cells")[index]?.node.cell("clock-frequency") || undefined;
}

/** The time-slot assigner of a multichannel controller, and that controller's number there. */
export function tsaSerialOf(qmc: TreeNode): { tsa: TreeNode; serial: number } | undefined {
  const [phandle, serial] = qmc.cells("fsl,tsa-serial");
  const tsa = qmc.tree.byPhandle(phandle);
  const fits = tsa && isCompatible(tsa, "fsl,cpm1-tsa", "fsl,qe-tsa") &&
    formatOf(tsa).serials[serial - 1];
  return fits ? { tsa, serial } : undefined;
}

/** The slots that a channel's mask names, counted among those routed to its controller. */
export function channelSlots(channel: TreeNode, direction: Direction): number[] {
  const [high, low] = channel.cells(`fsl,${direction}-ts-mask`);
  return Array.from({ length: MAX_SLOTS }, (_, slot) => slot)
    .filter((slot) => ((slot < 32 ? low : high) >>> (slot % 32)) & 1);
}

export const MAX_SLOTS = 64;
export const MAX_CHANNELS = 64;
export const CHANNEL_PARAMETERS_SIZE = 64;

/** The multichannel controller's parameters. */
export const qmcGlobal = {
  mcbase: 0x00,
  qmcstate: 0x04,
  mrblr: 0x06,
  grfthr: 0x0c,
  grfcnt: 0x0e,
  intbase: 0x10,
  intptr: 0x14,
  cMask32: 0x1c,
  cMask16: 0xa0,
  rxFrmBase: 0xac,
  txFrmBase: 0xae,
  gcsbase: 0xc4,
};

/** A table of slots: its usual place, the pointer to its start, and that to its next entry. */
export const slotTables = {
  rx: { table: 0x20, start: 0x18, pointer: 0x0a },
  tx: { table: 0x60, start: 0x08, pointer: 0x1a },
};

export const slotEntry = fields({
  valid: { bit: 15 },
  wrap: { bit: 14 },
  channel: { bits: [11, 6] },
});
/** An entry's mask for all eight bits of its slot. */
export const WHOLE_SLOT = 0x303f;

/** A channel's parameters. LIMIT is MFLR for HDLC, and TMRBLR when transparent. */
export const qmcChannel = {
  chamr: 0x02,
  zistate: 0x14,
  intmsk: 0x1c,
  limit: 0x22,
  rpack: 0x30,
  zdstate: 0x34,
};

export const qmcCursors: Readonly<Record<Direction, Cursor>> = {
  tx: { base: 0x00, state: 0x04, data: 0x08, pointer: 0x0c, count: 0x0e },
  rx: { base: 0x20, state: 0x24, data: 0x28, pointer: 0x2c, count: 0x2e },
};

export const chamr = fields({
  hdlc: { bit: 15 },
  reverse: { bit: 14 },
  idlm: { bit: 13 },
  ent: { bit: 12 },
  pol: { bit: 8 },
  crc32: { bit: 7 },
  nof: { bits: [3, 0] },
});

/** An entry of the interrupt table. */
export const qmcInterrupt = fields({
  valid: { bit: 15 },
  wrap: { bit: 14 },
  channel: { bits: [11, 6] },
  mrf: { bit: 5 },
  un: { bit: 4 },
  rxf: { bit: 3 },
  bsy: { bit: 2 },
  txb: { bit: 1 },
  rxb: { bit: 0 },
});

/** The controller's events in this mode. */
export const qmcEvents = fields({ iqov: { bit: 3 }, gint: { bit: 2 } });

/** What a CRC leaves after a good frame. */
export const RESIDUE16 = 0xf0b8;
export const RESIDUE32 = 0xdebb_20e3;

export const QMC_COMPATIBLES = ["fsl,cpm1-scc-qmc", "fsl,qe-ucc-qmc"];

/** Where a multichannel controller's node says that its channels have their parameters. */
export function dpramOf(qmc: TreeNode): Window | undefined {
  return windowsOf(qmc).find(({ name }) => name === "dpram");
}

/** The parameters of each of its channels. They lie in MURAM, but nobody allocates them. */
export function channelPagesOf(qmc: TreeNode): Window[] {
  const dpram = dpramOf(qmc);
  const ids = [...numberedChildren(qmc).keys()].filter((id) => dpram && id < MAX_CHANNELS);
  return ids.map((id) => ({
    name: `QMC channel ${id}`,
    address: dpram!.address + id * CHANNEL_PARAMETERS_SIZE,
    size: CHANNEL_PARAMETERS_SIZE,
  }));
}
