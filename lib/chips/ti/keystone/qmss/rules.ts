import { rule } from "../../../../engine/diagnostics/findings.ts";
import { hex } from "../../../../engine/support/format.ts";

interface Push {
  readonly descriptor: number;
  readonly queue: number;
}

const pushOf = ({ descriptor, queue }: Push): string =>
  `descriptor ${hex(descriptor, 8)} was pushed on queue ${queue}`;

export const rules = {
  pushedTwice: rule<Push & { other: number }>({
    id: "qmss/pushed-twice",
    rule: "A descriptor is on one queue at most, once.",
    message: (push) =>
      `${pushOf(push)} while still on queue ${push.other}: a descriptor has only one link, ` +
      `so those behind it on queue ${push.other} are lost, and it can be popped twice`,
    fix: "push only what you have popped; after a push the descriptor is no longer yours",
    subject: ({ descriptor }) => descriptor,
  }),
  outsideRegions: rule<Push & { manager: string; regions: number; setup: number }>({
    id: "qmss/outside-regions",
    rule: "A descriptor lies in a region that its queue's manager knows.",
    message: (push) =>
      `${pushOf(push)}, and is lost: ` +
      (push.regions > 0 ? "it lies in no region of " : "no region is set up on ") + push.manager,
    fix: ({ setup }) =>
      "push the address that the DMA sees, and set each region up on every manager " +
      `(this manager's region registers are at ${hex(setup)})`,
    subject: ({ descriptor }) => descriptor,
  }),
  misaligned: rule<Push & { region: number; start: number }>({
    id: "qmss/misaligned-descriptor",
    rule: "A push gives the address of a descriptor's first byte.",
    message: (push) =>
      `${pushOf(push)}, but that address lies inside descriptor ${hex(push.start, 8)} of ` +
      `region ${push.region}; a pop will return ${hex(push.start, 8)}`,
    fix: "step through a region by its descriptor size, and keep the size hint within 4 bits",
    subject: ({ descriptor }) => descriptor,
  }),
  noLinkingRam: rule<Push & { manager: string; base: number }>({
    id: "qmss/no-linking-ram",
    rule: "Every queue manager is given its linking RAM before the first push.",
    message: (push) => `${pushOf(push)}, and is lost: ${push.manager} has no linking RAM`,
    fix: ({ base }) =>
      "each queue manager has its own linking RAM registers: " +
      `write this manager's base and size at ${hex(base)}`,
    subject: ({ manager }) => manager,
  }),
  beyondLinkingRam: rule<
    Push & { manager: string; index: number; last: number; base: number; sizeIsCount: boolean }
  >({
    id: "qmss/beyond-linking-ram",
    rule: "A descriptor's index fits in linking RAM 0, or else linking RAM 1 points to memory.",
    message: (push) =>
      `${pushOf(push)}, and is lost: its index is ${push.index}, linking RAM 0 of ` +
      `${push.manager} ends at ${push.last}, and linking RAM 1 is not memory`,
    fix: ({ base, index, last, sizeIsCount }) =>
      sizeIsCount && index === last + 1
        ? "on K2G, LINK_RAM0_SIZE is the number of entries and not the last index: add 1 to it"
        : "lower the region's start index, or give linking RAM 1 memory (8 bytes an entry) " +
          `by writing its address at ${hex(base)}`,
    subject: ({ manager }) => manager,
  }),
  regionsOverlap: rule<{ manager: string; a: number; b: number; shared: string }>({
    id: "qmss/regions-overlap",
    rule: "Descriptor regions share neither memory nor linking RAM.",
    message: ({ manager, a, b, shared }) => `regions ${a} and ${b} of ${manager} share ${shared}`,
    fix: "move one of the regions; a region's descriptor count is a power of two, " +
      "so the region may be larger than you meant",
  }),
  noSuchQueue: rule<{ queue: number; use: string; queues: string }>({
    id: "qmss/no-such-queue",
    rule: "A queue number names a queue that a manager has.",
    message: ({ queue, use }) => `${use} queue ${queue}, which does not exist`,
    fix: ({ queues }) => `use one of the queues ${queues}`,
  }),
};
