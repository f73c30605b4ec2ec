import { suggest } from "../../engine/support/suggest.ts";
import type { Scanner } from "./dts_scanner.ts";
import type { Link, Value } from "./dts_value.ts";

export interface DraftProperty {
  /** It stays unresolved until the end, since it may refer to nodes further down. */
  readonly value: Value;
  readonly position: number;
  readonly labels?: readonly string[];
}

/**
 * A node while its source is being read. As in dtc, what is deleted keeps its place in case it is
 * written again: the order of nodes and properties decides which phandle each node gets.
 */
export class DraftNode {
  readonly name: string;
  readonly parent: DraftNode | undefined;
  readonly level: number;
  readonly properties = new Map<string, DraftProperty | undefined>();
  readonly children = new Map<string, DraftNode>();
  /** With the position of each. */
  readonly labels = new Map<string, number>();
  /** Where it was last given properties, which is most often the board's own file. */
  position: number;
  deleted = false;
  /** Whether it has `/omit-if-no-ref/`. */
  optional = false;

  constructor(parent: DraftNode | undefined, name: string, position: number) {
    this.parent = parent;
    this.name = name;
    this.position = position;
    this.level = (parent?.level ?? 0) + 1;
    parent?.children.set(name, this);
  }

  get path(): string {
    return this.parent ? `${this.parent.parent ? this.parent.path : ""}/${this.name}` : "/";
  }

  /** Itself and all below it that are not deleted, each before its children. */
  all(into: DraftNode[] = []): DraftNode[] {
    if (this.deleted) return into;
    into.push(this);
    for (const child of this.children.values()) child.all(into);
    return into;
  }
}

/** A tree while its source is being read. */
export class Draft {
  readonly root = new DraftNode(undefined, "", 0);
  readonly reserved: { address: number; size: number }[] = [];
  /** Whether it is an overlay, which may refer to labels that it does not have. */
  isPlugin = false;
  readonly #scanner: Scanner;
  /** Two nodes may share a label for a while, if one is deleted later. */
  readonly #labelled = new Map<string, Set<DraftNode>>();

  constructor(scanner: Scanner) {
    this.#scanner = scanner;
  }

  label(node: DraftNode, names: readonly string[], position: number): void {
    for (const name of names) {
      this.#labelled.set(name, (this.#labelled.get(name) ?? new Set()).add(node));
      if (!node.labels.has(name)) node.labels.set(name, position);
    }
  }

  delete(top: DraftNode): void {
    for (const node of top.all()) {
      node.deleted = node !== this.root;
      for (const name of node.properties.keys()) node.properties.set(name, undefined);
      for (const name of node.labels.keys()) this.#labelled.get(name)!.delete(node);
      node.labels.clear();
    }
  }

  lookUp(target: string): DraftNode | undefined {
    const [label, ...path] = target.split("/");
    let node = label ? this.#labelled.get(label)?.values().next().value : this.root;
    for (const name of path) if (name) node = node?.children.get(name);
    return node?.deleted || target === "" ? undefined : node;
  }

  find({ target, position }: Link): DraftNode {
    const node = this.lookUp(target);
    if (node) return node;
    if (target.includes("/")) throw this.#scanner.error(`there is no node ${target}`, position);
    const hint = suggest(target, this.root.all().flatMap(({ labels }) => [...labels.keys()]));
    throw this.#scanner.error(`no node has the label ${target}`, position, hint);
  }
}
