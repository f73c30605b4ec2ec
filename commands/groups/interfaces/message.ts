// Messages as the shell takes and shows them.
import type { MailboxKind, MailboxMessages } from "../../../lib/interfaces/mailbox/mod.ts";
import { hex, hexBytes, SocError, withoutTrailingZeros } from "../../library.ts";
import { duration } from "../../shell/types.ts";
import { flag, option } from "../../shell/command.ts";

export type Message = MailboxMessages[MailboxKind];

export const bytesOption = flag("the values are bytes, not little-endian words");
export const timeoutOption = option("DURATION", duration, "how long to wait; 10 s by default");

/** Little-endian words, or with `areBytes` single bytes. */
export function bytesOf(values: readonly number[], areBytes: boolean): Uint8Array {
  const word = values.find((value) => value > 0xff);
  if (areBytes && word !== undefined) {
    throw new SocError(`${hex(word)} is not a byte`, { hint: "leave out --bytes" });
  }
  const shifts = areBytes ? [0] : [0, 8, 16, 24];
  return Uint8Array.from(values.flatMap((value) => shifts.map((shift) => value >>> shift)));
}

export function showMessage(message: Message): string {
  if (message === null) return "rung";
  if (message instanceof Uint8Array) return hexBytes(withoutTrailingZeros(message)) || "all zeros";
  return [message].flat().map((word) => hex(word, 8)).join(" ");
}
