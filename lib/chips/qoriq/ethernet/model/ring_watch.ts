import { Ram } from "../../../../engine/bus/ram.ts";
import type { Machine } from "../../../../engine/machine.ts";
import { descriptor } from "../../quicc/layout/descriptor.ts";
import type { DescriptorRing } from "../../quicc/model/ring.ts";
import type { Initiator } from "../../../../engine/bus/initiator.ts";

/** A wild pointer must not have all of memory watched. */
const LARGEST = 0x1_0000 * descriptor.size;

type Listener = (address: number, size: number, from: Initiator) => void;

/**
 * Tells of writes to a ring in external memory. The silicon polls its descriptors, and this spares
 * the model that. It is derived from the ring, and so is no part of a snapshot.
 */
export class RingWatch {
  readonly #machine: Machine;
  readonly #ring: DescriptorRing;
  readonly #listener: Listener;
  #watched: { start: number; end: number; stop?: () => void } | undefined;

  constructor(machine: Machine, ring: DescriptorRing, listener: Listener) {
    this.#machine = machine;
    this.#ring = ring;
    this.#listener = listener;
  }

  /** Watches the ring where it is now, if it has moved or the controller has walked beyond it. */
  follow(): void {
    const { base: start, pointer } = this.#ring;
    const watched = this.#watched;
    if (watched?.start === start && (pointer < watched.end || pointer < start)) return;
    this.stop();
    const end = Math.max(this.#ring.addresses().at(-1) ?? start, pointer) + descriptor.size;
    const region = this.#machine.internals.addressMap.find(start);
    this.#watched = { start, end };
    if (!(region?.target instanceof Ram)) return;
    const size = Math.min(end - start, region.end - start, LARGEST);
    this.#watched.stop = region.target.watch(
      start - region.origin,
      size,
      (offset, length, from) => this.#listener(start + offset, length, from),
    );
  }

  stop(): void {
    this.#watched?.stop?.();
    this.#watched = undefined;
  }
}
