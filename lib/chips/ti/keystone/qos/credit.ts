// The scheduler's two kinds of arithmetic, on plain data.
import { type Bucket, CREDIT } from "./layout.ts";

/** Token buckets that must all be above zero for a packet to pass. A packet may overdraw them. */
export type Meter = (Bucket & { level: number })[];

/** A meter for new settings, at the levels of the one before. */
export function meterOf(buckets: readonly Bucket[], before: Meter = []): Meter {
  return buckets.map((bucket) => (
    { ...bucket, level: before.find(({ unit }) => unit === bucket.unit)?.level ?? 0 }
  ));
}

/** Returns whether any level changed. */
export function refill(meter: Meter, ticks: number): boolean {
  let changed = false;
  for (const bucket of meter) {
    const level = Math.min(bucket.level + ticks * bucket.credit, bucket.max);
    changed ||= level !== bucket.level;
    bucket.level = level;
  }
  return changed;
}

/**
 * Whether the next tick's credit lets a group send above its committed rate. Where a group is
 * shaped in both units, TI's model asks the bytes alone; that may be a quirk of the model.
 */
export function willHavePeakCredit([first]: Meter): boolean {
  return first !== undefined && first.level + first.credit > 0;
}

/** In how many ticks the first of the buckets that are in debt will be out of it. */
export function ticksUntilCredit(meter: Meter): number {
  let ticks = Infinity;
  for (const { level, credit, max } of meter) {
    if (level > 0 || level >= max || credit === 0) continue;
    ticks = Math.min(ticks, Math.floor(-level / credit) + 1);
  }
  return ticks;
}

export function hasCredit(meter: Meter): boolean {
  for (const { level } of meter) if (level <= 0) return false;
  return true;
}

export function charge(meter: Meter, bytes: number): void {
  for (const bucket of meter) {
    bucket.level -= bucket.unit === "bytes" ? bytes * CREDIT.bytes : CREDIT.packets;
  }
}

/** Weighted round robin with deficits. Sets of members are masks of bits. */
export interface Rota {
  readonly weights: readonly number[];
  readonly credits: number[];
  eligible: number;
  next: number;
}

export function rotaOf(weights: readonly number[], before?: Rota): Rota {
  if (before?.weights.length === weights.length) return { ...before, weights };
  return { weights, credits: weights.map(() => 0), eligible: 0, next: 0 };
}

/** Starts the round robin afresh. Its members' credit is cleared only with `andCredit`. */
export function restart(rota: Rota, { andCredit }: { andCredit: boolean }): void {
  rota.eligible = rota.next = 0;
  if (andCredit) rota.credits.fill(0);
}

/** Whose turn it is among `pending`, which must not be empty. */
export function choose(rota: Rota, pending: number): number {
  if ((rota.eligible & pending) === 0) startRound(rota, pending);
  for (;;) {
    const member = rota.next;
    rota.next = (member + 1) % rota.weights.length;
    if ((rota.eligible & pending) >> member & 1) return member;
  }
}

export function spend(rota: Rota, member: number, cost: number): void {
  if ((rota.credits[member] -= cost) <= 0) rota.eligible &= ~(1 << member);
}

/** Hands out as many rounds of weights as it takes for one of `pending` to be out of debt. */
function startRound(rota: Rota, pending: number): void {
  const { weights, credits } = rota;
  let rounds = Infinity;
  for (let i = 0; i < weights.length; i++) {
    const needed = weights[i] === 0 ? 1 : Math.ceil((1 - credits[i]) / weights[i]);
    if (pending >> i & 1) rounds = Math.min(rounds, Math.max(needed, 1));
  }
  for (let i = 0; i < weights.length; i++) {
    credits[i] = Math.min(credits[i] + rounds * weights[i], 2 * weights[i]);
    if (credits[i] > 0 || weights[i] === 0) rota.eligible |= 1 << i;
  }
}
