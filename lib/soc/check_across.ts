// The checks that span devices, and so belong to no binding.
import { windowsOf } from "../formats/devicetree/addresses.ts";
import { unlessMalformed } from "../formats/devicetree/clients.ts";
import { interruptsOf } from "../formats/devicetree/interrupts.ts";
import type { DeviceTree, TreeNode } from "../formats/devicetree/node.ts";
import type { Rule } from "../engine/diagnostics/findings.ts";
import { rules } from "./check_rules.ts";

/** A tree that is being checked. */
export interface Survey {
  readonly tree: DeviceTree;
  /** The nodes of the blocks that socsh knows, each with the device that it is, or is a part of. */
  readonly known: ReadonlyMap<TreeNode, TreeNode>;
  readonly report: <D>(rule: Rule<D>, details: D, at: TreeNode) => void;
  readonly guard: <T>(read: () => T) => T | undefined;
}

interface List {
  /** The property in which a provider says how many cells follow its phandle. */
  readonly cells?: string;
  readonly names?: string;
  /** Whether it names the kind of block that socsh models, and so is checked in any node. */
  readonly anywhere?: boolean;
}

const LISTS: Readonly<Record<string, List>> = {
  "mboxes": { cells: "#mbox-cells", names: "mbox-names", anywhere: true },
  "hwlocks": { cells: "#hwlock-cells", names: "hwlock-names", anywhere: true },
  "iommus": { cells: "#iommu-cells", anywhere: true },
  "clocks": { cells: "#clock-cells", names: "clock-names" },
  "resets": { cells: "#reset-cells", names: "reset-names" },
  "power-domains": { cells: "#power-domain-cells", names: "power-domain-names" },
  "dmas": { cells: "#dma-cells", names: "dma-names" },
  "memory-region": { names: "memory-region-names" },
  "shmem": {},
};

export function checkReferences({ tree, known, report, guard }: Survey): void {
  for (const node of tree.nodes()) {
    const checkNames = (names: string, property: string, entries: number | undefined): void => {
      const count = node.strings(names).length;
      if (entries === undefined || count <= entries) return;
      report(rules.names, { names, count, property, entries }, node);
    };
    for (const [property, { cells, names, anywhere }] of Object.entries(LISTS)) {
      if (!node.has(property) || !(anywhere || known.has(node))) continue;
      const entries = guard(() => node.sparseReferences(property, cells));
      if (names) checkNames(names, property, entries?.length);
      // Without its IOMMU a device still probes.
      if (!node.enabled || property === "iommus") continue;
      for (const { node: provider } of entries?.filter((entry) => !!entry) ?? []) {
        if (provider.enabled || !known.has(provider)) continue;
        report(rules.providerDisabled, { property, provider: provider.path }, node);
      }
    }
    if (known.get(node) === node) guard(() => windowsOf(node));
    if (!known.has(node)) continue;
    checkNames("interrupt-names", "interrupts", guard(() => interruptsOf(node))?.length);
  }
}

/** The blocks whose line is shared in silicon, and by Linux's drivers. */
const SHARING = [
  "ns16550",
  "ns16550a",
  // DPAA's errors all come on one line.
  "fsl,qman",
  "fsl,bman",
  // Its high and its low output may be the same.
  "fsl,qe-ic",
  // OMAP3's camera has the line of its MMU.
  "ti,omap2-iommu",
];

export function checkInterrupts({ tree, known, report }: Survey): void {
  // Of a block that socsh does not know, it cannot say that it does not share.
  const isExclusive = (node: TreeNode): boolean =>
    known.has(node) && !node.compatible.some((id) => SHARING.includes(id)) &&
    !node.name.startsWith("ethernet-phy");
  const owners = new Map<string, TreeNode>();
  for (const node of tree.nodes().filter(({ enabled }) => enabled)) {
    for (const { controller, cells, number } of unlessMalformed(() => interruptsOf(node)) ?? []) {
      const line = `${controller.path} ${lineOf(cells, number)}`;
      const owner = owners.get(line);
      if (!owner) owners.set(line, node);
      else if (isExclusive(node) || isExclusive(owner)) {
        const other = owner === node ? undefined : owner.path;
        report(rules.interruptTwice, { number, other }, node);
      }
    }
  }
}

/** A specifier without its trigger, which is the cell after the number. */
function lineOf(cells: readonly number[], number: number): string {
  return cells.toSpliced(cells.length === 3 ? 2 : cells.indexOf(number) + 1, 1).join();
}

interface Span {
  readonly node: TreeNode;
  readonly start: number;
  readonly end: number;
}

export function checkOverlaps({ tree, known, report }: Survey): void {
  const check = (
    nodes: readonly TreeNode[],
    clash: (first: Span, second: Span) => boolean,
  ): void => {
    let open: Span[] = [];
    for (const span of spansOf(nodes)) {
      open = open.filter(({ end }) => end > span.start);
      const other = open.find((it) => !areKin(it.node, span.node) && clash(it, span));
      if (other) {
        const end = Math.min(span.end, other.end);
        report(rules.overlap, { start: span.start, end, other: other.node.path }, span.node);
      }
      open.push(span);
    }
  };
  // A block may lie within another, as the power registers do within PowerQUICC's GUTS.
  const devices = [...new Set(known.values())];
  check(devices, (first, second) => second.start === first.start || second.end > first.end);

  const areas = new Set(
    devices.flatMap((node) =>
      ["shmem", "memory-region"].flatMap((list) =>
        unlessMalformed(() => node.references(list)) ?? []
      )
    ).map(({ node }) => node),
  );
  const pools = new Set(Array.from(areas.values(), ({ parent }) => parent));
  const neighbours = tree.nodes().filter((node) => node.parent?.parent && pools.has(node.parent));
  check(neighbours, (first, second) => areas.has(first.node) || areas.has(second.node));
}

/** How many entries of `reg` are a block's own, where the others are a neighbour's registers. */
const OWN_WINDOWS: Readonly<Record<string, number>> = {
  "fsl,pq1-fec-mdio": 0,
  "fsl,cpm2-mdio-bitbang": 0,
  "fsl,cpm2-scc-enet": 2,
};

function ownWindowsOf(node: TreeNode): ReturnType<typeof windowsOf> {
  const id = node.compatible.find((it) => Object.hasOwn(OWN_WINDOWS, it));
  return windowsOf(node).slice(0, id === undefined ? undefined : OWN_WINDOWS[id]);
}

/** The windows of the enabled nodes, in order of address. */
function spansOf(nodes: readonly TreeNode[]): Span[] {
  return nodes.filter(({ enabled }) => enabled).flatMap((node) =>
    (unlessMalformed(() => ownWindowsOf(node)) ?? []).filter(({ size }) => size > 0)
      .map(({ address, size }) => ({ node, start: address, end: address + size }))
  ).sort((a, b) => a.start - b.start);
}

/** Whether one node is the other, or is below it. */
function areKin(a: TreeNode, b: TreeNode): boolean {
  const contains = (top: TreeNode, node: TreeNode | undefined): boolean =>
    node !== undefined && (node === top || contains(top, node.parent));
  return contains(a, b) || contains(b, a);
}
