// The checks that span devices, and so belong to no binding.
import { windowsOf } from "../formats/devicetree/addresses.ts";
import { PROVIDER_LISTS, unlessMalformed } from "../formats/devicetree/clients.ts";
import { interruptsOf } from "../formats/devicetree/interrupts.ts";
import type { DeviceTree, TreeNode } from "../formats/devicetree/node.ts";
import type { Rule } from "../engine/diagnostics/findings.ts";
import { rules } from "./check_rules.ts";
import { families } from "./families.ts";

/** A tree that is being checked. */
export interface Survey {
  readonly tree: DeviceTree;
  /** The nodes of the blocks that socsh knows, each with the device that it is, or is a part of. */
  readonly known: ReadonlyMap<TreeNode, TreeNode>;
  readonly report: <D>(rule: Rule<D>, details: D, at: TreeNode) => void;
  readonly guard: <T>(read: () => T) => T | undefined;
}

/** The lists that name the kinds of block that socsh models, and so are checked in any node. */
const CHECKED_ANYWHERE = ["mboxes", "hwlocks", "iommus"];

const LISTS: typeof PROVIDER_LISTS = {
  ...PROVIDER_LISTS,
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
    for (const [property, { cells, names }] of Object.entries(LISTS)) {
      if (!node.has(property) || !(CHECKED_ANYWHERE.includes(property) || known.has(node))) {
        continue;
      }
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

const SHARING = families.flatMap(({ sharingInterrupts = [] }) => sharingInterrupts);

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

const OWN_WINDOWS = new Map(families.flatMap(({ ownWindows = {} }) => Object.entries(ownWindows)));

function ownWindowsOf(node: TreeNode): ReturnType<typeof windowsOf> {
  const [count] = node.compatible.flatMap((id) => OWN_WINDOWS.get(id) ?? []);
  return windowsOf(node).slice(0, count);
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
