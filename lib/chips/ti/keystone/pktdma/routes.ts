import { Component } from "../../../../engine/component.ts";
import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { Machine } from "../../../../engine/machine.ts";
import { STRIDE } from "../qmss/layout.ts";
import type { Queues } from "../qmss/queues.ts";
import { globalRegisters, QUEUES_PER_BASE } from "./layout.ts";
import { rules } from "./rules.ts";
import type { DmaSpec } from "./tree.ts";

/** How a packet DMA finds a queue: as an address, from one of its QM base registers. */
export class Routes extends Component {
  readonly #spec: DmaSpec;
  readonly #queues: Queues;
  readonly #by: Initiator;
  readonly #bases: Uint32Array;

  constructor(
    machine: Machine,
    name: string,
    { spec, queues, by, bases }: {
      readonly spec: DmaSpec;
      readonly queues: Queues;
      readonly by: Initiator;
      readonly bases: Uint32Array;
    },
  ) {
    super(machine, name, `${by.name}/routes`);
    this.#spec = spec;
    this.#queues = queues;
    this.#by = by;
    this.#bases = bases;
  }

  /** From a queue number in a flow or a descriptor to the queue that it reaches, or to -1. */
  readonly route = (number: number): number => {
    const index = (number / QUEUES_PER_BASE) | 0;
    const base = this.#bases[index];
    const queue = this.#queueAt(base + STRIDE * (number % QUEUES_PER_BASE));
    if (queue >= 0) return queue;
    const first = this.#queueAt(base);
    const dma = this.#spec.name;
    if (first >= 0) {
      this.#queues.reportMissing(first + number % QUEUES_PER_BASE, `${dma} needs`, this.#by);
    } else {
      const register = this.#spec.global + globalRegisters.qmBase.offset + 4 * index;
      this.report(rules.noQueueManager, { dma, index, base, register }, this.#by);
    }
    return -1;
  };

  #queueAt(address: number): number {
    for (const { first, count, push, pop } of this.#queues.managers) {
      const size = STRIDE * count;
      if (address >= push && address < push + size) return first + (address - push >> 4);
      if (address >= pop && address < pop + size) return first + (address - pop >> 4);
    }
    return -1;
  }
}
