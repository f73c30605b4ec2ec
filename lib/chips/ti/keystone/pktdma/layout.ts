// The packet DMA's registers and descriptors, from TI's cslr_cppidma_*.h, cppi_desc.h and
// cppi_drv.h, and Linux's knav_dma.c and knav_dma.h.
import { fields } from "../../../../engine/registers/fields.ts";
import { registers } from "../../../../engine/registers/layout.ts";

/** The distance between two channels, and between two flows, in their windows. */
export const STRIDE = 0x20;
/** A queue number in a flow or a descriptor picks one of four bases, and one of 4096 queues. */
export const LOGICAL_MANAGERS = 4;
export const QUEUES_PER_BASE = 4096;
/** Linux's default, in cycles. */
export const RETRY_TIMEOUT = 17500;

export const performanceControl = fields({ timeout: { bits: [15, 0] }, depth: { bits: [21, 16] } });
export const emulation = fields({ free: { bit: 0 }, soft: { bit: 1 }, loopback: { bit: 31 } });

export const globalRegisters = registers({
  revision: {
    offset: 0x00,
    access: "read-only",
    reset: 0x4e5a_b100,
    standIn: "the value is Keystone I's",
  },
  perfControl: { offset: 0x04, fields: performanceControl, reset: 0x20_0000, writable: 0x3f_ffff },
  emulation: { offset: 0x08, fields: emulation, reset: 0x8000_0000, writable: 0x8000_0003 },
  priority: { offset: 0x0c, fields: fields({ tx: { bits: [2, 0] }, rx: { bits: [18, 16] } }) },
  qmBase: { offset: 0x10, count: LOGICAL_MANAGERS },
});

export const control = fields({ pause: { bit: 29 }, teardown: { bit: 30 }, enable: { bit: 31 } });
export const txMode = fields({
  aifMonolithic: { bit: 24 },
  filterProtocolWords: { bit: 29 },
  filterEpib: { bit: 30 },
});

const controlRegister = { offset: 0, fields: control, writable: 0xe000_0000, stride: STRIDE };

export function txRegisters(count: number) {
  return registers({
    control: { ...controlRegister, count },
    mode: { offset: 4, fields: txMode, writable: 0x6100_0000, count, stride: STRIDE },
  });
}

export function rxRegisters(count: number) {
  return registers({ control: { ...controlRegister, count } });
}

/** 0 is the highest priority, and 3 the lowest. */
export function schedulerRegisters(count: number) {
  return registers({ priority: { offset: 0, writable: 3, count } });
}

export const flowControl = fields({
  queue: { bits: [13, 0] },
  offset: { bits: [24, 16] },
  protocolInBuffer: { bit: 25 },
  type: { bits: [27, 26] },
  retry: { bit: 28 },
  protocolWords: { bit: 29 },
  epib: { bit: 30 },
});

/** A selector for each byte of the tag word, from its lowest on, and the size thresholds in use. */
export const flowSelect = fields({
  thresholds: { bits: [2, 0] },
  destinationLow: { bits: [18, 16] },
  destinationHigh: { bits: [22, 20] },
  sourceLow: { bits: [26, 24] },
  sourceHigh: { bits: [30, 28] },
});

export const tagSources = { keep: 0, constant: 1, flow: 2, low: 4, high: 5 } as const;
export const halves = fields({ low: { bits: [15, 0] }, high: { bits: [31, 16] } });
/** Size thresholds count units of this many bytes. */
export const THRESHOLD_UNIT = 32;

/** TI calls a flow's registers A to H. A name with two parts has the first in its high half. */
export function flowRegisters(count: number) {
  const each = { count, stride: STRIDE };
  return registers({
    control: { offset: 0x00, fields: flowControl, ...each },
    tags: { offset: 0x04, ...each },
    select: { offset: 0x08, fields: flowSelect, ...each },
    free0Free1: { offset: 0x0c, ...each },
    free2Free3: { offset: 0x10, ...each },
    size0Size1: { offset: 0x14, ...each },
    size2Sized1: { offset: 0x18, ...each },
    sized2Sized3: { offset: 0x1c, ...each },
  });
}

export const HOST = 0;
export const MONOLITHIC = 2;

/** Where a descriptor's words are. A monolithic one has the first three only. */
export const words = {
  info: 0x00,
  tags: 0x04,
  packet: 0x08,
  bufferLength: 0x0c,
  buffer: 0x10,
  next: 0x14,
  originalLength: 0x18,
  originalBuffer: 0x1c,
} as const;

export const info = fields({
  length: { bits: [21, 0] },
  protocolInBuffer: { bit: 22 },
  packetType: { bits: [29, 25] },
  type: { bits: [31, 30] },
});

export const monolithicInfo = fields({ length: { bits: [15, 0] }, offset: { bits: [24, 16] } });

export const packetInfo = fields({
  returnQueue: { bits: [13, 0] },
  returnToHead: { bit: 14 },
  returnEachBuffer: { bit: 15 },
  protocolFlags: { bits: [19, 16] },
  errorFlags: { bits: [23, 20] },
  protocolWords: { bits: [29, 24] },
  epib: { bit: 31 },
});

export const EPIB_WORDS = 4;

/** Where the extended packet information block is: a time stamp and three words for software. */
export function epibOffset(type: number): number {
  return type === MONOLITHIC ? 0x10 : 0x20;
}

export function protocolOffset(type: number, hasEpib: boolean): number {
  if (hasEpib) return epibOffset(type) + 4 * EPIB_WORDS;
  return type === MONOLITHIC ? 0x0c : 0x20;
}

/** How many bytes at the start of a descriptor describe its packet. */
export function headerSize(infoWord: number, packetWord: number): number {
  const type = info.type.get(infoWord);
  const elsewhere = type === HOST && info.protocolInBuffer.get(infoWord) === 1;
  return protocolOffset(type, packetInfo.epib.get(packetWord) === 1) +
    (elsewhere ? 0 : 4 * packetInfo.protocolWords.get(packetWord));
}
