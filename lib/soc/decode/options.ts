import type { DumpOptions } from "../../formats/dump/read_dump.ts";
import type { KindOptions } from "../../platform/decoder.ts";
import type { TreeSource } from "../load_tree.ts";
import type { BootOptions } from "../soc.ts";

/** How to decode a dump. */
export interface DecodeOptions
  extends
    DumpOptions,
    KindOptions,
    Pick<BootOptions, "include" | "overlay" | "devices" | "silence"> {
  /** The board that it was captured on, for its byte order, addresses and names. */
  readonly board?: TreeSource;
  /** The address of its first byte, or one for each of several dumps. */
  readonly at?: number | readonly number[];
}
