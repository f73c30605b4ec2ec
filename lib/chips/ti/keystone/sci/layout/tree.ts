// What a system controller's node says, by Linux's binding ti,sci.yaml.
import { type Window, windowsOf } from "../../../../../formats/devicetree/addresses.ts";
import type { TreeNode } from "../../../../../formats/devicetree/node.ts";
import { KIB } from "../../../../../engine/support/units.ts";
import { unlessMalformed } from "../../../../../formats/devicetree/clients.ts";
import { DEFAULT_HOST } from "./messages.ts";

/** The firmware's queues. They are fixed in it, whatever a tree says. */
export const REQUEST_QUEUE = 0;
export const REPLY_QUEUE = 5;

export function hostOf(node: TreeNode): number {
  const host = node.cell("ti,host-id") ?? DEFAULT_HOST;
  if (host > 0xff) throw node.error("ti,host-id must fit one byte");
  return host;
}

/** The `debug_messages` region, or as much of it as a log needs. */
export function logOf(node: TreeNode): Window | undefined {
  const [window] = windowsOf(node);
  return window?.size > 0 ? { ...window, size: Math.min(window.size, 4 * KIB) } : undefined;
}

/** K3 chips use K2G's `compatible` for another firmware, which is behind a secure proxy. */
export function isK2gController(node: TreeNode): boolean {
  const [mailbox] = unlessMalformed(() => node.references("mboxes", "#mbox-cells")) ?? [];
  return !mailbox?.node.compatible.includes("ti,am654-secure-proxy");
}

/** A node's use of one of the controller's devices. */
export interface DeviceUse {
  readonly node: TreeNode;
  /** The device's id, and for a clock or a reset its second cell. */
  readonly cells: readonly number[];
}

const providers = {
  "power-domains": "#power-domain-cells",
  clocks: "#clock-cells",
  "assigned-clocks": "#clock-cells",
  "assigned-clock-parents": "#clock-cells",
  resets: "#reset-cells",
};

export type UseProperty = keyof typeof providers;
export const useProperties = Object.keys(providers) as UseProperty[];

/** The entries of a property, anywhere in the tree, that refer to a child of the controller. */
export function deviceUses(controller: TreeNode, property: UseProperty): DeviceUse[] {
  return controller.tree.nodes().filter((node) => node.has(property)).flatMap((node) =>
    (unlessMalformed(() => node.references(property, providers[property])) ?? [])
      .filter((entry) => entry.node.parent === controller)
      .map(({ cells }) => ({ node, cells }))
  );
}
