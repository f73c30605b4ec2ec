// The trees of TI's 4.x kernels, and U-Boot's copies of them, rewritten into Linux 6.12's bindings.
// They name a module in `ti,hwmods`, and leave its clock and its resets to tables in the kernel.
import { windowsOf } from "../../../formats/devicetree/addresses.ts";
import { unlessMalformed } from "../../../formats/devicetree/clients.ts";
import { descendantsOf, isCompatible, type TreeNode } from "../../../formats/devicetree/node.ts";
import { groupBy } from "../../../engine/support/group_by.ts";
import { registerTranslator } from "../../../platform/registry.ts";
import { Translation } from "../../../platform/translation.ts";
import { clkctrlOf, type CoreModule, coreOf, type Hwmods, hwmods } from "./hwmods.ts";
import { managers } from "./prcm/layout.ts";

const WAKEUP_M3_LINE = 3;
/** The address and size of each IPU's memory, from U-Boot's dra7-ipu-common-early-boot.dtsi. */
const U_BOOT_POOLS: Readonly<Record<string, readonly number[]>> = {
  ipu1: [0x9d00_0000, 0x200_0000],
  ipu2: [0x9580_0000, 0x380_0000],
};

/** A tree under translation. */
interface Board {
  readonly translation: Translation;
  readonly chip: Hwmods;
  readonly managers: readonly TreeNode[];
}

registerTranslator("omap", (original) => {
  const translation = new Translation(original);
  const nodes = translation.tree.nodes();
  const found = nodes.filter((node) => isCompatible(node, ...Object.keys(managers)));
  const chip = found[0]?.compatible.map((id) => managers[id]).find(Boolean);
  if (!chip) return translation;
  const board = { translation, chip: hwmods[chip], managers: found };
  const modules = descendantsOf(translation.tree.root).filter((node) =>
    node.has("ti,hwmods") && !isCompatible(node, "ti,sysc")
  );
  // A malformed node is left as it is, for the checks and the models to explain.
  unlessMalformed(() => supplyClocks(board, modules));
  for (const node of modules) unlessMalformed(() => translateModule(board, node));
  return translation;
});

const hwmodOf = (node: TreeNode): string => node.strings("ti,hwmods")[0] ?? "";

function namesClkctrl(node: TreeNode): boolean {
  const user = isCompatible(node.parent!, "ti,sysc") ? node.parent! : node;
  const provider = node.tree.byPhandle(unlessMalformed(() => user.cell("clocks")) ?? -1);
  return provider !== undefined && isCompatible(provider, "ti,clkctrl");
}

function translateModule(board: Board, node: TreeNode): void {
  const { translation, chip } = board;
  const hwmod = hwmodOf(node);
  const core = hwmod.startsWith("mmu") ? undefined : coreOf(chip, hwmod);
  if (core) translateCore(board, node, core);
  if (hwmod === "wkup_m3" && chip.wakeupPrm && !node.has("resets")) {
    setResets(board, node, chip.wakeupPrm, [WAKEUP_M3_LINE]);
  }
  // This sub-mailbox is older than both its flag and the IPC node that uses it.
  const unused = hwmod === "mailbox" && node.children.get("wkup_m3");
  if (unused && !node.tree.nodes().some((other) => other.has("ti,rproc"))) {
    translation.supply(unused, { "ti,mbox-send-noirq": true });
  }
}

/** Gives each manager one `ti,clkctrl` node, for those of its modules that name none. */
function supplyClocks(board: Board, modules: readonly TreeNode[]): void {
  const { translation, chip } = board;
  const users = modules.flatMap((node) => {
    const address = clkctrlOf(chip, hwmodOf(node));
    const place = address === undefined ? undefined : placeOf(board, address);
    return place && !namesClkctrl(node) ? { node, ...place } : [];
  });
  for (const [manager, own] of groupBy(users, ({ manager }) => manager)) {
    const offsets = [...new Set(own.map(({ offset }) => offset))].sort((a, b) => a - b);
    const clkctrl = translation.add(opened(board, manager), "clkctrl", manager, {
      "compatible": "ti,clkctrl",
      "reg": offsets.flatMap((offset) => [offset, 4]),
      "#clock-cells": [2],
    });
    for (const { node, offset } of own) {
      translation.set(node, { clocks: [translation.phandleOf(clkctrl), offset - offsets[0], 0] });
      node.properties.delete("clock-names");
    }
  }
}

function translateCore(board: Board, node: TreeNode, core: CoreModule): void {
  const { translation, chip } = board;
  translation.rename(node, "timers", "ti,timers");
  translation.rename(node, "watchdog-timers", "ti,watchdog-timers");
  translation.rename(node, "syscon-bootreg", "ti,bootreg");
  const bootreg = node.cells("ti,bootreg");
  if (bootreg.length === 2) {
    translation.set(node, { "ti,bootreg": [...bootreg, chip.bootShift ?? 0] });
  }
  translation.supply(node, { "firmware-name": core.firmware });

  const resets = node.references("resets", "#reset-cells");
  if (resets.length === 0) return setResets(board, node, core.prm, core.lines);
  if (!resets.every((reset) => isCompatible(reset.node, "ti,dra7-reset"))) return;
  // U-Boot's controller is the pair of registers itself, 0x10 into the instance or 0x210 into CORE's.
  const [{ address = 0 } = {}] = windowsOf(resets[0].node);
  const prm = address - (address % 0x1000 === 0x910 ? 0x210 : 0x10);
  setResets(board, node, prm, resets.map(({ cells }) => cells[0]));
  if (!node.enabled) return;
  wireAsUBootDoes(board, node);
  if (!node.has("memory-region")) supplyPool(board, node);
}

/**
 * U-Boot works a core's MMU itself, whatever that node's status, and leaves the mailbox to the
 * firmware that it starts. The tree has that firmware's sub-mailbox, disabled and unreferenced.
 */
function wireAsUBootDoes({ translation }: Board, core: TreeNode): void {
  const suppliers = core.references("iommus").map(({ node }) => node);
  const name = new RegExp(`^mbox[-_]${hwmodOf(core)}[-_]ipc3x$`);
  const sub = core.tree.nodes().find((node) => name.test(node.name));
  if (sub && !core.has("mboxes")) {
    suppliers.push(sub.parent!, sub);
    translation.set(core, {
      mboxes: [sub.parent!, sub].map((node) => translation.phandleOf(node)),
    });
  }
  for (const supplier of suppliers) translation.set(supplier, { status: "okay" });
}

/** U-Boot's build adds the pool from another file. Its DRA7 trees count addresses in two cells. */
function supplyPool({ translation }: Board, core: TreeNode): void {
  const { root } = core.tree;
  const [address, size] = U_BOOT_POOLS[hwmodOf(core)] ?? [];
  const bus = { "#address-cells": [2], "#size-cells": [2], "ranges": true } as const;
  const pools = root.children.get("reserved-memory") ??
    translation.add(root, "reserved-memory", core, bus);
  if (address === undefined || pools.cell("#address-cells") !== 2) return;
  const pool = translation.add(pools, `${hwmodOf(core)}-memory`, core, {
    compatible: "shared-dma-pool",
    reg: [0, address, 0, size],
    reusable: true,
  });
  translation.set(core, { "memory-region": [translation.phandleOf(pool)] });
}

function setResets(board: Board, user: TreeNode, prm: number, lines: readonly number[]): void {
  const { translation } = board;
  const place = placeOf(board, prm);
  if (!place) return;
  const name = `resets@${place.offset.toString(16)}`;
  const manager = opened(board, place.manager);
  // Two cores that name the same lines must share the node, for `check` to see the clash.
  const instance = manager.children.get(name) ?? translation.add(manager, name, manager, {
    "compatible": "ti,omap-prm-inst",
    "reg": [place.offset, 4],
    "#reset-cells": [1],
  });
  const phandle = translation.phandleOf(instance);
  translation.set(user, { resets: lines.flatMap((line) => [phandle, line]) });
}

/** The manager that has a register, and where. */
function placeOf(board: Board, address: number): { manager: TreeNode; offset: number } | undefined {
  for (const manager of board.managers) {
    const [window] = windowsOf(manager);
    const offset = address - (window?.address ?? NaN);
    if (offset >= 0 && offset < window.size) return { manager, offset };
  }
  return undefined;
}

/** In the oldest trees a manager is no bus, so its children could have no addresses. */
function opened({ translation }: Board, manager: TreeNode): TreeNode {
  if (manager.has("ranges")) return manager;
  const reg = manager.cells("reg");
  const address = reg.slice(0, manager.parent!.cell("#address-cells") ?? 1);
  const ranges = [0, ...address, windowsOf(manager)[0].size];
  translation.set(manager, { "#address-cells": [1], "#size-cells": [1], ranges });
  return manager;
}
