// What the binding nvidia,tegra186-bpmp and Linux's bpmp-tegra186.c ask of a BPMP and its clients.
import { type Window, windowsOf } from "../../../formats/devicetree/addresses.ts";
import { clientsOf, unlessMalformed } from "../../../formats/devicetree/clients.ts";
import type { TreeNode } from "../../../formats/devicetree/node.ts";
import { rule } from "../../../engine/diagnostics/findings.ts";
import { formatSize, hex } from "../../../engine/support/format.ts";
import type { TreeCheck } from "../../../platform/binding.ts";
import { masters, variants } from "../hsp/layout.ts";
import { mailboxTypes, specifierOf } from "../hsp/specifier.ts";
import { ALIGNMENT } from "../ivc/layout.ts";
import { AREA, i2cControllerOf } from "./layout/channels.ts";
import { chipOf } from "./layout/chips.ts";

export const rules = {
  property: rule<{ property: string; wanted: string }>({
    id: "bpmp/bad-property",
    rule: "A BPMP's node has the properties of its binding.",
    message: ({ property }) => `${property} is missing or malformed`,
    fix: ({ property, wanted }) => `${property} must be ${wanted}`,
  }),
  tooSmall: rule<{ size: number; needed: number }>({
    id: "bpmp/shmem-too-small",
    rule: "The BPMP's shared memory has 4 KiB for the channels of each direction.",
    message: ({ size, needed }) =>
      `reg gives the BPMP's channels ${formatSize(size)}, and they need ${formatSize(needed)}`,
    fix: ({ needed }) => `make the size in reg ${hex(needed)}`,
  }),
  misaligned: rule<{ address: number }>({
    id: "bpmp/shmem-misaligned",
    rule: "The BPMP's shared memory is aligned to 64 bytes, as IVC queues are.",
    message: ({ address }) => `reg puts the BPMP's channels at ${hex(address)}`,
    fix: `align the area to ${ALIGNMENT} bytes, where the firmware expects it`,
  }),
  sameArea: rule<{ area: string }>({
    id: "bpmp/shmem-same-area",
    rule: "The two directions of the BPMP's channels have an area each.",
    message: ({ area }) => `shmem names ${area} for both directions`,
    fix: "list two areas: first the CPU's TX area, then its RX area",
  }),
  noPool: rule({
    id: "bpmp/shmem-no-pool",
    rule: "An area of SRAM for the BPMP's channels is a pool, since Linux allocates them from it.",
    message: () => "this area holds the BPMP's channels, but is not a pool of an mmio-sram node",
    fix: 'put the area in a node that is compatible with "mmio-sram", and add the property pool',
  }),
  speculation: rule({
    id: "bpmp/sysram-speculation",
    rule: "The SYSRAM that holds the BPMP's channels has no-memory-wc.",
    message: () =>
      "Linux will map the channels as normal memory; with 64 KiB pages the CPU then " +
      "speculates into the protected parts of SYSRAM beside them, and takes an SError",
    fix: "add the property no-memory-wc",
  }),
  unknownId: rule<{ property: string; what: string; id: number; chip: string }>({
    id: "bpmp/unknown-id",
    rule: "Clocks, resets, power domains and thermal zones have the ids of their own chip.",
    message: ({ property, what, id, chip }) =>
      `${property} names ${id}, which is no ${what} of ${chip}`,
    fix: ({ chip }) => `take the ids from the dt-bindings headers of ${chip}`,
  }),
};

type Report = Parameters<TreeCheck>[1];

export const checkBpmp: TreeCheck = (node, report) => {
  const want = (property: string, wanted: string, holds: boolean, at = node): void =>
    holds ? undefined : report(rules.property, { property, wanted }, at);
  // A list that cannot be read at all is reported by the checks of the whole tree.
  const mboxes = unlessMalformed(() => node.references("mboxes", "#mbox-cells"));
  const isDoorbell = mboxes?.length === 1 && mboxes.every(({ node: hsp, cells }) => {
    const { type, index } = specifierOf(cells);
    return hsp.compatible.some((id) => Object.hasOwn(variants, id)) &&
      type === mailboxTypes.doorbell && index === masters.bpmp.shift;
  });
  want("mboxes", "the BPMP's doorbell in an HSP, as in <&hsp 0 19>", !mboxes || isDoorbell);
  for (const property of ["#clock-cells", "#reset-cells"]) {
    want(property, "<1>", node.cell(property) === 1);
  }
  // Power domains joined the binding later.
  want("#power-domain-cells", "<1>", (node.cell("#power-domain-cells") ?? 1) === 1);
  const i2c = i2cControllerOf(node).node;
  if (i2c) want("nvidia,bpmp-bus-id", "the bus's number", i2c.has("nvidia,bpmp-bus-id"), i2c);
  checkIds(node, report);

  const inDram = node.has("memory-region");
  const property = inDram ? "memory-region" : "shmem";
  const areas = unlessMalformed(() => node.references(property).map((area) => area.node));
  if (!areas) return;
  const wanted = inDram ? "one region" : "two areas: the CPU's to send in, then the BPMP's";
  want(property, wanted, areas.length === (inDram ? 1 : 2));
  if (areas.length === 2 && areas[0] === areas[1]) report(rules.sameArea, { area: areas[0].path });
  for (const area of areas) {
    const [window] = windowsOf(area);
    want("reg", "an address that the CPU can reach, within the ranges above", !!window, area);
    if (window) checkArea(area, window, inDram, report);
  }
};

function checkArea(
  area: TreeNode,
  { address, size }: Window,
  inDram: boolean,
  report: Report,
): void {
  const needed = inDram ? 2 * AREA : AREA;
  if (size < needed) report(rules.tooSmall, { size, needed }, area);
  if (address % ALIGNMENT !== 0) report(rules.misaligned, { address }, area);
  // In the first binding the areas have a compatible of their own, and are no pools.
  const isMapped = inDram || area.compatible.includes("nvidia,tegra186-bpmp-shmem");
  const isPool = area.has("pool") && area.parent?.compatible.includes("mmio-sram");
  if (!isMapped && !isPool) report(rules.noPool, undefined, area);
  const sram = area.parent!;
  const isSysram = sram.compatible.some((id) => /^nvidia,tegra\d+-sysram$/.test(id));
  // Linux's commit 61192a9d8a63 tells of this.
  if (!isMapped && isPool && isSysram && !sram.has("no-memory-wc")) {
    report(rules.speculation, undefined, sram);
  }
}

function checkIds(node: TreeNode, report: Report): void {
  const chip = chipOf(node);
  const thermal = node.children.get("thermal") ?? node;
  const lists = [
    [node, "clocks", "#clock-cells", "clock", chip.clocks],
    [node, "assigned-clocks", "#clock-cells", "clock", chip.clocks],
    [node, "assigned-clock-parents", "#clock-cells", "clock", chip.clocks],
    [node, "resets", "#reset-cells", "reset", chip.resets],
    [node, "power-domains", "#power-domain-cells", "power domain", chip.domains],
    [thermal, "thermal-sensors", "#thermal-sensor-cells", "thermal zone", chip.zones],
  ] as const;
  for (const [provider, property, cellsProperty, what, ids] of lists) {
    if (provider.cell(cellsProperty) !== 1) continue;
    const known = new Set(Object.values(ids));
    for (const { node: client, cells: [id] } of clientsOf(provider, property, cellsProperty)) {
      if (!known.has(id)) report(rules.unknownId, { property, what, id, chip: chip.name }, client);
    }
  }
}
