import { rule } from "../../../../engine/diagnostics/findings.ts";
import { hex } from "../../../../engine/support/format.ts";

const fifoList = (fifos: readonly number[]): string => `FIFO ${fifos.join(" and ")}`;

export const rules = {
  overflow: rule<{ fifo: number; lost: number }>({
    id: "omap-mailbox/overflow",
    rule: "A message is written only to a FIFO that has room.",
    message: ({ fifo, lost }) =>
      `FIFO ${fifo} already holds four messages, so ${hex(lost, 8)} is discarded`,
    fix: ({ fifo }) =>
      `read FIFOSTATUS${fifo} first, and if the FIFO is full, wait for the not-full interrupt`,
    subject: ({ fifo }) => fifo,
  }),
  readEmpty: rule<{ fifo: number }>({
    id: "omap-mailbox/read-empty",
    rule: "A message is read only from a FIFO that holds one.",
    message: ({ fifo }) => `FIFO ${fifo} is empty; the read gives 0, which is not a message`,
    fix: ({ fifo }) =>
      `read MSGSTATUS${fifo} first: ` +
      "the new-message bit can stay set after the FIFO has been emptied",
  }),
  clearedUnread: rule<{ user: number; value: number; bits: number; fifos: readonly number[] }>({
    id: "omap-mailbox/cleared-unread",
    rule: "A user clears only the events that it has served.",
    message: ({ user, value, bits, fifos }) =>
      `user ${user} wrote ${hex(value)} to its interrupt status, which clears the pending bits ` +
      `${hex(bits)} (${fifoList(fifos)}) before they were handled; such a bit is set again ` +
      "only if its FIFO still holds a message",
    fix: "the status is write-1-to-clear: read a FIFO's messages, " +
      "then write only that FIFO's bit, without |=",
  }),
  enableReadModifyWrite: rule<{ register: string; value: number; enabled: number }>({
    id: "omap-mailbox/enable-read-modify-write",
    rule: "From OMAP4 on, an event is disabled by writing its bit alone to IRQENABLE_CLR.",
    message: ({ register, value, enabled }) =>
      `${register} was read as ${hex(enabled)} and written back as ${hex(value)}: ` +
      `the zeros disable nothing, so ${hex((enabled & ~value) >>> 0)} stays enabled`,
    fix: "write a 1 to IRQENABLE_CLR for each event to disable",
  }),
  twoReceivers: rule<{ fifo: number; users: readonly number[] }>({
    id: "omap-mailbox/two-receivers",
    rule: "A FIFO has one receiver.",
    message: ({ users, fifo }) =>
      `users ${users.join(" and ")} have both enabled the new-message interrupt for FIFO ` +
      `${fifo}; whichever reads first takes the other's message`,
    fix: "check the FIFO and user numbers against ti,mbox-rx and the remote firmware's",
  }),
  notFullRaised: rule<{ user: number; fifo: number; line: string }>({
    id: "omap-mailbox/not-full-raised",
    rule: "The not-full interrupt is a level, not a TX-done event, " +
      "so it is enabled only while a handler can disable it.",
    message: ({ user, fifo, line }) =>
      `user ${user} has enabled not-full for FIFO ${fifo}, which has room: ` +
      `${line} is already raised, and wakes a CPU that goes idle`,
    fix:
      "enable the not-full interrupt only when the FIFO is full; before idle, send without it, " +
      "as Linux does for ti,mbox-send-noirq",
  }),
  unread: rule<{ fifo: number; count: number; user: number | undefined }>({
    id: "omap-mailbox/unread",
    rule: "The receiver of a FIFO reads its messages, on the new-message interrupt or by polling.",
    message: ({ fifo, count, user }) =>
      `FIFO ${fifo} holds ${count} unread, and ` +
      (user === undefined
        ? "no user has enabled its new-message event"
        : `user ${user} does not answer its interrupt`),
    fix: ({ fifo, user }) =>
      user === undefined
        ? `check the FIFO's number; its receiver must be running, ` +
          `and set bit ${2 * fifo} of its interrupt enable register`
        : `check that the receiver runs, and that its handler is on the line of user ${user}`,
    subject: ({ fifo }) => fifo,
  }),
};
