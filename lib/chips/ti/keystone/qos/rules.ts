import { rule } from "../../../../engine/diagnostics/findings.ts";

export interface Waiting {
  /** Such as `cluster 0 of pdsp1`. */
  readonly owner: string;
  readonly queue: number;
  readonly count: number;
}

const waiting = ({ queue, count }: Waiting): string =>
  `${count} ${count === 1 ? "packet waits" : "packets wait"} on queue ${queue}`;
const queueOf = ({ queue }: { readonly queue: number }): number => queue;

export const rules = {
  changedWhileEnabled: rule<{ owner: string; what: string }>({
    id: "qos/changed-while-enabled",
    rule: "A cluster's records, and the shape of a port, change only while it is disabled.",
    message: ({ owner, what }) => `${what} changed while ${owner} was enabled`,
    fix: "disable it first; a running port takes new credits and weights, but not new counts",
  }),
  badConfiguration: rule<{ owner: string; problem: string }>({
    id: "qos/bad-configuration",
    rule: "A cluster or a port is configured within the firmware's limits before it is enabled.",
    message: ({ owner, problem }) => `${owner} cannot work as configured: ${problem}`,
    fix: "correct its record, and then enable it",
  }),
  noPacketSize: rule<{ queue: number }>({
    id: "qos/no-packet-size",
    rule: "A packet that is shaped by bytes is pushed with its size.",
    message: ({ queue }) =>
      `a packet on queue ${queue} was pushed without its size, so it passes free of charge`,
    fix: "write the size to the queue's register C before the descriptor to D",
  }),
  notServed: rule<Waiting & { reason: string }>({
    id: "qos/not-served",
    rule: "Packets are pushed on queues that an enabled cluster or port serves.",
    message: (it) => `${waiting(it)}, but ${it.owner} ${it.reason}`,
    fix: "enable it with that queue in it, or push on another",
    subject: queueOf,
  }),
  noCredit: rule<Waiting>({
    id: "qos/no-credit",
    rule: "A queue can gather enough credit for its packets.",
    message: (it) => `${waiting(it)}, and ${it.owner} will never have the credit for the first`,
    fix: "give it credit for each tick, and a maximum of at least the largest packet",
    subject: queueOf,
  }),
  inFlight: rule<Waiting & { inFlight: number; sent: number }>({
    id: "qos/srio-in-flight",
    rule: "A packet that SRIO tracking has let through comes back to it.",
    message: (it) => `${waiting(it)}: ${it.owner} holds back, with ${it.inFlight} in flight`,
    fix: ({ sent }) => `send the packets, with queue ${sent} as their descriptors' return queue`,
    subject: queueOf,
  }),
  egressCongested: rule<Waiting & { egress: number }>({
    id: "qos/egress-congested",
    rule: "Somebody drains the egress queue of a cluster or a port.",
    message: (it) => `${waiting(it)}: ${it.owner} holds back until queue ${it.egress} drains`,
    fix: ({ egress }) => `start whatever takes from queue ${egress}, or raise the threshold`,
    subject: queueOf,
  }),
};
