import { cellBytes, stringBytes } from "../formats/devicetree/bytes.ts";
import { unlessMalformed } from "../formats/devicetree/clients.ts";
import { DeviceTree, TreeNode } from "../formats/devicetree/node.ts";

/** Cells, one string or several, or `true` for a property without a value. */
export type Value = readonly number[] | string | readonly string[] | true;

/**
 * A copy of a tree that a family rewrites from older bindings into the present ones. It remembers
 * what stands for what, so that messages can speak of the tree as its user wrote it.
 */
export class Translation {
  /** The copy. Each of the user's nodes has its old path in it. */
  readonly tree: DeviceTree;
  /** By added node, the node of the user's that it was made for. */
  readonly #added = new Map<TreeNode, TreeNode>();
  /** By node, the user's name for each renamed property. */
  readonly #oldNames = new Map<TreeNode, Map<string, string>>();
  #lastPhandle = 0;

  constructor(original: DeviceTree) {
    this.tree = new DeviceTree(original.source);
    this.tree.reserved.push(...original.reserved);
    this.#copy(original.root, this.tree.root);
  }

  set(node: TreeNode, properties: Readonly<Record<string, Value>>): void {
    for (const [name, value] of Object.entries(properties)) {
      node.properties.set(name, bytesOf(value));
    }
  }

  /** Sets those of `properties` that the node lacks. */
  supply(node: TreeNode, properties: Readonly<Record<string, Value>>): void {
    this.set(
      node,
      Object.fromEntries(Object.entries(properties).filter(([name]) => !node.has(name))),
    );
  }

  /** Gives a property its present name, unless the node has one of that name. */
  rename(node: TreeNode, old: string, present: string): void {
    const value = node.properties.get(old);
    if (!value || node.has(present)) return;
    node.properties.delete(old);
    node.properties.set(present, value);
    this.#oldNames.set(node, new Map(this.#oldNames.get(node)).set(present, old));
    const { origin } = node;
    node.origin = origin && ((name) => origin(name === present ? old : name));
  }

  /** Adds a node that the present binding needs on behalf of `user`. */
  add(
    parent: TreeNode,
    name: string,
    user: TreeNode,
    properties: Readonly<Record<string, Value>>,
  ): TreeNode {
    let unique = name;
    while (parent.children.has(unique)) unique = `_${unique}`;
    const node = new TreeNode(this.tree, parent, unique);
    node.origin = user.origin;
    this.#added.set(node, this.usersNodeFor(user));
    this.set(node, properties);
    return node;
  }

  /** A node's phandle. One that has none is given one. */
  phandleOf(node: TreeNode): number {
    if (node.phandle === undefined) {
      this.set(node, { phandle: [++this.#lastPhandle] });
      this.tree.forgetPhandles();
    }
    return node.phandle!;
  }

  /** The node itself, or for an added one that of the user's which it was made for. */
  usersNodeFor(node: TreeNode): TreeNode {
    return this.#added.get(node) ?? node;
  }

  /** A message about a node, with the user's own paths and names of properties. */
  inUsersWords(node: TreeNode, message: string): string {
    const paths = [...this.#added].map(([added, user]) => [added.path, user.path]).reverse();
    return [...paths, ...this.#oldNames.get(node) ?? []]
      .reduce((text, [ours, theirs]) => text.replaceAll(ours, () => theirs), message);
  }

  #copy(from: TreeNode, to: TreeNode): void {
    to.origin = from.origin;
    to.labels.push(...from.labels);
    for (const [name, value] of from.properties) to.properties.set(name, value);
    this.#lastPhandle = Math.max(this.#lastPhandle, unlessMalformed(() => from.phandle) ?? 0);
    for (const child of from.children.values()) {
      this.#copy(child, new TreeNode(this.tree, to, child.name));
    }
  }
}

function bytesOf(value: Value): Uint8Array {
  if (value === true) return new Uint8Array(0);
  if (typeof value === "string") return stringBytes(value);
  return typeof value[0] === "string"
    ? stringBytes(value.join("\0"))
    : cellBytes(...value as number[]);
}
