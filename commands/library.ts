// The part of the library that every start loads. Anything else, such as a family's entry, is
// imported by the commands that need it, so that the others do not wait for it.
export type { Bus } from "../lib/engine/bus/bus.ts";
export type { WatchHit, WatchOptions } from "../lib/engine/bus/watchpoint.ts";
export {
  checkRulePattern,
  type Finding,
  matchesRule,
  rulePatterns,
} from "../lib/engine/diagnostics/findings.ts";
export type { Ring, RingQueue } from "../lib/engine/diagnostics/ring.ts";
export type { TraceEntry } from "../lib/engine/diagnostics/trace.ts";
export type { Fault, Occasions } from "../lib/engine/diagnostics/upsets.ts";
export { Stopped, WaitError } from "../lib/engine/diagnostics/wait_error.ts";
export { describeFields } from "../lib/engine/registers/fields.ts";
export type { RegisterInfo } from "../lib/engine/registers/layout.ts";
export { withoutTrailingZeros } from "../lib/engine/registers/wire.ts";
export type { Snapshot } from "../lib/engine/state/snapshot.ts";
export { InputError, SocError } from "../lib/engine/support/errors.ts";
export {
  counted,
  formatRate,
  formatSize,
  formatTime,
  hex,
  hexBytes,
  printable,
} from "../lib/engine/support/format.ts";
export { lookUp, suggest, unknownName } from "../lib/engine/support/suggest.ts";
export { decodeText } from "../lib/engine/support/text.ts";
export { MICROSECOND, MILLISECOND, SECOND } from "../lib/engine/support/units.ts";
export type { Delay, Delays } from "../lib/engine/time/timing.ts";
export type { Binding } from "../lib/platform/binding.ts";
export { Device } from "../lib/platform/device.ts";
export { boards } from "../lib/soc/boards.ts";
export { boot } from "../lib/soc/boot.ts";
export { only } from "../lib/soc/catalog.ts";
export type { Coverage, CoverageStatus } from "../lib/soc/coverage.ts";
export { kindOf, listFolder, pathOf, readFile } from "../lib/soc/files.ts";
export { loadEveryFamily } from "../lib/soc/load_families.ts";
export { loadTree, type TreeSource } from "../lib/soc/load_tree.ts";
export type { BootOptions, DeviceInfo, Soc } from "../lib/soc/soc.ts";
export type { Pending } from "../lib/engine/time/pending.ts";
