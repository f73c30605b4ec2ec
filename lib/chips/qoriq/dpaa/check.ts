// What `socsh check` finds in BMan's and QMan's nodes and in those of their portals.
import { windowsOf } from "../../../formats/devicetree/addresses.ts";
import { interruptsOf } from "../../../formats/devicetree/interrupts.ts";
import type { TreeNode } from "../../../formats/devicetree/node.ts";
import { rule } from "../../../engine/diagnostics/findings.ts";
import { formatSize, hex } from "../../../engine/support/format.ts";
import type { TreeCheck } from "../../../platform/binding.ts";
import { CACHE_ENABLED_SIZE, type MemoryKind, MIN_MEMORY_SIZE } from "./layout.ts";
import * as tree from "./tree.ts";

/** A message has three bits for such a portal's number. */
const DIRECT_PORTALS = 8;

type Report = Parameters<TreeCheck>[1];

export const rules = {
  missing: rule<{ property: string; fix: string }>({
    id: "dpaa/missing-property",
    rule: "The nodes of BMan, QMan, their portals and PAMU have what their bindings require.",
    message: ({ property }) => `${property} is missing`,
    fix: ({ fix }) => fix,
  }),
  smallWindow: rule<{ what: string; size: number; needed: number }>({
    id: "dpaa/reg-too-small",
    rule: "Each entry of reg covers the registers that it stands for.",
    message: ({ what, size, needed }) =>
      `reg gives ${what} ${hex(size)} bytes, but ${hex(needed)} are needed`,
    fix: "correct the size; a portal lists its cache-enabled area first",
  }),
  wrongReference: rule<{ property: string; target: string; wanted: string }>({
    id: "dpaa/wrong-reference",
    rule: "A phandle leads to the kind of node that the binding names.",
    message: ({ property, target, wanted }) => `${property} leads to ${target}, not to ${wanted}`,
    fix: ({ property }) => `correct the phandles of ${property}, and their order`,
  }),
  directLink: rule<{ property: string; manager: string }>({
    id: "dpaa/bad-direct-link",
    rule: "fsl,bman and fsl,qman list pairs of the manager and a direct-connect portal.",
    message: ({ property }) => `${property} does not name a direct-connect portal`,
    fix: ({ manager }) => `give the phandle of ${manager}, then a number below ${DIRECT_PORTALS}`,
  }),
  memorySize: rule<{ title: string; size: number; max: number }>({
    id: "dpaa/memory-size",
    rule: "The size of a private memory is a power of two, from 4 KiB up to the block's limit.",
    message: ({ title, size }) => `the ${title} memory cannot have ${hex(size)} bytes`,
    fix: ({ max }) => `use a power of two from 4 KiB to ${formatSize(max)}`,
  }),
  memoryAlignment: rule<{ title: string; size: number; problem: string }>({
    id: "dpaa/memory-alignment",
    rule: "A private memory is aligned to a multiple of its size.",
    message: ({ title, size, problem }) => `the ${title} memory of ${formatSize(size)} ${problem}`,
    fix: ({ size }) => `make its alignment, or its address, a multiple of ${hex(size)}`,
  }),
  memoryRange: rule<{ title: string }>({
    id: "dpaa/memory-does-not-fit",
    rule: "A private memory fits in one of its alloc-ranges.",
    message: ({ title }) => `no range of alloc-ranges has room for the aligned ${title} memory`,
    fix: "widen alloc-ranges, or leave it out",
  }),
  clash: rule<{ what: string; other: string }>({
    id: "dpaa/claimed-twice",
    rule: "Portals share no number, address or interrupt, and private memories do not overlap.",
    message: ({ what, other }) => `${what} is also claimed by ${other}`,
    fix: "give each portal its own number, address and interrupt, " +
      "and each private memory its own range",
  }),
};

const overlap = (a: { address: number; size: number }, b: typeof a): boolean =>
  a.address < b.address + b.size && b.address < a.address + a.size;

export function checkPresent(node: TreeNode, report: Report, fixes: Record<string, string>): void {
  for (const [property, fix] of Object.entries(fixes)) {
    if (node.has(property) || node.has(`${property}-extended`)) continue;
    report(rules.missing, { property, fix });
  }
}

export function checkWindows(node: TreeNode, report: Report, needs: Record<string, number>): void {
  const windows = windowsOf(node);
  if (windows.length === 0) return;
  Object.entries(needs).forEach(([what, needed], i) => {
    const size = windows[i]?.size ?? 0;
    if (size < needed) report(rules.smallWindow, { what, size, needed });
  });
}

/** The check of a manager with these private memories and so many bytes of registers. */
export function managerCheck(
  block: tree.Block,
  memories: readonly MemoryKind[],
  sizeOf: (node: TreeNode) => number,
): TreeCheck {
  return (node, report) => {
    checkPresent(node, report, {
      reg: "give the address of its registers",
      interrupts: "give its error interrupt",
    });
    checkWindows(node, report, { "the register block": sizeOf(node) });
    const property = `fsl,${block}-portals`;
    for (const { node: bus } of node.references(property)) {
      const children = [...bus.children.values()];
      if (children.some(({ compatible }) => compatible.includes(`fsl,${block}-portal`))) continue;
      report(rules.wrongReference, { property, target: bus.path, wanted: "the portals' parent" });
    }
    checkDirectLinks(node, block, report);
    const seen: TreeNode[] = [];
    for (const kind of memories) {
      const reservation = tree.reservationOf(node, kind);
      if (!reservation) {
        const fix = `refer to a node of /reserved-memory for the ${kind.title} memory`;
        report(rules.missing, { property: `entry ${kind.index} of memory-region`, fix });
      } else if (seen.includes(reservation.node)) {
        report(rules.clash, { what: reservation.node.path, other: "the entry before" });
      } else {
        seen.push(reservation.node);
        checkMemory(kind, reservation, report);
      }
    }
  };
}

/** A device that is wired to a manager names it, and the number of the direct-connect portal. */
function checkDirectLinks(manager: TreeNode, block: tree.Block, report: Report): void {
  const property = `fsl,${block}`;
  for (const device of manager.tree.nodes().filter((node) => node.has(property))) {
    const cells = device.cells(property);
    const fits = (cell: number, i: number): boolean =>
      i % 2 === 0 ? manager.tree.byPhandle(cell) === manager : cell < DIRECT_PORTALS;
    if (cells.length > 0 && cells.length % 2 === 0 && cells.every(fits)) continue;
    report(rules.directLink, { property, manager: manager.path }, device);
  }
}

function checkMemory(kind: MemoryKind, reservation: tree.Reservation, report: Report): void {
  const { title, maxSize: max } = kind;
  const { node, address, size, alignment, ranges } = reservation;
  const purposes = [...node.compatible, `fsl,${node.baseName}`]
    .filter((id) => /^fsl,(qman-(fqd|pfdr)|bman-fbpr)$/.test(id));
  if (node.parent?.name !== "reserved-memory" || purposes.some((id) => id !== kind.compatible)) {
    const wanted = `the ${title} node of /reserved-memory`;
    return report(rules.wrongReference, { property: "memory-region", target: node.path, wanted });
  }
  if (size === undefined) {
    return report(
      rules.missing,
      { property: "size", fix: "give size and alignment, or reg" },
      node,
    );
  }
  if (!tree.isPowerOfTwo(size) || size < MIN_MEMORY_SIZE || size > max) {
    return report(rules.memorySize, { title, size, max }, node);
  }
  const misaligned = (problem: string) =>
    report(rules.memoryAlignment, { title, size, problem }, node);
  if (address !== undefined) {
    if (address % size !== 0) misaligned(`starts at ${hex(address)}`);
    const other = [...node.parent.children.values()].find((other) =>
      other !== node && windowsOf(other).some((window) => overlap(window, { address, size }))
    );
    if (other) report(rules.clash, { what: `the ${title} memory`, other: other.path }, node);
  } else if (!alignment) misaligned("has no alignment");
  else if (alignment % size !== 0) misaligned(`is aligned to ${hex(alignment)}`);
  else if (
    ranges.length > 0 &&
    ranges.every((it) =>
      Math.ceil(it.address / alignment) * alignment + size > it.address + it.size
    )
  ) report(rules.memoryRange, { title }, node);
}

/** The check of a portal. A clash is reported at the later of two nodes. */
export function portalCheck(block: tree.Block): TreeCheck {
  return (node, report) => {
    checkPresent(node, report, {
      reg: "give its cache-enabled area, then its cache-inhibited one",
      interrupts: "give the portal's interrupt",
    });
    checkWindows(node, report, {
      "the cache-enabled area": CACHE_ENABLED_SIZE,
      "the cache-inhibited area": tree.inhibitedSizeOf(tree.architectureOf(node.tree)),
    });
    if (!tree.findManager(node.tree, block)) {
      const fix = "add the manager that this portal belongs to";
      report(rules.missing, { property: `a node compatible with fsl,${block}`, fix });
    }
    const portals = node.tree.nodes()
      .filter(({ compatible }) => compatible.some((id) => /^fsl,[bq]man-portal$/.test(id)));
    const index = tree.statedIndexOf(node);
    for (const other of portals.slice(0, portals.indexOf(node))) {
      const clash = (what: string) => report(rules.clash, { what, other: other.path });
      const shared = windowsOf(node).find((own) => windowsOf(other).some((it) => overlap(own, it)));
      if (shared) clash(`the area at ${hex(shared.address)}`);
      const [own] = interruptsOf(node);
      const [theirs] = interruptsOf(other);
      if (own && own.controller === theirs?.controller && `${own.cells}` === `${theirs.cells}`) {
        clash(`interrupt ${own.number}`);
      }
      const alike = other.compatible.includes(`fsl,${block}-portal`);
      if (alike && index !== undefined && index === tree.statedIndexOf(other)) {
        clash(`the number ${index}`);
      }
    }
  };
}
