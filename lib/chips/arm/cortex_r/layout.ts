// The programmer's model of ARMv7-R, from Arm's architecture manual as QEMU's helper.c implements it.
import { fields } from "../../../engine/registers/fields.ts";
import type { CoprocessorRegister } from "../../../interfaces/remoteproc/execution/engine.ts";

export const psr = fields({
  mode: { bits: [4, 0] },
  thumb: { bit: 5 },
  fiqMask: { bit: 6 },
  irqMask: { bit: 7 },
  abortMask: { bit: 8 },
});
/** The state of an IT block, which an exception clears. */
export const IT_STATE = 0x0600_fc00;

export const modes = {
  user: 0x10,
  FIQ: 0x11,
  IRQ: 0x12,
  supervisor: 0x13,
  abort: 0x17,
  undefined: 0x1b,
  system: 0x1f,
};

export const sctlr = fields({
  mpu: { bit: 0 },
  alignment: { bit: 1 },
  highVectors: { bit: 13 },
  background: { bit: 17 },
  vectoredIrq: { bit: 24 },
  thumbExceptions: { bit: 30 },
});
export const HIGH_VECTORS = 0xffff_0000;

/** Stand-in for CCSIDR: 32 KiB in four ways. TI's SDK insists on the lines of 32 bytes. */
export const CACHE_SIZE_ID = 0xf01f_e019;
/** The bit of MPIDR that says which format it has. */
export const MPIDR_BASE = 0x8000_0000;

export interface Exception {
  readonly name: string;
  readonly vector: number;
  readonly mode: number;
  /** What is added to the PC for LR, in Arm state and in Thumb state. */
  readonly link: readonly [arm: number, thumb: number];
  /** What it masks besides IRQ. */
  readonly masks: number;
}

const { abortMask, fiqMask } = psr;

export const exceptions = {
  undefined: {
    name: "an undefined instruction",
    vector: 0x04,
    mode: modes.undefined,
    link: [4, 2],
    masks: 0,
  },
  call: { name: "a supervisor call", vector: 0x08, mode: modes.supervisor, link: [0, 0], masks: 0 },
  prefetchAbort: {
    name: "a prefetch abort",
    vector: 0x0c,
    mode: modes.abort,
    link: [4, 4],
    masks: abortMask.mask,
  },
  dataAbort: {
    name: "a data abort",
    vector: 0x10,
    mode: modes.abort,
    link: [8, 8],
    masks: abortMask.mask,
  },
  irq: { name: "an IRQ", vector: 0x18, mode: modes.IRQ, link: [4, 4], masks: abortMask.mask },
  fiq: {
    name: "an FIQ",
    vector: 0x1c,
    mode: modes.FIQ,
    link: [4, 4],
    masks: abortMask.mask | fiqMask.mask,
  },
} as const satisfies Record<string, Exception>;

/** The status in DFSR and IFSR. */
export const faultStatus = {
  background: 0x0,
  alignment: 0x1,
  debug: 0x2,
  external: 0x8,
  permission: 0xd,
};
export const FAULT_ON_WRITE = 1 << 11;

const cp15 = (crn: number, crm: number, opc2: number): CoprocessorRegister => (
  { coprocessor: 15, opc1: 0, crn, crm, opc2 }
);

/** The system registers that are part of a core's state, but for those of each MPU region. */
export const system = {
  sctlr: cp15(1, 0, 0),
  cpacr: cp15(1, 0, 2),
  dfsr: cp15(5, 0, 0),
  ifsr: cp15(5, 0, 1),
  dfar: cp15(6, 0, 0),
  ifar: cp15(6, 0, 2),
  rgnr: cp15(6, 2, 0),
  tpidrurw: cp15(13, 0, 2),
  tpidruro: cp15(13, 0, 3),
  tpidrprw: cp15(13, 0, 4),
};

export const MPU_REGIONS = 16;
/** Those of the region that RGNR selects. */
export const region = { drbar: cp15(6, 1, 0), drsr: cp15(6, 1, 2), dracr: cp15(6, 1, 4) };
/** A region has 2 ** (`size` + 1) bytes, in eight parts that can each be left out. */
export const drsr = fields({
  enable: { bit: 0 },
  size: { bits: [5, 1] },
  leftOut: { bits: [15, 8] },
});
export const dracr = fields({ ap: { bits: [10, 8] } });
/** By AP: whether privileged code and user code may read and write. */
export const RIGHTS: readonly (readonly [privileged: string, user: string])[] = [
  ["", ""],
  ["rw", ""],
  ["rw", "r"],
  ["rw", "rw"],
  ["", ""],
  ["r", ""],
  ["r", "r"],
  ["r", "r"],
];
