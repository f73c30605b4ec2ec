import { rule } from "../../../../engine/diagnostics/findings.ts";
import { hex } from "../../../../engine/support/format.ts";
import { describeHostPaths, hostPaths, MAX_PENDING } from "./layout.ts";

interface Place {
  readonly queue: number;
  readonly proxy: number;
}

const place = ({ queue, proxy }: Place): string => `queue ${queue} in proxy ${proxy}`;

export const rules = {
  staleWords: rule<Place & { stale: readonly (readonly [number, number])[] }>({
    id: "msgmgr/stale-words",
    rule:
      "A sender writes all 16 words, because the proxy keeps the words of the previous message.",
    message: ({ queue, proxy, stale }) =>
      `the message to queue ${queue} carries old words from proxy ${proxy}: ` +
      stale.map(([word, value]) => `word ${word} (${hex(value, 8)})`).join(", "),
    fix: "write zeros to every word between the end of the message and the last word",
    subject: place,
  }),
  outOfOrder: rule<Place & { verb: string; word: number; after: number | undefined }>({
    id: "msgmgr/out-of-order",
    rule: "A message's words are read or written in rising order, from the first.",
    message: (it) =>
      `word ${it.word} of ${place(it)} was ${it.verb} ` +
      (it.after === undefined ? "before word 0" : `after word ${it.after}`),
    fix: "copy with 32-bit accesses in rising order, never with memcpy: " +
      "the access to word 15 ends the message",
    subject: (it) => `${place(it)} ${it.verb}`,
  }),
  proxyShared: rule<Place & { other: number }>({
    id: "msgmgr/proxy-shared",
    rule: "A sending proxy holds one message at a time, whichever queue it is for.",
    message: (it) =>
      `${place(it)} was written in the middle of a message to queue ${it.other}; ` +
      "the two messages are mixed",
    fix: "hold one lock for each proxy, from the first word to the last",
  }),
  wrongProxy: rule<Place & { verb: "read" | "write" }>({
    id: "msgmgr/wrong-proxy",
    rule: "A processor reaches a queue only through the proxy that the chip gives it.",
    message: (it) =>
      `${place(it)} is not a valid pair of queue and proxy; ` +
      (it.verb === "read" ? "it reads as 0" : "the write is dropped"),
    fix({ queue }): string {
      const path = hostPaths.find((path) => path.queue === queue);
      return path
        ? `the host reaches queue ${queue} through proxy ${path.proxy}`
        : describeHostPaths();
    },
  }),
  readEmpty: rule<Place>({
    id: "msgmgr/read-empty",
    rule: "A queue is read only while its entry count is not zero.",
    message: (it) => `${place(it)} is empty; the read gives a word of the proxy's last message`,
    fix: "wait for the interrupt or for an entry count above 0; read word 15 last, " +
      "because that read consumes the message",
  }),
  overflow: rule<{ queue: number; fullest: number; count: number }>({
    id: "msgmgr/overflow",
    rule: `All queues together hold ${MAX_PENDING} messages.`,
    message: ({ count, fullest, queue }) =>
      `the Message Manager is full: ${MAX_PENDING} messages are pending, ` +
      `${count} of them in queue ${fullest}; the new message to queue ${queue} is lost`,
    fix: "limit how many messages each sender has outstanding, and keep every receiver reading",
    subject: ({ queue }) => queue,
  }),
  unfinished: rule<Place & { verb: string; word: number; address: number }>({
    id: "msgmgr/unfinished",
    rule: "Only an access to its last word sends or consumes a message.",
    message: (it) => `${place(it)} was ${it.verb} up to word ${it.word}, but word 15 never was`,
    fix: ({ address }) => `go on to word 15, at ${hex(address)}, however short the message is`,
    subject: place,
  }),
  unread: rule<{ queue: number; count: number }>({
    id: "msgmgr/unread",
    rule: "Every queue that is sent to has a receiver that reads it.",
    message: ({ queue, count }) =>
      `queue ${queue} holds ${count === 1 ? "a message" : `${count} messages`} that nobody reads`,
    fix: "check the queue's number and its receiver; TI-SCI takes requests on queue 0, " +
      "and replies on queue 5",
    subject: ({ queue }) => queue,
  }),
};
