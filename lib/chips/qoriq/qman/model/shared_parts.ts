import { MICROSECOND } from "../../../../engine/support/units.ts";
import { Channels } from "./channels.ts";
import { Enqueuer } from "./enqueuer.ts";
import { Groups } from "./groups.ts";
import type { Hub } from "./hub.ts";
import { Management } from "./management.ts";
import { Queues } from "./queues.ts";

const PATIENCE = 100 * MICROSECOND;

/** The parts of QMan that all its portals share. */
export class SharedParts {
  readonly hub: Hub;
  readonly channels: Channels;
  readonly groups: Groups;
  readonly queues: Queues;
  readonly enqueuer: Enqueuer;
  readonly management: Management;

  constructor(hub: Hub) {
    this.hub = hub;
    this.channels = new Channels(hub);
    this.groups = new Groups(hub);
    this.queues = new Queues(hub, this.channels, this.groups);
    this.enqueuer = new Enqueuer(hub, this.queues, this.groups);
    this.management = new Management(hub, this.queues, this.groups, this.channels);
  }

  /** Whether something that has waited since `time` is stuck, and not about to be dealt with. */
  isStuck(time: number | undefined): boolean {
    const { nextEvent, now } = this.hub.machine;
    return time !== undefined && (nextEvent === undefined || now - time >= PATIENCE);
  }
}
