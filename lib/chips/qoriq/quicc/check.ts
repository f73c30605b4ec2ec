// What the bindings under soc/fsl/cpm_qe ask of the nodes that the CPM and the QUICC Engine share.
import { type Window, windowsOf } from "../../../formats/devicetree/addresses.ts";
import { interruptsOf } from "../../../formats/devicetree/interrupts.ts";
import { isCompatible, type TreeNode } from "../../../formats/devicetree/node.ts";
import { rule } from "../../../engine/diagnostics/findings.ts";
import { formatRate, hex } from "../../../engine/support/format.ts";
import type { TreeCheck } from "../../../platform/binding.ts";
import { type Controller, type Direction, DIRECTIONS, engineOf } from "./layout/engine.ts";
import { muramDataOf, muramPoolsOf } from "./layout/engine.ts";
import * as tdm from "./layout/tdm.ts";

export type Report = Parameters<TreeCheck>[1];

export const rules = {
  property: rule<{ property: string; wanted: string }>({
    id: "quicc/bad-property",
    rule: "A node of a CPM or a QUICC Engine has the properties of its binding.",
    message: ({ property }) => `${property} is missing or malformed`,
    fix: ({ property, wanted }) => `${property} must be ${wanted}`,
  }),
  mismatch: rule<{ controller: string; what: string; found: string; wanted: string }>({
    id: "quicc/wrong-controller",
    rule: "A node's registers, parameters, command and interrupt are those of one controller.",
    message: ({ controller, what, found }) =>
      `the registers are those of ${controller.toUpperCase()}, but ${what} is ${found}`,
    fix: ({ what, wanted }) => `${what} must be ${wanted}`,
  }),
  generatorShared: rule<{ generator: string; other: string }>({
    id: "quicc/generator-shared",
    rule: "Each UART has a baud rate generator to itself.",
    message: ({ generator, other }) =>
      `${other} uses ${generator} too, so that setting the rate of one changes the other's`,
    fix: "give each UART a generator of its own",
  }),
  poolOverlap: rule<{ what: string; address: number }>({
    id: "quicc/muram-pool-overlap",
    rule: "The MURAM that the host may allocate holds no fixed parameters.",
    message: ({ what, address }) =>
      `the parameters of ${what} at ${hex(address)} lie in MURAM that the allocator hands out`,
    fix: "take that range out of the reg of the fsl,cpm-muram-data node",
  }),
  frameTooLong: rule<{ direction: Direction; slots: number; room: number; clock: number }>({
    id: "quicc/frame-too-long",
    rule: "A TDM's routes fit the frame that its clocks make.",
    message: ({ direction, slots, room, clock }) =>
      `${slots} ${direction} slots are routed, but a frame at ${formatRate(clock)} has ${room}`,
    fix: "route fewer slots, or correct the clocks",
  }),
  slotNotRouted: rule<{ direction: Direction; slot: number; routed: number }>({
    id: "quicc/slot-not-routed",
    rule: "A channel's masks count only the slots that are routed to its controller.",
    message: ({ direction, slot, routed }) =>
      `fsl,${direction}-ts-mask has bit ${slot}, but the controller gets only ${routed} slots`,
    fix: "renumber the mask: bit 0 is the first slot routed to the controller, " +
      "not the first slot of the frame",
  }),
  slotCounts: rule<{ tx: number; rx: number }>({
    id: "quicc/too-many-slots",
    rule: "A QMC has up to 32 slots in each direction, " +
      "or up to 64 if both directions use the same slots.",
    message: ({ tx, rx }) => `${tx} slots out and ${rx} in do not fit the controller's tables`,
    fix: "route at most 32 slots each way, or use the same routes and masks in both directions",
  }),
};

/** Returns the function that reports a property which is not as wanted. */
export function wanting(
  node: TreeNode,
  report: Report,
): (property: string, wanted: string, holds?: boolean) => void {
  return (property, wanted, holds = node.has(property)) =>
    holds ? undefined : report(rules.property, { property, wanted }, node);
}

export const hasInterrupt = (node: TreeNode): boolean => interruptsOf(node).length > 0;

const OWN_CONTROLLERS = ["fsl,cpm1-pic", "fsl,cpm2-pic", "fsl,pq2-pic", "fsl,qe-ic"];

/** Compares a node's interrupt with its controller's, if it goes to the processor's own PIC. */
export function checkVector(node: TreeNode, { name, vector }: Controller, report: Report): void {
  const [spec] = interruptsOf(node);
  if (!spec || !isCompatible(spec.controller, ...OWN_CONTROLLERS)) return;
  const details = { what: "interrupts", found: `<${spec.number}>`, wanted: `<${vector}>` };
  if (spec.number !== vector) report(rules.mismatch, { controller: name, ...details });
}

/** Reports fixed parameters that the allocator could give to somebody else. */
export function checkOutsidePools(node: TreeNode, pages: readonly Window[], report: Report): void {
  const pools = muramPoolsOf(engineOf(node));
  const page = pages.find(({ address, size }) =>
    pools.some((pool) => address < pool.address + pool.size && pool.address < address + size)
  );
  if (page) report(rules.poolOverlap, { what: page.name!, address: page.address });
}

export function checkMuram(engine: TreeNode, report: Report): void {
  const data = muramDataOf(engine);
  wanting(engine, report)("muram", "a child bus with an fsl,cpm-muram-data node", !!data);
  if (!data) return;
  const rows = data.cells("reg").length / 2;
  const reachable = windowsOf(data).length > 0 && windowsOf(data).length >= rows;
  wanting(data, report)("reg", "offsets that its parent's ranges translate", reachable);
}

export function checkInterruptCells(node: TreeNode, cells: number, report: Report): void {
  const want = wanting(node, report);
  want("interrupt-controller", "present");
  want("#interrupt-cells", `<${cells}>`, node.cell("#interrupt-cells") === cells);
}

export function checkGpioBank(node: TreeNode, report: Report): void {
  const want = wanting(node, report);
  want("gpio-controller", "present");
  want("#gpio-cells", "<2>", node.cell("#gpio-cells") === 2);
}

export const checkUsb: TreeCheck = (node, report) => {
  const want = wanting(node, report);
  want("reg", "the registers, and then the parameter RAM", windowsOf(node).length >= 2);
  want("interrupts", "the controller's interrupt", hasInterrupt(node));
};

function checkRegNames(node: TreeNode, names: readonly string[], report: Report): void {
  const found = windowsOf(node).map(({ name }) => name).join();
  const wanted = `${names.map((name) => `"${name}"`).join(", ")}, with a reg entry for each`;
  wanting(node, report)("reg-names", wanted, found === names.join());
}

export const checkTsa: TreeCheck = (node, report) => {
  const { tdms, serials, clockPrefix } = tdm.formatOf(node);
  checkRegNames(node, ["si_regs", "si_ram"], report);
  for (const [index, child] of tdm.numberedChildren(node)) {
    const want = wanting(child, report);
    want("reg", `a TDM's number, 0 to ${tdms - 1}`, index < tdms);
    const clocks = ["rsync", "rclk", ...child.has("fsl,common-rxtx-pins") ? [] : ["tsync", "tclk"]]
      .map((name) => clockPrefix + name).join(", ");
    want("clock-names", clocks, child.strings("clock-names").join(", ") === clocks);
    const sync = tdm.tdmClockOf(child, "rsync");
    const clock = tdm.tdmClockOf(child, "rclk");
    const clocksPerSlot = child.has("fsl,double-speed-clock") ? 16 : 8;
    for (const direction of DIRECTIONS) {
      const delay = `fsl,${direction}-frame-sync-delay-bits`;
      want(delay, "0 to 3", (child.cell(delay) ?? 0) <= 3);
      const property = `fsl,${direction}-ts-routes`;
      const routes = tdm.routesOf(child, direction);
      const valid = routes.length > 0 && child.cells(property).length % 2 === 0 &&
        routes.every(({ count, serial }) => count >= 1 && count <= 64 && serial <= serials.length);
      want(property, `pairs of 1 to 64 slots and a serial, 0 to ${serials.length}`, valid);
      if (!sync || !clock || (direction === "tx" && !child.has("fsl,common-rxtx-pins"))) continue;
      const slots = routes.reduce((sum, { count }) => sum + count, 0);
      const room = Math.floor(clock / sync / clocksPerSlot);
      if (slots > room) report(rules.frameTooLong, { direction, slots, room, clock }, child);
    }
  }
};

/** `controller` is the one at the node's registers, if any is. */
export function checkQmc(
  node: TreeNode,
  controller: Controller | undefined,
  regNames: readonly string[],
  report: Report,
): void {
  checkRegNames(node, regNames, report);
  checkOutsidePools(node, tdm.channelPagesOf(node), report);
  const { tsa, serial = 0 } = tdm.tsaSerialOf(node) ?? {};
  wanting(node, report)("fsl,tsa-serial", "a time-slot assigner and a serial's number", !!tsa);
  if (!tsa) return;
  const { serials } = tdm.formatOf(tsa);
  if (controller && serials[serial - 1] !== controller.name) {
    const wanted = serials.indexOf(controller.name) + 1;
    report(rules.mismatch, {
      controller: controller.name,
      what: "the serial in fsl,tsa-serial",
      found: `${serial}, ${serials[serial - 1].toUpperCase()}`,
      wanted: wanted > 0 ? `${wanted}` : "that of another controller: this one has no TDM",
    });
  }
  const [tx, rx] = DIRECTIONS.map((direction) => tdm.slotsFor(tsa, serial, direction));
  const channels = tdm.numberedChildren(node);
  const symmetric = tx === rx && [...channels.values()]
    .every((it) => tdm.channelSlots(it, "tx").join() === tdm.channelSlots(it, "rx").join());
  if (Math.max(tx, rx) > (symmetric ? 64 : 32)) report(rules.slotCounts, { tx, rx });
  for (const [id, channel] of channels) checkChannel(id, channel, { tx, rx }, report);
}

function checkChannel(
  id: number,
  node: TreeNode,
  routes: Record<Direction, number>,
  report: Report,
): void {
  const want = wanting(node, report);
  const [mode = "transparent"] = node.strings("fsl,operational-mode");
  want("reg", "a channel's number, 0 to 63", id < tdm.MAX_CHANNELS);
  want("fsl,operational-mode", '"transparent" or "hdlc"', ["transparent", "hdlc"].includes(mode));
  for (const direction of DIRECTIONS) {
    const property = `fsl,${direction}-ts-mask`;
    want(property, "64 bits, as two cells", node.cells(property).length === 2);
    const routed = routes[direction];
    const slot = tdm.channelSlots(node, direction).find((slot) => slot >= routed);
    if (slot !== undefined) report(rules.slotNotRouted, { direction, slot, routed }, node);
  }
}

/** Reports a UART that shares one of its generators with an earlier one. */
export function checkGenerators(
  node: TreeNode,
  generatorsOf: (uart: TreeNode) => string[],
  report: Report,
): void {
  const own = node.enabled ? generatorsOf(node) : [];
  for (const other of node.tree.nodes()) {
    if (other === node) return;
    const isUart = other.enabled && other.compatible.some((id) => /[-_]uart$/.test(id));
    const generator = isUart && generatorsOf(other).find((it) => own.includes(it));
    if (generator) return report(rules.generatorShared, { generator, other: other.path });
  }
}
