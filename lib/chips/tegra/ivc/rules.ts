import { rule } from "../../../engine/diagnostics/findings.ts";
import { hex } from "../../../engine/support/format.ts";
import { header } from "./layout.ts";

interface OnChannel {
  /** Such as `bpmp channel 3`. */
  readonly channel: string;
}

interface Unheard extends OnChannel {
  readonly receiver: string;
  /** Where to ring, and the doorbell's registers. */
  readonly doorbell: string;
}

const RESET = "reset the channel: write SYNC (1) to your state word, ring the peer, " +
  "and finish the handshake";
const perChannel = ({ channel }: OnChannel): string => channel;

export const rules = {
  frameWithoutDoorbell: rule<Unheard>({
    id: "ivc/frame-without-doorbell",
    rule: "After posting a frame, the sender rings the receiver's doorbell.",
    message: ({ channel, receiver, doorbell }) =>
      `a frame waits on ${channel}, and ${receiver}'s ${doorbell} was not rung for it`,
    fix: "write 1 to that address (TRIGGER) after advancing txCount; " +
      "the address depends on the HSP's DIMENSIONING",
    subject: perChannel,
  }),
  doorbellDisabled: rule<Unheard>({
    id: "ivc/doorbell-disabled",
    rule: "A receiver that waits for its doorbell has set the sender's bit in ENABLE.",
    message: ({ channel, receiver, doorbell }) =>
      `a frame waits on ${channel}, and ${receiver}'s ${doorbell} was rung, but is disabled`,
    fix: "set the sender's bit in that doorbell's ENABLE before any traffic, " +
      "or poll the queue's txCount",
    subject: perChannel,
  }),
  handshakeStuck: rule<Unheard & { disabled?: boolean; sender: string; own: string; peer: string }>(
    {
      id: "ivc/handshake-stuck",
      rule: "Each step of the handshake is signalled to the peer, and answered by it.",
      message: ({ channel, receiver, sender, own, peer, doorbell }) =>
        `the handshake on ${channel} is stuck: ${sender} is in ${peer}, and ${receiver} is in ` +
        `${own} and has not taken its step; see ${receiver}'s ${doorbell}`,
      fix: ({ disabled }) =>
        disabled
          ? "that doorbell was rung, but is disabled: set the bit that RAW shows in its ENABLE, or poll"
          : "ring the peer after each change of state, and step your own end until it is ESTABLISHED",
      subject: perChannel,
    },
  ),
  countersApart: rule<OnChannel & { queue: number; tx: number; rx: number; frames: number }>({
    id: "ivc/counters-apart",
    rule: "A queue's counters never differ by more than its number of frames.",
    message: ({ channel, tx, rx, queue, frames }) =>
      `on ${channel}, txCount ${tx} and rxCount ${rx} of the queue at ${hex(queue)} differ by ` +
      `more than the queue's number of frames (${frames}), so the queue looks empty to its ` +
      "receiver",
    fix: `an earlier boot stage may have left these counters; ${RESET}`,
    subject: ({ queue }) => queue,
  }),
  notEstablished: rule<OnChannel & { sender: string; own: string; peer: string }>({
    id: "ivc/not-established",
    rule: "Frames are posted only on an established channel.",
    message: ({ sender, channel, own, peer }) =>
      `${sender} posted a frame on ${channel}, which is not established: ` +
      `${sender} is in ${own}, and its peer in ${peer}`,
    fix: `after a resume or a restart of the peer, ${RESET}`,
    subject: perChannel,
  }),
  frameNotPosted: rule<OnChannel & { address: number; queue: number; count: number }>({
    id: "ivc/frame-not-posted",
    rule: "A frame is posted by advancing txCount, before the doorbell is rung for it.",
    message: ({ channel, address, queue, count }) =>
      `on ${channel}, the frame was written at ${hex(address)} and the doorbell rung, but ` +
      `txCount at ${hex(queue)} is still ${count}`,
    fix: "add 1 to txCount for each frame; if the write was not meant as a frame, " +
      "check the channel size that the driver assumes",
    subject: perChannel,
  }),
  headerPadding: rule<OnChannel & { queue: number; offset: number }>({
    id: "ivc/header-padding",
    rule:
      "A queue's header is two cache lines of 64 bytes, and nothing is stored in their padding.",
    message: ({ channel, queue, offset }) =>
      `on ${channel}, the word at ${hex(queue + offset)} is padding (header +${hex(offset)}); ` +
      (offset === 8
        ? `rxCount belongs at ${hex(queue + header.offsets.rxCount)}`
        : `the first frame belongs at ${hex(queue + header.size)}`),
    fix: "pad the header: txCount at +0x0, state at +0x4, rxCount at +0x40, frames from +0x80",
    subject: ({ queue, offset }) => `${queue} ${offset === 8}`,
  }),
  badState: rule<OnChannel & { address: number; value: number }>({
    id: "ivc/bad-state",
    rule: "A state word holds ESTABLISHED (0), SYNC (1) or ACK (2).",
    message: ({ channel, value, address }) =>
      `on ${channel}, ${hex(value)} in the state word at ${hex(address)} is not ESTABLISHED ` +
      "(0), SYNC (1) or ACK (2)",
    fix: "check the header's layout, and that it is little-endian",
    subject: ({ address }) => address,
  }),
  wrongOwner: rule<OnChannel & { word: string; address: number; owner: string }>({
    id: "ivc/wrong-owner",
    rule: "A queue's txCount and state are written by its sender alone, rxCount by its receiver.",
    message: ({ channel, word, address, owner }) =>
      `on ${channel}, ${word} at ${hex(address)} belongs to ${owner}, ` +
      "but another bus master changed it",
    fix: "write txCount and state in the queue you send on, and rxCount in the one you receive on",
  }),
  frameOverwritten: rule<OnChannel & { address: number }>({
    id: "ivc/frame-overwritten",
    rule: "A frame is not written between being posted and being taken.",
    message: ({ channel, address }) =>
      `on ${channel}, the frame at ${hex(address)} was written after it had been posted`,
    fix: "wait for a free frame, fill it, and only then advance txCount",
  }),
};
