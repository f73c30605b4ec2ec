// The entries of EQCR, DQRR and MR. From Linux's qman.c and qman.h; order restoration, colours and
// consumption on enqueue from DPDK's qman_priv.h and fsl_qman.h.
import { describeFields, fields } from "../../../../engine/registers/fields.ts";
import { hex, nameOf } from "../../../../engine/support/format.ts";
import { struct, wire } from "../../../../engine/registers/wire.ts";
import { BIG_ENDIAN, VALID } from "../../dpaa/layout.ts";
import { type DirectPortalName, directPortals, MAX_FQID } from "./chips.ts";
import { decodeFrame, describeQmanFrame, frameDescriptor, type QmanFrame } from "./frame.ts";

/** The entries of all three rings have this shape, in the first half of their line. */
export const entry = struct({
  verb: wire.u8,
  /** EQCR: which DQRR entry to consume. DQRR: the status. MR: by its verb. */
  flags: wire.u8,
  sequence: wire.u16,
  /** In its top byte, DQRR has the token and MR the reason. EQCR has the ORP below it. */
  detail: wire.u32,
  fqid: wire.u32,
  /** EQCR and a rejection have the tag here, and all others the queue's context B. */
  tag: wire.u32,
  frame: wire.bytes(frameDescriptor.size),
}, BIG_ENDIAN);

export const enqueueVerb = fields({
  enqueue: { bit: 0 },
  ordered: { bit: 1 },
  interrupt: { bit: 2 },
  colour: { bits: [4, 3] },
  reserved: { bits: [6, 5] },
});

export const colours = { green: 0, yellow: 1, red: 2, override: 3 };

/** Which of a group's WRED curves judges a frame. None judges `override`. */
export type QmanColour = keyof typeof colours;

export const consumeOnEnqueue = fields({
  enable: { bit: 7 },
  park: { bit: 6 },
  index: { bits: [3, 0] },
});

export const sequence = fields({
  setNext: { bit: 15 },
  moreToCome: { bit: 14 },
  number: { bits: [13, 0] },
});

export const DEQUEUE_VERB = 0x60;

export const dequeueStatus = fields({
  empty: { bit: 7 },
  held: { bit: 6 },
  forced: { bit: 5 },
  hasFrame: { bit: 4 },
  unscheduled: { bit: 1 },
  expired: { bit: 0 },
});

/** Any other verb, with bit 5 clear, is that of a rejected enqueue command. */
export const messageVerbs = {
  "device-rejection": 0x20,
  "retired": 0x21,
  "retired-at-once": 0x22,
  "order-list-released": 0x23,
  "parked": 0x24,
};
const MESSAGE_TYPE = 0x27;

export const deviceRejection = fields({ colour: { bits: [7, 6] }, portal: { bits: [1, 0] } });
export const queueStatus = fields({ notEmpty: { bit: 0 }, orderList: { bit: 1 } });

export const reasons = {
  "group-tail-drop": 0x00,
  "wred": 0x10,
  "error": 0x20,
  "too-early": 0x30,
  "too-late": 0x40,
  "queue-tail-drop": 0x50,
  "order-point-retired": 0x60,
  "order-point-disabled": 0x70,
};

/** Why QMan refused a frame. */
export type QmanRejection = keyof typeof reasons;

export function rejectionOf(code: number): QmanRejection {
  return nameOf(reasons, code & 0x70) as QmanRejection;
}

export function isEnqueue(verb: number): boolean {
  const { enqueue, ordered, reserved } = enqueueVerb;
  return (verb & reserved.mask) === 0 && (verb & (enqueue.mask | ordered.mask)) !== 0;
}

/** An entry of the dequeue ring. */
export interface QmanDelivery {
  /** Its slot in the ring. */
  readonly slot: number;
  readonly fqid: number;
  /** `null` if the queue had nothing to give. */
  readonly frame: Required<QmanFrame> | null;
  /** The frame's place among all that left its queue, for order restoration. It has 14 bits. */
  readonly sequence: number;
  /** The queue's context B. */
  readonly context: number;
  /** Whether this has emptied the queue. */
  readonly empty: boolean;
  /** Whether the queue stays with this portal until the entry is consumed. */
  readonly held: boolean;
  /** Whether a volatile dequeue asked for it. */
  readonly unscheduled: boolean;
  /** Whether it is the last entry of that dequeue. */
  readonly expired: boolean;
}

export function decodeDelivery(bytes: Uint8Array, slot: number): QmanDelivery {
  const { flags, sequence, fqid, tag, frame } = entry.decode(bytes);
  const has = (name: keyof typeof dequeueStatus): boolean => dequeueStatus[name].get(flags) === 1;
  return {
    slot,
    fqid: fqid & MAX_FQID,
    frame: has("hasFrame") ? decodeFrame(frame) : null,
    sequence,
    context: tag,
    empty: has("empty"),
    held: has("held"),
    unscheduled: has("unscheduled"),
    expired: has("expired"),
  };
}

/** An entry of the message ring: a rejected frame (ERN), or a change of a queue's state. */
export type QmanMessage =
  | {
    readonly kind: "rejected";
    readonly fqid: number;
    readonly reason: QmanRejection;
    readonly frame: Required<QmanFrame>;
    readonly tag: number;
    /** Whose frame it was, if not software's. */
    readonly device: DirectPortalName | null;
  }
  | {
    readonly kind: "retired" | "retired-at-once" | "order-list-released" | "parked";
    readonly fqid: number;
    /** Whether the queue still has frames. */
    readonly notEmpty: boolean;
  };

export function decodeMessage(bytes: Uint8Array): QmanMessage {
  const { verb, flags, detail, fqid: word, tag, frame } = entry.decode(bytes);
  const kind = nameOf(messageVerbs, verb & MESSAGE_TYPE) as keyof typeof messageVerbs | undefined;
  const fqid = word & MAX_FQID;
  if (kind && kind !== "device-rejection") {
    return { kind, fqid, notEmpty: queueStatus.notEmpty.get(flags) === 1 };
  }
  const device = kind ? directPortals[deviceRejection.portal.get(flags)] : null;
  const reason = rejectionOf(detail >>> 24);
  return { kind: "rejected", fqid, reason, frame: decodeFrame(frame), tag, device };
}

const MESSAGE_WORDS = {
  "retired": "is retired (FQRN)",
  "retired-at-once": "is retired (FQRNI)",
  "order-list-released": "has released its order list (FQRL)",
  "parked": "is parked (FQPN)",
};

/** A message in a few words. */
export function describeQmanMessage(message: QmanMessage): string {
  if (message.kind !== "rejected") {
    const rest = message.notEmpty ? ", not empty" : "";
    return `queue ${message.fqid} ${MESSAGE_WORDS[message.kind]}${rest}`;
  }
  const { fqid, reason, frame, device } = message;
  const whose = device ? ` from ${device}` : "";
  return `queue ${fqid} rejected (ERN, ${reason})${whose}: ${describeQmanFrame(frame)}`;
}

/** An entry of the enqueue ring in words. */
export function describeEnqueue(bytes: Uint8Array): string {
  const { verb, flags, sequence: order, detail, fqid, frame } = entry.decode(bytes);
  if (!isEnqueue(verb)) return `invalid verb ${hex(verb & ~VALID, 2)}`;
  const colour = enqueueVerb.colour.get(verb);
  const skip = sequence.setNext.get(order) ? "expect" : "skip";
  return [
    enqueueVerb.enqueue.get(verb)
      ? `to queue ${fqid & MAX_FQID}: ${describeQmanFrame(decodeFrame(frame))}`
      : skip,
    colour && nameOf(colours, colour),
    enqueueVerb.ordered.get(verb) &&
    `number ${sequence.number.get(order)} of order point ${detail & MAX_FQID}`,
    consumeOnEnqueue.enable.get(flags) && `consumes DQRR slot ${consumeOnEnqueue.index.get(flags)}`,
  ].filter(Boolean).join(", ");
}

/** An entry of the dequeue ring in words. */
export function describeDequeue(bytes: Uint8Array): string {
  const { fqid, frame, sequence } = decodeDelivery(bytes, 0);
  const flags = describeFields(dequeueStatus, bytes[1] & ~dequeueStatus.hasFrame.mask);
  const what = frame ? `number ${sequence}, ${describeQmanFrame(frame)}` : "no frame";
  return `from queue ${fqid}: ${what}${flags && ` (${flags})`}`;
}
