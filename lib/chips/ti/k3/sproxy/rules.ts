import { rule } from "../../../../engine/diagnostics/findings.ts";
import { counted, hex } from "../../../../engine/support/format.ts";

export const rules = {
  noCredit: rule<{ thread: number; credits: number }>({
    id: "sproxy/no-credit",
    rule: "A message is sent only while its thread has a credit.",
    message: ({ thread, credits }) =>
      `thread ${thread} has none of its ${counted(credits, "credit")} left; ` +
      "the message is lost, and the thread is in error",
    fix: "wait until the count in the thread's STATUS is not 0: it says how many messages fit",
  }),
  wrongDirection: rule<{ thread: number; verb: "read" | "written"; other: number }>({
    id: "sproxy/wrong-direction",
    rule: "A thread either sends or receives, as bit 31 of its CONTROL says.",
    message: ({ thread, verb }) =>
      `thread ${thread} ${verb === "read" ? "sends" : "receives"}, but was ${verb}; it is in error`,
    fix: ({ other }) => `this host's thread for the other direction is ${other}`,
  }),
  inError: rule<{ thread: number; status: number }>({
    id: "sproxy/thread-in-error",
    rule: "A thread's error is cleared before the thread is used again.",
    message: ({ thread }) => `thread ${thread} is in error, and moves no message`,
    fix: ({ status }) => `write 0 to bit 31 of its STATUS, at ${hex(status)}`,
  }),
  notAHosts: rule<{ thread: number }>({
    id: "sproxy/unassigned-thread",
    rule: "Only the threads that the firmware has set up carry messages.",
    message: ({ thread }) => `thread ${thread} belongs to no host; the access does nothing`,
    fix: "`sci threads` lists each host's threads",
  }),
  foreignThread: rule<{ thread: number; host: string; own: readonly number[] }>({
    id: "sproxy/foreign-thread",
    rule: "A processor uses only the threads of its own hosts.",
    message: ({ thread, host }) =>
      `thread ${thread} is that of host ${host}; on the chip a firewall refuses this access`,
    fix: ({ own }) => `this processor has the threads ${own.join(", ")}`,
  }),
  readEmpty: rule<{ thread: number }>({
    id: "sproxy/read-empty",
    rule: "A thread is read only while the count in its STATUS is not 0.",
    message: ({ thread }) => `thread ${thread} holds no message; the read gives 0`,
    fix: "wait for the interrupt or the count, and read word 14 last: it consumes the message",
  }),
  unfinished: rule<{ thread: number; verb: string; address: number }>({
    id: "sproxy/unfinished",
    rule: "Only an access to its last word sends or consumes a message.",
    message: ({ thread, verb }) => `thread ${thread} was ${verb}, but its last word never was`,
    fix: ({ address }) => `go on to word 14, at ${hex(address)}, however short the message is`,
  }),
  unread: rule<{ thread: number; count: number; host: string }>({
    id: "sproxy/unread",
    rule: "A host reads each reply that it asks for.",
    message: ({ thread, count, host }) =>
      `thread ${thread} holds ${counted(count, "message")} that host ${host} does not read`,
    fix: ({ thread }) => `replies come on thread ${thread}: poll its count, or take its interrupt`,
    subject: ({ thread }) => thread,
  }),
  replyLost: rule<{ thread: number; count: number }>({
    id: "sproxy/reply-lost",
    rule: "A host reads its replies before their thread is full.",
    message: ({ thread, count }) =>
      `thread ${thread} holds ${count} unread replies already, so another is lost`,
    fix: "read each reply to its last word before sending more requests",
  }),
};
