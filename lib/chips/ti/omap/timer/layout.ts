// The dual-mode timer. Offsets and bits are from Linux's timer-ti-dm.h and TI's register header for
// the 1 ms timer, the revisions from Linux's ti-sysc.c.
import type { TreeNode } from "../../../../formats/devicetree/node.ts";
import { type Field, fields } from "../../../../engine/registers/fields.ts";
import {
  registers,
  type RegisterSpec,
  type RegisterSpecs,
} from "../../../../engine/registers/layout.ts";
import { type ClockSource, SLOW_CLOCK, systemRates } from "../prcm/layout.ts";
import { chipOf, clockOf, timerNumberOf } from "../prcm/tree.ts";

export const events = fields({ match: { bit: 0 }, overflow: { bit: 1 }, capture: { bit: 2 } });
export const ALL_EVENTS = 0b111;

/** What a timer can interrupt for. */
export type TimerEvent = keyof typeof events;

export const eventsIn = (bits: number): TimerEvent[] =>
  (Object.keys(events) as TimerEvent[]).filter((name) => events[name].get(bits));

export const tclr = fields({
  st: { bit: 0 },
  ar: { bit: 1 },
  ptv: { bits: [4, 2] },
  pre: { bit: 5 },
  ce: { bit: 6 },
  scpwm: { bit: 7 },
  tcm: { bits: [9, 8] },
  trg: { bits: [11, 10] },
  pt: { bit: 12 },
  captMode: { bit: 13 },
  gpoCfg: { bit: 14 },
});

export const triggers = { none: 0, overflow: 1, overflowAndMatch: 2 };
export const edges = { rising: 1, falling: 2, both: 3 };

export const prescalerOf = (control: number): number =>
  tclr.pre.get(control) ? 2 << tclr.ptv.get(control) : 1;

export const tsicr = fields({ sft: { bit: 1 }, posted: { bit: 2 } });

/** The registers whose writes can be posted, by their bit in TWPS. */
export const POSTED = "tclr tcrr tldr ttgr tmar tpir tnir tcvr tocr towr".split(" ");
const twps = fields(Object.fromEntries(POSTED.map((name, bit) => [name, { bit }])));

export const WRAP = 2 ** 32;
/** TPIR and TNIR count in millionths of a clock cycle. */
export const CORRECTION_UNIT = 1_000_000;

const firstConfig = fields({ softReset: { bit: 1 }, idleMode: { bits: [4, 3] } });
const secondConfig = fields({ softReset: { bit: 0 }, idleMode: { bits: [3, 2] } });

const first: RegisterSpecs = {
  tiocpCfg: { offset: 0x10, writable: 0x33d, fields: firstConfig },
  tistat: { offset: 0x14, access: "read-only", reset: 1 },
  tisr: { offset: 0x18, access: "write-1-to-clear", fields: events },
  tier: { offset: 0x1c, fields: events },
  twer: { offset: 0x20, fields: events },
};

const second: RegisterSpecs = {
  tiocpCfg: { offset: 0x10, writable: 0xe, fields: secondConfig },
  irqEoi: { offset: 0x20, writable: 0 },
  irqstatusRaw: { offset: 0x24, access: "write-1-to-set", fields: events },
  irqstatus: { offset: 0x28, access: "write-1-to-clear", fields: events },
  irqenableSet: { offset: 0x2c, access: "write-1-to-set", fields: events },
  irqenableClr: { offset: 0x30, access: "write-1-to-clear", fields: events },
  irqwakeen: { offset: 0x34, fields: events },
};

/** At their offsets in the first layout. The second has them 0x14 further on. */
const counter: RegisterSpecs = {
  tclr: { offset: 0x24, fields: tclr },
  tcrr: { offset: 0x28 },
  tldr: { offset: 0x2c },
  ttgr: { offset: 0x30, reset: 0xffff_ffff, writable: 0 },
  twps: { offset: 0x34, access: "read-only", fields: twps },
  tmar: { offset: 0x38 },
  tcar1: { offset: 0x3c, access: "read-only" },
  tsicr: { offset: 0x40, reset: tsicr.posted.mask, writable: tsicr.posted.mask, fields: tsicr },
  tcar2: { offset: 0x44, access: "read-only" },
};

const tick: RegisterSpecs = {
  tpir: { offset: 0x48 },
  tnir: { offset: 0x4c },
  tcvr: { offset: 0x50, standIn: "each period is the one that leaves the smaller error" },
  tocr: { offset: 0x54 },
  towr: { offset: 0x58, standIn: "so many overflows are masked, and the next one interrupts" },
};

/** What differs between timers. */
export interface Variant {
  readonly revision: 1 | 2;
  /** Whether it has the 1 ms timer's correction and overflow counter. */
  readonly tick: boolean;
  readonly layout: RegisterSpecs;
  /** The bit of TIOCP_CFG that resets it. */
  readonly softReset: number;
  readonly idleMode: Field;
}

const shiftOf = (revision: 1 | 2): number => revision === 1 ? 0 : 0x14;

function variant(revision: 1 | 2, hasTick: boolean, id: Partial<RegisterSpec>): Variant {
  const shift = shiftOf(revision);
  const functional = Object.entries({ ...counter, ...hasTick ? tick : {} })
    .map(([name, spec]) => [name, { ...spec, offset: spec.offset + shift }]);
  const layout = registers({
    tidr: { offset: 0, access: "read-only", ...id },
    ...revision === 1 ? first : second,
    ...Object.fromEntries(functional),
  });
  const { softReset, idleMode } = revision === 1 ? firstConfig : secondConfig;
  return { revision, tick: hasTick, layout, softReset: softReset.mask, idleMode };
}

/** The registers of other timers, at offsets where this variant has nothing. */
export function lackedBy(variant: Variant): { key: string; offset: number; advice: string }[] {
  const advice = {
    tick: "only a 1 ms timer has TPIR to TOWR: use one, such as timer1, or leave them alone",
    first: "it is in the older layout; choose the layout by TIDR",
  };
  const taken = new Set(Object.values(variant.layout).map(({ offset }) => offset));
  const shift = shiftOf(variant.revision);
  return [
    ...Object.entries(tick)
      .map(([key, { offset }]) => ({ key, offset: offset + shift, advice: advice.tick })),
    ...Object.entries(first).map(([key, { offset }]) => ({ key, offset, advice: advice.first })),
  ].filter(({ offset }) => !taken.has(offset));
}

const unsure = "which of the known revisions this timer has";
const FIRST = variant(1, false, { reset: 0x13, standIn: unsure });
const FIRST_TICK = variant(1, true, { reset: 0x15, standIn: unsure });
const SECOND = variant(2, false, { reset: 0x4fff_1301 });
const SECOND_TICK = variant(2, true, { reset: 0x5000_2100, standIn: unsure });

/** The K3 family binds this one, since its system controller clocks it. */
export const K3_TIMER = "ti,am654-timer";
/** The crystal of TI's K3 boards, which their trees have the timers count. */
export const K3_OSCILLATOR: ClockSource = { name: "hfosc0", rate: 25_000_000 };

export const variants: Readonly<Record<string, Variant>> = {
  "ti,omap2420-timer": FIRST,
  "ti,omap3430-timer": FIRST_TICK,
  "ti,am335x-timer-1ms": FIRST_TICK,
  "ti,am335x-timer": SECOND,
  "ti,omap4430-timer": SECOND,
  "ti,omap5430-timer": SECOND,
  "ti,dm814-timer": SECOND,
  "ti,dm816-timer": SECOND,
  [K3_TIMER]: SECOND_TICK,
};

export function variantOf(node: TreeNode, compatible: string): Variant {
  const ticks = compatible === "ti,omap5430-timer" && [1, 2, 10].includes(timerNumberOf(node) ?? 0);
  return ticks ? SECOND_TICK : variants[compatible];
}

/** That of the BeagleBoard, by seL4's driver. The chip takes five others too. */
const OMAP3_RATE = 13_000_000;

/** The clocks that a timer can count. Without a clock manager it has one. */
export function sourcesOf(node: TreeNode): readonly ClockSource[] {
  const selector = clockOf(node)?.selector;
  if (selector) return selector.sources;
  const rate = node.tree.byPhandle(node.cell("clocks") ?? 0)?.cell("clock-frequency");
  if (rate) return [{ name: "fixed", rate }];
  if (node.compatible.includes(K3_TIMER)) return [K3_OSCILLATOR];
  if (node.has("ti,timer-secure")) return [SLOW_CLOCK];
  const chip = chipOf(node);
  if (chip) return [{ name: "sys", rate: systemRates[chip] }];
  const isOmap3 = node.tree.root.compatible.some((id) => /^ti,omap3($|[46])/.test(id));
  return [{ name: "sys", rate: isOmap3 ? OMAP3_RATE : systemRates.am335x, guessed: true }];
}
