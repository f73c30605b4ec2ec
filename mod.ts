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
 * Each family of chips has an entry of its own, such as `socsh/tegra`.
 *
 * @module
 */

// `checkTree` and `soc.silence` cannot wait for a family to load, so all are loaded here.
import "./lib/chips/tegra/mod.ts";
import "./lib/chips/ti/keystone/mod.ts";
import "./lib/chips/ti/omap/mod.ts";
import "./lib/chips/qoriq/mod.ts";
import "./lib/chips/mediatek/mod.ts";
import "./lib/chips/qualcomm/mod.ts";
import "./lib/chips/st/mod.ts";
import "./lib/chips/altera/mod.ts";
import "./lib/chips/sirf/mod.ts";
import "./lib/chips/ti/k3/mod.ts";
// `execute: true` cannot wait either. Unicorn itself is loaded at its first use.
import "./lib/bridge/unicorn/mod.ts";
// A later import may need permission to read, and a tree that is given as bytes must need none.
import "./lib/soc/load_dts.ts";
import "./lib/formats/devicetree/overlay.ts";

export * from "./lib/root_exports.ts";

// Boards
export { boards } from "./lib/soc/boards.ts";
export { boot } from "./lib/soc/boot.ts";
export type { BootOptions, DeviceInfo, MapEntry, Soc } from "./lib/soc/soc.ts";
export type { Coverage, CoverageStatus } from "./lib/soc/coverage.ts";
export { readTree } from "./lib/formats/devicetree/read_tree.ts";
export { dmaWindowsOf, windowsOf } from "./lib/formats/devicetree/addresses.ts";
export type { DmaWindow, Window } from "./lib/formats/devicetree/addresses.ts";
export { interruptsOf, type InterruptSpec } from "./lib/formats/devicetree/interrupts.ts";
export type { DeviceTree, Reference, TreeNode } from "./lib/formats/devicetree/node.ts";

// Engine
export { type Alias, Machine, type MachineOptions } from "./lib/engine/machine.ts";
export { InputError, SocError } from "./lib/engine/support/errors.ts";
export { type Diagnosis, Stopped, WaitError } from "./lib/engine/diagnostics/wait_error.ts";
export { MICROSECOND, MILLISECOND, SECOND } from "./lib/engine/support/units.ts";
export { formatRate, formatSize, formatTime, hex } from "./lib/engine/support/format.ts";
export type { Allocator } from "./lib/engine/bus/allocator.ts";
export type { Bus } from "./lib/engine/bus/bus.ts";
export type { ByteOrder, Initiator } from "./lib/engine/bus/initiator.ts";
export type { Interrupt, InterruptLine } from "./lib/engine/bus/interrupt.ts";
export type { Pending } from "./lib/engine/time/pending.ts";
export type { Ring, RingQueue, RingSlot } from "./lib/engine/diagnostics/ring.ts";
export type { Checkpoint, WaitOptions } from "./lib/engine/time/runner.ts";
export type { Snapshot } from "./lib/engine/state/snapshot.ts";
export type { Steps, TaskOptions } from "./lib/engine/time/task.ts";
export type { Delay, Delays } from "./lib/engine/time/timing.ts";
export type { Signal, Trace, TraceEntry } from "./lib/engine/diagnostics/trace.ts";

// Debugging
export type { Fault, Occasions } from "./lib/engine/diagnostics/upsets.ts";
export type { WatchHit, WatchOptions } from "./lib/engine/bus/watchpoint.ts";
export type { Faults } from "./lib/soc/faults.ts";
export { formatTrace, type TraceFormat } from "./lib/bridge/pictures/format_trace.ts";
export type { TraceOptions } from "./lib/bridge/pictures/picture.ts";

// Devices of your own
export { Component, type TracePoint } from "./lib/engine/component.ts";
export { Device, type InterruptOptions } from "./lib/platform/device.ts";
export { Driver } from "./lib/platform/driver.ts";
export type { Gate } from "./lib/engine/internals.ts";
export type { Access } from "./lib/engine/bus/rules.ts";
export type { Binding, DeviceContext, DriverContext, TreeCheck } from "./lib/platform/binding.ts";
export { type Blocking, blocking } from "./lib/engine/time/blocking.ts";
export { type Field, type Fields, fields, type FieldSpec } from "./lib/engine/registers/fields.ts";
export { type Finding, type Rule, rule } from "./lib/engine/diagnostics/findings.ts";
export { registers } from "./lib/engine/registers/layout.ts";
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
} from "./lib/engine/registers/layout.ts";
export type { DeviceEvent } from "./lib/engine/time/scheduler.ts";
export {
  type Decoded,
  type Struct,
  struct,
  wire,
  type WireType,
} from "./lib/engine/registers/wire.ts";
export { type I2cBus, type I2cDevice, I2cRegisterFile } from "./lib/interfaces/i2c/bus.ts";

// Bridges and trees
export { QtestServer } from "./lib/bridge/qtest.ts";
export { writeDtb } from "./lib/formats/devicetree/write_dtb.ts";
export { loadTree, type TreeOptions, type TreeSource } from "./lib/soc/load_tree.ts";

// Interfaces that vendors share
export * from "./lib/interfaces/mailbox/mod.ts";
export * from "./lib/interfaces/hwlock/mod.ts";
export * from "./lib/interfaces/console/mod.ts";
export * from "./lib/interfaces/remoteproc/mod.ts";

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
export type { DecodeOptions } from "./lib/soc/decode/options.ts";

// Bridges
export {
  type LoadedSnapshot,
  loadSnapshot,
  type LoadSnapshotOptions,
  saveSnapshot,
} from "./lib/bridge/snapshot_file.ts";
export { bootGuest, guestOf } from "./lib/bridge/qemu/api.ts";
export type { Guest, GuestFile, GuestOptions, GuestState } from "./lib/bridge/qemu/api.ts";
export { loadDriver, nativeCflags } from "./lib/bridge/native/api.ts";
export type { NativeArgument, NativeDriver, NativeOptions } from "./lib/bridge/native/api.ts";
