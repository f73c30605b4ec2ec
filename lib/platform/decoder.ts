import type { DeviceTree } from "../formats/devicetree/node.ts";
import type { Dump } from "../formats/dump/dump.ts";
import type { Rule } from "../engine/diagnostics/findings.ts";
import type { ByteOrder } from "../engine/bus/initiator.ts";

/** What only some kinds of dump take. */
export interface KindOptions {
  /** For `ivc`: how many frames a queue holds. */
  readonly frames?: number;
  /** For `ivc`: the size of a frame in bytes. */
  readonly frameSize?: number;
  /** For `accumulator`: the size of an entry in bytes. It is 8 by default, as in Linux. */
  readonly entrySize?: number;
  /** For `accumulator`: whether the list begins with a count and has no null entry. */
  readonly counted?: boolean;
  /** For `accumulator`: whether each entry names its queue. */
  readonly multiQueue?: boolean;
  /** For `regs`: the device whose registers the dump begins with. For `resources`: the core. */
  readonly device?: string;
  /** For `iommu`: the address of the first-level table, if the dump does not begin with it. */
  readonly ttb?: number;
  /** For `iommu`: a device address to follow through the tables. */
  readonly walk?: number;
}

/** What a decoder is given. */
export interface Job {
  /** The files as memory. They are read as that only when this is used. */
  readonly dump: Dump;
  /** The files as they are; binary data has no text. */
  readonly texts: () => { readonly file: string; readonly text: string | undefined }[];
  readonly options: KindOptions;
  /** The tree of the board that the dump was captured on, if the user named it. */
  readonly tree: DeviceTree | undefined;
  /** Loads the tree of a built-in board. */
  readonly loadBoard: (name: string) => Promise<DeviceTree>;
  readonly report: <D>(rule: Rule<D>, details: D) => void;
  /** Says what was taken for granted, or left out. */
  readonly note: (text: string) => void;
}

/** Reads one kind of dump. It is given a `J`. */
export interface Decoder<T, J extends Job = Job> {
  /** The byte order of the CPUs beside this block, if they agree. A board overrules it. */
  readonly cpu?: ByteOrder;
  readonly takes?: readonly (keyof KindOptions)[];
  decode(job: J): T | Promise<T>;
}

export function decoder<T, J extends Job = Job>(declaration: Decoder<T, J>): Decoder<T, J> {
  return declaration;
}
