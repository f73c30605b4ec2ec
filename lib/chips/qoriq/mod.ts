/**
 * NXP's QorIQ and PowerQUICC: DPAA, PAMU, the CPM, the QUICC Engine and their power blocks.
 *
 * @module
 */

import "./bindings.ts";
import "./uart_bindings.ts";
import "./pamu/bindings.ts";
import "./cpm/bindings.ts";
import "./cpm2/bindings.ts";
import "./qe/bindings.ts";
import "./ethernet/bindings.ts";
import "./usb/bindings.ts";
import "./guts/bindings.ts";

// QorIQ: BMan
export { BmanDriver, type BufferPoolThresholds } from "./bman/driver/bman.ts";
export { BmanPortalDriver } from "./bman/driver/portal.ts";
export type { BmanPortalOperations, BufferPoolStates } from "./bman/driver/portal.ts";
export { Bman } from "./bman/model/bman.ts";
export type { BmanInfo, BufferPoolInfo, Depletion } from "./bman/model/bman.ts";
export type { PrivateMemoryInfo } from "./dpaa/model/private_memory.ts";

// QorIQ: QMan
export { QmanDriver } from "./qman/driver/qman.ts";
export { QmanPortalDriver } from "./qman/driver/portal.ts";
export type {
  FrameReceiveOptions,
  QmanFrameHandler,
  QmanPortalOperations,
} from "./qman/driver/portal.ts";
export type { QmanEnqueueOptions } from "./qman/driver/enqueue.ts";
export type {
  CongestionGroupOptions,
  CongestionGroupStatus,
  WredCurve,
} from "./qman/driver/groups.ts";
export type {
  FrameQueueOptions,
  FrameQueueStatus,
  OrderPointOptions,
} from "./qman/driver/queues.ts";
export type { FrameQueueState } from "./qman/layout/commands.ts";
export type {
  QmanColour,
  QmanDelivery,
  QmanMessage,
  QmanRejection,
} from "./qman/layout/entries.ts";
export { describeQmanMessage } from "./qman/layout/entries.ts";
export { describeQmanFrame } from "./qman/layout/frame.ts";
export type { QmanFrame, QmanFrameFormat } from "./qman/layout/frame.ts";
export { Qman } from "./qman/model/qman.ts";
export type { DirectDelivery, DirectPortal } from "./qman/model/direct.ts";
export type { CongestionGroupInfo, FrameQueueInfo, QmanInfo } from "./qman/model/inspection.ts";

// QorIQ: PAMU
export { PamuDriver } from "./pamu/driver.ts";
export type { PamuMapping, PamuViolation, PamuWindow } from "./pamu/driver.ts";
export { describePaace, type Paace, type PamuAccess } from "./pamu/layout.ts";
export { Pamu, type PamuInfo } from "./pamu/model.ts";
export type { PamuFault, PamuWalk } from "./pamu/walk.ts";

// The CPM and the QUICC Engine, as the host drives them
export { QuiccDriver } from "./quicc/driver/processor.ts";
export type { QuiccCommand, QuiccOperations } from "./quicc/driver/processor.ts";
export type { MuramAllocator, MuramBlock, MuramOptions } from "./quicc/driver/muram.ts";
export { QuiccInterruptDriver } from "./quicc/driver/interrupts.ts";
export { UartDriver } from "./quicc/driver/uart.ts";
export type { UartErrors, UartOperations, UartSettings } from "./quicc/driver/uart.ts";
export { TsaDriver } from "./quicc/driver/tsa.ts";
export { QmcDriver } from "./quicc/driver/qmc.ts";
export type { QmcChannelDriver, QmcOperations } from "./quicc/driver/qmc_channel.ts";
export { GpioDriver, type PinMode } from "./quicc/driver/gpio.ts";
export { CpmI2cDriver } from "./cpm/driver/i2c.ts";
export type { CpmI2cMessage, CpmI2cOperations } from "./cpm/driver/i2c.ts";
export { QeDriver } from "./qe/driver/engine.ts";
export { readQeFirmware, writeQeFirmware } from "./qe/image.ts";
export type { QeFirmware, QeMicrocode } from "./qe/image.ts";

// The CPM and the QUICC Engine, from inside
export { QuiccProcessor } from "./quicc/model/processor.ts";
export { type PageInfo, QuiccEngine } from "./qe/model/engine.ts";
export type { MicrocodeInfo } from "./qe/model/iram.ts";
export { BaudRateGenerators } from "./quicc/model/generators.ts";
export { SerialController, type SerialInfo } from "./quicc/model/serial.ts";
export { TimeSlotAssigner } from "./quicc/model/tsa.ts";
export type { FrameListener, SlotRoute, TdmInfo } from "./quicc/model/tsa.ts";
export { GpioPort, type PinInfo } from "./quicc/model/port.ts";
export { CpmI2c } from "./cpm/model/i2c.ts";
export { SiuPic } from "./cpm/model/siu.ts";
export { Cpm2Pic } from "./cpm2/model/pic.ts";

// Ethernet
export { EthernetDriver } from "./ethernet/driver/ethernet.ts";
export type { EthernetOperations, EthernetSettings } from "./ethernet/driver/ethernet.ts";
export { MdioDriver, type MdioOperations } from "./ethernet/driver/mdio.ts";
export { ethernetFrame, type EthernetHeader } from "./ethernet/layout/frame.ts";
export type { EthernetLink } from "./ethernet/layout/mii.ts";
export { EthernetController, type EthernetInfo } from "./ethernet/model/controller.ts";
export type { EthernetCounters } from "./ethernet/model/mac.ts";
export { MdioBus } from "./ethernet/model/mdio.ts";
export type { EthernetPhy } from "./ethernet/model/phy.ts";
export type { EthernetInjectOptions } from "./ethernet/model/receiver.ts";
export type { EthernetTap } from "./ethernet/model/transmitter.ts";

// USB
export { UsbDriver, type UsbOperations } from "./usb/driver/usb.ts";
export { UsbController, type UsbEndpointInfo, type UsbInfo } from "./usb/model/controller.ts";
export type { UsbHost, UsbHostOperations } from "./usb/protocol/host.ts";
export type { UsbDevice, UsbReply, UsbRequest, UsbTransaction } from "./usb/protocol/packets.ts";

// GUTS and DCFG, SCFG, the RCPM and its alarm
export { AlarmDriver, GutsDriver, RcpmDriver, ScfgDriver } from "./guts/driver.ts";
export type { RcpmOperations } from "./guts/driver.ts";
export type { ChipVersion } from "./guts/layout.ts";
export { Guts, type GutsInfo } from "./guts/model/guts.ts";
export { Rcpm, type RcpmInfo, type WakeupSourceInfo } from "./guts/model/rcpm.ts";
export { type ExternalPinInfo, Scfg } from "./guts/model/scfg.ts";
