// QMan's registers. From Linux's qman_ccsr.c, qman.c and qman_priv.h; PDQCR from NXP's qman_low.h.
import { fields } from "../../../../engine/registers/fields.ts";
import { registers } from "../../../../engine/registers/layout.ts";
import { GIB } from "../../../../engine/support/units.ts";
import {
  type Architecture,
  BIG_ENDIAN,
  COMMAND_RING_SIZE,
  type CommandPlace,
  idleRegister,
  interruptRegisters,
  type MemoryKind,
  type RingPlace,
} from "../../dpaa/layout.ts";

const memory = { maxSize: GIB, hasEnable: true };

export const fqd: MemoryKind = {
  ...memory,
  title: "FQD",
  index: 0,
  compatible: "fsl,qman-fqd",
  registers: 0xc00,
};

export const pfdr: MemoryKind = {
  ...memory,
  title: "PFDR",
  index: 1,
  compatible: "fsl,qman-pfdr",
  registers: 0xc20,
};

export const errors = fields({
  enqueueQueue: { bit: 0 },
  enqueueChannel: { bit: 1 },
  enqueueState: { bit: 2 },
  enqueueOverflow: { bit: 3 },
  dequeueQueue: { bit: 8 },
  dequeueSource: { bit: 9 },
  dequeueState: { bit: 10 },
  invalidVerb: { bit: 16 },
  flowControlState: { bit: 17 },
  enqueuesBlocked: { bit: 23 },
  lowWatermark: { bit: 26 },
});

export const capture = fields({
  direct: { bit: 29 },
  portal: { bits: [28, 24] },
  fqid: { bits: [23, 0] },
});
export const capture2 = fields({ direct: { bit: 31 }, portal: { bits: [9, 0] } });

/** Where a direct-connect portal's rejections go: back to it, or to a software portal. */
export const directConfiguration = {
  early: fields({ returnToDevice: { bit: 8 }, portal: { bits: [4, 0] } }),
  third: fields({ returnToDevice: { bit: 12 }, portal: { bits: [9, 0] } }),
};

/** The weight of work queues 2 to 7, less one, and how soon the low tier gets a turn. */
export const weights = fields({
  elevation: { bits: [31, 24] },
  wq2: { bits: [22, 20] },
  wq3: { bits: [18, 16] },
  wq4: { bits: [14, 12] },
  wq5: { bits: [10, 8] },
  wq6: { bits: [6, 4] },
  wq7: { bits: [2, 0] },
});

/** Which WQ_CS_CFG register a kind of channel obeys. Direct-connect portals follow in order. */
export const schedulerClasses = { portal: 0, pool: 1, direct: 2 };

export const managementCommand = fields({ verb: { bits: [31, 24] } });
export const management = { initPfdr: 0x01, ok: 0xf0, noAccess: 0xf8, invalid: 0xff };
/** MCP0 and MCP1 name records in blocks of eight. */
export const PFDR_BLOCK = 8;

const inert = { standIn: "it has no effect" };

export const configuration = {
  dcpCfg: { offset: 0x300, count: 4, stride: 0x10 },
  pfdrFpc: { offset: 0x400, access: "read-only" },
  pfdrFpHead: { offset: 0x404, access: "not-modelled" },
  pfdrFpTail: { offset: 0x408, access: "not-modelled" },
  pfdrFpLwit: { offset: 0x410, writable: 0xff_ffff },
  pfdrCfg: { offset: 0x414, writable: 0xff, standIn: "enqueues stop at so many free records" },
  sfdrCfg: { offset: 0x500, writable: 0x3ff, ...inert },
  sfdrInUse: { offset: 0x504, access: "not-modelled" },
  wqCsCfg: { offset: 0x600, count: 6, fields: weights },
  cmCfg: { offset: 0x800, access: "not-modelled" },
  ecir: { offset: 0xa04, access: "read-only", fields: capture },
  ecir2: { offset: 0xa0c, access: "read-only", fields: capture2 },
  mcr: { offset: 0xb00, fields: managementCommand },
  mcp: { offset: 0xb04, count: 2 },
  miscCfg: { offset: 0xbe0, access: "not-modelled" },
  hidCfg: { offset: 0xbf0, ...inert },
  idleStat: { offset: 0xbf4, ...idleRegister },
} as const;

/** Where the portals are, for a boot loader to write. */
export const PORTAL_BASE = 0xc80;
export const portalBase = registers({
  bare: { offset: 0, ...inert },
  bar: { offset: 4, ...inert },
}, BIG_ENDIAN);

const eachPortal = { stride: 0x10, standIn: "nothing is stashed" };

/** Each portal's LIODNs and stash destination. From revision 3 on they are in a second page. */
export const stashing = (count: number) => ({
  qcspLioCfg: { offset: 0, count, ...eachPortal },
  qcspIoCfg: { offset: 4, count, ...eachPortal },
});
export const SECOND_PAGE = 0x1000;

export const registersSize = (third: boolean): number => third ? 0x2000 : 0x1000;

export const causes = fields({
  /** From the top, a bit for the portal's own channel and for each pool channel. */
  available: { bits: [15, 0] },
  messages: { bit: 16 },
  frames: { bit: 17 },
  ringBelowThreshold: { bit: 18 },
  enqueueDone: { bit: 19 },
  congestionChange: { bit: 20 },
});

export const modes = fields({
  epm: { bits: [25, 24] },
  maxFill: { bits: [23, 20] },
  pull: { bit: 18 },
  dcm: { bits: [17, 16] },
  mm: { bit: 8 },
});

/** The bits of CFG: those above, and those for stashing. */
export const MODE_BITS = 0x77f7_01f0;
/** How software gives entries of DQRR and MR back. */
export const consumerModes = { inhibitedIndex: 0, cachedIndex: 1, discrete: 2 };

export const acknowledgment = fields({
  mask: { bits: [31, 16] },
  many: { bit: 8 },
  park: { bit: 6 },
  index: { bits: [3, 0] },
});

/** The bit of a portal's own channel (0), or of a pool channel, in SDQCR and in the status. */
export const channelBit = (pool: number): number => 0x8000 >> pool;

/** SDQCR, and PDQCR when it is scheduled. */
export const staticDequeue = fields({
  oneWorkQueue: { bit: 30 },
  three: { bit: 29 },
  dedicatedFirst: { bit: 28 },
  type: { bits: [25, 24] },
  token: { bits: [23, 16] },
  channels: { bits: [15, 0] },
});

/** What takes the place of `channels` with `oneWorkQueue`. */
export const workQueueChoice = fields({ pool: { bits: [7, 4] }, workQueue: { bits: [2, 0] } });

/** Whether the active queue gives way to a higher priority, to the end of its credit, or never. */
export const dequeueTypes = { none: 0, priority: 1, credit: 2, active: 3 };

export const volatileDequeue = fields({
  staticFirst: { bit: 31 },
  exact: { bit: 30 },
  frames: { bits: [29, 24] },
  fqid: { bits: [23, 0] },
});

export const pullDequeue = fields({ unscheduled: { bit: 31 }, fqid: { bits: [23, 0] } });

export const MAX_PERIOD = 0xfff;

/** The rings' registers come in three groups, and are `stride` bytes apart within each. */
function portalRegisters(stride: number, at: Readonly<Record<string, number>>) {
  const { eqcr, dqrr, dcap, mr, cfg, isr } = at;
  return registers({
    eqcrPiCinh: { offset: eqcr },
    eqcrCiCinh: { offset: eqcr + stride, access: "read-only" },
    eqcrItr: { offset: eqcr + 2 * stride, writable: 0x7 },
    dqrrPiCinh: { offset: dqrr, access: "read-only" },
    dqrrCiCinh: { offset: dqrr + stride },
    dqrrItr: { offset: dqrr + 2 * stride, writable: 0xf },
    dqrrDcap: { offset: dcap, access: "write-only", fields: acknowledgment },
    dqrrSdqcr: { offset: dcap + stride, fields: staticDequeue },
    dqrrVdqcr: {
      offset: dcap + 2 * stride,
      fields: volatileDequeue,
      standIn: "it clears when done",
    },
    dqrrPdqcr: { offset: dcap + 3 * stride, standIn: "it clears when done" },
    mrPiCinh: { offset: mr, access: "read-only" },
    mrCiCinh: { offset: mr + stride },
    mrItr: { offset: mr + 2 * stride, writable: 0x7 },
    cfg: { offset: cfg, fields: modes, standIn: "its reset value" },
    ...interruptRegisters(isr, stride, causes),
    itpr: { offset: isr + 5 * stride, writable: MAX_PERIOD, standIn: "it counts microseconds" },
  }, BIG_ENDIAN);
}

export type PortalRegisters = ReturnType<typeof portalRegisters>;

export interface PortalLayout {
  readonly registers: PortalRegisters;
  readonly eqcr: RingPlace;
  readonly dqrr: RingPlace;
  readonly mr: RingPlace;
}

/** The copies of the indices are `step` bytes apart, from ring to ring as `starts` has it. */
function rings(step: number, [eqcr, dqrr, mr]: readonly number[]): Omit<PortalLayout, "registers"> {
  const ring = (title: string, size: number, entries: number, producer: number): RingPlace => (
    { title, size, entries, producer, consumer: producer + step }
  );
  return {
    eqcr: ring("EQCR", COMMAND_RING_SIZE, 0x0000, eqcr),
    dqrr: ring("DQRR", 16, 0x1000, dqrr),
    mr: ring("MR", 8, 0x2000, mr),
  };
}

export const portal: Readonly<Record<Architecture, PortalLayout>> = {
  powerpc: {
    registers: portalRegisters(4, {
      eqcr: 0,
      dqrr: 0x40,
      dcap: 0x50,
      mr: 0x80,
      cfg: 0x100,
      isr: 0xe00,
    }),
    ...rings(0x100, [0x3000, 0x3200, 0x3400]),
  },
  arm: {
    registers: portalRegisters(
      0x40,
      { eqcr: 0x3000, dqrr: 0x3100, dcap: 0x31c0, mr: 0x3300, cfg: 0x3500, isr: 0x3600 },
    ),
    ...rings(0x40, [0x3000, 0x3100, 0x3300]),
  },
};

export const commandPlace: CommandPlace = { command: 0x3800, responses: 0x3900 };
