import { Component } from "../../../../engine/component.ts";
import type { Processor } from "../accumulator/firmware.ts";
import { packetInfo, words } from "../pktdma/layout.ts";
import { addressIn } from "../qmss/layout.ts";
import type { QosInfo } from "./firmware.ts";
import {
  BASE_ALIGNMENT,
  SRIO,
  SRIO_GARBAGE_QUEUES,
  SRIO_TRANSMIT_QUEUES,
  srioHead,
  srioQueues,
  srioTransmit,
  srioWords,
} from "./layout.ts";
import { rules, type Waiting } from "./rules.ts";

export const SRIO_NAME = "SRIO tracking";

/** Counts the packets in flight to the SRIO, and holds each queue back at its own threshold. */
export class SrioTracking extends Component {
  readonly #pdsp: Processor;
  readonly #forward: (queue: number, to: number) => void;
  readonly #state = this.keep({
    enabled: false,
    inFlight: 0,
    forwarded: new Float64Array(SRIO_TRANSMIT_QUEUES),
  });

  constructor(pdsp: Processor, forward: (queue: number, to: number) => void) {
    super(pdsp.machine, pdsp.device, `${pdsp.device}/${pdsp.by.name}/srio`);
    this.#pdsp = pdsp;
    this.#forward = forward;
  }

  get enabled(): boolean {
    return this.#state.enabled;
  }

  enable(enabled: boolean): void {
    const state = this.#state;
    if (enabled && !state.enabled) {
      state.inFlight = 0;
      state.forwarded.fill(0);
    }
    state.enabled = enabled;
    if (!enabled || this.#base % BASE_ALIGNMENT === 0) return;
    this.report(rules.badConfiguration, {
      owner: `${SRIO_NAME} of ${this.#pdsp.by.name}`,
      problem: `its base, ${this.#base}, is no multiple of ${BASE_ALIGNMENT}`,
    });
  }

  /** The shadow queues. */
  watched(): number[] {
    const length = this.enabled ? srioQueues.completion : 0;
    return Array.from({ length }, (_, i) => this.#base + i);
  }

  /** How many packets have come back, and wait to be counted. */
  completions(): number {
    return this.watched().filter((_, i) => i < srioQueues.transmit || i >= srioQueues.sent)
      .reduce((sum, queue) => sum + this.#pdsp.queues.count(queue), 0);
  }

  serve(): void {
    if (!this.enabled) return;
    const { queues, ram, bus } = this.#pdsp;
    const base = this.#base;
    const sets = this.#sets;
    const state = this.#state;
    for (let i = 0; i < SRIO_GARBAGE_QUEUES; i++) {
      const queue = base + srioQueues.garbage + i;
      queues.drain(queue, () => {
        const third = bus.read32(addressIn(queues.front(queue)) + words.packet);
        const set = packetInfo.returnQueue.get(third) - base - srioQueues.sent;
        if (set >= 0 && set < sets && state.inFlight > 0) state.inFlight--;
        this.#forward(queue, ram[SRIO + srioWords.garbage + i] & 0xffff);
      });
    }
    for (let set = 0; set < sets; set++) {
      while (queues.count(base + srioQueues.sent + set) > 0) {
        this.#forward(base + srioQueues.sent + set, base + srioQueues.completion + set);
        if (state.inFlight > 0) state.inFlight--;
      }
    }
    for (let set = 0; set < sets; set++) {
      const word = ram[SRIO + srioWords.transmit + set];
      const queue = base + srioQueues.transmit + set;
      while (state.inFlight < srioTransmit.threshold.get(word) && queues.count(queue) > 0) {
        this.#forward(queue, srioTransmit.queue.get(word));
        state.inFlight++;
        state.forwarded[set]++;
      }
    }
  }

  explain(waiting: Waiting): void {
    const sent = waiting.queue - srioQueues.transmit + srioQueues.sent;
    this.report(rules.inFlight, { ...waiting, inFlight: this.#state.inFlight, sent });
  }

  inspect(): QosInfo["shapers"][number] {
    const start = SRIO + srioWords.transmit;
    const sets = [...this.#pdsp.ram.subarray(start, start + this.#sets)];
    return {
      name: SRIO_NAME,
      enabled: this.enabled,
      egress: sets.map((word) => srioTransmit.queue.get(word)),
      queues: sets.map((word, set) => ({
        queue: this.#base + srioQueues.transmit + set,
        role: `below ${srioTransmit.threshold.get(word)} in flight`,
        waiting: this.#pdsp.queues.count(this.#base + srioQueues.transmit + set),
        forwarded: this.#state.forwarded[set],
        dropped: 0,
      })),
    };
  }

  get #base(): number {
    return srioHead.base.get(this.#pdsp.ram[SRIO + srioWords.head]);
  }

  get #sets(): number {
    const count = srioHead.count.get(this.#pdsp.ram[SRIO + srioWords.head]);
    return Math.min(count, SRIO_TRANSMIT_QUEUES);
  }
}
