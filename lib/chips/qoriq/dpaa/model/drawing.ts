import type { RingQueue } from "../../../../engine/diagnostics/ring.ts";
import { LINE, type RingPlace, validBitAt } from "../layout.ts";
import type { CacheArea } from "./area.ts";

interface RingState {
  readonly ends: readonly [from: string, to: string];
  readonly mode: string;
  readonly produced: number;
  readonly consumed: number;
  /** A bit for each slot that was consumed out of turn. */
  readonly done?: number;
  describe(slot: number): string | null;
}

/** A ring of a portal as `ring show` draws it. */
export function drawRing(area: CacheArea, place: RingPlace, state: RingState): RingQueue {
  const { ends: [from, to], mode, produced, consumed, done = 0, describe } = state;
  const { size } = place;
  const address = area.address + place.entries;
  const used = (produced - consumed) & (2 * size - 1);
  const writeIndex = produced % size;
  const readIndex = consumed % size;
  return {
    from,
    to,
    address,
    header: { pi: writeIndex, ci: readIndex, valid: validBitAt(produced, size) >> 7, by: mode },
    capacity: size,
    used,
    writeIndex,
    readIndex,
    slots: Array.from({ length: size }, (_, index) => ({
      index,
      address: address + index * LINE,
      pending: ((index - consumed) & (size - 1)) < used && !(done & 1 << index),
      text: describe(index),
    })),
  };
}
