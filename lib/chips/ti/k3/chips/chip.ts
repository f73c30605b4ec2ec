// Which K3 chip a tree is of.
import { unlessMalformed } from "../../../../formats/devicetree/clients.ts";
import {
  type DeviceTree,
  isCompatible,
  type TreeNode,
} from "../../../../formats/devicetree/node.ts";
import { SciChip } from "../../keystone/sci/layout/chip.ts";
import { messages as common } from "../../keystone/sci/layout/messages.ts";
import { COMPATIBLE, messages, unserved } from "../sci/layout.ts";
import { proxyOf, threadOf } from "../sproxy/layout.ts";
import { am62 } from "./am62.ts";
import { am64 } from "./am64.ts";
import { devicesOf, sources } from "./devices.ts";
import type { K3Facts } from "./facts.ts";
import { factsFromTree } from "./from_tree.ts";

/** By a `compatible` string of the root. */
const KNOWN: Readonly<Record<string, K3Facts>> = { "ti,am642": am64, "ti,am625": am62 };

export interface K3Chip extends K3Facts {
  /** The system controller's node. */
  readonly controller: TreeNode;
  readonly sci: SciChip;
}

const chips = new WeakMap<DeviceTree, K3Chip | undefined>();

/** The chip, if the tree has a system controller behind a secure proxy. */
export function k3ChipOf(tree: DeviceTree): K3Chip | undefined {
  if (!chips.has(tree)) chips.set(tree, unlessMalformed(() => findChip(tree)));
  return chips.get(tree);
}

function findChip(tree: DeviceTree): K3Chip | undefined {
  const controller = tree.nodes()
    .find((node) => isCompatible(node, ...COMPATIBLE) && proxyOf(node));
  if (!controller) return undefined;
  const known = tree.root.compatible.find((id) => Object.hasOwn(KNOWN, id));
  const hasThreads = ["rx", "tx"].every((name) => threadOf(controller, name) !== undefined);
  if (!known && !hasThreads) return undefined;
  const facts = known ? KNOWN[known] : factsFromTree(controller);
  const sci = new SciChip({
    name: facts.name,
    version: { description: `socsh ${facts.name} SYSFW`, revision: 1, ...facts.abi },
    sources,
    devices: devicesOf(facts.devices),
    messages: { ...common, ...messages },
    unserved,
  });
  return { ...facts, controller, sci };
}
