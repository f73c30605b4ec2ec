// What the bindings under soc/fsl/cpm_qe ask of a CPM2's nodes, beyond what a CPM's have.
import { windowsOf } from "../../../formats/devicetree/addresses.ts";
import { isCompatible } from "../../../formats/devicetree/node.ts";
import { hex } from "../../../engine/support/format.ts";
import type { TreeCheck } from "../../../platform/binding.ts";
import { checkCommanded, checkGeneratorSharing, checkPlace } from "../cpm/check.ts";
import { checkGpioBank, checkInterruptCells, wanting } from "../quicc/check.ts";
import * as layout from "./layout.ts";

export const checkPic: TreeCheck = (node, report) => {
  checkInterruptCells(node, 2, report);
  checkPlace(node, layout.offsets.pic, report);
};

export const checkUart: TreeCheck = (node, report) => {
  const kind = isCompatible(node, "fsl,cpm2-scc-uart") ? "scc" : "smc";
  const controller = checkCommanded(node, kind, report);
  if (!controller) return;
  const reachable = layout.generatorsOf(controller);
  const fits = [0, ...reachable].includes(node.cell("fsl,cpm-brg") ?? 0);
  wanting(node, report)("fsl,cpm-brg", `one of ${reachable.join(", ")}, or 0 for a pin`, fits);
  checkGeneratorSharing(node, report);
};

export const checkPort: TreeCheck = (node, report) => {
  checkGpioBank(node, report);
  const places = layout.PORT_LETTERS.map((_, index) => hex(layout.portOffset(index))).join(", ");
  const letter = layout.portLetterAt(windowsOf(node)[0]?.address);
  wanting(node, report)("reg", `that of a port: ${places}`, letter !== undefined);
};
