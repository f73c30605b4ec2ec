// The part of the public API that the shell loads at start: the engine, the boards and Tegra. The
// other families would double its start-up time, so they wait until a tree or a command needs them.

// Boards
export { boards } from "./soc/boards.ts";
export { boot } from "./soc/boot.ts";
export type { BootOptions, DeviceInfo, MapEntry, Soc } from "./soc/soc.ts";
export type { Coverage, CoverageStatus } from "./soc/coverage.ts";
export { readTree } from "./formats/devicetree/read_tree.ts";
export { dmaWindowsOf, windowsOf } from "./formats/devicetree/addresses.ts";
export type { DmaWindow, Window } from "./formats/devicetree/addresses.ts";
export { interruptsOf, type InterruptSpec } from "./formats/devicetree/interrupts.ts";
export type { DeviceTree, Reference, TreeNode } from "./formats/devicetree/node.ts";

// Engine
export { type Alias, Machine, type MachineOptions } from "./engine/machine.ts";
export { InputError, SocError } from "./engine/support/errors.ts";
export { type Diagnosis, Stopped, WaitError } from "./engine/diagnostics/wait_error.ts";
export { MICROSECOND, MILLISECOND, SECOND } from "./engine/support/units.ts";
export { formatRate, formatSize, formatTime, hex } from "./engine/support/format.ts";
export type { Allocator } from "./engine/bus/allocator.ts";
export type { Bus } from "./engine/bus/bus.ts";
export type { ByteOrder, Initiator } from "./engine/bus/initiator.ts";
export type { Interrupt, InterruptLine } from "./engine/bus/interrupt.ts";
export type { Pending } from "./engine/time/pending.ts";
export type { Ring, RingQueue, RingSlot } from "./engine/diagnostics/ring.ts";
export type { Checkpoint, WaitOptions } from "./engine/time/runner.ts";
export type { Snapshot } from "./engine/state/snapshot.ts";
export type { Steps, TaskOptions } from "./engine/time/task.ts";
export type { Delay, Delays } from "./engine/time/timing.ts";
export type { Signal, Trace, TraceEntry } from "./engine/diagnostics/trace.ts";

// Debugging
export type { Fault, Occasions } from "./engine/diagnostics/upsets.ts";
export type { WatchHit, WatchOptions } from "./engine/bus/watchpoint.ts";
export type { Faults } from "./soc/faults.ts";
export { formatTrace, type TraceFormat } from "./bridge/pictures/format_trace.ts";

// Devices of your own
export { Component, type TracePoint } from "./engine/component.ts";
export { Device, type InterruptOptions } from "./platform/device.ts";
export { Driver } from "./platform/driver.ts";
export type { Gate } from "./engine/internals.ts";
export type { Access } from "./engine/bus/rules.ts";
export type { Binding, DeviceContext, DriverContext, TreeCheck } from "./platform/binding.ts";
export { type Blocking, blocking } from "./engine/time/blocking.ts";
export { type Field, type Fields, fields, type FieldSpec } from "./engine/registers/fields.ts";
export { type Finding, type Rule, rule } from "./engine/diagnostics/findings.ts";
export { registers } from "./engine/registers/layout.ts";
export type {
  Layout,
  LayoutOptions,
  MapOptions,
  RegisterAccess,
  RegisterAccessInfo,
  RegisterHooks,
  RegisterInfo,
  RegisterSpec,
  RegisterValues,
} from "./engine/registers/layout.ts";
export type { DeviceEvent } from "./engine/time/scheduler.ts";
export { type Decoded, type Struct, struct, wire, type WireType } from "./engine/registers/wire.ts";
export { type I2cBus, type I2cDevice, I2cRegisterFile } from "./interfaces/i2c/bus.ts";

// Tegra: HSP and IVC
export { HspDriver, type HspOperations } from "./chips/tegra/hsp/driver.ts";
export { type DoorbellInfo, Hsp, type HspInfo } from "./chips/tegra/hsp/model.ts";
export { HspPort, type MailboxMessage } from "./chips/tegra/hsp/port.ts";
export { IvcChannel, type IvcChannelOptions } from "./chips/tegra/ivc/driver.ts";
export { type IvcGeometry, ivcQueueSize } from "./chips/tegra/ivc/layout.ts";
export { type IvcEnd, IvcMonitor, type IvcMonitorOptions } from "./chips/tegra/ivc/model.ts";

// Tegra: the BPMP, as the host drives it
export { BpmpDriver, type RequestHandler } from "./chips/tegra/bpmp/driver/driver.ts";
export { BpmpError, bpmpErrors, mrqCodes, type MrqReply } from "./chips/tegra/bpmp/layout/frame.ts";
export type { BpmpChip, NameOrId } from "./chips/tegra/bpmp/layout/chips.ts";
export type { ClockInfo } from "./chips/tegra/bpmp/driver/clocks.ts";
export type { DebugEntry } from "./chips/tegra/bpmp/driver/debugfs.ts";
export type { Bandwidth, CpuLimits, VoltageHints } from "./chips/tegra/bpmp/driver/frequencies.ts";
export type { I2cMessage } from "./chips/tegra/bpmp/driver/i2c.ts";
export type { TransferOptions } from "./chips/tegra/bpmp/driver/link.ts";
export type { DomainInfo } from "./chips/tegra/bpmp/driver/power.ts";
export type { ZoneInfo } from "./chips/tegra/bpmp/driver/thermal.ts";
export type { Margin } from "./chips/tegra/bpmp/driver/uphy.ts";

// Tegra: the BPMP, from inside
export { BpmpFirmware } from "./chips/tegra/bpmp/firmware/firmware.ts";
export type { ClockImport, ClockState } from "./chips/tegra/bpmp/firmware/clocks.ts";
export type { LoadedModule, MailHandler } from "./chips/tegra/bpmp/firmware/modules.ts";
export type { DomainState } from "./chips/tegra/bpmp/firmware/power.ts";
export type {
  Interception,
  Interceptor,
  MrqRequest,
} from "./chips/tegra/bpmp/firmware/request_channels.ts";
export type { ResetState } from "./chips/tegra/bpmp/firmware/resets.ts";
export type { ZoneState } from "./chips/tegra/bpmp/firmware/thermal.ts";

// Bridges
export { QtestServer } from "./bridge/qtest.ts";
export { writeDtb } from "./formats/devicetree/write_dtb.ts";
export { loadTree, type TreeOptions, type TreeSource } from "./soc/load_tree.ts";
