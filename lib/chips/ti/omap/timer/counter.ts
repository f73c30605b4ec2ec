// What any number of ticks does to a timer, worked out in one step.
import { events, tclr, triggers, WRAP } from "./layout.ts";

/** The registers that say how to count. */
export interface Setup {
  tclr: number;
  tldr: number;
  tmar: number;
  tpir: number;
  tnir: number;
  towr: number;
}

/** What counting changes. */
export interface Count {
  running: boolean;
  tcrr: number;
  /** How far the periods so far are from the ideal, in millionths of a cycle. */
  tcvr: number;
  tocr: number;
  /** The events that have happened and are not acknowledged. */
  flags: number;
  overflows: number;
  /** How often the output has been triggered since it was last at rest. */
  triggers: number;
  /** Whether the last tick triggered it. */
  triggered: boolean;
}

export const newSetup = (): Setup => ({ tclr: 0, tldr: 0, tmar: 0, tpir: 0, tnir: 0, towr: 0 });

export const newCount = (): Count => (
  {
    running: false,
    tcrr: 0,
    tcvr: 0,
    tocr: 0,
    flags: 0,
    overflows: 0,
    triggers: 0,
    triggered: false,
  }
);

const LAST = WRAP - 1;

/** Whether TPIR and TNIR have the signs with which they correct anything. */
export const corrects = ({ tpir, tnir, tldr }: Setup): boolean =>
  (tpir | 0) >= 0 && (tnir | 0) < 0 && tldr > 0;

/**
 * How many of the next `periods` periods are a tick longer, because they start from TLDR - 1. A
 * long one adds TPIR to the error and a short one TNIR, whichever leaves it nearer to 0.
 */
function longPeriods(setup: Setup, { tcvr }: Count, periods: number): number {
  if (!corrects(setup)) return 0;
  const shortfall = -(setup.tnir | 0);
  const step = setup.tpir + shortfall;
  const rest = periods % step;
  const long = (periods - rest) / step * shortfall +
    Math.ceil((rest * shortfall - (tcvr | 0)) / step - 0.5);
  return Math.max(0, Math.min(periods, long));
}

/** The ticks in the next `periods` whole periods. */
function lengthOf(setup: Setup, count: Count, periods: number): number {
  return periods * (WRAP - setup.tldr) + longPeriods(setup, count, periods);
}

function wholePeriodsIn(setup: Setup, count: Count, ticks: number): number {
  let most = Math.floor(ticks / (WRAP - setup.tldr));
  let least = corrects(setup) ? Math.floor(ticks / (WRAP - setup.tldr + 1)) : most;
  while (least < most) {
    const middle = Math.ceil((least + most) / 2);
    if (lengthOf(setup, count, middle) <= ticks) least = middle;
    else most = middle - 1;
  }
  return least;
}

/** Begins so many periods, and returns how many of them are long. */
function reload(setup: Setup, count: Count, periods: number): number {
  const long = longPeriods(setup, count, periods);
  if (corrects(setup)) {
    const added = Math.imul(long, setup.tpir) + Math.imul(periods - long, setup.tnir);
    count.tcvr = (count.tcvr + added) >>> 0;
  }
  return long;
}

/** In overflow-and-match mode the output ignores matches until an overflow has triggered it. */
function matchTriggers({ tclr: control, tmar }: Setup, count: Count): boolean {
  return tclr.ce.get(control) === 1 && tclr.trg.get(control) === triggers.overflowAndMatch &&
    count.triggers > 0 && tmar < LAST;
}

function match(setup: Setup, count: Count): void {
  if (tclr.ce.get(setup.tclr)) count.flags |= events.match.mask;
}

/** Counts up to `value`. The match event comes with TMAR, and the output's edge a tick later. */
function climb(setup: Setup, count: Count, value: number): void {
  if (value === count.tcrr) return;
  const { tmar } = setup;
  if (count.tcrr < tmar && tmar <= value) match(setup, count);
  const edge = count.tcrr <= tmar && tmar < value && matchTriggers(setup, count);
  if (edge) count.triggers++;
  count.triggered = edge && value === tmar + 1;
  count.tcrr = value;
}

function maskedOverflowsAhead({ towr }: Setup, { tocr }: Count): number {
  return Math.max(0, towr - tocr);
}

function overflow(setup: Setup, count: Count, times: number): void {
  const masked = maskedOverflowsAhead(setup, count);
  if (times > masked) count.flags |= events.overflow.mask;
  count.tocr = times > masked ? (times - masked - 1) % (setup.towr + 1) : count.tocr + times;
  count.overflows += times;
  const trigger = tclr.trg.get(setup.tclr);
  count.triggered = trigger === triggers.overflow || trigger === triggers.overflowAndMatch;
  if (count.triggered) count.triggers += times;
}

function runPeriods(setup: Setup, count: Count, periods: number): void {
  const long = reload(setup, count, periods);
  const matches = setup.tmar >= setup.tldr ? periods : setup.tmar === setup.tldr - 1 ? long : 0;
  if (matches > 0) match(setup, count);
  if (matchTriggers(setup, count)) count.triggers += matches;
  overflow(setup, count, periods);
}

/** Moves `count` on by so many ticks. */
export function advance(setup: Setup, count: Count, ticks: number): void {
  if (ticks > 0) count.triggered = false;
  if (!count.running) return;
  if (ticks < WRAP - count.tcrr) return climb(setup, count, count.tcrr + ticks);
  ticks -= WRAP - count.tcrr;
  climb(setup, count, LAST);
  overflow(setup, count, 1);
  if (!tclr.ar.get(setup.tclr)) {
    count.running = false;
    count.triggered &&= ticks === 0;
    count.tcrr = 0;
    return;
  }
  const periods = wholePeriodsIn(setup, count, ticks);
  ticks -= lengthOf(setup, count, periods);
  if (periods > 0) runPeriods(setup, count, periods);
  count.tcrr = setup.tldr - reload(setup, count, 1);
  if (count.tcrr === setup.tmar) match(setup, count);
  climb(setup, count, count.tcrr + ticks);
}

/** The ticks until the overflow event, or `Infinity`. */
export function ticksToOverflow(setup: Setup, count: Count): number {
  const masked = maskedOverflowsAhead(setup, count);
  if (!count.running || (masked > 0 && !tclr.ar.get(setup.tclr))) return Infinity;
  return WRAP - count.tcrr + lengthOf(setup, count, masked);
}

/** The ticks until the match event can next happen, or `Infinity`. */
export function ticksToMatch(setup: Setup, count: Count): number {
  const { tclr: control, tldr, tmar } = setup;
  if (!count.running || !tclr.ce.get(control)) return Infinity;
  if (count.tcrr < tmar) return tmar - count.tcrr;
  if (!tclr.ar.get(control) || tmar < tldr - Number(corrects(setup))) return Infinity;
  return WRAP - count.tcrr + Math.max(0, tmar - tldr + longPeriods(setup, count, 1));
}

/** The level of the output pin. */
export function outputOf({ tclr: control }: Setup, count: Count): boolean {
  const active = tclr.pt.get(control) ? count.triggers % 2 === 1 : count.triggered;
  return active !== Boolean(tclr.scpwm.get(control));
}
