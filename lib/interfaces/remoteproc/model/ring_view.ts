// The two rings of an rpmsg device, as `ring show` draws them.
import type { RingQueue, RingSlot } from "../../../engine/diagnostics/ring.ts";
import { BUFFER_SIZE, describeMessage } from "../rpmsg.ts";
import * as vring from "../vring.ts";
import { ahead, descriptor, type Vring } from "../vring.ts";

const SLOTS_SHOWN = 4096;

/** Memory by device address, and the bytes of a buffer by the address in its descriptor. */
export interface RingMemory {
  peek(address: number, length: number): Uint8Array;
  buffer(address: number, length: number): Uint8Array;
}

/** The core's place in a ring. */
export interface Cursor {
  readonly ring: Vring;
  /** How many buffers it has taken, modulo 65536. */
  taken: number;
  /** What it last wrote as the used index. */
  given: number;
  /** The most buffers that the host has had on offer at once, which is how many it has. */
  stock: number;
}

const view = (memory: RingMemory, address: number, length: number): DataView =>
  new DataView(memory.peek(address, length).buffer);

export const peek16 = (memory: RingMemory, address: number): number =>
  view(memory, address, 2).getUint16(0, true);

/**
 * Messages to the core wait in the available half, and those to the host in the used half. How far
 * the host has read shows in how many buffers it has yet to offer again.
 */
export function viewOf(
  memory: RingMemory,
  { ring, taken, stock }: Cursor,
  { from, to, toHost }: { from: string; to: string; toHost: boolean },
): RingQueue {
  const { size } = ring;
  const [availIdx, usedIdx] = [vring.availIndexAt(ring), vring.usedIndexAt(ring)]
    .map((address) => peek16(memory, address));
  const offered = ahead(availIdx, taken);
  const used = toHost ? Math.max(0, stock - offered) : offered;
  const written = toHost ? usedIdx : availIdx;
  const slot = (index: number): RingSlot => {
    const address = toHost ? vring.usedAt(ring, index) : vring.availAt(ring, index);
    const age = ahead(written - 1, index) % size;
    const pending = age < used;
    if (!pending && (age > 0 || written === 0)) return { index, address, pending, text: null };
    const head = peek16(memory, address);
    if (head >= size) return { index, address, pending, text: `no descriptor ${head}` };
    const found = descriptor.decode(memory.peek(vring.descriptorAt(ring, head), descriptor.size));
    const length = toHost ? view(memory, address + 4, 4).getUint32(0, true) : found.size;
    const bytes = memory.buffer(found.address, Math.min(length, BUFFER_SIZE));
    return { index, address, pending, text: `descriptor ${head}: ${describeMessage(bytes)}` };
  };
  return {
    from,
    to,
    address: ring.address,
    header: { availIdx, usedIdx, ...toHost ? { empty: offered } : {} },
    capacity: size,
    used,
    writeIndex: written % size,
    readIndex: ahead(written, used) % size,
    slots: Array.from({ length: Math.min(size, SLOTS_SHOWN) }, (_, index) => slot(index)),
  };
}
