import { rule } from "../../../engine/diagnostics/findings.ts";
import { hex } from "../../../engine/support/format.ts";

export const rules = {
  writeWhileFull: rule<{ register: "command" | "pointer"; waiting: number }>({
    id: "altera-mailbox/write-while-full",
    rule: "The sender writes only to an empty mailbox: the pointer first, then the command.",
    message: ({ register, waiting }) =>
      `the ${register} was written while the command ${hex(waiting)} is unread; ` +
      "the bus holds the write, and the CPU with it, until the receiver reads",
    fix: "wait until FULL (bit 1 of STATUS) is clear; write the command last, " +
      "because that write sends the message",
    subject: ({ register }) => register,
  }),
  wrongSide: rule({
    id: "altera-mailbox/wrong-side",
    rule: "A mailbox carries messages one way.",
    message: () =>
      "the receiver wrote the command register, which only the sender can write; nothing is sent",
    fix: "send through the other mailbox of the pair",
  }),
  readEmpty: rule<{ command: number }>({
    id: "altera-mailbox/read-empty",
    rule: "The receiver reads the command only while a message is pending.",
    message: ({ command }) =>
      `no message is pending; the read returns the previous command, ${hex(command)}, again`,
    fix: "wait for PENDING (bit 0 of STATUS), or for the interrupt",
    subject: () => "",
  }),
  pointerReadLate: rule({
    id: "altera-mailbox/pointer-read-late",
    rule: "The receiver reads the pointer before the command.",
    message: () =>
      "the pointer was read after the command, " +
      "so the sender may have overwritten the pointer already",
    fix: "read the pointer first: reading the command frees the mailbox",
  }),
  unread: rule<{ command: number; enabled: boolean }>({
    id: "altera-mailbox/unread",
    rule: "The receiver takes each message, by interrupt or by polling.",
    message: ({ command, enabled }) =>
      `the command ${hex(command)} is unread, and the receiver ` +
      (enabled ? "does not answer its interrupt" : "has not enabled its interrupt"),
    fix: "have the receiver read the command register; bit 0 of INTMASK enables its interrupt",
    subject: () => "",
  }),
};
