// Which CLKCTRL register clocks which node, by Linux's ti-clkctrl and ti-sysc bindings.
import { windowsOf } from "../../../../formats/devicetree/addresses.ts";
import type { DeviceTree, TreeNode } from "../../../../formats/devicetree/node.ts";
import { InputError } from "../../../../engine/support/errors.ts";
import {
  type Chip,
  managers,
  moduleModes,
  mpuOffsets,
  type Selector,
  selectorOf,
  timerAddresses,
} from "./layout.ts";

/** A module's clock, as the tree describes it. */
export interface ClockSpec {
  readonly manager: TreeNode;
  readonly chip: Chip;
  /** Where its CLKCTRL is. */
  readonly address: number;
  /** The MODULEMODE that turns it on. */
  readonly mode: number;
  /** Whether MODULEMODE is read-only, so that the module sleeps with its clock domain only. */
  readonly fixed: boolean;
  readonly selector?: Selector;
}

/** Models, drivers and checks all ask the same of a tree, and a real one is slow to answer. */
function remembered<K extends object, T>(compute: (key: K) => T): (key: K) => T {
  const answers = new WeakMap<K, T>();
  return (key) => {
    if (!answers.has(key)) answers.set(key, compute(key));
    return answers.get(key)!;
  };
}

const indexOf = remembered((tree: DeviceTree) => {
  const index = new Map<string, TreeNode[]>();
  for (const node of tree.nodes()) {
    for (const id of node.compatible) {
      const nodes = index.get(id);
      if (nodes) nodes.push(node);
      else index.set(id, [node]);
    }
  }
  return [...index];
});

const addressOf = remembered((node: TreeNode): number | undefined => windowsOf(node)[0]?.address);

/** The nodes with a `compatible` string that matches. */
export function nodesLike(tree: DeviceTree, pattern: RegExp): TreeNode[] {
  return [...new Set(indexOf(tree).filter(([id]) => pattern.test(id)).flatMap(([, all]) => all))];
}

const TIMER = /^ti,(omap\d+|am335x|dm81\d)-timer/;
const IOMMU = /^ti,(omap4|dra7|dra7-dsp)-iommu$/;
const SERVICE = /^ti,omap4-(mailbox|hwspinlock)$/;

/** The modules whose CLKCTRL is modelled. */
export const modulesOf: (tree: DeviceTree) => readonly TreeNode[] = remembered((tree) =>
  [TIMER, SERVICE, IOMMU].flatMap((kind) => nodesLike(tree, kind))
);

const is = (node: TreeNode, kind: RegExp): boolean => node.compatible.some((id) => kind.test(id));

export const isTimer = (node: TreeNode): boolean => is(node, TIMER);

function chipOfManager(node: TreeNode): Chip | undefined {
  return managers[node.compatible.find((id) => Object.hasOwn(managers, id)) ?? ""];
}

const ROOTS: Readonly<Record<string, Chip>> = {
  "ti,omap4": "omap4",
  "ti,omap5": "omap5",
  "ti,dra7": "dra7",
  "ti,am33xx": "am335x",
  "ti,am43": "am437x",
};

/** The `ti,clkctrl` clock that a module names first, in its `ti,sysc` wrapper or by itself. */
const providerOf = remembered((node: TreeNode) => {
  const wrapped = node.parent?.compatible.includes("ti,sysc");
  const [phandle, offset] = (wrapped ? node.parent! : node).cells("clocks");
  const provider = node.tree.byPhandle(phandle);
  if (!provider?.compatible.includes("ti,clkctrl") || !(offset % 4 === 0)) return undefined;
  const base = addressOf(provider);
  for (let manager = provider.parent; base !== undefined && manager; manager = manager.parent) {
    const chip = chipOfManager(manager);
    if (chip) return { manager, chip, address: base + offset };
  }
  return undefined;
});

/** The chip that a module is part of: that of its clock manager, or else the board's. */
export function chipOf(node: TreeNode): Chip | undefined {
  return providerOf(node)?.chip ??
    ROOTS[node.tree.root.compatible.find((id) => Object.hasOwn(ROOTS, id)) ?? ""];
}

/** The number that the chip's manual gives a timer. */
export function timerNumberOf(node: TreeNode): number | undefined {
  const chip = chipOf(node);
  return (chip && timerAddresses[chip].indexOf(addressOf(node) ?? -1) + 1) || undefined;
}

export function clockOf(node: TreeNode): ClockSpec | undefined {
  const provider = providerOf(node);
  if (!provider) return undefined;
  const { automatic, enabled } = moduleModes;
  if (is(node, IOMMU)) return { ...provider, mode: automatic, fixed: false };
  const number = isTimer(node) ? timerNumberOf(node) : undefined;
  const fixed = isTimer(node) ? number === 12 : !provider.chip.startsWith("am");
  const selector = number ? selectorOf(provider.chip, number) : undefined;
  return { ...provider, mode: fixed ? automatic : enabled, fixed, selector };
}

/** The clock of the MPU itself, on the chips that have a Wakeup M3. */
export function mpuClockOf(manager: TreeNode): ClockSpec | undefined {
  const chip = chipOfManager(manager);
  const offset = chip && mpuOffsets[chip];
  const base = addressOf(manager);
  if (!chip || !offset || base === undefined) return undefined;
  return { manager, chip, address: base + offset, mode: moduleModes.enabled, fixed: false };
}

/** Where the CLKSEL register of a clock is, if it has one of its own. */
export function clkselAddressOf({ manager, selector }: ClockSpec): number | undefined {
  const base = selector?.offset === undefined ? undefined : addressOf(manager);
  return base && base + selector!.offset!;
}

/** A timer's label in Linux's trees. A malformed node has none; its model says what is wrong. */
export function timerLabelOf(node: TreeNode): string | undefined {
  try {
    const number = timerNumberOf(node);
    return number ? `timer${number}` : undefined;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
