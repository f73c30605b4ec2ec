// How a port of the scheduler shares a tick among its groups, as TI's QoS_C_Model.c does.
import {
  charge,
  choose,
  hasCredit,
  type Meter,
  refill,
  restart,
  type Rota,
  spend,
  ticksUntilCredit,
  willHavePeakCredit,
} from "./credit.ts";
import { type GroupRecord, type PortRecord, WEIGHT } from "./layout.ts";

export interface Group {
  readonly record: GroupRecord;
  /** Its first queue, from the base. */
  readonly first: number;
  readonly committed: Meter;
  readonly peak: Meter;
  readonly rota: Rota;
}

export interface Port {
  /** As the host wrote them, for it to read back. */
  readonly words: Uint32Array;
  readonly record: PortRecord;
  readonly rate: Meter;
  readonly rota: Rota;
  readonly groups: Group[];
  enabled: boolean;
  /** Whether its egress queue was too full at the end of the last tick that was served. */
  throttled: boolean;
}

/** The queues, as a port sees them during a tick. */
export interface Traffic {
  /** Whether the throttle allows another packet. */
  hasRoom(): boolean;
  holdsPackets(group: Group): boolean;
  /** Forwards a packet, charges the port's rate and the group's peak, and gives the bytes. */
  sendOne(port: Port, group: Group): number;
}

const NO_PACKETS: Traffic = { hasRoom: () => true, holdsPackets: () => false, sendOne: () => 0 };

/** Grants a tick's credit and spends it. Returns whether any credit was gained. */
export function tick(port: Port, traffic: Traffic): boolean {
  const { groups } = port;
  // A group that spends its peak credit at its committed rate still gets one packet more.
  let contenders = 0;
  for (let i = 0; i < groups.length; i++) {
    if (willHavePeakCredit(groups[i].peak)) contenders |= 1 << i;
  }
  const gained = refillPort(port, 1);
  const foundEmpty = sendCommitted(port, traffic);
  sendExcess(port, traffic, contenders & ~foundEmpty);
  return gained;
}

/**
 * Passes ticks in which nothing is sent. Empty groups take turns too, but a second such tick
 * repeats the first until some bucket comes out of debt.
 */
export function idle(port: Port, ticks: number): void {
  if (port.throttled) {
    refillPort(port, ticks);
    return;
  }
  for (let left = ticks; left > 0;) {
    tick(port, NO_PACKETS);
    const next = Math.min(...metersOf(port).map(ticksUntilCredit));
    const repeats = Math.min(left, next) - 1;
    refillPort(port, repeats);
    left -= repeats + 1;
  }
}

/** What enabling or disabling does. A queue's weight credit is cleared only with `ofQueues`. */
export function clearCredit(port: Port, { ofQueues }: { ofQueues: boolean }): void {
  for (const bucket of metersOf(port).flat()) bucket.level = 0;
  restart(port.rota, { andCredit: true });
  for (const { rota } of port.groups) restart(rota, { andCredit: ofQueues });
}

/** What a packet costs in weight. */
export function weightOf({ weightUnit }: PortRecord, bytes: number): number {
  return weightUnit === "bytes" ? bytes * WEIGHT.bytes : WEIGHT.packets;
}

/** First each group has its committed rate, a packet at a time. Gives the groups found empty. */
function sendCommitted(port: Port, traffic: Traffic): number {
  const { groups } = port;
  let foundEmpty = 0;
  for (let sent = true; sent;) {
    sent = false;
    for (let i = 0; i < groups.length && canSend(port, traffic); i++) {
      const group = groups[i];
      if (!hasCredit(group.committed)) continue;
      if (traffic.holdsPackets(group)) {
        charge(group.committed, traffic.sendOne(port, group));
        sent = true;
      } else foundEmpty |= 1 << i;
    }
  }
  return foundEmpty;
}

/** Then they share what is left by weight. An empty group contends until its turn shows that. */
function sendExcess(port: Port, traffic: Traffic, contenders: number): void {
  const { groups, rota, record } = port;
  while (contenders !== 0 && canSend(port, traffic)) {
    const chosen = choose(rota, contenders);
    const group = groups[chosen];
    const sends = traffic.holdsPackets(group);
    if (sends) spend(rota, chosen, weightOf(record, traffic.sendOne(port, group)));
    if (!sends || !hasCredit(group.peak)) contenders &= ~(1 << chosen);
    // The group that fills the egress queue keeps its turn.
    if (!traffic.hasRoom()) rota.next = chosen;
  }
}

function canSend({ rate }: Port, traffic: Traffic): boolean {
  return traffic.hasRoom() && hasCredit(rate);
}

function metersOf({ rate, groups }: Port): Meter[] {
  return [rate, ...groups.flatMap(({ committed, peak }) => [committed, peak])];
}

function refillPort({ rate, groups }: Port, ticks: number): boolean {
  let gained = refill(rate, ticks);
  for (const { committed, peak } of groups) {
    gained = refill(committed, ticks) || gained;
    gained = refill(peak, ticks) || gained;
  }
  return gained;
}
