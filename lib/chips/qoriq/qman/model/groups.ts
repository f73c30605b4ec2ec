import { Component } from "../../../../engine/component.ts";
import * as commands from "../layout/commands.ts";
import { type GroupRecord, groupRecord, targetUpdate, thresholdOf } from "../layout/commands.ts";
import { colours, reasons } from "../layout/entries.ts";
import { DIRECT, type Hub } from "./hub.ts";

/** Stand-in: congestion ends below this part of the threshold. */
const HYSTERESIS = 7 / 8;
/** Stand-in: with each enqueue, the average moves so far towards the count. */
const AVERAGING = 1 / 8;
export const ACCEPTED = -1;

export interface Group {
  record: GroupRecord;
  /** The portals and devices that hear of changes. */
  targets: number[];
  count: number;
  average: number;
  rejected: number;
}

const blank = (): Group => ({
  record: groupRecord.decode(new Uint8Array(groupRecord.size)),
  targets: [],
  count: 0,
  average: 0,
  rejected: 0,
});

/** The congestion groups: their counts, their state, and the frames that they turn away. */
export class Groups extends Component {
  readonly #hub: Hub;
  readonly #state = this.keep({ groups: new Map<number, Group>() });
  readonly #trace = this.tracePoint(
    "congestion",
    (id, congested) => `group ${id} is ${congested ? "" : "no longer "}congested`,
  );

  constructor(hub: Hub) {
    super(hub.machine, hub.name, `${hub.name}/groups`);
    this.#hub = hub;
  }

  get all(): ReadonlyMap<number, Readonly<Group>> {
    return this.#state.groups;
  }

  /** A group as it is, without any side effect. */
  look(id: number): Readonly<Group> {
    return this.#state.groups.get(id) ?? blank();
  }

  countsFrames(id: number): boolean {
    return (this.#group(id).record.countsFrames & 1) === 1;
  }

  /** Forgets a group's settings and its counts. */
  reset(id: number): void {
    this.#state.groups.delete(id);
  }

  modify(id: number, record: GroupRecord, mask: number): void {
    if (mask === 0) return;
    const group = this.#group(id);
    commands.copyMasked(group.record, record, commands.groupMask, mask);
    if (mask & commands.groupMask.targets) group.targets = this.#targets(group, record.targets);
    this.add(id, 0);
  }

  /** Changes a group's count, and so perhaps its state. */
  add(id: number, change: number): void {
    const group = this.#group(id);
    const { record } = group;
    const count = group.count = Math.max(0, group.count + change);
    const threshold = thresholdOf(record.threshold);
    const congested = count > threshold ||
      (record.congested === 1 && count > 0 && count >= threshold * HYSTERESIS);
    if (Number(congested) === record.congested) return;
    record.congested = Number(congested);
    this.#trace(this.#hub.initiator, id, record.congested);
    if (!(record.notify & 1)) return;
    for (const target of group.targets) this.#hub.tellPortalOfCongestion(target);
  }

  /** Judges a frame: `ACCEPTED`, or the reason to reject it. */
  admit(id: number, colour: number): number {
    const group = this.#group(id);
    const { record } = group;
    group.average += (group.count - group.average) * AVERAGING;
    const full = record.tailDrop & 1 && record.congested;
    if (!full && !this.#dropsEarly(group, colour)) return ACCEPTED;
    group.rejected++;
    return full ? reasons["group-tail-drop"] : reasons.wred;
  }

  #dropsEarly({ record, average }: Group, colour: number): boolean {
    let curve: number;
    if (colour === colours.green && record.greenEnabled & 1) curve = record.greenCurve;
    else if (colour === colours.yellow && record.yellowEnabled & 1) curve = record.yellowCurve;
    else if (colour === colours.red && record.redEnabled & 1) curve = record.redCurve;
    else return false;
    return this.random() < commands.dropChance(curve, average);
  }

  #targets({ targets }: Group, word: number): number[] {
    if (this.#hub.variant.third) {
      const target = targetUpdate.portal.get(word) + (targetUpdate.device.get(word) ? DIRECT : 0);
      const others = targets.filter((other) => other !== target);
      return targetUpdate.set.get(word) ? [...others, target] : others;
    }
    const devices = commands.FIRST_DEVICE_TARGET;
    return Array.from({ length: devices + 4 }, (_, bit) => bit)
      .filter((bit) => word & (0x8000_0000 >>> bit))
      .map((bit) => bit < devices ? bit : DIRECT + bit - devices);
  }

  #group(id: number): Group {
    const { groups } = this.#state;
    if (!groups.has(id)) groups.set(id, blank());
    return groups.get(id)!;
  }
}
