// The 8250 family of UARTs. From Linux's serial_reg.h, 8250_omap.c and serial-tegra.c.
import { fields } from "../../../engine/registers/fields.ts";
import {
  type Layout,
  registers,
  type RegisterSpec,
  type RegisterSpecs,
} from "../../../engine/registers/layout.ts";

export const enables = fields({
  received: { bit: 0 },
  transmitterEmpty: { bit: 1 },
  lineStatus: { bit: 2 },
  modemStatus: { bit: 3 },
});

export const identity = fields({ none: { bit: 0 }, cause: { bits: [3, 1] } });
export const causes = { transmitterEmpty: 1, received: 2 };
/** What IIR shows while the FIFOs are on. */
export const FIFOS_ENABLED = 0xc0;
export const fifoControl = fields({ enable: { bit: 0 }, clearReceiver: { bit: 1 } });

export const lineControl = fields({ wordLength: { bits: [1, 0] }, divisorLatch: { bit: 7 } });
/** The value of LCR that brings in the enhanced registers, on a part that has them. */
export const CONFIGURATION_MODE_B = 0xbf;

export const modemControl = fields({
  dtr: { bit: 0 },
  rts: { bit: 1 },
  out1: { bit: 2 },
  out2: { bit: 3 },
  loop: { bit: 4 },
});

export const lineStatus = fields({
  dataReady: { bit: 0 },
  holdingEmpty: { bit: 5 },
  transmitterEmpty: { bit: 6 },
});

export const modemStatus = fields({
  cts: { bit: 4 },
  dsr: { bit: 5 },
  ring: { bit: 6 },
  carrier: { bit: 7 },
});

export const SOFT_RESET = 1 << 1;

/**
 * Here an offset is a register's number, which `reg-shift` turns into bytes. DATA is RBR when read
 * and THR when written, and IIR is FCR when written. The divisor latch covers DATA and IER.
 */
export const common = {
  data: { offset: 0 },
  ier: { offset: 1, fields: enables },
  iir: { offset: 2, fields: identity },
  lcr: { offset: 3, fields: lineControl },
  mcr: { offset: 4, fields: modemControl },
  lsr: { offset: 5, fields: lineStatus },
  msr: { offset: 6, fields: modemStatus },
  spr: { offset: 7 },
} as const;

/** What a vendor has added to the 16550. */
export interface Variant {
  /** For a node without `reg-shift`. */
  readonly shift: number;
  /** Whether it has the 16750's enhanced registers. */
  readonly enhanced?: boolean;
  /** More registers, by number. */
  readonly extra?: RegisterSpecs;
}

const standIn = "it keeps its value, and has no effect";

/** A register of a vendor's that software sets up, and that changes nothing here. */
export function inert(offset: number, reset = 0): RegisterSpec {
  return { offset, reset, standIn };
}

export const plain: Variant = { shift: 0 };

/** The UART of TI's OMAP, AM335x, DRA7 and K3 chips. */
export const omap: Variant = {
  shift: 2,
  enhanced: true,
  extra: {
    mdr1: inert(0x08),
    mdr2: inert(0x09),
    resume: inert(0x0b),
    scr: inert(0x10),
    ssr: { offset: 0x11, access: "read-only" },
    mvr: { offset: 0x14, access: "read-only", reset: 0x4000_0603, standIn: "its value" },
    sysc: { offset: 0x15, writable: ~SOFT_RESET, standIn: "a soft reset changes nothing" },
    syss: { offset: 0x16, access: "read-only", reset: 1 },
    wer: inert(0x17),
    rxLvl: { offset: 0x19, access: "read-only", standIn: "it is always 0" },
    txLvl: { offset: 0x1a, access: "read-only" },
    ier2: inert(0x1b),
    mdr3: inert(0x20),
    efr2: inert(0x23),
    toL: inert(0x26),
    toH: inert(0x27),
  },
};

/** A variant's registers, `2 ** shift` bytes apart, as far as they fit in `room` bytes. */
export function layoutOf({ extra }: Variant, shift: number, room: number): Layout<typeof common> {
  const size = shift === 0 ? 1 : shift === 1 ? 2 : 4;
  const placed = Object.entries({ ...common, ...extra })
    .map(([name, spec]) => [name, { ...spec, offset: spec.offset << shift, size }] as const)
    .filter(([name, { offset }]) => name in common || offset + size <= room);
  const sizes = ([1, 2, 4] as const).filter((legal) => legal <= size);
  const specs: RegisterSpecs = Object.fromEntries(placed);
  return registers(specs, { sizes }) as Layout<typeof common>;
}
