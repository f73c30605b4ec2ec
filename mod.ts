/**
 * socsh emulates, at register level, the hardware through which an SoC's processors talk.
 *
 * ```ts
 * import { boot } from "socsh";
 * const soc = await boot("tegra186", { bare: true });
 * soc.bus.write32(0x3c90300, 1);
 * soc.bus.read32(0x3c9030c); // 0x20000
 * ```
 *
 * @module
 */

export * from "./lib/core.ts";
export * from "./lib/interfaces/mailbox/mod.ts";
export * from "./lib/interfaces/hwlock/mod.ts";
export * from "./lib/interfaces/remoteproc/mod.ts";
export * from "./lib/chips/ti/keystone/mod.ts";
export * from "./lib/chips/ti/omap/mod.ts";
export * from "./lib/chips/qoriq/mod.ts";
export * from "./lib/chips/altera/mod.ts";
export * from "./lib/chips/mediatek/mod.ts";
export * from "./lib/chips/qualcomm/mod.ts";

// Trees to check, and dumps from a board
export { checkTree, type TreeFinding } from "./lib/soc/check.ts";
export { type DumpOptions } from "./lib/formats/dump/read_dump.ts";
export {
  type DumpSource,
  loadDump,
  type LoadDumpOptions,
  type LoadedDump,
} from "./lib/soc/load_dump.ts";
export {
  type DecodedDump,
  decodeDump,
  type DumpFinding,
  type DumpKind,
} from "./lib/soc/decode/decode.ts";
export type { DecodeOptions } from "./lib/platform/decoder.ts";

// Bridges
export {
  type LoadedSnapshot,
  loadSnapshot,
  type LoadSnapshotOptions,
  saveSnapshot,
} from "./lib/bridge/snapshot_file.ts";
export { loadDriver, nativeCflags } from "./lib/bridge/native/api.ts";
export type { NativeArgument, NativeDriver, NativeOptions } from "./lib/bridge/native/api.ts";
