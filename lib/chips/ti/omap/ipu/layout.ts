// What an IPU's cores see of their own subsystem. The registers and interrupt numbers are from
// TI's SYS/BIOS (hal/ammu, hal/unicache, family/arm/ducati, timers/dmtimer) and from TI's IPC.
import { fields } from "../../../../engine/registers/fields.ts";
import { registers } from "../../../../engine/registers/layout.ts";
import { KIB, MIB } from "../../../../engine/support/units.ts";

/** Behind the first-level MMU, every IPU has its own blocks at these addresses. */
export const local = {
  ram: 0x5502_0000,
  cache: 0x5508_0000,
  counters: 0x5508_0400,
  ammu: 0x5508_0800,
  wakeUp: 0x5508_1000,
  mmu: 0x5508_2000,
};

/** Each core reads its own number here. */
export const CORE_ID = 0xe00f_ffe0;
export const identity = registers({ pid0: { offset: 0, access: "read-only" } });

/** Stand-in: the cores' clock. The counters run at twice that. */
export const HERTZ = 200_000_000;
export const NVIC = { interrupts: 64, priorityBits: 4 };

/** Exception numbers. The mailbox and the timers are wired so on OMAP4 and OMAP5 only. */
export const wired = {
  counters: [18, 22],
  otherCore: 19,
  mailbox: 50,
  timers: new Map([[3, 53], [4, 54], [9, 55], [11, 56]]),
};

const NO_CACHE = "nothing is cached, so maintenance ends at once";

export const cache = registers({
  info: { offset: 0x00, access: "not-modelled" },
  config: { offset: 0x04, standIn: "it is stored only" },
  int: { offset: 0x08, access: "write-1-to-clear" },
  ocp: { offset: 0x0c, standIn: "it is stored only" },
  maint: { offset: 0x10, writable: 0, standIn: NO_CACHE },
  mtstart: { offset: 0x14 },
  mtend: { offset: 0x18 },
});

export const policy = fields({ enable: { bit: 0 }, larger: { bit: 1 } });
/** In a page's XLTE: the address passes unchanged. */
export const UNTRANSLATED = 1;

export const ammu = registers({
  largeAddr: { offset: 0x000, count: 4 },
  largeXlte: { offset: 0x020, count: 4 },
  largePolicy: { offset: 0x040, count: 4, fields: policy },
  mediumAddr: { offset: 0x060, count: 2 },
  mediumXlte: { offset: 0x0a0, count: 2 },
  mediumPolicy: { offset: 0x0e0, count: 2, fields: policy },
  smallAddr: { offset: 0x120, count: 10 },
  smallXlte: { offset: 0x1a0, count: 10 },
  smallPolicy: { offset: 0x220, count: 10, fields: policy, standIn: "page 0 is off at reset" },
  smallMaint: { offset: 0x2a0, count: 10, standIn: "it is stored only" },
  maint: { offset: 0x4a8, writable: 0, standIn: NO_CACHE },
  mstart: { offset: 0x4ac },
  mend: { offset: 0x4b0 },
});

/** The kinds of page in the order in which they are tried, each with its two sizes. */
export const pageKinds = [
  { kind: "small", sizes: [4 * KIB, 16 * KIB] },
  { kind: "medium", sizes: [128 * KIB, 256 * KIB] },
  { kind: "large", sizes: [32 * MIB, 512 * MIB] },
] as const;

/** At reset, small page 1 shows the subsystem's registers here. */
export const REGISTER_WINDOW = 0x4000_0000;

export const counterControl = fields({
  enable: { bit: 0 },
  reset: { bit: 1 },
  chain: { bit: 2 },
  interrupt: { bit: 8 },
  restart: { bit: 10 },
});

export const COUNTERS = 8;
export const counters = registers({
  ctcntl: { offset: 0x000, fields: fields({ enable: { bit: 0 } }) },
  tintvlr: { offset: 0x040, count: 2 },
  ctgnbl: { offset: 0x0f0 },
  ctgrst: { offset: 0x0f8, writable: 0 },
  ctcr: {
    offset: 0x100,
    count: COUNTERS,
    fields: counterControl,
    standIn: "every input counts cycles",
  },
  ctcntr: { offset: 0x180, count: COUNTERS, access: "read-only" },
});

export const coreInterrupts = fields({ core0: { bit: 0 }, core1: { bit: 16 } });

const ALWAYS_WAKES = "any interrupt wakes a core";

export const wakeUp = registers({
  control: { offset: 0x00, writable: 0x1_0001, fields: coreInterrupts },
  mevt0: { offset: 0x0c, standIn: ALWAYS_WAKES },
  mevt1: { offset: 0x10, standIn: ALWAYS_WAKES },
}, { sizes: [2, 4] });
