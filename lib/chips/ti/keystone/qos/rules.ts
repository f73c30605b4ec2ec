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
    rule: "A cluster's records, and a port's counts of groups and queues, " +
      "change only while it is disabled.",
    message: ({ owner, what }) => `${what} changed while ${owner} was enabled`,
    fix: "disable the cluster or port first; a running port accepts new credits and weights, " +
      "but not new counts",
  }),
  badConfiguration: rule<{ owner: string; problem: string }>({
    id: "qos/bad-configuration",
    rule: "A cluster or a port is configured within the firmware's limits before it is enabled.",
    message: ({ owner, problem }) => `${owner} cannot work as configured: ${problem}`,
    fix: "correct the configuration record of the cluster or port before enabling it",
  }),
  noPacketSize: rule<{ queue: number }>({
    id: "qos/no-packet-size",
    rule: "A packet that is shaped by bytes is pushed with its size.",
    message: ({ queue }) =>
      `a packet on queue ${queue} was pushed without its size, ` +
      "so it passes without using any credit",
    fix: "write the packet's size to the queue's register C before writing the descriptor to " +
      "register D",
  }),
  notServed: rule<Waiting & { reason: string }>({
    id: "qos/not-served",
    rule: "Packets are pushed on queues that an enabled cluster or port serves.",
    message: (it) => `${waiting(it)}, but ${it.owner} ${it.reason}`,
    fix: "enable a cluster or port that includes this queue, or push on another queue",
    subject: queueOf,
  }),
  noCredit: rule<Waiting>({
    id: "qos/no-credit",
    rule: "A queue can gather enough credit for its packets.",
    message: (it) =>
      `${waiting(it)}, and ${it.owner} will never have enough credit for the first packet`,
    fix: "configure a credit above 0 for each tick, " +
      "and a maximum credit of at least the largest packet",
    subject: queueOf,
  }),
  inFlight: rule<Waiting & { inFlight: number; sent: number }>({
    id: "qos/srio-in-flight",
    rule:
      "Each packet that SRIO queue tracking releases is returned to the firmware after it is sent.",
    message: (it) =>
      `${waiting(it)}: ${it.owner} releases no more while it has ${it.inFlight} in flight`,
    fix: ({ sent }) => `send the packets, with queue ${sent} as their descriptors' return queue`,
    subject: queueOf,
  }),
  egressCongested: rule<Waiting & { egress: number }>({
    id: "qos/egress-congested",
    rule: "A consumer drains the egress queue of each cluster or port.",
    message: (it) => `${waiting(it)}: ${it.owner} holds back until queue ${it.egress} drains`,
    fix: ({ egress }) => `start the consumer of queue ${egress}, or raise the congestion threshold`,
    subject: queueOf,
  }),
};
