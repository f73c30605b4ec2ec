// What Linux's binding ti,omap-iommu.txt asks of a node.
import { windowsOf } from "../../../../formats/devicetree/addresses.ts";
import { rule } from "../../../../engine/diagnostics/findings.ts";
import type { TreeCheck } from "../../../../platform/binding.ts";
import { iommusOf, mastersOf } from "./layout.ts";

export const rules = {
  property: rule<{ property: string; wanted: string }>({
    id: "iommu/bad-property",
    rule: "An MMU's node has the properties of its binding, with the values that Linux accepts.",
    message: ({ property }) => `${property} is missing or malformed`,
    fix: ({ property, wanted }) => `${property} must be ${wanted}`,
  }),
  instanceTwice: rule<{ instance: number; other: string }>({
    id: "iommu/instance-claimed-twice",
    rule: "Each MMU of a DRA7 DSP has its own bit in DSP_SYS_MMU_CONFIG.",
    message: ({ instance, other }) =>
      `${other} is instance ${instance} of the same DSP too, so one of the two stays bypassed`,
    fix: "in ti,syscon-mmuconfig, give the core's MMU 0 and the EDMA's MMU 1",
  }),
  shared: rule<{ masters: readonly string[] }>({
    id: "iommu/several-masters",
    rule: "An OMAP MMU serves one device.",
    message: ({ masters }) => `${masters.join(" and ")} are all behind this MMU`,
    fix: "point each device's iommus at its own MMU",
  }),
  order: rule<{ master: string }>({
    id: "iommu/edma-first",
    rule: "A DRA7 DSP lists the MMU of its core before that of its EDMA.",
    message: ({ master }) => `this is the EDMA's MMU, but ${master} has it first in iommus`,
    fix: "list instance 0 first",
  }),
  noErrorBack: rule<{ master: string }>({
    id: "iommu/no-bus-error-back",
    rule: "An IPU's MMU has ti,iommu-bus-err-back.",
    message: ({ master }) =>
      `an MMU fault will stall ${master} instead of raising an exception in the core`,
    fix: "add ti,iommu-bus-err-back",
  }),
};

export const checkIommu: TreeCheck = (node, report) => {
  const want = (property: string, wanted: string, holds: boolean): void =>
    holds ? undefined : report(rules.property, { property, wanted });
  want("reg", "the registers' address, and at least 0x80 bytes", windowsOf(node)[0]?.size >= 0x80);
  const interrupts = node.has("interrupts") || node.has("interrupts-extended");
  want("interrupts", "the fault interrupt", interrupts);
  want("#iommu-cells", "<0>", node.cell("#iommu-cells") === 0);
  want("ti,#tlb-entries", "<8> or <32>", [8, 32].includes(node.cell("ti,#tlb-entries") ?? 32));

  const masters = mastersOf(node).filter(({ enabled }) => enabled);
  if (masters.length > 1) report(rules.shared, { masters: masters.map(({ path }) => path) });
  const ipu = masters.find(({ compatible }) => compatible.some((id) => id.endsWith("-ipu")));
  if (ipu && !node.has("ti,iommu-bus-err-back")) report(rules.noErrorBack, { master: ipu.path });
  if (!node.compatible.includes("ti,dra7-dsp-iommu")) return;

  const [system, instance] = node.cells("ti,syscon-mmuconfig");
  const isSystem = node.tree.byPhandle(system)?.compatible.includes("syscon") ?? false;
  want("ti,syscon-mmuconfig", "the DSP's syscon, and 0 or 1", isSystem && instance <= 1);
  if (!isSystem) return;
  const first = node.tree.nodes()
    .find((it) => it.cells("ti,syscon-mmuconfig").join() === `${system},${instance}`);
  if (first && first !== node) report(rules.instanceTwice, { instance, other: first.path });
  const misled = masters.find((master) => instance === 1 && iommusOf(master)[0] === node);
  if (misled) report(rules.order, { master: misled.path });
};
