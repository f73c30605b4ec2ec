// What Linux's binding ti,omap-remoteproc.yaml asks of a node.
import type { TreeNode } from "../../../../formats/devicetree/node.ts";
import { rule } from "../../../../engine/diagnostics/findings.ts";
import type { TreeCheck } from "../../../../platform/binding.ts";
import {
  checkClaims,
  checkProperties,
  checkRegions,
} from "../../../../interfaces/remoteproc/check.ts";
import { compatibles as iommus, iommusOf } from "../iommu/layout.ts";
import { bootRegisterOf, memoriesOf, resetRegisterOf, variants } from "./layout.ts";

export const rules = {
  supplierDisabled: rule<{ property: string; supplier: string }>({
    id: "rproc/supplier-disabled",
    rule: "The MMUs, the mailbox and the timers of an enabled processor are enabled.",
    message: ({ property, supplier }) => `${property} names ${supplier}, which is disabled`,
    fix: 'give that node status = "okay"',
  }),
};

const TIMERS = ["ti,timers", "ti,watchdog-timers"];

export const checkOmapCore: TreeCheck = (node, report) => {
  // A chip's tree leaves it to the board to complete the node.
  if (!node.enabled) return;
  const id = node.compatible.find((it) => Object.hasOwn(variants, it))!;
  const variant = variants[id];
  const named = (property: string): (TreeNode | undefined)[] =>
    node.cells(property).map((phandle) => node.tree.byPhandle(phandle));
  const mmus = iommusOf(node);
  const wantedMmus = id === "ti,dra7-dsp" ? 2 : 1;
  const areMmus = mmus.every((it) => it?.compatible.some((name) => iommus.includes(name)));
  const rams = Object.keys(variant.memories);
  const [mailbox, sub] = named("mboxes");
  const isDsp = variant.machine === "c6000";
  checkProperties(report, {
    iommus: [areMmus && mmus.length === wantedMmus, `${wantedMmus} of OMAP's MMUs`],
    mboxes: [sub !== undefined && sub.parent === mailbox, "a mailbox and one of its children"],
    clocks: [node.has("clocks"), "the core's functional clock"],
    resets: [
      resetRegisterOf(node) !== undefined && node.cells("resets")[1] === 0,
      "lines of the core's PRM instance, beginning with 0",
    ],
    "firmware-name": [node.strings("firmware-name").length === 1, "the name of the default image"],
    "reg-names": [
      memoriesOf(node, variant).map(({ name }) => name).join() === rams.join(),
      `${rams.join(", ")}, with an entry in reg for each`,
    ],
    "ti,bootreg": isDsp
      ? [bootRegisterOf(node) !== undefined, "a syscon, an offset within it, and a shift up to 10"]
      : [!node.has("ti,bootreg"), "left out: an IPU starts at address 0"],
    "memory-region": [node.cells("memory-region").length <= 1, "one region"],
  });
  for (const property of ["iommus", "mboxes", ...TIMERS]) {
    const supplier = named(property).find((it) => it && !it.enabled)?.path;
    if (supplier) report(rules.supplierDisabled, { property, supplier });
  }
  checkClaims(node, report, ["resets"], 2);
  checkClaims(node, report, ["ti,bootreg"], 3);
  checkClaims(node, report, TIMERS, 1);
  checkRegions(node, report);
};
