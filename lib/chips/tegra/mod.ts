/**
 * NVIDIA's Tegra186, 194 and 234: the HSP, IVC and the BPMP.
 *
 * @module
 */

import "./bindings.ts";
import "./older_bindings.ts";

// Tegra: HSP and IVC
export { HspDriver, type HspOperations } from "./hsp/driver.ts";
export { type DoorbellInfo, Hsp, type HspInfo } from "./hsp/model.ts";
export { HspPort, type MailboxMessage } from "./hsp/port.ts";
export { IvcChannel, type IvcChannelOptions } from "./ivc/driver.ts";
export { type IvcGeometry, ivcQueueSize } from "./ivc/layout.ts";
export { type IvcEnd, IvcMonitor, type IvcMonitorOptions } from "./ivc/model.ts";

// Tegra: the BPMP, as the host drives it
export { BpmpDriver, type RequestHandler } from "./bpmp/driver/driver.ts";
export { BpmpError, bpmpErrors, mrqCodes, type MrqReply } from "./bpmp/layout/frame.ts";
export type { BpmpChip, NameOrId } from "./bpmp/layout/chips.ts";
export type { ClockInfo } from "./bpmp/driver/clocks.ts";
export type { DebugEntry } from "./bpmp/driver/debugfs.ts";
export type { Bandwidth, CpuLimits, VoltageHints } from "./bpmp/driver/frequencies.ts";
export type { I2cMessage } from "./bpmp/driver/i2c.ts";
export type { TransferOptions } from "./bpmp/driver/link.ts";
export type { DomainInfo } from "./bpmp/driver/power.ts";
export type { ZoneInfo } from "./bpmp/driver/thermal.ts";
export type { Margin } from "./bpmp/driver/uphy.ts";

// Tegra: the BPMP, from inside
export { BpmpFirmware } from "./bpmp/firmware/firmware.ts";
export type { ClockImport, ClockState } from "./bpmp/firmware/clocks.ts";
export type { LoadedModule, MailHandler } from "./bpmp/firmware/modules.ts";
export type { DomainState } from "./bpmp/firmware/power.ts";
export type { Interception, Interceptor, MrqRequest } from "./bpmp/firmware/request_channels.ts";
export type { ResetState } from "./bpmp/firmware/resets.ts";
export type { ZoneState } from "./bpmp/firmware/thermal.ts";
