// What the bindings under soc/fsl/cpm_qe ask of a QUICC Engine's nodes.
import { windowsOf } from "../../../formats/devicetree/addresses.ts";
import { interruptsOf } from "../../../formats/devicetree/interrupts.ts";
import type { TreeNode } from "../../../formats/devicetree/node.ts";
import { InputError } from "../../../engine/support/errors.ts";
import { rule } from "../../../engine/diagnostics/findings.ts";
import { hex } from "../../../engine/support/format.ts";
import type { TreeCheck } from "../../../platform/binding.ts";
import * as shared from "../quicc/check.ts";
import { hasInterrupt, type Report, wanting } from "../quicc/check.ts";
import { clockCalled, clockName, type Controller, DIRECTIONS } from "../quicc/layout/engine.ts";
import { engineOf } from "../quicc/layout/engine.ts";
import { readQeFirmware } from "./image.ts";
import * as layout from "./layout.ts";
import { controllers, offsets } from "./layout.ts";

export const rules = {
  clockOutOfReach: rule<{ controller: string; property: string; clock: string; choices: string }>({
    id: "qe/clock-out-of-reach",
    rule: "A UCC's clocks are among those that its multiplexer can choose.",
    message: ({ controller, property, clock }) =>
      `${property} is ${clock}, which cannot be routed to ${controller.toUpperCase()}`,
    fix: ({ choices }) => `choose from ${choices}`,
  }),
  badImage: rule<{ reason: string }>({
    id: "qe/bad-firmware",
    rule: "The firmware in a tree is an image that a loader accepts.",
    message: ({ reason }) => reason,
    fix: "put the whole image in fsl,firmware, with /incbin/",
  }),
  portTwice: rule<{ port: number; other: string }>({
    id: "qe/port-number-twice",
    rule: "Each UART has a port-number of its own.",
    message: ({ port, other }) => `${other} is port ${port} too`,
    fix: "number the UARTs from 0 to 3",
  }),
};

const baseOf = (node: TreeNode): number => windowsOf(engineOf(node))[0]?.address ?? NaN;

function checkPlace(node: TreeNode, offset: number, report: Report): void {
  const found = windowsOf(node)[0]?.address - baseOf(node);
  wanting(node, report)("reg", `at offset ${hex(offset)} of the engine`, found === offset);
}

/** Checks that all that a node says of its UCC fits the one at its registers. */
function checkController(node: TreeNode, report: Report): Controller | undefined {
  const want = wanting(node, report);
  const found = windowsOf(node)[0]?.address - baseOf(node);
  const controller = controllers.find(({ offset }) => offset === found);
  const places = controllers.map(({ offset }) => hex(offset)).join(", ");
  want("reg", `that of a UCC: ${places}`, controller !== undefined);
  want("interrupts", "the UCC's interrupt", hasInterrupt(node));
  if (controller) shared.checkVector(node, controller, report);
  return controller;
}

/** A UCC of any protocol that has its clocks in its node. */
export const checkUcc: TreeCheck = (node, report) => {
  const controller = checkController(node, report);
  const want = wanting(node, report);
  const number = node.cell("cell-index") ?? node.cell("device-id");
  want("cell-index", "the UCC's number, from 1", number !== undefined);
  for (const { node: pins } of node.references("pio-handle")) {
    want("pio-handle", "a node with a pio-map", pins.has("pio-map"));
  }
  if (!controller) return;
  if (number !== undefined && number !== controller.index + 1) {
    const values = { what: "cell-index", found: `${number}`, wanted: `${controller.index + 1}` };
    report(shared.rules.mismatch, { controller: controller.name, ...values });
  }
  // On a TDM the clocks go to the serial interface, which has other choices.
  const choices = node.has("fsl,tdm-interface")
    ? []
    : layout.CLOCK_CHOICES[layout.muxOf(controller)];
  for (const direction of DIRECTIONS) {
    const property = `${direction}-clock-name`;
    const [name] = node.strings(property);
    const clock = name === undefined ? node.cell(`${direction}-clock`) : clockCalled(name);
    want(property, '"none", "brg1" to "brg16", or "clk1" to "clk24"', clock !== undefined);
    if (clock === undefined || choices.length === 0 || choices.includes(clock)) continue;
    const names = { clock: clockName(clock), choices: choices.map(clockName).join(", ") };
    report(rules.clockOutOfReach, { controller: controller.name, property, ...names });
  }
};

export const checkUart: TreeCheck = (node, report) => {
  checkUcc(node, report);
  const port = node.cell("port-number");
  wanting(node, report)("port-number", "0 to 3", port !== undefined && port <= 3);
  const first = [...node.parent!.children.values()]
    .find((it) => it.enabled && port !== undefined && it.cell("port-number") === port);
  if (node.enabled && first && first !== node) {
    report(rules.portTwice, { port: port!, other: first.path });
  }
  const generatorsOf = (uart: TreeNode): string[] =>
    DIRECTIONS.flatMap((direction) => uart.strings(`${direction}-clock-name`))
      .map((name) => name.toUpperCase()).filter((name) => name.startsWith("BRG"));
  shared.checkGenerators(node, generatorsOf, report);
};

export const checkEthernet: TreeCheck = (node, report) => {
  checkUcc(node, report);
  const hasLink = node.references("phy-handle").length > 0 || node.has("fixed-link") ||
    node.children.has("fixed-link");
  wanting(node, report)("phy-handle", "its PHY, unless it has a fixed-link", hasLink);
};

export const checkHdlc: TreeCheck = (node, report) => {
  checkUcc(node, report);
  if (!node.has("fsl,tdm-interface")) return;
  const want = wanting(node, report);
  const [framer] = node.strings("fsl,tdm-framer-type");
  const entry = node.cell("fsl,siram-entry-id") ?? NaN;
  want("fsl,tdm-framer-type", '"e1" or "t1"', framer === "e1" || framer === "t1");
  want("fsl,tdm-id", "the TDM's number");
  want("fsl,siram-entry-id", "even, up to 64", entry % 2 === 0 && entry <= 64);
  for (const direction of DIRECTIONS) {
    want(`fsl,${direction}-timeslot-mask`, "the slots to use");
    const [sync = ""] = node.strings(`fsl,${direction}-sync-clock`);
    const pin = `${direction[0]}sync_pin`;
    const possible = [pin, "none"].includes(sync) || /^brg(9|1[01345])$/.test(sync);
    want(`fsl,${direction}-sync-clock`, `none, ${pin}, brg9 to 11 or brg13 to 15`, possible);
  }
};

export const checkUsb: TreeCheck = (node, report) => {
  shared.checkUsb(node, report);
  const want = wanting(node, report);
  for (const property of ["fsl,fullspeed-clock", "fsl,lowspeed-clock"]) {
    const [name = "none"] = node.strings(property);
    want(property, '"none", a generator or a clock pin', clockCalled(name) !== undefined);
  }
  const pins = node.references("gpios", "#gpio-cells").length;
  want("gpios", "five pins, and perhaps SPEED and POWER", pins === 0 || (pins >= 5 && pins <= 7));
};

export const checkEngine: TreeCheck = (node, report) => {
  const want = wanting(node, report);
  want("reg", "the engine's registers", windowsOf(node).length > 0);
  const riscs = node.cell("fsl,qe-num-riscs") ?? 1;
  want("fsl,qe-num-riscs", "1 to 4", riscs >= 1 && riscs <= layout.MAX_RISCS);
  const listed = node.properties.get("fsl,qe-snums");
  const distinct = !listed || (listed.length > 0 && new Set(listed).size === listed.length);
  want("fsl,qe-snums", "/bits/ 8, and have no number twice", distinct);
  if (!listed) want("fsl,qe-num-snums", "28, 46 or 76", layout.snumsOf(node).length > 0);
  const image = layout.imageNodeOf(node);
  const isImage = !image || image.compatible.includes("fsl,qe-firmware");
  want("fsl,firmware-phandle", "an fsl,qe-firmware node", isImage);
  shared.checkMuram(node, report);
  const loaded = node.children.get("firmware");
  if (loaded && loaded !== image) checkLoaded(loaded, report);
  for (const parIo of node.tree.nodes().filter(layout.isParIo)) checkParIo(parIo, report);
};

function checkLoaded(node: TreeNode, report: Report): void {
  const want = wanting(node, report);
  want("id", "the name of the firmware");
  want("extended-modes", "two cells", node.cells("extended-modes").length === 2);
  want("virtual-traps", "eight cells", node.cells("virtual-traps").length === 8);
}

function checkParIo(node: TreeNode, report: Report): void {
  const ports = node.cell("num-ports");
  const fits = ports !== undefined && layout.parIoPorts(node).length === ports;
  wanting(node, report)("num-ports", "the number of ports, all within reg", fits);
  for (const child of [...node.children.values()].filter((it) => it.has("pio-map"))) {
    const valid = child.cells("pio-map").length % 6 === 0 &&
      layout.pinMapOf(child).every((it) =>
        it.port < (ports ?? 7) && it.pin < 32 && it.direction < 4 && it.openDrain < 2 &&
        it.assignment < 4
      );
    const wanted = "entries of port, pin, direction, open drain, assignment and interrupt";
    wanting(child, report)("pio-map", `${wanted}, each in range`, valid);
  }
}

export const checkImage: TreeCheck = (node, report) => {
  const image = node.properties.get("fsl,firmware");
  wanting(node, report)("fsl,firmware", "the image's bytes");
  try {
    if (image) readQeFirmware(image, "fsl,firmware");
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    report(rules.badImage, { reason: error.message });
  }
};

export const checkInterruptController: TreeCheck = (node, report) => {
  const want = wanting(node, report);
  checkPlace(node, offsets.ic, report);
  want("interrupt-controller", "present");
  want("interrupts", "the high line, and then the low one", interruptsOf(node).length >= 2);
};

export const checkTsa: TreeCheck = (node, report) => {
  checkPlace(node, offsets.si, report);
  shared.checkTsa(node, report);
};

export const checkQmc: TreeCheck = (node, report) =>
  shared.checkQmc(node, checkController(node, report), ["ucc_regs", "dpram"], report);
