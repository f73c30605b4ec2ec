// The system control space of ARMv7-M. Offsets and fields are those of CMSIS's core_cm4.h, and
// agree with Linux's arch/arm/include/asm/v7m.h and QEMU's hw/intc/armv7m_nvic.c.
import { fields } from "../../engine/registers/fields.ts";
import { registers } from "../../engine/registers/layout.ts";
import { nameOf } from "../../engine/support/format.ts";

/** The private peripheral bus. */
export const PPB = { start: 0xe000_0000, size: 0x10_0000 };
export const bases = {
  identity: 0xe000_e000,
  systick: 0xe000_e010,
  nvic: 0xe000_e100,
  scb: 0xe000_ed00,
  trigger: 0xe000_ef00,
  fpu: 0xe000_ef34,
};

export const exceptions = {
  NMI: 2,
  HardFault: 3,
  MemManage: 4,
  BusFault: 5,
  UsageFault: 6,
  SVCall: 11,
  DebugMonitor: 12,
  PendSV: 14,
  SysTick: 15,
};
/** The exception number of IRQ 0. */
export const FIRST_IRQ = 16;

export function exceptionName(exception: number): string {
  if (exception >= FIRST_IRQ) return `IRQ ${exception - FIRST_IRQ}`;
  return nameOf(exceptions, exception) ?? `exception ${exception}`;
}

export const xpsr = fields({
  exception: { bits: [8, 0] },
  /** Only on the stack: a word of padding lies above the frame. */
  realigned: { bit: 9 },
  thumb: { bit: 24 },
});
/** The bits of xPSR that hold the state of an IT block. */
export const IT_BITS = 0x0600_fc00;

export const control = fields({ unprivileged: { bit: 0 }, spsel: { bit: 1 }, fpca: { bit: 2 } });

/** What LR holds in a handler. */
export const excReturn = fields({
  processStack: { bit: 2 },
  thread: { bit: 3 },
  basicFrame: { bit: 4 },
});
export const EXC_RETURN = 0xffff_ffe1;

/** The two regions in which each word stands for a bit of the megabyte at `target`. */
export const bitBands = [
  { alias: 0x2200_0000, target: 0x2000_0000 },
  { alias: 0x4200_0000, target: 0x4000_0000 },
];
export const BIT_BAND_SIZE = 0x200_0000;

export const identity = registers({
  ictr: { offset: 0x4, access: "read-only" },
  actlr: { offset: 0x8, standIn: "it is stored only" },
});

export const systickControl = fields({
  enable: { bit: 0 },
  tickint: { bit: 1 },
  clksource: { bit: 2 },
  countflag: { bit: 16 },
});

export const systick = registers({
  csr: { offset: 0x0, writable: 7, fields: systickControl },
  rvr: { offset: 0x4, writable: 0xff_ffff },
  cvr: { offset: 0x8 },
  calib: { offset: 0xc, access: "read-only", standIn: "the reference clock is the core's own" },
});

/** The architecture has room for 240 interrupts. Those that a core lacks read as 0. */
const bits = { count: 8, stored: false } as const;
export const nvic = registers({
  iser: { offset: 0x000, access: "write-1-to-set", ...bits },
  icer: { offset: 0x080, access: "write-1-to-clear", ...bits },
  ispr: { offset: 0x100, access: "write-1-to-set", ...bits },
  icpr: { offset: 0x180, access: "write-1-to-clear", ...bits },
  iabr: { offset: 0x200, access: "read-only", ...bits },
  ipr: { offset: 0x300, count: 60 },
}, { sizes: [1, 2, 4] });

export const trigger = registers({ stir: { offset: 0, access: "write-only" } });

export const icsr = fields({
  vectactive: { bits: [8, 0] },
  rettobase: { bit: 11 },
  vectpending: { bits: [20, 12] },
  isrpending: { bit: 22 },
  pendstclr: { bit: 25 },
  pendstset: { bit: 26 },
  pendsvclr: { bit: 27 },
  pendsvset: { bit: 28 },
  nmipendset: { bit: 31 },
});

export const aircr = fields({
  sysresetreq: { bit: 2 },
  prigroup: { bits: [10, 8] },
  vectkey: { bits: [31, 16] },
});
export const VECTKEY = { written: 0x05fa, read: 0xfa05 };

export const scr = fields({
  sleeponexit: { bit: 1 },
  sleepdeep: { bit: 2 },
  sevonpend: { bit: 4 },
});

export const ccr = fields({
  nonbasethrdena: { bit: 0 },
  usersetmpend: { bit: 1 },
  unalignTrp: { bit: 3 },
  div0Trp: { bit: 4 },
  bfhfnmign: { bit: 8 },
  stkalign: { bit: 9 },
});

/** In SHCSR, by exception: the bit that says it is active, pending, or enabled. */
export const shcsrBits = {
  active: new Map([[4, 0], [5, 1], [6, 3], [11, 7], [12, 8], [14, 10], [15, 11]]),
  pending: new Map([[6, 12], [4, 13], [5, 14], [11, 15]]),
  enabled: new Map([[4, 16], [5, 17], [6, 18]]),
};

export const cfsr = fields({
  iaccviol: { bit: 0 },
  ibuserr: { bit: 8 },
  preciserr: { bit: 9 },
  unstkerr: { bit: 11 },
  stkerr: { bit: 12 },
  bfarvalid: { bit: 15 },
  undefinstr: { bit: 16 },
  invstate: { bit: 17 },
  invpc: { bit: 18 },
  nocp: { bit: 19 },
  unaligned: { bit: 24 },
});

export const hfsr = fields({ vecttbl: { bit: 1 }, forced: { bit: 30 }, debugevt: { bit: 31 } });

export const cpacr = fields({ cp10: { bits: [21, 20] }, cp11: { bits: [23, 22] } });

const PROTECTS_NOTHING = "the MPU is stored only, and protects nothing";

export const scb = registers({
  cpuid: { offset: 0x00, access: "read-only", standIn: "the revision" },
  icsr: { offset: 0x04, writable: 0, fields: icsr },
  vtor: { offset: 0x08, writable: 0xffff_ff80 },
  aircr: { offset: 0x0c, writable: 0, fields: aircr },
  scr: { offset: 0x10, writable: 0x16, fields: scr },
  ccr: {
    offset: 0x14,
    reset: ccr.stkalign.mask,
    writable: 0x31b,
    fields: ccr,
    standIn: "a division by zero is never trapped",
  },
  shpr1: { offset: 0x18 },
  shpr2: { offset: 0x1c },
  shpr3: { offset: 0x20 },
  shcsr: { offset: 0x24 },
  cfsr: { offset: 0x28, access: "write-1-to-clear", fields: cfsr },
  hfsr: { offset: 0x2c, access: "write-1-to-clear", fields: hfsr },
  dfsr: { offset: 0x30, access: "write-1-to-clear" },
  mmfar: { offset: 0x34 },
  bfar: { offset: 0x38 },
  afsr: { offset: 0x3c, access: "write-1-to-clear" },
  cpacr: { offset: 0x88, writable: 0xf0_0000, fields: cpacr },
  mpuType: { offset: 0x90, access: "read-only", reset: 0x800, standIn: PROTECTS_NOTHING },
  mpuCtrl: { offset: 0x94, writable: 7, standIn: PROTECTS_NOTHING },
  mpuRnr: { offset: 0x98, writable: 7, standIn: PROTECTS_NOTHING },
  mpuRbar: { offset: 0x9c, standIn: PROTECTS_NOTHING },
  mpuRasr: { offset: 0xa0, standIn: PROTECTS_NOTHING },
  dhcsr: { offset: 0xf0, writable: 0, standIn: "no debugger is attached" },
  demcr: { offset: 0xfc, standIn: "it is stored only" },
}, { sizes: [1, 2, 4] });

export const cpuIds = { "cortex-m3": 0x412f_c231, "cortex-m4": 0x410f_c241 };

export const fpu = registers({
  fpccr: {
    offset: 0x0,
    reset: 0xc000_0000,
    writable: 0xc000_0000,
    standIn: "the registers are stacked at once, as if ASPEN were set and LSPEN clear",
  },
  fpcar: { offset: 0x4, writable: 0xffff_fff8 },
  fpdscr: { offset: 0x8, standIn: "it is stored only" },
});
