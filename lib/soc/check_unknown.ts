import type { DeviceTree, TreeNode } from "../formats/devicetree/node.ts";
import type { Binding } from "../platform/binding.ts";
import { builtInBindings, nodeChecks } from "../platform/registry.ts";
import { Catalog } from "./catalog.ts";

/** A node of a kind that `check` is for, but of a block that it does not know. */
export interface UnknownNode {
  readonly kind: "mailbox" | "lock" | "IOMMU" | "remote processor";
  /** As commands call it, or else its path. */
  readonly name: string;
  readonly compatible: string;
}

/** A remote processor has no property that only it has, so the words of its `compatible` help. */
const CORE = /rproc|remoteproc|r5f$|m4fss|-(dsp|ipu|pru|rtu|m3|m4|cm[347]|scp|pas|pil)$/;

function kindOf(node: TreeNode): UnknownNode["kind"] | undefined {
  if (node.has("#mbox-cells")) return "mailbox";
  if (node.has("#hwlock-cells")) return "lock";
  if (node.has("#iommu-cells")) return "IOMMU";
  const isCore = node.compatible.some((id) => CORE.test(id)) &&
    ["firmware-name", "memory-region", "mboxes"].some((property) => node.has(property));
  return isCore ? "remote processor" : undefined;
}

/** What a tree without findings says nothing about. */
export function unknownNodesIn(tree: DeviceTree, devices: readonly Binding[] = []): UnknownNode[] {
  const { entries } = new Catalog(tree, [...devices, ...builtInBindings]);
  const modelled = new Set(entries.filter(({ binding }) => binding).map(({ node }) => node));
  const names = new Map(entries.map(({ node, name }) => [node, name]));
  const checked = new Set(nodeChecks.flatMap(({ compatible }) => compatible));
  return tree.nodes().flatMap((node) => {
    const [compatible] = node.compatible;
    const kind = kindOf(node);
    const isKnown = modelled.has(node) || node.compatible.some((id) => checked.has(id));
    return kind && compatible && !isKnown
      ? { kind, name: names.get(node) ?? node.path, compatible }
      : [];
  });
}
