import { rule } from "../../../../engine/diagnostics/findings.ts";
import { hex } from "../../../../engine/support/format.ts";

/** A request that the firmware answered with a NACK. */
export interface Refusal {
  readonly request: string;
  readonly reason: string;
}

export const refused = ({ request, reason }: Refusal): string =>
  `${request} gets a NACK: ${reason}`;

export const rules = {
  unknownMessage: rule<Refusal>({
    id: "sci/unknown-message",
    rule: "A request has a type that the firmware knows.",
    message: refused,
    fix: "check the message type, which is the header's first 16 bits, little-endian; " +
      "K2G's firmware has none of the messages that K3 added",
  }),
  badArgument: rule<Refusal>({
    id: "sci/bad-argument",
    rule: "A request that changes something names a device, clock, parent and state that exist.",
    message: refused,
    fix: "check the ids against `sci devices` and `sci clocks`, and that the struct is packed",
  }),
  deviceClaimed: rule<Refusal>({
    id: "sci/device-claimed",
    rule: "A device that one host holds exclusively is used by no other.",
    message: refused,
    fix: "let the other host release the device first, " +
      "or have both hosts request it without EXCLUSIVE",
  }),
  clockRunning: rule<Refusal>({
    id: "sci/clock-running",
    rule: "A running clock changes its rate only if it was requested with ALLOW_FREQ_CHANGE.",
    message: refused,
    fix: "set that clock's state to off first, or request it with ALLOW_FREQ_CHANGE (bit 9)",
  }),
  rateUnreachable: rule<Refusal>({
    id: "sci/rate-unreachable",
    rule: "The range in SET_CLOCK_FREQ holds a rate that the clock can have.",
    message: refused,
    fix: "ask QUERY_CLOCK_FREQ first, widen the range, or choose another parent",
  }),
  questionRefused: rule<Refusal>({
    id: "sci/question-refused",
    rule: "A client checks the ACK flag of each reply before it uses the answer.",
    message: refused,
    fix: "check the ids against `sci clocks`; " +
      "a reply without ACK (bit 1 of its flags) holds no answer",
  }),
  wrongHost: rule<{ request: string; host: number; expected: number }>({
    id: "sci/wrong-host",
    rule: "A request carries the id of the host that sends it.",
    message: ({ request, host, expected }) =>
      `${request} says that it is from host ${host}, but came on the queue of host ${expected}`,
    fix: ({ expected }) => `put ${expected} in byte 2 of the header`,
    subject: ({ host }) => host,
  }),
  noReplyRequested: rule<{ request: string }>({
    id: "sci/no-reply-requested",
    rule: "A request that expects data in its reply sets ACK_ON_PROCESSED.",
    message: ({ request }) => `${request} lacks ACK_ON_PROCESSED, so its answer is never sent`,
    fix: "set bit 1 of the header's flags, which are its second word",
  }),
  sequenceReused: rule<{ request: string; seq: number; other: string }>({
    id: "sci/sequence-reused",
    rule: "Requests that are outstanding at the same time have different sequence numbers.",
    message: ({ request, seq, other }) =>
      `${request} has sequence number ${seq}, like the reply to ${other} that is still unread`,
    fix: "read each reply to its last word, " +
      "and do not reuse a sequence number until its reply has been read",
    subject: ({ seq }) => seq,
  }),
  deviceOff: rule<{ verb: string; address: number; node: string; device: string; id: number }>({
    id: "sci/device-off",
    rule: "A device's registers are touched only while the device is on.",
    message: ({ verb, address, node, device }) =>
      `the ${verb} at ${hex(address)} is for ${node}, but ${device} is not on; ` +
      (verb === "read" ? "it reads as 0" : "it is dropped"),
    fix: ({ id }) => `send SET_DEVICE_STATE with state 2 for device ${id}, and wait for its ACK`,
    subject: ({ node }) => node,
  }),
  stalled: rule<{ count: number }>({
    id: "sci/stalled",
    rule: "The system controller answers only while its firmware runs.",
    message: ({ count }) =>
      `the firmware is stalled, and ${count === 1 ? "a request waits" : `${count} requests wait`}`,
    fix: "end the stall with `fault clear`; `fault list` shows the injected faults",
    subject: () => "",
  }),
};
