/**
 * TI's OMAP, DRA7 and AM335x: mailboxes, timers, spinlocks, IOMMUs and remote cores.
 *
 * @module
 */

import "./bindings.ts";
import "./wkup_m3/bindings.ts";
import "./older_bindings.ts";
import "./ipu/executor.ts";
import "./wkup_m3/executor.ts";

// OMAP: the mailbox
export { OmapMailboxDriver } from "./mailbox/driver.ts";
export type { OmapMailboxLayout } from "./mailbox/layout.ts";
export { OmapMailbox, type OmapMailboxInfo } from "./mailbox/model.ts";
export { OmapMailboxPort } from "./mailbox/port.ts";
export type { OmapMailboxEvent, OmapMailboxPortOptions } from "./mailbox/port.ts";

// OMAP: timers
export {
  DmTimerDriver,
  type DmTimerOperations,
  type TimerClockOptions,
  type TimerSetting,
} from "./timer/driver.ts";
export type { DmTimerInfo } from "./timer/info.ts";
export type { TimerEvent } from "./timer/layout.ts";
export { DmTimer } from "./timer/model.ts";
export { OmapControl } from "./control/model.ts";

// OMAP: the interconnect and module clocks
export { L3Driver, type L3Report } from "./l3/driver.ts";
export type { L3Error } from "./l3/layout.ts";
export { L3 } from "./l3/model.ts";
export { type ModuleClockInfo, Prcm } from "./prcm/model.ts";

// OMAP: the Wakeup M3
export {
  type LowPowerState,
  type SleepOptions,
  type SleepResult,
  WakeupM3Driver,
  type WakeupM3Operations,
} from "./wkup_m3/driver.ts";
export { WakeupM3, type WakeupM3Info } from "./wkup_m3/firmware.ts";
export type { WakeSource } from "./wkup_m3/layout.ts";

// OMAP: the IOMMU
export {
  type IommuAttachOptions,
  type IommuFaultHandler,
  OmapIommuDriver,
} from "./iommu/driver.ts";
export type { IommuFaultKind } from "./iommu/layout.ts";
export type { IommuFault, IommuInfo, IommuTlbEntry } from "./iommu/info.ts";
export { OmapIommu } from "./iommu/model.ts";
export type { IommuMapping, IommuWalk, IommuWalkStep } from "./iommu/tables.ts";
