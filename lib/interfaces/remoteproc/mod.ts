// Remote processors and rpmsg
export {
  type RemoteBootOptions,
  type RemoteCrash,
  RemoteProcessor,
  type RemoteProcessorInfo,
} from "./driver/processor.ts";
export type { Rpmsg, RpmsgOperations, RpmsgOptions } from "./driver/rpmsg.ts";
export type { FirmwareSegment } from "../../formats/elf.ts";
export type { StackFrame } from "./execution/backtrace.ts";
export type { CpuInfo, ExecuteOptions } from "./execution/executor.ts";
export type { CodePlace, Registers as CpuRegisters } from "./execution/program.ts";
export { buildFirmware, type Firmware, type FirmwareSpec, readFirmware } from "./image.ts";
export { RemoteCore } from "./model/core.ts";
export type { CoreContext, CoreProgram, RpmsgHandler } from "./model/program.ts";
export type { RemoteCoreInfo } from "./model/state.ts";
export {
  describeResource,
  type Resource,
  type ResourceEntry,
  type VringResource,
} from "./resources.ts";
export { describeRpmsgPayload, type RpmsgMessage, type RpmsgService } from "./rpmsg.ts";
export type { SharedMemory } from "./tree.ts";
