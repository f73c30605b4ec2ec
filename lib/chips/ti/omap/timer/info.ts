// A timer's state in the terms of those who use it.
import { SECOND } from "../../../../engine/support/units.ts";
import { corrects, type Count, outputOf, type Setup } from "./counter.ts";
import { eventsIn, prescalerOf, tclr, type TimerEvent, triggers, WRAP } from "./layout.ts";

/** A timer as inspection shows it. Times are in nanoseconds. */
export interface DmTimerInfo {
  readonly name: string;
  readonly address: number;
  readonly mode: "stopped" | "one-shot" | "periodic" | "pwm" | "capture";
  /** The clock that is selected, or `null` if that is not modelled. */
  readonly source: string | null;
  /** In hertz, before the prescaler; 0 while the clock is off. */
  readonly rate: number;
  readonly prescaler: number;
  readonly count: number;
  /** The mean time from one reload to the next, to the nanosecond. */
  readonly period: number | null;
  /** For how long in each period the PWM output is active. */
  readonly duty: number | null;
  /** How long it is until the next overflow event. */
  readonly nextOverflow: number | null;
  /** How often the counter has wrapped since its reset. */
  readonly overflows: number;
  /** How often its interrupt line has risen. */
  readonly interrupts: number;
  readonly enabled: readonly TimerEvent[];
  /** The events that have happened and are not acknowledged. */
  readonly pending: readonly TimerEvent[];
  readonly input: boolean;
  readonly output: boolean;
}

type Surroundings =
  & Pick<DmTimerInfo, "name" | "address" | "source" | "rate" | "nextOverflow" | "interrupts">
  & { readonly enabled: number; readonly input: boolean };

function modeOf({ tclr: control }: Setup, { running }: Count): DmTimerInfo["mode"] {
  if (!running) return "stopped";
  if (tclr.trg.get(control) !== triggers.none) return "pwm";
  if (tclr.tcm.get(control)) return "capture";
  return tclr.ar.get(control) ? "periodic" : "one-shot";
}

export function describeTimer(setup: Setup, count: Count, rest: Surroundings): DmTimerInfo {
  const { tclr: control, tldr, tmar, tpir, tnir } = setup;
  const prescaler = prescalerOf(control);
  const timeOf = (ticks: number): number => Math.round(ticks * prescaler * SECOND / rest.rate);
  const repeats = count.running && tclr.ar.get(control) === 1 && rest.rate > 0;
  const fraction = corrects(setup) ? -(tnir | 0) / (tpir - (tnir | 0)) : 0;
  const modulates = tclr.trg.get(control) === triggers.overflowAndMatch && tclr.pt.get(control) &&
    tclr.ce.get(control) && tmar >= tldr;
  return {
    ...rest,
    mode: modeOf(setup, count),
    prescaler,
    count: count.tcrr,
    period: repeats ? timeOf(WRAP - tldr + fraction) : null,
    duty: repeats && modulates ? timeOf(tmar - tldr + 1) : null,
    overflows: count.overflows,
    enabled: eventsIn(rest.enabled),
    pending: eventsIn(count.flags),
    output: outputOf(setup, count),
  };
}
