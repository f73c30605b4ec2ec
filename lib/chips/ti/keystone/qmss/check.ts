import type { TreeNode } from "../../../../formats/devicetree/node.ts";
import { rule } from "../../../../engine/diagnostics/findings.ts";
import type { TreeCheck } from "../../../../platform/binding.ts";
import { holding, overlap, roundedUp } from "./layout.ts";
import { accumulatorProblem, type QmssSpec, readQmss } from "./tree.ts";

type Report = Parameters<TreeCheck>[1];

export const rules = {
  malformed: rule<{ problem: string; fix: string }>({
    id: "qmss/malformed-node",
    rule: "A queue manager subsystem has the nodes and properties that its binding requires.",
    message: ({ problem }) => problem,
    fix: ({ fix }) => fix,
  }),
  queuesOverlap: rule<{ first: number; last: number; other: string }>({
    id: "qmss/ranges-overlap",
    rule: "A queue is in one range at most, and belongs to one manager.",
    message: ({ first, last, other }) => `queues ${first} to ${last} also belong to ${other}`,
    fix: "shorten or move one of the two ranges",
  }),
  unmanaged: rule<{ queue: number; by: string }>({
    id: "qmss/range-unmanaged",
    rule: "A range lies within queue-range, and each of its queues has a manager.",
    message: ({ queue, by }) => `queue ${queue} is in no ${by}`,
    fix: "move the range to queues that the chip has",
  }),
  beyondLinkingRam: rule<{ end: number; entries: number }>({
    id: "qmss/region-beyond-linking-ram",
    rule: "A region's descriptors all have an entry in linking RAM 0 or 1.",
    message: ({ end, entries }) =>
      `the region's descriptors need entries up to ${end - 1}, and the linking RAM has ${entries}`,
    fix: "lower link-index or the count, or give linkram1 more entries",
  }),
  regionsClash: rule<{ shared: string; other: string }>({
    id: "qmss/regions-clash",
    rule: "Each region has an id and linking RAM entries of its own.",
    message: ({ shared, other }) => `this region shares ${shared} with ${other}`,
    fix: "change id or link-index; the hardware rounds a count up to a power of two",
  }),
  badAccumulator: rule<{ problem: string }>({
    id: "qmss/impossible-accumulator",
    rule: "An accumulator range names a PDSP, and channels and settings that its firmware has.",
    message: ({ problem }) => problem,
    fix: "write <pdsp channel entries pacing microseconds>: channels go to 47, and pacing to 3",
  }),
  interruptCount: rule<{ listed: number; needed: number }>({
    id: "qmss/interrupt-count",
    rule: "A queue range with interrupts lists one for each queue, " +
      "or a single one in multi-queue mode.",
    message: ({ listed, needed }) => `the range lists ${listed} interrupts, and needs ${needed}`,
    fix: "list one interrupt for each queue, or a single one for a multi-queue accumulator",
  }),
};

export const checkQmss: TreeCheck = (node, report) => {
  const spec = readQmss(node, (at, problem, fix) => report(rules.malformed, { problem, fix }, at));
  for (const name of ["queue-pools", "descriptor-regions"]) {
    if (node.children.get(name)?.children.size) continue;
    report(rules.malformed, { problem: `has no ${name}`, fix: "add one: Linux's probe needs it" });
  }
  checkQueues(spec, report);
  checkRegions(spec, report);
  checkSignals(spec, report);
};

/** Calls `compare` with each item and each that comes before it. */
function eachPair<T>(all: readonly T[], compare: (item: T, earlier: T) => void): void {
  all.forEach((item, i) => all.slice(0, i).forEach((earlier) => compare(item, earlier)));
}

function checkQueues(spec: QmssSpec, report: Report): void {
  type Queues = { node: TreeNode; first: number; count: number };
  for (const all of [spec.managers, spec.ranges]) {
    eachPair<Queues>(all, (a, b) => {
      if (!overlap(a.first, a.count, b.first, b.count)) return;
      const first = Math.max(a.first, b.first);
      const last = Math.min(a.first + a.count, b.first + b.count) - 1;
      report(rules.queuesOverlap, { first, last, other: b.node.name }, a.node);
    });
  }
  for (const { node, first, count } of spec.ranges) {
    for (let queue = first; queue < first + count; queue++) {
      const inRange = holding([spec], queue) !== undefined;
      if (inRange && (spec.managers.length === 0 || holding(spec.managers, queue))) continue;
      const by = inRange ? "manager's managed-queues" : "queue-range";
      report(rules.unmanaged, { queue, by }, node);
      break;
    }
  }
}

function checkRegions({ regions, linkRams }: QmssSpec, report: Report): void {
  const entries = linkRams.reduce((sum, ram) => sum + ram.entries, 0);
  for (const { node, linkIndex, count } of regions) {
    const end = linkIndex + count;
    if (entries > 0 && end > entries) report(rules.beyondLinkingRam, { end, entries }, node);
  }
  eachPair(regions, (a, b) => {
    const links = overlap(a.linkIndex, roundedUp(a.count), b.linkIndex, roundedUp(b.count));
    const shared = a.id === b.id ? `the id ${a.id}` : links && "linking RAM entries";
    if (shared) report(rules.regionsClash, { shared, other: b.node.name }, a.node);
  });
}

/** An interrupt that is listed twice is found by the checks that span all devices. */
function checkSignals(spec: QmssSpec, report: Report): void {
  for (const range of spec.ranges) {
    const { node, count, interrupts, accumulator } = range;
    const problem = accumulatorProblem(range, spec);
    if (problem) report(rules.badAccumulator, { problem }, node);
    const listed = interrupts.length;
    const needed = accumulator?.multiQueue ? 1 : count;
    if (listed !== needed && (listed > 0 || accumulator)) {
      report(rules.interruptCount, { listed, needed }, node);
    }
  }
}
