import { Component } from "../../../../engine/component.ts";
import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { Machine } from "../../../../engine/machine.ts";
import {
  addressIn,
  config,
  diversion,
  holding,
  MAX_LINKS,
  NOT_EMPTY,
  type QmssRegion,
  queueBlocks,
  regionAt,
  threshold,
  thresholdEntries,
} from "./layout.ts";
import { EMPTIED, HELD, Links, NONE, QUEUED } from "./links.ts";
import { rules } from "./rules.ts";
import type { ManagerSpec } from "./tree.ts";

interface Queue {
  head: number;
  tail: number;
  count: number;
  bytes: number;
  threshold: number;
  /** Pops that found it empty, since the counter was last read. */
  starvation: number;
  /** An injected fault: it seems empty, whatever it holds. */
  starved: boolean;
  watchers: number[];
}

/** What a manager's registers say about regions and linking RAM. */
export interface Setup {
  readonly regions: readonly QmssRegion[];
  readonly ram0: number;
  readonly lastInRam0: number;
  readonly hasRam1: boolean;
}

function newQueue(): Queue {
  const empty = { head: NONE, tail: NONE, count: 0, bytes: 0 };
  return { ...empty, threshold: NOT_EMPTY, starvation: 0, starved: false, watchers: [] };
}

const UNTOUCHED: Readonly<Queue> = newQueue();
const COUNTED = queueBlocks["starvation-counter"];

/**
 * Every queue of a subsystem, as lists through the linking RAM. The managers' registers, the PDSPs
 * and the packet DMAs all work on these. An entry is a descriptor's address with its size hint.
 */
export class Queues extends Component {
  readonly managers: readonly ManagerSpec[];
  readonly links: Links;
  readonly #listeners: ((queue: number) => void)[] = [];
  readonly #recordFill = this.machine.internals.levels.gauge(this.name, (id) => `queue ${id}`);
  /** Queues cost nothing until they are used. */
  readonly #state: { queues: Map<number, Queue>; setups: Setup[]; origins: number[] };

  constructor(machine: Machine, name: string, managers: readonly ManagerSpec[]) {
    super(machine, name, `${name}/queues`);
    this.managers = managers;
    this.links = new Links(this.keep({ pages: new Map(), holders: [] }, "links"));
    this.#state = this.keep({
      queues: new Map(),
      setups: managers.map(() => ({ regions: [], ram0: 0, lastInRam0: 0, hasRam1: false })),
      origins: managers.map(() => 0),
    });
  }

  override restored(): void {
    this.links.forgetPage();
  }

  /** Managers with the same linking RAM share its entries; in split mode each has its own. */
  configure(manager: ManagerSpec, setup: Setup): void {
    const { setups } = this.#state;
    setups[this.managers.indexOf(manager)] = setup;
    this.#state.origins = setups.map(({ ram0 }) =>
      2 * MAX_LINKS * setups.findIndex((other) => other.ram0 === ram0)
    );
  }

  setupOf(manager: ManagerSpec): Setup {
    return this.#state.setups[this.managers.indexOf(manager)];
  }

  /** Returns a function that makes `listener` hear of every change to a queue from then on. */
  watcher(listener: (queue: number) => void): (queue: number) => void {
    const id = this.#listeners.push(listener) - 1;
    return (queue) => {
      const { watchers } = this.#touch(queue);
      if (!watchers.includes(id)) watchers.push(id);
    };
  }

  exists(queue: number): boolean {
    return holding(this.managers, queue) !== undefined;
  }

  /** Reports a use of a queue that does not exist. `use` ends where the queue is to be named. */
  reportMissing(queue: number, use: string, from: Initiator): void {
    const queues = this.managers.map(({ first, count }) => `${first} to ${first + count - 1}`);
    this.report(rules.noSuchQueue, { queue, use, queues: queues.join(" and ") }, from);
  }

  /** The queues that hold anything or are starved, in order. */
  busy(): number[] {
    return [...this.#state.queues].filter(([, { count, starved }]) => count > 0 || starved)
      .map(([id]) => id).sort((a, b) => a - b);
  }

  /** A queue as it is, even if it is starved. */
  look(queue: number): Readonly<Queue> {
    return this.#state.queues.get(queue) ?? UNTOUCHED;
  }

  count(queue: number): number {
    return this.#seen(queue).count;
  }

  bytes(queue: number): number {
    return this.#seen(queue).bytes;
  }

  /** The entry at the head, or 0. */
  front(queue: number): number {
    const { head } = this.#seen(queue);
    return head === NONE ? 0 : this.links.entry(head);
  }

  /** The packet size that was pushed with the entry at the head. */
  frontSize(queue: number): number {
    const { head } = this.#seen(queue);
    return head === NONE ? 0 : this.links.size(head);
  }

  /** The queue's bit in the status RAM. */
  thresholdMet(queue: number): boolean {
    const word = this.look(queue).threshold;
    return (this.count(queue) >= thresholdEntries(word)) === (threshold.atLeast.get(word) === 1);
  }

  setThreshold(queue: number, word: number): void {
    if (word === this.look(queue).threshold) return;
    this.#touch(queue).threshold = word;
    this.#changed(queue, this.look(queue));
  }

  starve(queue: number, starved: boolean): void {
    this.#touch(queue).starved = starved;
    this.#changed(queue, this.look(queue));
  }

  clearStarvation(queue: number): void {
    if (this.look(queue).starvation > 0) this.#touch(queue).starvation = 0;
  }

  push(queue: number, entry: number, size: number, atHead: boolean, from: Initiator): void {
    const slot = this.#admit(queue, entry, size, from);
    if (slot === NONE) return;
    const state = this.#touch(queue);
    this.#splice(state, slot, slot, atHead);
    state.count++;
    state.bytes += size;
    this.#changed(queue, state);
  }

  /** Takes the entry at the head for `holder`. An empty queue gives 0, and counts that. */
  pop(queue: number, holder: string): number {
    const state = this.#seen(queue) as Queue;
    const slot = state.head;
    if (slot === NONE) {
      this.#countStarvation(queue);
      return 0;
    }
    const { links } = this;
    state.head = links.next(slot);
    state.bytes = Math.max(state.bytes - links.size(slot), 0);
    // The list ends early if a descriptor in it was pushed again.
    if (--state.count === 0 || state.head === NONE) clear(state);
    links.mark(slot, links.holder(holder), queue);
    this.#changed(queue, state);
    return links.entry(slot);
  }

  /**
   * Calls `takeOne` until the queue is empty or it returns `false`. The entries are counted
   * beforehand, because a descriptor may name the very queue that it is on.
   */
  drain(queue: number, takeOne: () => unknown): void {
    for (let n = this.count(queue); n > 0 && this.count(queue) > 0; n--) {
      if (takeOne() === false) return;
    }
  }

  /** Pops from one queue and pushes on another, and returns the packet's size. */
  move(source: number, destination: number, by: Initiator): number {
    const size = this.frontSize(source);
    this.push(destination, this.pop(source, by.name), size, false, by);
    return size;
  }

  empty(queue: number): void {
    if (this.look(queue).count === 0) return;
    for (const slot of this.slotsOn(queue)) this.links.mark(slot, EMPTIED, queue);
    const state = this.#touch(queue);
    clear(state);
    this.#changed(queue, state);
  }

  /** Does what a write of `word` to a manager's divert register does. */
  divert({ name, first, count }: ManagerSpec, word: number, from: Initiator): void {
    const ends = [diversion.source.get(word), diversion.destination.get(word)];
    const [source, destination] = ends.map((end) => first + end);
    if (Math.max(...ends) >= count) {
      const queues = `0 to ${count - 1}: the register counts from its manager's first`;
      const details = { queue: Math.max(...ends), use: `a diversion on ${name} names its`, queues };
      return this.report(rules.noSuchQueue, details, from);
    }
    if (source === destination || this.count(source) === 0) return;
    const taken = this.#touch(source);
    const joined = this.#touch(destination);
    for (const slot of this.slotsOn(source)) this.links.mark(slot, QUEUED, destination);
    this.#splice(joined, taken.head, taken.tail, diversion.head.get(word) === 1);
    joined.count += taken.count;
    joined.bytes += taken.bytes;
    clear(taken);
    this.#changed(source, taken);
    this.#changed(destination, joined);
  }

  /** The linking RAM slots of a queue's first `limit` entries. */
  slotsOn(queue: number, limit = Infinity): number[] {
    const { head, count } = this.look(queue);
    const slots: number[] = [];
    for (let slot = head; slot !== NONE && slots.length < Math.min(count, limit);) {
      slots.push(slot);
      slot = this.links.next(slot);
    }
    return slots;
  }

  /** The region of any manager that holds an address. */
  regionOf(address: number): QmssRegion | undefined {
    for (const { regions } of this.#state.setups) {
      const region = regionAt(regions, address);
      if (region) return region;
    }
    return undefined;
  }

  /** The queue that a descriptor is on, if any. */
  queueOf(address: number): number | undefined {
    const slot = this.slotOf(address);
    return slot !== NONE && this.links.status(slot) === QUEUED ? this.links.queue(slot) : undefined;
  }

  /** Notes that a popped descriptor has passed to another holder. Only inspection cares. */
  handOver(address: number, holder: string): void {
    const { links } = this;
    const slot = this.slotOf(address);
    if (slot === NONE || links.status(slot) < HELD) return;
    links.mark(slot, links.holder(holder), links.queue(slot));
  }

  slotOf(address: number): number {
    const { setups, origins } = this.#state;
    for (let i = 0; i < setups.length; i++) {
      const region = regionAt(setups[i].regions, address);
      if (region) return origins[i] + region.linkIndex + indexIn(region, address);
    }
    return NONE;
  }

  /** Gives a pushed entry its link, or reports why it has none. */
  #admit(queue: number, entry: number, size: number, from: Initiator): number {
    const owner = holding(this.managers, queue);
    const descriptor = addressIn(entry);
    if (!owner) {
      this.reportMissing(queue, "a descriptor is lost: it was sent to", from);
      return NONE;
    }
    const which = this.managers.indexOf(owner);
    const { regions, ram0, lastInRam0, hasRam1 } = this.#state.setups[which];
    const region = regionAt(regions, descriptor);
    const offset = region ? indexIn(region, descriptor) : 0;
    const index = (region?.linkIndex ?? 0) + offset;
    if (ram0 === 0 || !region || (index > lastInRam0 && !hasRam1)) {
      this.#refuse(owner, queue, descriptor, region && index, from);
      return NONE;
    }
    const start = region.base + offset * region.size;
    if (start !== descriptor) {
      this.report(rules.misaligned, { descriptor, queue, region: region.id, start }, from);
    }
    const slot = this.#state.origins[which] + index;
    if (this.links.status(slot) === QUEUED) {
      this.report(rules.pushedTwice, { descriptor, queue, other: this.links.queue(slot) }, from);
    }
    this.links.set(slot, start | (entry & 0xf), size, queue);
    return slot;
  }

  #refuse(
    owner: ManagerSpec,
    queue: number,
    descriptor: number,
    index: number | undefined,
    from: Initiator,
  ): void {
    const { regions, ram0, lastInRam0: last } = this.setupOf(owner);
    const push = { descriptor, queue, manager: owner.name };
    if (ram0 === 0) {
      const base = owner.config + config.linkRam0Base.offset;
      this.report(rules.noLinkingRam, { ...push, base }, from);
    } else if (index === undefined) {
      const details = { ...push, regions: regions.length, setup: owner.region };
      this.report(rules.outsideRegions, details, from);
    } else {
      const base = owner.config + config.linkRam1Base.offset;
      const { sizeIsCount } = owner;
      this.report(rules.beyondLinkingRam, { ...push, index, last, base, sizeIsCount }, from);
    }
  }

  /** Joins the list from `first` to `last` to one end of a queue. */
  #splice(state: Queue, first: number, last: number, atHead: boolean): void {
    if (state.head === NONE) {
      state.head = first;
      state.tail = last;
    } else if (atHead) {
      this.links.join(last, state.head);
      state.head = first;
    } else {
      this.links.join(state.tail, first);
      state.tail = last;
    }
  }

  #countStarvation(queue: number): void {
    const index = queue - (holding(this.managers, queue)?.first ?? queue) - COUNTED.first;
    if (index < 0 || index >= COUNTED.count) return;
    const state = this.#touch(queue);
    state.starvation = Math.min(state.starvation + 1, 0xff);
  }

  #seen(queue: number): Readonly<Queue> {
    const state = this.look(queue);
    return state.starved ? UNTOUCHED : state;
  }

  #touch(queue: number): Queue {
    let state = this.#state.queues.get(queue);
    if (!state) this.#state.queues.set(queue, state = newQueue());
    return state;
  }

  #changed(queue: number, { count, watchers }: Readonly<Queue>): void {
    this.#recordFill(queue, count);
    for (let i = 0; i < watchers.length; i++) this.#listeners[watchers[i]](queue);
  }
}

function indexIn({ base, size }: QmssRegion, address: number): number {
  return ((address - base) / size) | 0;
}

function clear(state: Queue): void {
  state.head = state.tail = NONE;
  state.count = state.bytes = 0;
}
