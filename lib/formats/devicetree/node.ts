import { InputError } from "../../engine/support/errors.ts";

const decoder = new TextDecoder();

/** An entry of a list such as `mboxes`: the provider, and the cells that follow its phandle. */
export interface Reference {
  readonly node: TreeNode;
  readonly cells: readonly number[];
}

/** A node of a device tree. */
export class TreeNode {
  readonly tree: DeviceTree;
  readonly parent: TreeNode | undefined;
  /** With its unit address, as in `hsp@3c00000`. The root's is empty. */
  readonly name: string;
  readonly labels: string[] = [];
  readonly properties: Map<string, Uint8Array> = new Map();
  /** By name, in the tree's order. */
  readonly children: Map<string, TreeNode> = new Map();
  /** @internal Where a property was last set, or else the node last changed, if in a DTS. */
  origin: ((property?: string) => string) | undefined;

  /** @internal */
  constructor(tree: DeviceTree, parent: TreeNode | undefined, name: string) {
    this.tree = tree;
    this.parent = parent;
    this.name = name;
    parent?.children.set(name, this);
  }

  get path(): string {
    if (!this.parent) return "/";
    return `${this.parent.parent ? this.parent.path : ""}/${this.name}`;
  }

  /** The name without its unit address. */
  get baseName(): string {
    return this.name.split("@")[0];
  }

  get phandle(): number | undefined {
    return this.cell("phandle") ?? this.cell("linux,phandle");
  }

  get compatible(): string[] {
    return this.strings("compatible");
  }

  /** Whether its `status`, and that of every node above it, lets a driver bind. */
  get enabled(): boolean {
    const [status = "okay"] = this.strings("status");
    return (status === "okay" || status === "ok") && (this.parent?.enabled ?? true);
  }

  has(property: string): boolean {
    return this.properties.has(property);
  }

  /** A property as strings; none if it is missing. */
  strings(property: string): string[] {
    const value = this.properties.get(property);
    return value?.length ? decoder.decode(value).replace(/\0$/, "").split("\0") : [];
  }

  /** A property as 32-bit cells; none if it is missing. */
  cells(property: string): number[] {
    const value = this.properties.get(property);
    if (!value) return [];
    if (value.length % 4) throw this.error(`${property} is not a list of 32-bit cells`);
    const cells: number[] = [];
    for (let at = 0; at < value.length; at += 4) {
      cells.push(
        (value[at] << 24 | value[at + 1] << 16 | value[at + 2] << 8 | value[at + 3]) >>> 0,
      );
    }
    return cells;
  }

  /** A property's first cell. */
  cell(property: string): number | undefined {
    return this.cells(property)[0];
  }

  /**
   * A list of phandles. With `cellsProperty`, such as `#mbox-cells`, each is followed by as many
   * cells as its provider says there.
   */
  references(property: string, cellsProperty?: string): Reference[] {
    return this.sparseReferences(property, cellsProperty).filter((entry) => entry !== undefined);
  }

  /** Like `references`, for lists in which position matters: a phandle of 0 leaves a gap. */
  sparseReferences(property: string, cellsProperty?: string): (Reference | undefined)[] {
    const cells = this.cells(property);
    const references: (Reference | undefined)[] = [];
    for (let at = 0; at < cells.length;) {
      if (cells[at] === 0) {
        references.push(undefined);
        at++;
        continue;
      }
      const node = this.tree.byPhandle(cells[at]);
      if (!node) throw new DanglingError(this, property, cells[at]);
      const count = cellsProperty ? node.cell(cellsProperty) : 0;
      if (count === undefined) {
        throw this.error(`${property} refers to ${node.path}, which has no ${cellsProperty}`);
      }
      at += 1 + count;
      if (at > cells.length) throw this.error(`${property} ends in the middle of an entry`);
      references.push({ node, cells: cells.slice(at - count, at) });
    }
    return references;
  }

  /** An error about this node, with the file and the path. */
  error(message: string, hint?: string): InputError {
    return new NodeError(this, message, hint);
  }

  /**
   * @internal The file, and for a DTS the line and column: of the first property that `message`
   * names, or else of the node.
   */
  placeOf(message: string): string {
    const property = message.match(/[\w#][\w,#+-]*\w/g)?.find((word) => this.has(word));
    return this.origin?.(property) ?? this.tree.source;
  }
}

/** What `TreeNode.error` makes. `socsh check` lists these instead of stopping at the first. */
export class NodeError extends InputError {
  readonly #node: TreeNode;
  /** The message without the file and the path. */
  readonly problem: string;

  constructor(node: TreeNode, problem: string, hint?: string) {
    super(`${node.placeOf(problem)}: ${node.path}: ${problem}`, { hint });
    this.#node = node;
    this.problem = problem;
  }

  get node(): TreeNode {
    return this.#node;
  }
}

/** A reference to a node that is not there. */
export class DanglingError extends NodeError {
  constructor(node: TreeNode, property: string, phandle: number) {
    super(node, `${property} refers to phandle ${phandle}, which no node has`);
  }
}

/** A whole device tree. */
export class DeviceTree {
  /** Where it came from, for messages. */
  readonly source: string;
  readonly root: TreeNode;
  /** The ranges of `/memreserve/`. */
  readonly reserved: { address: number; size: number }[] = [];
  #phandles: Map<number, TreeNode> | undefined;

  /** @internal */
  constructor(source: string) {
    this.source = source;
    this.root = new TreeNode(this, undefined, "");
  }

  /** Every node, each before its children. */
  nodes(): TreeNode[] {
    const all: TreeNode[] = [];
    const visit = (node: TreeNode): void => {
      all.push(node);
      node.children.forEach(visit);
    };
    visit(this.root);
    return all;
  }

  byPath(path: string): TreeNode | undefined {
    if (!path.startsWith("/")) return undefined;
    return path.split("/").filter(Boolean).reduce<TreeNode | undefined>(
      (node, name) => node?.children.get(name),
      this.root,
    );
  }

  byPhandle(phandle: number): TreeNode | undefined {
    this.#phandles ??= new Map(this.nodes().map((node) => [node.phandle ?? NaN, node]));
    return this.#phandles.get(phandle);
  }

  /** @internal To be called after phandles have changed. */
  forgetPhandles(): void {
    this.#phandles = undefined;
  }

  /** @internal Every label, in the tree's order. */
  labelled(): Map<string, TreeNode> {
    return new Map(this.nodes().flatMap((node) => node.labels.map((label) => [label, node])));
  }

  /** @internal Gives nodes the labels that a compiler recorded in `__symbols__`. */
  adoptSymbols(): void {
    const symbols = this.root.children.get("__symbols__");
    if (!symbols) return;
    const taken = this.labelled();
    for (const label of symbols.properties.keys()) {
      if (!taken.has(label)) this.byPath(symbols.strings(label)[0] ?? "")?.labels.push(label);
    }
  }
}

/** Whether a node's `compatible` has any of `ids`. */
export function isCompatible(node: TreeNode, ...ids: string[]): boolean {
  return node.compatible.some((id) => ids.includes(id));
}

/** All nodes below one, each before its children. */
export function descendantsOf(node: TreeNode): TreeNode[] {
  return [...node.children.values()].flatMap((child) => [child, ...descendantsOf(child)]);
}
