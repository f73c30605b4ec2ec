import { Component } from "../../../../../engine/component.ts";
import { checkRange, checkWord, SocError } from "../../../../../engine/support/errors.ts";
import type { Machine } from "../../../../../engine/machine.ts";
import type { Pending } from "../../../../../engine/time/pending.ts";
import type { WaitOptions } from "../../../../../engine/time/runner.ts";
import type { Decoded, Members } from "../../../../../engine/registers/wire.ts";
import type { MailboxChannel } from "../../../../../interfaces/mailbox/channel.ts";
import type { SciChip } from "../layout/chip.ts";
import { requestName } from "../layout/describe.ts";
import { frame, header, type Message, replyFlags, requestFlags } from "../layout/messages.ts";

/** As many as Linux has under way. */
const MAX_UNDER_WAY = 20;

/** How to send a TI-SCI request. */
export interface SciTransferOptions extends WaitOptions {
  /** Flags of the message's own, from bit 8 up. ACK_ON_PROCESSED is always set. */
  readonly flags?: number;
}

/** The firmware's answer. */
export interface SciReply {
  readonly ack: boolean;
  /** What follows the header: 56 bytes on K2G, and 52 on K3. */
  readonly data: Uint8Array;
}

/** The firmware answered with a NACK. The protocol gives no reason. */
export class SciError extends SocError {
  override name = "SciError";
}

/** Sends requests, and gives each its reply by the sequence number. */
export class Link extends Component {
  readonly chip: SciChip;
  readonly #host: number;
  readonly #tx: MailboxChannel<"bytes">;
  /** Numbers go round, so that a reply that comes after its time-out is not taken for another's. */
  readonly #state = this.keep({ nextSeq: 0 });
  readonly #waiting = new Map<number, { type: number; reply: Pending<SciReply> }>();

  constructor(
    machine: Machine,
    name: string,
    chip: SciChip,
    host: number,
    tx: MailboxChannel<"bytes">,
  ) {
    super(machine, name, `${name}/link`);
    this.chip = chip;
    this.#host = host;
    this.#tx = tx;
  }

  transfer(type: number, payload: Uint8Array, options: SciTransferOptions = {}): Pending<SciReply> {
    return this.#send(this.#frame(type, payload, options), options);
  }

  /** Like `transfer` for a known message, but a NACK fails it. */
  call<Q extends Members, R extends Members>(
    { type, request, reply }: Message<Q, R>,
    values: Partial<Decoded<Q>>,
    options: SciTransferOptions = {},
  ): Pending<Decoded<R>> {
    const bytes = this.#frame(type, request.encode(values), options);
    return this.#send(bytes, options).map(({ ack, data }) => {
      if (ack) return reply.decode(data);
      throw new SciError(`the system controller refused ${requestName(this.chip, bytes)}`, {
        hint: "a NACK carries no reason; `sci log` has the firmware's",
      });
    });
  }

  /** For the receive channel. As in Linux, a reply that nobody waits for is dropped. */
  onReply(bytes: Uint8Array): void {
    const { type, seq, flags } = header.decode(bytes);
    const waiting = this.#waiting.get(seq);
    if (waiting?.type !== type) return;
    waiting.reply.resolve({ ack: replyFlags.ack.get(flags) === 1, data: bytes.slice(header.size) });
  }

  #frame(type: number, payload: Uint8Array, { flags = 0 }: SciTransferOptions): Uint8Array {
    if (!(payload instanceof Uint8Array)) throw new SocError("a payload must be a Uint8Array");
    checkRange(
      "a payload's length",
      payload.length,
      0,
      this.#tx.format.bits / 8 - header.size,
      "a message holds no more behind its header",
    );
    if (this.#waiting.size === MAX_UNDER_WAY) {
      throw new SocError(`${MAX_UNDER_WAY} TI-SCI requests are under way already`);
    }
    let seq = this.#state.nextSeq;
    while (this.#waiting.has(seq)) seq = (seq + 1) % 256;
    const word = requestFlags.ackOnProcessed.put(1, checkWord("the flags", flags));
    return frame({ type, host: this.#host, seq, flags: word }, payload);
  }

  #send(bytes: Uint8Array, options: WaitOptions): Pending<SciReply> {
    const { type, seq } = header.decode(bytes);
    const reply = this.operation<SciReply>(
      () => `the reply to ${requestName(this.chip, bytes)}`,
      options,
    );
    this.#state.nextSeq = (seq + 1) % 256;
    this.#waiting.set(seq, { type, reply });
    reply.whenDone(() => this.#waiting.delete(seq));
    // The hardware queues requests, so the next need not wait for this one's reply.
    this.#tx.post(bytes, { acknowledge: true });
    return reply;
  }
}
