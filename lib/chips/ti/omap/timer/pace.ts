// Ticks and nanoseconds, converted exactly at any distance.
import { SECOND } from "../../../../engine/support/units.ts";

/** A clock that makes `cycles` in `span` nanoseconds, divided by `prescaler`, from `epoch` on. */
export interface Pace {
  rate: number;
  cycles: number;
  span: number;
  prescaler: number;
  epoch: number;
}

const gcd = (a: number, b: number): number => b === 0 ? a : gcd(b, a % b);

export function setRate(pace: Pace, rate: number): void {
  const common = gcd(SECOND, rate);
  pace.rate = rate;
  pace.cycles = rate / common;
  pace.span = SECOND / common;
}

/** `value * times / over`, rounded down. */
function scale(value: number, times: number, over: number): number {
  const rest = value % over;
  const product = rest * times;
  const fraction = product <= Number.MAX_SAFE_INTEGER
    ? (product - product % over) / over
    : Number(BigInt(rest) * BigInt(times) / BigInt(over));
  return (value - rest) / over * times + fraction;
}

export function ticksAt({ cycles, span, prescaler, epoch }: Pace, time: number): number {
  return Math.floor(scale(time - epoch, cycles, span) / prescaler);
}

/** The first nanosecond by which so many ticks have been made, or `Infinity`. */
export function timeOf(pace: Pace, ticks: number): number {
  if (pace.rate === 0 || ticks === Infinity) return Infinity;
  const time = pace.epoch + scale(ticks * pace.prescaler, pace.span, pace.cycles);
  if (time >= Number.MAX_SAFE_INTEGER) return Infinity;
  return ticksAt(pace, time) < ticks ? time + 1 : time;
}
