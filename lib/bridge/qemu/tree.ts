// The guest's device tree: the board's, less what socsh does not model.
import { type Window, windowsOf } from "../../formats/devicetree/addresses.ts";
import { cellBytes } from "../../formats/devicetree/bytes.ts";
import { childOf, drop, nodeLike, setStrings } from "../../formats/devicetree/edit.ts";
import { unlessMalformed } from "../../formats/devicetree/clients.ts";
import {
  descendantsOf,
  type DeviceTree,
  isCompatible,
  type TreeNode,
} from "../../formats/devicetree/node.ts";
import { readTree } from "../../formats/devicetree/read_tree.ts";
import { writeDtb } from "../../formats/devicetree/write_dtb.ts";
import { consoles } from "../../interfaces/console/directory.ts";
import type { HostCpu } from "../../platform/host_cpu.ts";
import type { Soc } from "../../soc/soc.ts";
import { gicOf } from "./gic.ts";
import { dramOf } from "./loader.ts";

/** The lists by which a driver waits for a supplier, with what counts an entry's cells. */
const SUPPLIERS: readonly { list: string; cells?: string; also: readonly string[] }[] = [
  { list: "clocks", cells: "#clock-cells", also: ["clock-names"] },
  {
    list: "assigned-clocks",
    cells: "#clock-cells",
    also: ["assigned-clock-parents", "assigned-clock-rates"],
  },
  { list: "resets", cells: "#reset-cells", also: ["reset-names"] },
  { list: "power-domains", cells: "#power-domain-cells", also: ["power-domain-names"] },
  { list: "iommus", cells: "#iommu-cells", also: [] },
  { list: "interconnects", cells: "#interconnect-cells", also: ["interconnect-names"] },
  { list: "dmas", cells: "#dma-cells", also: ["dma-names"] },
  { list: "pinctrl-0", also: ["pinctrl-1", "pinctrl-names"] },
];

/** The secure, physical, virtual and hypervisor timers, as plugin.c wires them. */
const TIMER_INTERRUPTS = [13, 14, 11, 10];
const PPI = 1;
const LEVEL_HIGH = 4;

export function deriveTree(soc: Soc, host: HostCpu, append: string | undefined): DeviceTree {
  const tree = readTree(writeDtb(soc.tree), soc.tree.source);
  const modelled = soc.devices().map(({ path }) => tree.byPath(path)!);
  const terminal = tree.byPath(consoles(soc)[0]?.node.path ?? "");
  host.adaptTree?.(tree);
  const working = new Set([gicOf(tree).node, ...modelled.filter((node) => !host.hides?.(node))]);
  disableUnmodelled(tree, working, host);
  const buses = tree.nodes().filter((node) => isCompatible(node, "simple-bus", "simple-pm-bus"));
  for (const node of [...working, ...buses]) dropMissingSuppliers(node);
  if (terminal) freeConsole(terminal, host);
  keepOneCpu(tree, host);
  addFirmware(tree, host);
  setMemory(tree, dramOf(soc, host));
  const chosen = childOf(tree.root, "chosen");
  if (terminal && !chosen.has("stdout-path")) setStrings(chosen, "stdout-path", terminal.path);
  if (append !== undefined) {
    setStrings(chosen, "bootargs", [...chosen.strings("bootargs"), append].join(" "));
  }
  return tree;
}

/** How the guest calls PSCI. */
export function conduitOf(tree: DeviceTree): "smc" | "hvc" {
  return nodeLike(tree, /^arm,psci/)?.strings("method")[0] === "hvc" ? "hvc" : "smc";
}

/**
 * A node without registers cannot reach the bus, so it stays. A device that only stands between
 * the bus and a working one, as a `ti,sysc` does, becomes a plain bus. Linux's early code looks at
 * no status but a node's own, so devices below a disabled one are disabled too.
 */
function disableUnmodelled(tree: DeviceTree, working: Set<TreeNode>, host: HostCpu): void {
  const isUnusable = (node: TreeNode): boolean => {
    if (!node.enabled || !node.has("compatible") || working.has(node)) return false;
    if (host.keeps?.(node) || isPartOfMemory(node)) return false;
    return host.hides?.(node) || (unlessMalformed(() => windowsOf(node)) ?? []).length > 0;
  };
  for (const node of tree.nodes().filter(isUnusable)) {
    const isNeeded = descendantsOf(node).some((below) => working.has(below) && below.enabled);
    if (isNeeded) setStrings(node, "compatible", plainBusFor(node));
    else setStrings(node, "status", "disabled");
  }
}

/** Below a bus that has a driver, Linux finds the devices of another such bus only. */
function plainBusFor({ parent }: TreeNode): string {
  return parent && isCompatible(parent, "simple-pm-bus") ? "simple-pm-bus" : "simple-bus";
}

function isPartOfMemory({ parent }: TreeNode): boolean {
  return parent?.path === "/reserved-memory" || parent?.compatible.includes("mmio-sram") === true;
}

/** A driver would wait for ever for a supplier that is disabled. */
function dropMissingSuppliers(node: TreeNode): void {
  if (!node.enabled) return;
  for (const { list, cells, also } of SUPPLIERS) {
    const suppliers = unlessMalformed(() => node.references(list, cells)) ?? [];
    if (suppliers.some((supplier) => !supplier.node.enabled)) drop(node, list, ...also);
  }
  // A second interrupt, from a pin that wakes the chip, must not take the first one with it.
  const sources = unlessMalformed(() => node.references("interrupts-extended", "#interrupt-cells"));
  const missing = sources?.findIndex((source) => !source.node.enabled) ?? -1;
  if (missing <= 0) return;
  const kept = sources!.slice(0, missing).flatMap(({ node, cells }) => [node.phandle!, ...cells]);
  node.properties.set("interrupts-extended", cellBytes(...kept));
}

function freeConsole(node: TreeNode, { uartClock }: HostCpu): void {
  if (uartClock === undefined || !node.has("reg")) return;
  drop(node, "clocks", "clock-names", "resets", "reset-names", "power-domains");
  if (!node.has("clock-frequency")) node.properties.set("clock-frequency", cellBytes(uartClock));
}

/** `fail` is the status of a CPU that does not exist. A `disabled` one can be started. */
function keepOneCpu(tree: DeviceTree, { cpu: model }: HostCpu): void {
  const cpus = childOf(tree.root, "cpus");
  const all = [...cpus.children.values()].filter(({ baseName }) => baseName === "cpu");
  for (const cpu of all.slice(1)) setStrings(cpu, "status", "fail");
  if (all.length > 0) return;
  cpus.properties.set("#address-cells", cellBytes(1)).set("#size-cells", cellBytes(0));
  const cpu = childOf(cpus, "cpu@0");
  setStrings(cpu, "device_type", "cpu");
  setStrings(cpu, "compatible", `arm,${model}`);
  cpu.properties.set("reg", cellBytes(0));
}

/** Adds PSCI and the generic timer to a tree that leaves them to its boot loader. */
function addFirmware(tree: DeviceTree, { architecture }: HostCpu): void {
  const psci = nodeLike(tree, /^arm,psci/) ?? childOf(tree.root, "psci");
  // The first version of PSCI cannot power off.
  if (!psci.compatible.some((id) => id.startsWith("arm,psci-"))) {
    setStrings(psci, "compatible", "arm,psci-0.2", ...psci.compatible);
    setStrings(psci, "method", conduitOf(tree));
  }
  const timer = nodeLike(tree, /^arm,armv[78]-timer$/) ?? childOf(tree.root, "arch-timer");
  if (!timer.has("compatible")) {
    const version = architecture === "aarch64" ? 8 : 7;
    const cells = TIMER_INTERRUPTS.flatMap((number) => [PPI, number, LEVEL_HIGH]);
    setStrings(timer, "compatible", `arm,armv${version}-timer`);
    timer.properties.set("interrupts", cellBytes(...cells));
  }
  for (const node of [psci, timer]) if (!node.enabled) setStrings(node, "status", "okay");
  // QEMU's counter has a rate of its own, which CNTFRQ tells.
  drop(timer, "clock-frequency");
}

function setMemory({ root }: DeviceTree, banks: readonly Window[]): void {
  const nodes = [...root.children.values()]
    .filter((node) => node.baseName === "memory" || node.strings("device_type")[0] === "memory");
  const listed = nodes.flatMap(windowsOf);
  const isListed = ({ address, size }: Window): boolean =>
    listed.some((bank) => bank.address === address && bank.size === size);
  if (banks.every(isListed)) return;
  for (const { name } of nodes) root.children.delete(name);
  const cellsOf = (value: number, property: string, usual: number): number[] =>
    [value / 2 ** 32, value].slice(-(root.cell(property) ?? usual));
  const cells = banks.flatMap(({ address, size }) => [
    ...cellsOf(address, "#address-cells", 2),
    ...cellsOf(size, "#size-cells", 1),
  ]);
  const memory = childOf(root, `memory@${banks[0].address.toString(16)}`);
  setStrings(memory, "device_type", "memory");
  memory.properties.set("reg", cellBytes(...cells));
}
