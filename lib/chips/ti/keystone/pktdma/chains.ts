import type { Bus } from "../../../../engine/bus/bus.ts";
import { Component } from "../../../../engine/component.ts";
import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { Machine } from "../../../../engine/machine.ts";
import { addressIn } from "../qmss/layout.ts";
import type { Queues } from "../qmss/queues.ts";
import { canBeDescriptor, readChain } from "./descriptor.ts";
import { HOST, info, packetInfo, words } from "./layout.ts";
import { rules } from "./rules.ts";

/** From a queue number in a flow or a descriptor to the queue that it reaches, or to -1. */
export type Route = (queue: number) => number;

/** Follows chains of descriptors and gives them back, for a packet DMA or for a PDSP. */
export class Chains extends Component {
  /** The last chain walked is the first `count` of these. */
  readonly addresses: number[] = [];
  count = 0;
  readonly #bus: Bus;
  readonly #queues: Queues;
  readonly #by: Initiator;
  readonly #route: Route;

  constructor(machine: Machine, bus: Bus, queues: Queues, by: Initiator, route?: Route) {
    super(machine, bus.initiator.name, `${by.name}/chains`);
    this.#bus = bus;
    this.#queues = queues;
    this.#by = by;
    this.#route = route ?? ((queue) => queue);
  }

  /** Collects a packet's descriptors, given the first one's type. Returns whether they end well. */
  walk(head: number, type: number): boolean {
    const { addresses } = this;
    addresses[0] = head;
    this.count = 1;
    if (type !== HOST) return true;
    for (let at = head; (at = this.#bus.read32(at + words.next)) !== 0;) {
      // In a circle, a descriptor sooner or later equals the one half as far along.
      const circular = at === addresses[this.count >> 1] && this.count > 1 || at === head;
      if (circular || !canBeDescriptor(this.#bus, at)) return this.#giveUp(head, circular);
      addresses[this.count++] = at;
      const queue = this.#queues.queueOf(at);
      if (queue === undefined) continue;
      this.report(rules.chainedWhileQueued, { descriptor: head, link: at, queue }, this.#by);
    }
    return true;
  }

  /** Returns the chain just walked as its first descriptor's word `third` says. */
  giveBack(entry: number, third: number, size: number): void {
    if (this.count === 1 || packetInfo.returnEachBuffer.get(third) === 0) {
      return this.#push(entry, third, size);
    }
    for (let i = 0; i < this.count; i++) {
      const address = this.addresses[i];
      this.#bus.write32(address + words.next, 0);
      this.#push(address + (entry & 0xf), this.#bus.read32(address + words.packet), 0);
    }
  }

  /** Pops a packet and returns it as if it had been sent. Gives its size. */
  discard(queue: number): number {
    const size = this.#queues.frontSize(queue);
    const entry = this.#queues.pop(queue, this.#by.name);
    const head = addressIn(entry);
    this.walk(head, info.type.get(this.#bus.read32(head + words.info)));
    this.giveBack(entry, this.#bus.read32(head + words.packet), size);
    return size;
  }

  #push(entry: number, third: number, size: number): void {
    const queue = this.#route(packetInfo.returnQueue.get(third));
    if (queue < 0) return;
    this.#queues.push(queue, entry, size, packetInfo.returnToHead.get(third) === 1, this.#by);
  }

  #giveUp(descriptor: number, circular: boolean): false {
    const { addresses, problem } = readChain(this.#bus, descriptor);
    this.count = Math.min(this.count, addresses.length);
    const rule = circular ? rules.circularChain : rules.brokenChain;
    this.report(rule, { descriptor, problem: problem ?? "it changes as it is read" }, this.#by);
    return false;
  }
}
