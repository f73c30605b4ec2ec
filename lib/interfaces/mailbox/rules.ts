import { rule } from "../../engine/diagnostics/findings.ts";

export const rules = {
  notAcknowledged: rule<{ message: string; queued: number }>({
    id: "mailbox/not-acknowledged",
    rule: "If the hardware cannot signal TX done, the client acknowledges each message itself.",
    message: ({ message, queued }) =>
      `${message} was sent and never acknowledged; ${queued} more wait behind it`,
    fix: "call acknowledge() once the protocol shows that the message has arrived",
    subject: () => "",
  }),
  notTaken: rule<{ farSide: string; route: string; waiting: number }>({
    id: "mailbox/not-taken",
    rule: "The remote processor reads its messages; otherwise the sender's queue stalls.",
    message: ({ route, waiting }) =>
      `the remote processor is not reading its messages (${route}); ` +
      `the transmit queue holds ${waiting}`,
    fix: "start the remote processor, or read in its place with `mbox recv CHANNEL --far`",
    subject: () => "",
  }),
  interruptLost: rule<{ route: string; waiting: number }>({
    id: "mailbox/interrupt-lost",
    rule: "A sender that waits for an interrupt copes with one that never comes.",
    message: ({ route, waiting }) =>
      `the mailbox has raised its interrupt (${route}), but the interrupt was lost; ` +
      `the transmit queue holds ${waiting}`,
    fix: "clear the injected fault, which `fault list` shows, " +
      "or have the driver poll the mailbox after a time-out",
    subject: () => "",
  }),
  wrongWidth: rule<{ route: string; lost: string; bits: number }>({
    id: "mailbox/wrong-width",
    rule: "Both ends of a channel use messages of the same width.",
    message: ({ route, lost, bits }) =>
      `${route} is open for messages of ${bits} bits, so ${lost} is dropped`,
    fix: "use the same message width in the mboxes specifier and on the remote processor",
    subject: ({ route }) => route,
  }),
  inboxOverflow: rule<{ lost: string; capacity: number }>({
    id: "mailbox/inbox-overflow",
    rule: "The client of an open channel reads the messages that arrive.",
    message: ({ lost, capacity }) => `${capacity} messages wait unread, so ${lost} is dropped`,
    fix: "call receive(), attach a handler with onMessage(), or close the channel",
    subject: () => "",
  }),
};
