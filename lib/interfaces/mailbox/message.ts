import { checkRange, checkWord, SocError } from "../../engine/support/errors.ts";
import { hex, hexBytes } from "../../engine/support/format.ts";
import { withoutTrailingZeros } from "../../engine/registers/wire.ts";

/** What a message is, for each kind of mailbox. */
export interface MailboxMessages {
  /** A doorbell's ring, which carries nothing. */
  signal: null;
  word: number;
  words: readonly number[];
  bytes: Uint8Array;
}

/** The kinds of message that mailboxes carry. */
export type MailboxKind = keyof MailboxMessages;

/** What a channel carries. */
export interface MailboxFormat<K extends MailboxKind = MailboxKind> {
  readonly kind: K;
  /** How many bits a message has; for `bytes`, at most. */
  readonly bits: number;
}

type Message = MailboxMessages[MailboxKind];

/** A copy of `message` that its sender cannot change. Throws unless it fits the format. */
export function checkMessage<K extends MailboxKind>(
  format: MailboxFormat<K>,
  message: MailboxMessages[K],
): MailboxMessages[K] {
  return copyIfFit(format, message) as MailboxMessages[K];
}

function copyIfFit(format: MailboxFormat, message: Message): Message {
  const { kind, bits } = format;
  if (kind === "signal" && (message ?? null) === null) return null;
  if (kind === "word" && typeof message === "number") {
    const why = `the channel carries ${bits} bits, and its register needs any others for itself`;
    return checkRange("a message", checkWord("a message", message), 0, 2 ** bits - 1, why);
  }
  if (kind === "words" && Array.isArray(message) && message.length === bits / 32) {
    return message.map((word) => checkWord("a message's word", word));
  }
  if (kind === "bytes" && message instanceof Uint8Array && message.length <= bits / 8) {
    return Uint8Array.from(message);
  }
  throw new SocError(`a message here is ${describeFormat(format)}`);
}

export function describeFormat({ kind, bits }: MailboxFormat): string {
  if (kind === "signal") return "a ring with no data";
  if (kind === "word") return `a word of ${bits} bits`;
  return kind === "words" ? `${bits / 32} words` : `up to ${bits / 8} bytes`;
}

export function describeMessage(message: Message): string {
  if (message === null) return "a ring";
  if (message instanceof Uint8Array) return `[${hexBytes(withoutTrailingZeros(message))}]`;
  return [message].flat().map((word) => hex(word, 8)).join(" ");
}
