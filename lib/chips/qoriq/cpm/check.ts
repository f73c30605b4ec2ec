// What the bindings under soc/fsl/cpm_qe ask of a CPM's nodes.
import { windowsOf } from "../../../formats/devicetree/addresses.ts";
import { interruptsOf } from "../../../formats/devicetree/interrupts.ts";
import { isCompatible, type TreeNode } from "../../../formats/devicetree/node.ts";
import { formatSize, hex } from "../../../engine/support/format.ts";
import type { TreeCheck } from "../../../platform/binding.ts";
import * as cpm2 from "../cpm2/layout.ts";
import * as shared from "../quicc/check.ts";
import { hasInterrupt, type Report, rules, wanting } from "../quicc/check.ts";
import {
  type Controller,
  engineOf,
  ETHERNET_PROTOCOL,
  muramPoolsOf,
} from "../quicc/layout/engine.ts";
import { dpramOf } from "../quicc/layout/tdm.ts";
import * as layout from "./layout.ts";
import { offsets } from "./layout.ts";

/** The layout of the CPM that a node belongs to. Both have the same kinds of node. */
function chipOf(node: TreeNode): typeof layout | typeof cpm2 {
  return isCompatible(engineOf(node), "fsl,cpm2") ? cpm2 : layout;
}

function baseOf(node: TreeNode): number {
  return (windowsOf(engineOf(node))[0]?.address ?? NaN) - chipOf(node).offsets.processor;
}

export function checkPlace(node: TreeNode, offset: number, report: Report): void {
  const address = baseOf(node) + offset;
  if (Number.isNaN(address)) return;
  wanting(node, report)("reg", `at ${hex(address)}`, windowsOf(node)[0]?.address === address);
}

/** Checks that all that a node says of its channel fits the one at its registers. */
function checkChannel(node: TreeNode, kind: string, report: Report): Controller | undefined {
  const want = wanting(node, report);
  const [registers, parameters] = windowsOf(node);
  want("reg", "the registers, and then the parameter RAM", parameters !== undefined);
  want("interrupts", "the channel's interrupt", hasInterrupt(node));
  if (!registers) return undefined;
  const base = baseOf(node);
  const { controllers, offsets } = chipOf(node);
  const fitting = controllers.filter(({ name }) => name.startsWith(kind));
  const controller = fitting.find(({ offset }) => base + offset === registers.address);
  const places = fitting.map(({ offset }) => hex(offset)).join(", ");
  want("reg", `that of an ${kind.toUpperCase()}: ${places}`, controller !== undefined);
  if (!controller) return undefined;
  const compare = (what: string, found: number | undefined, wanted: number): void => {
    if (found === undefined || found === wanted) return;
    const values = { found: hex(found), wanted: hex(wanted) };
    report(rules.mismatch, { controller: controller.name, what, ...values });
  };
  const protocol = kind === "fcc" ? cpm2.cpcr.mcn.put(ETHERNET_PROTOCOL) : 0;
  compare("fsl,cpm-command", node.cell("fsl,cpm-command"), controller.select | protocol);
  const offset = parameters && parameters.address - base;
  // A microcode patch, or a boot loader, may have placed the parameters of an SMC or of I2C.
  if (kind === "scc" || kind === "fcc") {
    compare("the parameter RAM in reg", offset, offsets.muram + controller.parameters!);
  } else if (controller.parametersPointer && parameters?.size === 2) {
    compare("the pointer to the parameters in reg", offset, controller.parametersPointer);
  }
  shared.checkVector(node, controller, report);
  return controller;
}

export function checkCommanded(
  node: TreeNode,
  kind: string,
  report: Report,
): Controller | undefined {
  wanting(node, report)("fsl,cpm-command", "the bits that select the channel in CPCR");
  return checkChannel(node, kind, report);
}

export const checkCpm: TreeCheck = (node, report) => {
  const { controllers, offsets, ALIGNMENT, MURAM_SIZE } = chipOf(node);
  const address = windowsOf(node)[0]?.address;
  const starts = address % ALIGNMENT === offsets.processor;
  wanting(node, report)("reg", "a region that starts with CPCR", starts);
  shared.checkMuram(node, report);
  if (!starts) return;
  const muram = baseOf(node) + offsets.muram;
  const inside = muramPoolsOf(node)
    .every(({ address, size }) => address >= muram && address + size <= muram + MURAM_SIZE);
  wanting(node, report)("muram", `within the ${formatSize(MURAM_SIZE)} at ${hex(muram)}`, inside);
  const pages = controllers.map(({ name, parameters, parametersPointer }) => ({
    name: name.toUpperCase(),
    address: muram + (parameters ?? parametersPointer!),
    size: parameters === undefined ? 2 : 0x30,
  }));
  shared.checkOutsidePools(node, pages, report);
};

export const checkGenerators: TreeCheck = (node, report) =>
  checkPlace(node, chipOf(node).offsets.generators, report);

export const checkPic: TreeCheck = (node, report) => {
  const cells = isCompatible(node, "fsl,cpm1-pic") ? 1 : 2;
  shared.checkInterruptCells(node, cells, report);
  if (cells === 2) return;
  checkPlace(node, offsets.pic, report);
  const number = interruptsOf(node)[0]?.number;
  wanting(node, report)(
    "interrupts",
    "an internal level of the SIU: odd, up to 15",
    number % 2 === 1 && number < 16,
  );
};

export const checkUart: TreeCheck = (node, report) => {
  const isScc = isCompatible(node, "fsl,cpm1-scc-uart");
  checkCommanded(node, isScc ? "scc" : "smc", report);
  const exists = (node.cell("fsl,cpm-brg") ?? 0) <= 4;
  wanting(node, report)("fsl,cpm-brg", "1 to 4, or 0 for a pin", exists);
  checkGeneratorSharing(node, report);
};

export const checkGeneratorSharing: TreeCheck = (node, report) => {
  const generatorsOf = (uart: TreeNode): string[] =>
    uart.cells("fsl,cpm-brg").filter(Boolean).map((n) => `BRG${n}`);
  shared.checkGenerators(node, generatorsOf, report);
};

export const checkI2c: TreeCheck = (node, report) => {
  checkCommanded(node, "i2c", report);
  for (const child of node.children.values()) {
    wanting(child, report)("reg", "a 7-bit address", (child.cell("reg") ?? Infinity) <= 0x7f);
  }
};

export const checkPort: TreeCheck = (node, report) => {
  shared.checkGpioBank(node, report);
  const letter = Object.keys(layout.ports)
    .find((letter) => isCompatible(node, layout.portCompatible(letter)))!;
  checkPlace(node, layout.ports[letter].offset, report);
  const want = wanting(node, report);
  const pins = layout.interruptPinsOf(node);
  const vectors = pins.map((pin) => layout.PIN_VECTORS[pin - layout.FIRST_INTERRUPT_PIN]);
  const possible = pins.length === 0 || (letter === "c" && vectors.every(Boolean));
  want("fsl,cpm1-gpio-irq-mask", "within 0x0fff, and on port C only", possible);
  const listed = interruptsOf(node).map(({ number }) => number);
  if (possible) {
    want("interrupts", `<${vectors.join(" ")}>, by the mask`, `${listed}` === `${vectors}`);
  }
};

export const checkTsa: TreeCheck = (node, report) => {
  checkPlace(node, offsets.si, report);
  shared.checkTsa(node, report);
};

export const checkQmc: TreeCheck = (node, report) => {
  const controller = checkChannel(node, "scc", report);
  shared.checkQmc(node, controller, ["scc_regs", "scc_pram", "dpram"], report);
  const dpram = dpramOf(node);
  const start = baseOf(node) + offsets.muram;
  if (dpram) {
    wanting(node, report)("reg", `such that dpram is ${hex(start)}`, dpram.address === start);
  }
};
