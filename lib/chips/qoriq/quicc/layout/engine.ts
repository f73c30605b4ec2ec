// What the CPM and its successor, the QUICC Engine, have in common. From Linux's soc/fsl/cpm.h,
// asm/cpm1.h and soc/fsl/qe/qe.h, and the bindings under soc/fsl/cpm_qe.
import { type Window, windowsOf } from "../../../../formats/devicetree/addresses.ts";
import { unlessMalformed } from "../../../../formats/devicetree/clients.ts";
import { descendantsOf, isCompatible, type TreeNode } from "../../../../formats/devicetree/node.ts";
import { fields } from "../../../../engine/registers/fields.ts";

export const BIG = { byteOrder: "big" } as const;

export type Direction = "tx" | "rx";
export const DIRECTIONS: readonly Direction[] = ["tx", "rx"];

/** A channel of the processor: a serial controller, or the I2C or the USB controller. */
export interface Controller {
  /** As the manuals call it, in lower case: `scc1`, `smc2`, `ucc7`, `i2c`. */
  readonly name: string;
  /** Its number among those of its kind, from 0. */
  readonly index: number;
  /** Where its registers are, from the processor's base. */
  readonly offset: number;
  /** The bits that select it in a command. */
  readonly select: number;
  /** Its source number in the processor's interrupt controller. */
  readonly vector: number;
  /** Where its parameters are in MURAM, if that is fixed. */
  readonly parameters?: number;
  /** Where in MURAM the host says where they are, if it does that. */
  readonly parametersPointer?: number;
}

/** A run of registers of baud rate generators. */
export interface GeneratorBank {
  readonly offset: number;
  readonly count: number;
}

/** The commands that every channel's protocol may know. */
export const opcodes = {
  "init-tx-rx": 0,
  "init-rx": 1,
  "init-tx": 2,
  "enter-hunt-mode": 3,
  "stop-tx": 4,
  "graceful-stop-tx": 5,
  "restart-tx": 6,
  "close-rx-bd": 7,
};

/** The commands that only Ethernet has. Only a UCC can stop its receiver. */
export const ethernetOpcodes = {
  "set-group-address": 0x08,
  "graceful-stop-rx": 0x1a,
  "restart-rx": 0x1b,
};

export const opcodeNames = { ...opcodes, ...ethernetOpcodes };

/** Where a priority register has the code of the source in each position, the first highest. */
export const POSITION_SHIFTS = [29, 26, 23, 20, 13, 10, 7, 4];

/** What the channel number of a command says to an FCC or a UCC that runs Ethernet. */
export const ETHERNET_PROTOCOL = 0x0c;

export const brgc = fields({
  rst: { bit: 17 },
  en: { bit: 16 },
  extc: { bits: [15, 14] },
  atb: { bit: 13 },
  cd: { bits: [12, 1] },
  div16: { bit: 0 },
});

/** What a baud rate generator divides its input by. */
export function divisorOf(word: number): number {
  return (brgc.cd.get(word) + 1) * (brgc.div16.get(word) ? 16 : 1);
}

/** Clocks are numbered as in the bindings: none, BRG1 to BRG16, CLK1 to CLK24. Then the TDM's. */
export const NO_CLOCK = 0;
export const brg = (n: number): number => n;
export const clk = (n: number): number => 16 + n;
export const TDM_CLOCK = clk(25);

export function clockName(clock: number): string {
  if (clock === NO_CLOCK || clock === TDM_CLOCK) return clock === NO_CLOCK ? "none" : "tdm";
  return clock < clk(1) ? `brg${clock}` : `clk${clock - clk(0)}`;
}

/** The clock that a tree calls `none`, `brg2` or `clk9`. */
export function clockCalled(name: string): number | undefined {
  const clocks = Array.from({ length: TDM_CLOCK }, (_, clock) => clock);
  return clocks.find((clock) => clockName(clock) === name.toLowerCase());
}

/** Stand-in for a frequency that the boot loader writes into the tree. */
export const DEFAULT_BRG_CLOCK = 50_000_000;

const isEngine = (node: TreeNode): boolean => isCompatible(node, "fsl,cpm1", "fsl,cpm2", "fsl,qe");

/** Some boards leave the processor disabled and give it no address at all. */
export function lacksAddress({ tree }: TreeNode): boolean {
  return tree.nodes().some((it) => isEngine(it) && !it.enabled && !addressOf(it));
}

/** Whether a node's tree has a processor for it to belong to. */
export function hasEngine(node: TreeNode): boolean {
  return node.tree.nodes().some(isEngine) && !lacksAddress(node);
}

/** The processor that a node belongs to. A QUICC Engine's ports are not below its node. */
export function engineOf(node: TreeNode): TreeNode {
  for (let at: TreeNode | undefined = node; at; at = at.parent) if (isEngine(at)) return at;
  const engine = node.tree.nodes().find(isEngine);
  if (engine) return engine;
  const hint = "put it below an fsl,cpm1, fsl,cpm2 or fsl,qe node";
  throw node.error("belongs to no CPM or QUICC Engine", hint);
}

/** The input of the baud rate generators in hertz, if the tree gives it. */
export function statedBrgClock(engine: TreeNode): number | undefined {
  const generators = descendantsOf(engine).find((node) => isCompatible(node, "fsl,cpm-brg"));
  return generators?.cell("clock-frequency") || engine.cell("brg-frequency") ||
    Math.floor((engine.cell("bus-frequency") ?? 0) / 2) || undefined;
}

/** The node that says which part of MURAM the host may allocate. */
export function muramDataOf(engine: TreeNode): TreeNode | undefined {
  return descendantsOf(engine).find((node) =>
    isCompatible(node, "fsl,cpm-muram-data") || node.baseName === "data-only"
  );
}

export function muramPoolsOf(engine: TreeNode): Window[] {
  const data = muramDataOf(engine);
  return data ? windowsOf(data) : [];
}

/** One byte's worth of a CRC that takes the lowest bit first. */
export function crcStep(crc: number, byte: number, polynomial: number): number {
  crc ^= byte;
  for (let i = 0; i < 8; i++) crc = (crc >>> 1) ^ (crc & 1 ? polynomial : 0);
  return crc >>> 0;
}

export const CRC16 = 0x8408;
export const CRC32 = 0xedb8_8320;

/** A malformed `reg` matters only to the model of its own node. */
export function addressOf(node: TreeNode): number | undefined {
  return unlessMalformed(() => windowsOf(node)[0]?.address);
}

/** The name of the controller that a node is at, given how the block's registers are aligned. */
export function controllerNameOf(
  node: TreeNode,
  controllers: readonly Controller[],
  alignment: number,
): string | undefined {
  return controllers.find(({ offset }) => offset === addressOf(node)! % alignment)?.name;
}
