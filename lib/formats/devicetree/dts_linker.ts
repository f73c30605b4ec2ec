import { groupBy } from "../../engine/support/group_by.ts";
import { cellBytes, joinBytes, stringBytes } from "./bytes.ts";
import { checkDraft } from "./dts_checks.ts";
import type { Draft, DraftNode, DraftProperty } from "./dts_draft.ts";
import type { Scanner } from "./dts_scanner.ts";
import type { Link } from "./dts_value.ts";
import { DeviceTree, TreeNode } from "./node.ts";

/** What an overlay holds where the phandle of a node of its base will go. */
const UNRESOLVED = 0xffff_ffff;

/** Turns the references of a draft into bytes, and the draft into a tree. */
export function linkTree(draft: Draft, scanner: Scanner, file: string): DeviceTree {
  checkDraft(draft, scanner);
  const phandles = numberNodes(draft, scanner);
  const tree = new DeviceTree(file);
  for (const range of draft.reserved) tree.reserved.push(range);
  const fixups: Fixup[] = [];

  const bytesOf = (node: TreeNode, property: string, { value }: DraftProperty): Uint8Array => {
    let offset = 0;
    const resolve = (link: Link): Uint8Array => {
      if (link.as === "path") {
        const path = stringBytes(draft.find(link).path);
        scanner.spend(path.length, link.position);
        return path;
      }
      const target = draft.lookUp(link.target);
      if (draft.isPlugin) fixups.push({ node, property, offset, label: target ? "" : link.target });
      return cellBytes(target ? phandles.get(target)! : UNRESOLVED);
    };
    return joinBytes(value.map((part) => {
      const bytes = part instanceof Uint8Array ? part : resolve(part);
      offset += bytes.length;
      return bytes;
    }));
  };
  const build = (from: DraftNode, node: TreeNode): void => {
    node.origin = (name = "") => scanner.place((from.properties.get(name) ?? from).position);
    for (const label of from.labels.keys()) node.labels.push(label);
    for (const [name, property] of from.properties) {
      if (property) node.properties.set(name, bytesOf(node, name, property));
    }
    if (phandles.has(from) && !givenPhandle(from)) {
      node.properties.set("phandle", cellBytes(phandles.get(from)!));
    }
    dropName(node);
    for (const child of from.children.values()) {
      if (!child.deleted && !child.optional) build(child, new TreeNode(tree, node, child.name));
    }
  };
  build(draft.root, tree.root);
  addFixups(tree, fixups);
  return tree;
}

/** Open Firmware's `name` property only repeats the node's name. */
export function dropName(node: TreeNode): void {
  if (node.strings("name")[0] === node.baseName) node.properties.delete("name");
}

/** The property in which a node has its phandle as a number, not as a reference to itself. */
function givenPhandle({ properties }: DraftNode): DraftProperty | undefined {
  const own = properties.get("phandle") ?? properties.get("linux,phandle");
  return own?.value.every((part) => part instanceof Uint8Array) ? own : undefined;
}

/**
 * Gives out phandles in the order of their first use, as dtc does. A node that anything refers to
 * is no longer optional.
 */
function numberNodes(draft: Draft, scanner: Scanner): Map<DraftNode, number> {
  const nodes = draft.root.all();
  const phandles = new Map<DraftNode, number>();
  const owners = new Map<number, DraftNode>();
  for (const node of nodes) {
    const own = givenPhandle(node);
    if (!own) continue;
    const bytes = joinBytes(own.value as Uint8Array[]);
    const phandle = bytes.reduce((sum, byte) => sum * 256 + byte, 0);
    if (bytes.length !== 4 || phandle === 0 || phandle === UNRESOLVED) {
      throw scanner.error("a phandle is one cell, and neither 0 nor 0xffffffff", own.position);
    }
    const other = owners.get(phandle);
    if (other) throw scanner.error(`${other.path} has this phandle too`, own.position);
    phandles.set(node, phandle);
    owners.set(phandle, node);
  }
  let next = 0;
  for (const property of nodes.flatMap(({ properties }) => [...properties.values()])) {
    for (const link of property?.value ?? []) {
      if (link instanceof Uint8Array) continue;
      const mayBeForeign = draft.isPlugin && link.as === "phandle" && !link.target.includes("/");
      const node = mayBeForeign ? draft.lookUp(link.target) : draft.find(link);
      if (!node) continue;
      node.optional = false;
      if (link.as === "path") continue;
      while (!phandles.has(node)) if (!owners.has(++next)) phandles.set(node, next);
    }
  }
  return phandles;
}

/** A phandle in an overlay: that of `label` in the base, or without a label one of its own. */
interface Fixup {
  readonly node: TreeNode;
  readonly property: string;
  readonly offset: number;
  readonly label: string;
}

/** Lists an overlay's phandles in `__fixups__` and `__local_fixups__`, as a compiled one does. */
function addFixups(tree: DeviceTree, fixups: readonly Fixup[]): void {
  const child = (parent: TreeNode, name: string): TreeNode =>
    parent.children.get(name) ?? new TreeNode(tree, parent, name);
  const twin = ({ parent, name }: TreeNode): TreeNode =>
    parent ? child(twin(parent), name) : child(tree.root, "__local_fixups__");

  for (const [label, uses] of groupBy(fixups.filter((it) => it.label), (it) => it.label)) {
    const places = uses.map(({ node, property, offset }) => `${node.path}:${property}:${offset}`);
    child(tree.root, "__fixups__").properties.set(label, joinBytes(places.map(stringBytes)));
  }
  for (const [node, own] of groupBy(fixups.filter((it) => !it.label), (it) => it.node)) {
    for (const [property, uses] of groupBy(own, (it) => it.property)) {
      twin(node).properties.set(property, joinBytes(uses.map(({ offset }) => cellBytes(offset))));
    }
  }
}
