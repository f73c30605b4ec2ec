// Tegra's Hardware Synchronization Primitives. Offsets are from Linux's tegra-hsp.c, the shared
// semaphores from NVIDIA's hw_hsp_dce.h, the masters from NVIDIA's tegra-hsp.h, and the doorbell
// bits of the shared interrupts from the mios kernel's t234_hsp.h.
import { fields } from "../../../engine/registers/fields.ts";
import { registers } from "../../../engine/registers/layout.ts";
import { KIB } from "../../../engine/support/units.ts";

/** Who can ring: one bit each in ENABLE, RAW and PENDING. Bits 15:0 are their secure twins. */
export const masters = fields({
  /** The CPU in its secure state, from Trusted Firmware-A's bpmp_ipc. */
  ccplex_tz: { bit: 1 },
  ccplex: { bit: 17 },
  dpmu: { bit: 18 },
  bpmp: { bit: 19 },
  spe: { bit: 20 },
  sce: { bit: 21 },
  dma: { bit: 22 },
  ape: { bit: 27 },
});

export type Master = keyof typeof masters;

/** A boot loader or secure firmware leaves its own doorbell disabled on purpose, and polls. */
export function mayPoll(owner: string, ringer: string): boolean {
  return owner.startsWith("ccplex") && !ringer.startsWith("ccplex");
}

/** Whose doorbell is where. */
export const doorbells = { dpmu: 0, ccplex: 1, ccplex_tz: 2, bpmp: 3, spe: 4, sce: 5, ape: 6 };

export const dimensions = fields({
  mailboxes: { bits: [3, 0] },
  sharedSemaphores: { bits: [7, 4] },
  arbitratedSemaphores: { bits: [11, 8] },
  doorbells: { bits: [15, 12] },
  sharedInterrupts: { bits: [19, 16] },
});

/** How many of each primitive an HSP has. */
export type Dimensions = Readonly<Record<keyof typeof dimensions, number>>;

/** What can raise a shared interrupt: a bit for each mailbox or doorbell. */
export const causes = fields({
  empty: { bits: [7, 0] },
  full: { bits: [15, 8] },
  doorbell: { bits: [25, 16] },
});

export const common = registers({
  intIe: { offset: 0x100, count: 8, fields: causes },
  intIv: { offset: 0x300, access: "not-modelled" },
  intIr: { offset: 0x304, access: "read-only", fields: causes },
  intDimensioning: { offset: 0x380, access: "read-only", fields: dimensions },
});

export const doorbell = registers({
  trigger: { offset: 0x0, access: "write-only" },
  enable: { offset: 0x4, fields: masters },
  raw: { offset: 0x8, access: "write-1-to-clear", fields: masters },
  pending: { offset: 0xc, access: "write-1-to-clear", fields: masters },
});

export const message = fields({ full: { bit: 31 }, data: { bits: [30, 0] } });

const gate = { reset: 1, writable: 1, standIn: "its reset value" };

/** A shared mailbox, with everything that any chip gives it. */
export const mailbox = registers({
  mbox: { offset: 0x0, fields: message },
  fullIntIe: { offset: 0x4, ...gate },
  emptyIntIe: { offset: 0x8, ...gate },
  tag: { offset: 0x40, fields: message, standIn: "its FULL bit is separate from that of MBOX" },
  data: { offset: 0x48, count: 4 },
});

export const sharedSemaphore = registers({
  state: { offset: 0x0, access: "read-only" },
  set: { offset: 0x4, access: "write-only" },
  clear: { offset: 0x8, access: "write-only" },
});

export const arbitratedSemaphore = registers({
  granted: { offset: 0x0, access: "read-only", standIn: "its offset and meaning" },
  get: { offset: 0x4, access: "write-only", standIn: "its offset; grants are first come first" },
  put: { offset: 0x8, access: "write-only" },
  requested: { offset: 0xc, access: "read-only", standIn: "its offset and meaning" },
});

/** What differs between the chips. */
export interface Variant {
  /** Whether each mailbox has interrupt enables of its own. */
  readonly gates: boolean;
  /** Whether mailboxes can carry 128 bits. */
  readonly wide: boolean;
  /** The top HSP's DIMENSIONING as read off a board, where that is known. */
  readonly dimensioning?: number;
}

export const variants: Readonly<Record<string, Variant>> = {
  "nvidia,tegra186-hsp": { gates: false, wide: false },
  "nvidia,tegra194-hsp": { gates: true, wide: false },
  "nvidia,tegra234-hsp": { gates: true, wide: true, dimensioning: 0x0008_a228 },
};

export const PAGE = 64 * KIB;
/** The common registers, the mailboxes and two pages for each kind of semaphore come first. */
export const SIZE_WITH_DOORBELLS = 10 * PAGE;

/** Where each primitive is. Each kind follows the one before, so all depend on the dimensions. */
export function addressesOf(base: number, count: Dimensions): Addresses {
  const shared = base + PAGE * (1 + (count.mailboxes >> 1));
  const arbitrated = shared + PAGE * count.sharedSemaphores;
  return {
    mailbox: (index) => base + PAGE + index * PAGE / 2,
    sharedSemaphore: (index) => shared + index * PAGE,
    arbitratedSemaphore: (index) => arbitrated + index * PAGE,
    doorbell: (index) => arbitrated + PAGE * count.arbitratedSemaphores + index * 0x100,
  };
}

export type Addresses = Readonly<
  Record<"mailbox" | "sharedSemaphore" | "arbitratedSemaphore" | "doorbell", (i: number) => number>
>;

/** The numbers of the bits that are set. */
export function bitsOf(word: number): number[] {
  return Array.from({ length: 32 }, (_, bit) => bit).filter((bit) => (word >>> bit) & 1);
}
