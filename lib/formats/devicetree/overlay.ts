// Overlays, in the form that dtc's livetree.c gives them: fragments, and lists of their phandles.
import { InputError } from "../../engine/support/errors.ts";
import { suggest } from "../../engine/support/suggest.ts";
import { cellBytes, stringBytes } from "./bytes.ts";
import { fragmentsOf } from "./fragments.ts";
import { MAX_DEPTH, TOO_DEEP } from "./limits.ts";
import { type DeviceTree, TreeNode } from "./node.ts";

const PHANDLES = ["phandle", "linux,phandle"];

/** Merges `overlay` into `base`. Both are changed, also if it fails. */
export function applyOverlay(base: DeviceTree, overlay: DeviceTree): void {
  const fragments = fragmentsOf(overlay);
  if (fragments.length === 0) {
    throw new InputError(`${overlay.source}: not an overlay: it changes no node of the board`, {
      hint: "write /plugin/; after /dts-v1/; and name each node, as in &label { } or &{/} { }",
    });
  }
  const merger = new Merger(base, overlay);
  for (const fragment of fragments) {
    merger.merge(fragment.children.get("__overlay__")!, merger.targetOf(fragment));
  }
  merger.finish();
}

class Merger {
  readonly #base: DeviceTree;
  readonly #overlay: DeviceTree;
  readonly #labelled: Map<string, TreeNode>;
  readonly #byPhandle = new Map<number, TreeNode>();
  /** The overlay's own phandles are moved up by this much, past those of the base. */
  readonly #shift: number;
  /** Phandles of the overlay whose nodes turn out to be in the base, with a phandle there. */
  readonly #replaced = new Map<number, number>();
  /** The cells in which the overlay refers to its own nodes. */
  readonly #ownCells: DataView[] = [];
  #highest: number;

  constructor(base: DeviceTree, overlay: DeviceTree) {
    this.#base = base;
    this.#overlay = overlay;
    this.#labelled = base.labelled();
    for (const node of base.nodes()) if (node.phandle) this.#byPhandle.set(node.phandle, node);
    this.#shift = highestPhandle(base);
    this.#highest = this.#shift + highestPhandle(overlay);
    const { children } = overlay.root;
    if (this.#highest + (children.get("__fixups__")?.properties.size ?? 0) >= 0xffff_ffff) {
      throw overlay.root.error("the board's phandles leave no room for those of the overlay");
    }
    if (children.has("__local_fixups__")) {
      this.#move(children.get("__local_fixups__")!, overlay.root);
    }
    if (children.has("__fixups__")) this.#resolve(children.get("__fixups__")!);
  }

  targetOf(fragment: TreeNode): TreeNode {
    const phandle = fragment.cell("target");
    const [path] = fragment.strings("target-path");
    if (phandle === undefined && !path) throw fragment.error("has no target or target-path");
    const target = phandle ? this.#byPhandle.get(phandle) : nodeAt(this.#base, path ?? "");
    if (target) return target;
    const wanted = phandle === undefined
      ? `target-path is ${path}`
      : `target is phandle ${phandle}`;
    throw fragment.error(`${wanted}, which is not in ${this.#base.source}`);
  }

  merge(from: TreeNode, into: TreeNode): void {
    if (into.path.split("/").length > MAX_DEPTH) throw from.error(TOO_DEEP);
    const earlier = into.origin;
    into.origin = (name) =>
      (name === undefined ? from.properties.size > 0 : from.has(name))
        ? from.origin?.(name) ?? from.tree.source
        : earlier?.(name) ?? this.#base.source;
    for (const [name, value] of from.properties) {
      if (!PHANDLES.includes(name)) into.properties.set(name, value);
    }
    if (from.phandle) {
      const phandle = from.phandle + this.#shift;
      if (into.phandle) this.#replaced.set(phandle, into.phandle);
      else into.properties.set("phandle", cellBytes(phandle));
      this.#byPhandle.set(phandle, into);
    }
    for (const label of from.labels) this.#label(into, label);
    for (const child of from.children.values()) {
      const origin = (): string => child.origin?.() ?? child.tree.source;
      const twin = childOf(into, child.name) ??
        Object.assign(new TreeNode(this.#base, into, child.name), { origin });
      this.merge(child, twin);
    }
  }

  finish(): void {
    for (const cell of this.#ownCells) {
      cell.setUint32(0, this.#replaced.get(cell.getUint32(0)) ?? cell.getUint32(0));
    }
    this.#base.forgetPhandles();
  }

  /** A label that the base has already moves to the overlay's node. */
  #label(node: TreeNode, label: string): void {
    const { labels } = this.#labelled.get(label) ?? {};
    if (labels === node.labels) return;
    labels?.splice(labels.indexOf(label), 1);
    node.labels.push(label);
    this.#labelled.set(label, node);
    this.#base.root.children.get("__symbols__")?.properties.set(label, stringBytes(node.path));
  }

  /** `list` mirrors `node`, and holds the offsets of the phandles in each of its properties. */
  #move(list: TreeNode, node: TreeNode | undefined): void {
    for (const property of list.properties.keys()) {
      if (PHANDLES.includes(property)) continue;
      for (const offset of list.cells(property)) {
        const cell = cellAt(node, property, offset, list);
        cell.setUint32(0, cell.getUint32(0) + this.#shift);
        this.#ownCells.push(cell);
      }
    }
    for (const child of list.children.values()) this.#move(child, node?.children.get(child.name));
  }

  /** Each property of `list` is a label of the base, and holds the places of its uses. */
  #resolve(list: TreeNode): void {
    for (const label of list.properties.keys()) {
      for (const use of list.strings(label)) {
        const [path, property, offset] = use.split(":");
        const user = this.#overlay.byPath(path);
        const cell = cellAt(user, property, Number(offset), list);
        const node = this.#labelled.get(label);
        if (!node) throw this.#noLabel(label, user!, property);
        if (!node.phandle) node.properties.set("phandle", cellBytes(++this.#highest));
        this.#byPhandle.set(node.phandle!, node);
        cell.setUint32(0, node.phandle!);
      }
    }
  }

  #noLabel(label: string, user: TreeNode, property: string): InputError {
    const hint = this.#labelled.size > 0
      ? suggest(label, this.#labelled.keys())
      : "that tree has no labels: give its DTS, or compile it with dtc -@";
    const message = `no node of ${this.#base.source} has the label ${label}`;
    return new InputError(`${user.placeOf(property)}: ${message}`, { hint });
  }
}

/** As libfdt has it, a name without a unit address stands for the first child of that name. */
function childOf(node: TreeNode | undefined, name: string): TreeNode | undefined {
  if (!node || name.includes("@")) return node?.children.get(name);
  for (const child of node.children.values()) if (child.baseName === name) return child;
  return undefined;
}

/** A path may begin with an alias. */
function nodeAt(tree: DeviceTree, path: string): TreeNode | undefined {
  const [alias, ...rest] = path.split("/");
  const start = path.startsWith("/") ? "/" : tree.root.children.get("aliases")?.strings(alias)[0];
  if (!start?.startsWith("/")) return undefined;
  return [...start.split("/"), ...rest].filter(Boolean).reduce(childOf, tree.root);
}

function highestPhandle(tree: DeviceTree): number {
  return tree.nodes().reduce((highest, { phandle = 0 }) => Math.max(highest, phandle), 0);
}

function cellAt(node: TreeNode | undefined, name: string, at: number, list: TreeNode): DataView {
  const value = node?.properties.get(name);
  if (value && Number.isInteger(at) && at >= 0 && at + 4 <= value.length) {
    return new DataView(value.buffer, value.byteOffset + at, 4);
  }
  throw list.error("names a cell that the overlay does not have");
}
