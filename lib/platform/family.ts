import type { ByteOrder } from "../engine/bus/initiator.ts";
import type { Alias, Machine } from "../engine/machine.ts";
import type { DeviceTree } from "../formats/devicetree/node.ts";
import type { Device } from "./device.ts";
import type { HostCpu } from "./host_cpu.ts";
import type { LogPattern } from "./log_pattern.ts";

/** What a tree leaves unsaid about its chip. */
export interface Chip {
  readonly byteOrder: ByteOrder;
  /** For a tree whose memory node the boot loader fills in. The size is a stand-in. */
  readonly dram: { readonly address: number; readonly size: number };
  /** A second address of the start of DRAM. */
  readonly alias?: Alias;
}

/** Imports a built-in board's DTS as text. */
export type BoardSource = () => Promise<{ readonly default: string }>;

/** Some blocks of a family, which are loaded together. */
export interface Blocks {
  /** Matches every `compatible` string of these blocks, but those in `shared`. It may match others too. */
  readonly compatible: RegExp;
  /** Strings of these blocks that another family has too, and that do not load them by themselves. */
  readonly shared?: readonly string[];
  /** Imports the file that registers their bindings. */
  load(): Promise<unknown>;
}

/** The bindings of a vendor's own trees, or of an earlier Linux. The models know the present ones. */
export interface OlderBindings {
  /** Whether a tree may use any of them. */
  areIn(tree: DeviceTree): boolean;
  /** Imports the file that registers the family's translator. */
  load(): Promise<unknown>;
}

/** The machine that a family's own faults strike. */
export interface FaultTarget extends Machine {
  readonly board: string;
  /** The models of a kind, such as `hsp`. */
  modelsOfKind(kind: string): Device[];
}

/**
 * A family of chips. Every start reads this declaration, so it names its code and does not import
 * it: the code is loaded when a tree or a command needs it.
 */
export interface Family {
  /** The name of its public entry: `socsh/NAME`. */
  readonly name: string;
  readonly boards: Readonly<Record<string, BoardSource>>;
  readonly blocks: readonly Blocks[];
  readonly olderBindings?: OlderBindings;
  /** Kinds of device that depend on each other, although no property of a tree says so. */
  readonly teams?: readonly (readonly string[])[];
  /** The blocks, by `compatible`, whose interrupt line is shared in silicon and by Linux's drivers. */
  readonly sharingInterrupts?: readonly string[];
  /** By `compatible`: how many entries of `reg` are a block's own, where the rest are a neighbour's. */
  readonly ownWindows?: Readonly<Record<string, number>>;
  /** A board whose cores stand for all that have an IOMMU, when firmware is judged without a board. */
  readonly usualIommuBoard?: string;
  /** The facts of a tree's chip, if it is this family's and differs from the usual Arm chip. */
  chipOf?(tree: DeviceTree): Chip | undefined;
  /** Imports a file whose `hostCpus` are those of its chips that can run a real binary. */
  hostCpus?(): Promise<{ readonly hostCpus: readonly HostCpu[] }>;
  /** Imports a file that exports a `Decoder` for each kind of dump, under the kind's name. */
  decoders?(): Promise<object>;
  /** Imports a file whose `logPatterns` explain what a kernel prints about its blocks. */
  logPatterns?(): Promise<{ readonly logPatterns: readonly LogPattern[] }>;
  /** The methods that it adds to `soc.faults`. */
  faults?(target: FaultTarget): object;
}
