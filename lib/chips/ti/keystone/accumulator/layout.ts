// The PDSP, the interrupt distributor and the accumulator's interface, from TI's cslr_pdsp.h,
// cslr_qm_intd.h, qmss_acc.h and qmss_acc.c, and Linux's knav_qmss_acc.c.
import { fields } from "../../../../engine/registers/fields.ts";
import type { ByteOrder } from "../../../../engine/bus/initiator.ts";
import { registers } from "../../../../engine/registers/layout.ts";
import { SECOND } from "../../../../engine/support/units.ts";
import { addressIn, CLOCK, hintIn } from "../qmss/layout.ts";

export const FIRMWARES = ["acc48", "acc32", "acc16", "qos", "qos-scheduler"] as const;

/** What a PDSP can run: the accumulator with so many channels, QoS clusters, or the scheduler. */
export type PdspFirmware = typeof FIRMWARES[number];

/** The firmware that a file's name suggests. */
export function firmwareNamed(file: string): PdspFirmware {
  if (/qos.?sched/i.test(file)) return "qos-scheduler";
  return FIRMWARES.find((name) => file.toLowerCase().includes(name)) ?? "acc48";
}

/** Our driver's images are this word ("socs") and an index into `FIRMWARES`. */
export const IMAGE_MARK = 0x736f_6373;
/** TI's images begin with a jump and a magic number, whose low byte is their byte order. */
const TI_MAGIC: Readonly<Record<PdspFirmware, number>> = {
  "acc48": 0x8001_3000,
  "acc32": 0x8001_2000,
  "acc16": 0x8001_1000,
  "qos": 0x8002_0000,
  "qos-scheduler": 0x8010_0000,
};

/** The firmware that an image is, by its first two words, if it is our driver's or TI's. */
export function firmwareOfImage([first, second]: Uint32Array): PdspFirmware | undefined {
  if (first === IMAGE_MARK) return FIRMWARES[second];
  return FIRMWARES.find((name) => TI_MAGIC[name] >>> 8 === second >>> 8);
}

/** Where the accumulator leaves its magic number and its version for the host, in words. */
export const SIGNATURE = 0x18 / 4;
export const signatureOf = (build: PdspFirmware): number[] => [TI_MAGIC[build], 0x0100_000b];

/** The shared RAM that any of the firmwares needs. */
export const PDSP_RAM_SIZE = 0x2000;
/** A loader writes this to the command word, and a firmware that has started clears it. */
export const SYNC = 0xffff_ffff;

export const pdspControl = fields({
  notReset: { bit: 0 },
  enable: { bit: 1 },
  sleeping: { bit: 2 },
  counterEnable: { bit: 3 },
  singleStep: { bit: 8 },
  bigEndian: { bit: 14 },
  running: { bit: 15 },
  start: { bits: [31, 16] },
});

export const pdspRegisters = registers({
  control: { offset: 0x00, fields: pdspControl, reset: 1, writable: 0xffff_010e },
  status: { offset: 0x04, access: "not-modelled" },
  wakeupEnable: { offset: 0x08, access: "not-modelled" },
  cycleCount: { offset: 0x0c, access: "not-modelled" },
  stallCount: { offset: 0x10, access: "not-modelled" },
  constantTable: { offset: 0x20, access: "not-modelled", count: 4 },
});

export function memoryRegisters(size: number) {
  const count = Math.min(size, 0x4000) >> 2;
  return registers({ word: { offset: 0, count } }, { sizes: [1, 2, 4, 8] });
}

export const CHANNELS = 48;
/** After the channels come the infrastructure DMA's two: starved of a first, or later, buffer. */
export const STARVATION_INTERRUPT = CHANNELS;
export const INTERRUPTS = 50;
export const MAX_COUNT = 3;

export const intdRegisters = registers({
  revision: {
    offset: 0x000,
    access: "read-only",
    reset: 0x4e83_b100,
    standIn: "the value is Keystone I's",
  },
  eoi: { offset: 0x010, writable: 0xff },
  vector: { offset: 0x014, access: "not-modelled" },
  /** A bit for each channel with a count above 0. Writing a 1 triggers that interrupt. */
  status: { offset: 0x200, count: 2 },
  levelStatus: { offset: 0x208, access: "not-modelled", count: 2 },
  starvationStatus: { offset: 0x210 },
  clear: { offset: 0x280, count: 2, standIn: "it clears the count with the bit" },
  starvationClear: { offset: 0x290, standIn: "it clears the count with the bit" },
  /** A write subtracts, and 0 clears. */
  count: { offset: 0x300, count: INTERRUPTS },
});

/** EOI numbers the starvation interrupts first. */
export function eoiVector(interrupt: number): number {
  return (interrupt + 2) % INTERRUPTS;
}

export function channelsOf(firmware: PdspFirmware): number {
  return firmware.startsWith("acc") ? Number(firmware.slice(3)) : 0;
}

/** The bytes of its own RAM in which a build gathers its lists, from TI's accnew.p. */
const LIST_ROOM: Readonly<Partial<Record<PdspFirmware, number>>> = {
  acc48: 0x4000 - 0x400,
  acc32: 0x3000 - 0x2c0,
  acc16: 0x2000 - 0x180,
};

/** The most bytes in a page of a list: the channels share the firmware's room equally. */
export function pageRoomOf(firmware: PdspFirmware): number {
  const room = LIST_ROOM[firmware];
  return room === undefined ? 0 : Math.floor(room / channelsOf(firmware));
}

/** The 16-channel build has the low-priority interrupts, which follow the 32 high-priority ones. */
export function interruptOf(firmware: PdspFirmware, channel: number): number {
  return firmware === "acc16" ? 32 + channel : channel;
}

export const commandWord = fields({
  channel: { bits: [7, 0] },
  command: { bits: [15, 8] },
  result: { bits: [31, 24] },
});
export const queueWord = fields({ queue: { bits: [15, 0] }, entries: { bits: [31, 16] } });
export const modeWord = fields({
  ticks: { bits: [15, 0] },
  pacing: { bits: [17, 16] },
  entrySize: { bits: [19, 18] },
  counted: { bit: 20 },
  multiQueue: { bit: 21 },
});
export const COMMAND_WORDS = 5;

export const commands = {
  disable: 0x80,
  enable: 0x81,
  timer: 0x82,
  reclaim: 0x83,
  diversion: 0x84,
  ddrBarrier: 0x85,
  msmcBarrier: 0x86,
} as const;

/**
 * A barrier command names two queues. The low half of this word of a descriptor says where it goes
 * next: its destination tag on the first queue, and its second software word on NetCP's.
 */
export const BARRIER_DESTINATIONS = [0x04, 0x28];

export const results = {
  QMSS_ACC_IDLE: 0,
  QMSS_ACC_SOK: 1,
  QMSS_ACC_INVALID_COMMAND: 2,
  QMSS_ACC_INVALID_CHANNEL: 3,
  QMSS_ACC_CHANNEL_NOT_ACTIVE: 4,
  QMSS_ACC_CHANNEL_ALREADY_ACTIVE: 5,
  QMSS_ACC_INVALID_QUEUE_NUMBER: 6,
  QMSS_ACC_INVALID_MAXENTRIES: 7,
} as const;

/** What each refusal means. */
export const refusals: Readonly<Record<number, string>> = {
  2: "there is no such command",
  3: "this firmware has no such channel",
  4: "the channel is not active",
  5: "the channel is active already",
  6: "the queue does not exist, or the first of several is no multiple of 32",
  7: "a page has at least 2 entries, and at most 320 bytes (acc32: 362, acc16: 488)",
};

export const PACINGS = ["none", "last-interrupt", "first-packet", "last-packet"] as const;

/** Since when a channel's delay counts. With `none`, only a full list interrupts. */
export type AccumulatorPacing = typeof PACINGS[number];

/** 25 µs. */
export const DEFAULT_TIMER = 4375;

/** A PDSP's timer counts pairs of cycles. */
export function tickOf(constant: number): number {
  return 2 * constant * SECOND / CLOCK;
}

/** How a channel writes its lists. */
export interface AccumulatorListFormat {
  /** 4 bytes for the descriptor alone, 8 with its packet size, 16 with the queue's counts too. */
  readonly entrySize: 4 | 8 | 16;
  /** Whether the first entry holds a count, rather than a null entry ending the list. */
  readonly counted: boolean;
  /** Whether entries name their queue, in the high half of the packet size's word. */
  readonly multiQueue: boolean;
}

/** An entry of an accumulator's list. What its format leaves out is `null`. */
export interface AccumulatorEntry {
  readonly descriptor: number;
  /** The hint of the descriptor's size. */
  readonly size: number;
  readonly packetSize: number | null;
  readonly queue: number | null;
  /** What the queue held just before the pop. */
  readonly queueCount: number | null;
  readonly queueBytes: number | null;
}

/** Decodes one page of an accumulator's list. */
export function decodeAccumulatorList(
  page: Uint8Array,
  { entrySize, counted, multiQueue }: AccumulatorListFormat,
  order: ByteOrder = "little",
): AccumulatorEntry[] {
  const view = new DataView(page.buffer, page.byteOffset, page.length);
  const word = (at: number): number => view.getUint32(at, order === "little");
  const entries: AccumulatorEntry[] = [];
  const count = counted && page.length >= 4 ? word(0) : Infinity;
  for (let end = entrySize * (counted ? 2 : 1); end <= page.length; end += entrySize) {
    const entry = word(end - 4);
    if (counted ? entries.length === count : entry === 0) break;
    const sizeWord = entrySize > 4 ? word(end - 8) : null;
    entries.push({
      descriptor: addressIn(entry),
      size: hintIn(entry),
      packetSize: sizeWord !== null && multiQueue ? sizeWord & 0xffff : sizeWord,
      queue: sizeWord !== null && multiQueue ? sizeWord >>> 16 : null,
      queueCount: entrySize > 8 ? word(end - 16) : null,
      queueBytes: entrySize > 8 ? word(end - 12) : null,
    });
  }
  return entries;
}
