import { checkRange, SocError } from "../../../../engine/support/errors.ts";
import { lookUp } from "../../../../engine/support/suggest.ts";
import {
  colours,
  consumeOnEnqueue,
  type QmanColour,
  type QmanDelivery,
} from "../layout/entries.ts";
import { enqueueVerb, entry, sequence } from "../layout/entries.ts";
import { encodeFrame, type QmanFrame } from "../layout/frame.ts";
import type { QmanDriver } from "./qman.ts";

/** The slot of a delivery that is no longer in the ring. */
export const CONSUMED = -1;

/** How to enqueue a frame. */
export interface QmanEnqueueOptions {
  /** Comes back with the frame if that is rejected. */
  readonly tag?: number;
  readonly colour?: QmanColour;
  /** Holds the frame back at an order point until all lower sequence numbers have passed. */
  readonly order?: {
    readonly point: number;
    readonly sequence: number;
    /** Whether further frames have the same number. */
    readonly more?: boolean;
  };
  /** A delivery that this portal has kept, for QMan to consume once the frame is enqueued. */
  readonly consume?: QmanDelivery;
}

/** An entry for the enqueue ring. Without a frame, it only lets its sequence number pass. */
export function encodeEnqueue(
  qman: QmanDriver,
  fqid: number,
  frame: QmanFrame | null,
  { tag = 0, colour = "green", order, consume }: QmanEnqueueOptions,
): Uint8Array {
  if (!frame && !order) throw new SocError("an enqueue needs a frame, or a number to skip");
  const { enqueue, ordered } = enqueueVerb;
  const kind = (frame ? enqueue.mask : 0) | (order ? ordered.mask : 0);
  const number = checkRange(
    "a sequence number",
    order?.sequence ?? 0,
    0,
    sequence.number.mask,
    `it has ${sequence.number.width} bits`,
  );
  const slot = consume?.slot ?? CONSUMED;
  return entry.encode({
    verb: enqueueVerb.colour.put(lookUp("colour", colour, colours), kind),
    flags: slot === CONSUMED ? 0 : consumeOnEnqueue.index.put(slot, consumeOnEnqueue.enable.mask),
    sequence: number | (order?.more ? sequence.moreToCome.mask : 0),
    detail: order && qman.checkQueue(order.point),
    fqid: qman.checkQueue(fqid),
    tag,
    frame: frame ? encodeFrame(frame) : undefined,
  });
}
