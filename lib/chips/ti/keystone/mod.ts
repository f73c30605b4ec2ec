/**
 * TI's Keystone 2: the Navigator, the Message Manager and TI-SCI.
 *
 * @module
 */

import "./navigator_bindings.ts";
import "./bindings.ts";
import "./uart_bindings.ts";

// Keystone's Navigator, as the host drives it
export {
  QmssDriver,
  type QmssOpenOptions,
  type QmssOpenQueue,
  type QmssPoolOptions,
  type QmssQueueType,
  qmssQueueTypes,
} from "./qmss/driver/driver.ts";
export type { QmssRegionOptions } from "./qmss/driver/memory.ts";
export type { QmssPacketOptions, QmssPool, QmssPoolInfo } from "./qmss/driver/pool.ts";
export type { QmssPushOptions, QmssQueue, QmssQueueOperations } from "./qmss/driver/queue.ts";
export { QmssError, type QmssErrorCode } from "./qmss/errors.ts";
export type { QmssEntry, QmssRegion } from "./qmss/layout.ts";
export type {
  AccumulatorDriver,
  AccumulatorOperations,
  AccumulatorOptions,
} from "./accumulator/driver/accumulator.ts";
export {
  type AccumulatorEntry,
  type AccumulatorListFormat,
  type AccumulatorPacing,
  decodeAccumulatorList,
  type PdspFirmware,
} from "./accumulator/layout.ts";
export type {
  QosDriver,
  QosOperations,
  QosQueueConfig,
  RoundRobinCluster,
  SrioCluster,
  TokenBucketCluster,
} from "./qos/driver/clusters.ts";
export type { QosCommonOperations } from "./qos/driver/commands.ts";
export type {
  QosGroupConfig,
  QosPortConfig,
  QosRate,
  QosSchedulerDriver,
  QosSchedulerOperations,
} from "./qos/driver/scheduler.ts";
export type { QosStatistics, QosUnit } from "./qos/layout.ts";
export type {
  DmaChannelConfig,
  DmaFlowConfig,
  DmaTagSource,
  PacketDmaDriver,
} from "./pktdma/driver.ts";
export type { DmaPacket } from "./pktdma/packet.ts";

// Keystone's Navigator, from inside
export { Qmss, type QmssManagerInfo, type QmssQueueInfo } from "./qmss/model.ts";
export type { DescriptorPlace } from "./qmss/census.ts";
export type { Pdsp, PdspInfo } from "./accumulator/pdsp.ts";
export type { AccumulatorChannelInfo, AccumulatorInfo } from "./accumulator/accumulator.ts";
export type { QosInfo, QosQueueInfo } from "./qos/firmware.ts";
export type { DmaChannelState, PacketDma, PacketDmaInfo } from "./pktdma/engine.ts";
export type { CapturedPacket, Tap as DmaTap } from "./pktdma/tap.ts";
export type { DmaFlowInfo } from "./pktdma/flows.ts";
export {
  decodeDescriptor,
  describeDescriptor,
  type DescriptorChain,
  type DmaDescriptor,
} from "./pktdma/descriptor.ts";
export { type PcapPacket, readPcap, writePcap } from "../../../formats/pcap.ts";

// Keystone: the Message Manager
export { MsgmgrDriver } from "./msgmgr/driver.ts";
export { MessageManager, type MsgmgrQueueInfo } from "./msgmgr/model.ts";
export { type MsgmgrAddresses, MsgmgrPort } from "./msgmgr/port.ts";

// Keystone: TI-SCI, as the host drives it and from inside
export type {
  SciClockOptions,
  SciClockStatus,
  SciDeviceOptions,
  SciDeviceStatus,
  SciRateOptions,
  SciVersion,
} from "./sci/driver/calls.ts";
export { SciDriver } from "./sci/driver/driver.ts";
export { SciError, type SciReply } from "./sci/driver/link.ts";
export type { SciTransferOptions } from "./sci/driver/link.ts";
export type { SciClockInfo } from "./sci/firmware/clocks.ts";
export type { SciDeviceInfo } from "./sci/firmware/devices.ts";
export { SciFirmware } from "./sci/firmware/firmware.ts";
export type { SciId } from "./sci/layout/chip.ts";
export type { SciClockState, SciDeviceState } from "./sci/layout/messages.ts";
