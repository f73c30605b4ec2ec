import { rule } from "../../engine/diagnostics/findings.ts";

export const rules = {
  notAcknowledged: rule<{ message: string; queued: number }>({
    id: "mailbox/not-acknowledged",
    rule: "Where the hardware cannot tell that a message has gone, the client acknowledges it.",
    message: ({ message, queued }) =>
      `${message} was sent and never acknowledged; ${queued} more wait behind it`,
    fix: "call acknowledge() once the protocol shows that the message has arrived",
    subject: () => "",
  }),
  notTaken: rule<{ farSide: string; route: string; waiting: number }>({
    id: "mailbox/not-taken",
    rule: "The far side takes its messages, or the sender's queue stands still.",
    message: ({ route, waiting }) =>
      `the far side makes no room (${route}); the transmit queue holds ${waiting}`,
    fix: "start the processor at the other end, or play it with `mbox recv CHANNEL --far`",
    subject: () => "",
  }),
  interruptLost: rule<{ route: string; waiting: number }>({
    id: "mailbox/interrupt-lost",
    rule: "A sender that waits for an interrupt copes with one that never comes.",
    message: ({ route, waiting }) =>
      `the mailbox has raised its interrupt (${route}), but that was lost; ` +
      `the transmit queue holds ${waiting}`,
    fix: "end the fault, which `fault list` shows, or look at the hardware after a time-out",
    subject: () => "",
  }),
  wrongWidth: rule<{ route: string; lost: string; bits: number }>({
    id: "mailbox/wrong-width",
    rule: "Both ends of a channel use messages of the same width.",
    message: ({ route, lost, bits }) =>
      `${route} is open for messages of ${bits} bits, so ${lost} is dropped`,
    fix: "make the specifier in mboxes and the far side agree on the width",
    subject: ({ route }) => route,
  }),
  inboxOverflow: rule<{ lost: string; capacity: number }>({
    id: "mailbox/inbox-overflow",
    rule: "The client of an open channel receives what arrives.",
    message: ({ lost, capacity }) => `${capacity} messages wait unread, so ${lost} is dropped`,
    fix: "call receive(), attach a handler with onMessage(), or close the channel",
    subject: () => "",
  }),
};
