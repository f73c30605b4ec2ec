import { rule } from "../../../../engine/diagnostics/findings.ts";
import { counted, hex } from "../../../../engine/support/format.ts";

interface Descriptor {
  readonly descriptor: number;
}

interface Flow {
  readonly dma: string;
  readonly flow: number;
}

interface Starvation extends Flow {
  readonly queue: number;
  /** Costly, so it is called only if the finding is shown. */
  readonly where: () => string;
}

interface Backlog {
  readonly channel: string;
  readonly waiting: number;
  readonly at: string;
}

const descriptorOf = ({ descriptor }: Descriptor): number => descriptor;
const flowOf = ({ dma, flow }: Flow): string => `flow ${flow} of ${dma}`;
const packets = (count: number): string => counted(count, "packet");

export const rules = {
  starved: rule<Starvation & { dropped: number }>({
    id: "pktdma/starved",
    rule: "A flow's free queues hold descriptors whenever packets can arrive.",
    message: (it) =>
      `${flowOf(it)} has dropped ${packets(it.dropped)} because free queue ${it.queue} ran ` +
      `empty; descriptors: ${it.where()}`,
    fix: ({ queue }) =>
      `give descriptors back to queue ${queue} sooner, start with more, or let the flow retry`,
    subject: (it) => `${flowOf(it)} ${it.queue}`,
  }),
  waitsForDescriptor: rule<Starvation>({
    id: "pktdma/waits-for-descriptor",
    rule: "The driver refills the free queue of a flow that retries on starvation.",
    message: (it) =>
      `${flowOf(it)} holds a packet, and blocks its channel, ` +
      `until free queue ${it.queue} is refilled; descriptors: ${it.where()}`,
    fix: ({ queue }) => `push descriptors on queue ${queue}`,
    subject: (it) => `${flowOf(it)} ${it.queue}`,
  }),
  brokenChain: rule<Descriptor & { problem: string }>({
    id: "pktdma/broken-chain",
    rule: "A packet's descriptors are linked by their next pointers, " +
      "and their buffers hold the whole packet.",
    message: ({ descriptor, problem }) =>
      `the chain of descriptor ${hex(descriptor, 8)} is broken: ${problem}`,
    fix: "link the descriptors by DMA address, end the chain with 0, " +
      "and make the packet length the sum of the buffer lengths",
    subject: descriptorOf,
  }),
  circularChain: rule<Descriptor & { problem: string }>({
    id: "pktdma/circular-chain",
    rule: "A chain of descriptors ends with a next pointer of 0.",
    message: ({ descriptor, problem }) =>
      `the chain of descriptor ${hex(descriptor, 8)} is a circle: ${problem}`,
    fix: "write 0 to the last descriptor's next pointer, " +
      "which otherwise keeps its value from the previous use",
    subject: descriptorOf,
  }),
  chainedWhileQueued: rule<Descriptor & { link: number; queue: number }>({
    id: "pktdma/chained-while-queued",
    rule: "Only a packet's first descriptor is on a queue.",
    message: ({ descriptor, link, queue }) =>
      `descriptor ${hex(link, 8)} is chained to ${hex(descriptor, 8)}, ` +
      `but is also on queue ${queue}, where anyone can take it`,
    fix: "pop a descriptor before chaining it, and clear next pointers that are left over",
    subject: ({ link }) => link,
  }),
  changedAfterPush: rule<Descriptor & { queue: number }>({
    id: "pktdma/changed-after-push",
    rule: "A descriptor on a transmit queue belongs to the DMA until the DMA returns it.",
    message: ({ descriptor, queue }) =>
      `descriptor ${hex(descriptor, 8)} was written after its push on transmit queue ${queue}: ` +
      "on a board the DMA may have read it by then",
    fix: "fill the descriptor in, execute a write barrier, and only then push the descriptor",
    subject: ({ queue }) => queue,
  }),
  badType: rule<{ what: string; type: number }>({
    id: "pktdma/bad-descriptor-type",
    rule: "A descriptor's type is host (0) or monolithic (2).",
    message: ({ what, type }) => `${what} has the descriptor type ${type}: the packet is dropped`,
    fix: "use 0 for host descriptors and 2 for monolithic ones",
  }),
  hintTooSmall: rule<Descriptor & { hint: number; needed: number }>({
    id: "pktdma/hint-too-small",
    rule:
      "The size hint in a transmit push covers all the descriptor words that the DMA must fetch.",
    message: ({ descriptor, hint, needed }) =>
      `descriptor ${hex(descriptor, 8)} was pushed with a size hint of ${hint} bytes, ` +
      `but the DMA must fetch ${needed}`,
    fix: "put (descriptor size / 16) - 1 in the low four bits of the pushed address",
    subject: ({ hint, needed }) => `${hint} ${needed}`,
  }),
  noBuffer: rule<Descriptor & Flow & { queue: number; problem: string }>({
    id: "pktdma/no-buffer",
    rule: "A free host descriptor has a buffer that is larger than its flow's offset.",
    message: (it) =>
      `${flowOf(it)} dropped a packet: descriptor ${hex(it.descriptor, 8)} ` +
      `on free queue ${it.queue} ${it.problem}`,
    fix: "fill in the original buffer length and pointer, words 6 and 7, before the push",
    subject: ({ queue }) => queue,
  }),
  overflow: rule<Descriptor & Flow & { needed: number; room: number; of: string }>({
    id: "pktdma/descriptor-overflow",
    rule: "A descriptor is large enough for everything that its receive flow writes into it.",
    message: (it) =>
      `${flowOf(it)} wrote ${it.needed} bytes into descriptor ${hex(it.descriptor, 8)}, ` +
      `but ${it.of} is ${it.room}: the memory that follows is overwritten`,
    fix: "use larger descriptors, and an offset that leaves room for EPIB and protocol words",
    subject: (it) => `${flowOf(it)} ${it.of}`,
  }),
  flowNotSetUp: rule<Flow & { flows: number; loopback: boolean }>({
    id: "pktdma/flow-not-set-up",
    rule: "A packet arrives on a flow that has been set up.",
    message: (it) =>
      `a packet for ${flowOf(it)} was dropped: ` +
      (it.flow < it.flows ? "that flow is not set up" : `there are only ${it.flows} flows`),
    fix: ({ loopback }) =>
      "set the flow up before packets come" +
      (loopback ? "; in loop-back, bits 23:16 of the descriptor's word 1 select the flow" : ""),
  }),
  noQueueManager: rule<{ dma: string; index: number; base: number; register: number }>({
    id: "pktdma/no-queue-manager",
    rule: "A packet DMA is told where the queue managers are before it runs.",
    message: ({ dma, index, base }) =>
      `${dma} cannot reach queues ${index * 4096} to ${index * 4096 + 4095}: ` +
      `its QM_BASE${index} is ${hex(base)}, where no queues are`,
    fix: ({ register }) => `write the tree's ti,navigator-cloud-address to ${hex(register)}`,
  }),
  notRunning: rule<Backlog & { state: string; control: number }>({
    id: "pktdma/channel-not-running",
    rule: "A channel that has packets to move is enabled, and not paused.",
    message: ({ channel, state, waiting, at }) =>
      `${channel} is ${state}, with ${packets(waiting)} waiting ${at}`,
    fix: ({ control }) => `write 0x80000000 to ${hex(control)}`,
    subject: ({ channel }) => channel,
  }),
};
