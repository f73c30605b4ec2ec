// What `socsh check` finds by Linux's binding powerpc/fsl/pamu.txt.
import { windowsOf } from "../../../formats/devicetree/addresses.ts";
import type { TreeNode } from "../../../formats/devicetree/node.ts";
import { rule } from "../../../engine/diagnostics/findings.ts";
import { hex } from "../../../engine/support/format.ts";
import type { TreeCheck } from "../../../platform/binding.ts";
import { checkPresent, rules as shared } from "../dpaa/check.ts";
import { UNIT_SIZE } from "./layout.ts";
import { liodnRegisterOf } from "./tree.ts";

/** Linux's primary table has so many entries. */
const LINUX_LIODNS = 0x500;

export const rules = {
  cells: rule<{ property: string; meaning: string }>({
    id: "pamu/malformed-property",
    rule: "The properties of a PAMU and of its devices have the cells that the binding gives them.",
    message: ({ property }) => `${property} is malformed`,
    fix: ({ meaning }) => `give ${meaning}`,
  }),
  unitPlace: rule<void>({
    id: "pamu/unit-misplaced",
    rule: "Each child of a PAMU node is one page of the parent's registers.",
    message: () => "reg is not one whole PAMU within the parent's reg and ranges",
    fix: `in reg, give an offset that is a multiple of ${hex(UNIT_SIZE)}, ` +
      `and a size of ${hex(UNIT_SIZE)}`,
  }),
  liodn: rule<{ liodn: number; limit: number }>({
    id: "pamu/liodn-too-large",
    rule: "A LIODN fits the chip's registers and Linux's table.",
    message: ({ liodn }) =>
      `the LIODN ${hex(liodn)} is too large to get a table entry, ` +
      "so the device's accesses are refused",
    fix: ({ limit }) => `use a LIODN below ${hex(limit)}`,
  }),
};

export const checkPamu: TreeCheck = (node, report) => {
  checkPresent(node, report, {
    interrupts: "give the interrupt for violations, then the one for errors",
    ...node.children.size === 0 ? { reg: "give the registers of all PAMUs" } : {
      "ranges": "map the registers of all PAMUs for the children",
      "#address-cells": "set it to 1",
      "#size-cells": "set it to 1",
    },
  });
  const [all] = windowsOf(node);
  for (const child of node.has("ranges") ? node.children.values() : []) {
    const [own] = windowsOf(child);
    const offset = own && own.address - (all?.address ?? 0);
    const fits = offset % UNIT_SIZE === 0 && offset >= 0 && offset < (all?.size ?? Infinity);
    if (!fits || own.size !== UNIT_SIZE) report(rules.unitPlace, undefined, child);
    for (const property of ["fsl,primary-cache-geometry", "fsl,secondary-cache-geometry"]) {
      if (child.cells(property).length === 2) continue;
      report(rules.cells, { property, meaning: "the number of lines, then of ways" }, child);
    }
  }
  const nodes = node.tree.nodes();
  const bits = nodes.find((it) => it.has("fsl,liodn-bits"))?.cell("fsl,liodn-bits") ?? 12;
  const limit = Math.min(2 ** bits, LINUX_LIODNS);
  const registers = new Map<string, TreeNode>();
  for (const device of nodes) {
    for (const { node: parent } of device.references("fsl,iommu-parent")) {
      if (parent.parent === node) continue;
      const details = {
        property: "fsl,iommu-parent",
        target: parent.path,
        wanted: "a single PAMU",
      };
      report(shared.wrongReference, details, device);
    }
    for (const liodn of device.cells("fsl,liodn")) {
      if (liodn >= limit) report(rules.liodn, { liodn, limit }, device);
    }
    if (!device.has("fsl,liodn-reg")) continue;
    const { block, offset = -1 } = liodnRegisterOf(device);
    const size = block ? windowsOf(block)[0]?.size ?? 0 : 0;
    const what = `the LIODN register at ${block?.path} + ${hex(offset)}`;
    if (device.cells("fsl,liodn-reg").length !== 2 || offset % 4 !== 0 || offset >= size) {
      const meaning = "the phandle of a block, and the offset of a register in its reg";
      report(rules.cells, { property: "fsl,liodn-reg", meaning }, device);
    } else if (registers.has(what)) {
      report(shared.clash, { what, other: registers.get(what)!.path }, device);
    } else registers.set(what, device);
  }
};
