// The source format, from chapter 6 of the Devicetree Specification. Where that is silent, as on
// overlays and on what a later definition does to an earlier one, this does what dtc does.
import { stringBytes } from "./bytes.ts";
import { Draft, DraftNode } from "./dts_draft.ts";
import { integer } from "./dts_expression.ts";
import { linkTree } from "./dts_linker.ts";
import { Scanner } from "./dts_scanner.ts";
import type { Open } from "./dts_source.ts";
import { labels, type Link, link, propertyValue } from "./dts_value.ts";
import { MAX_DEPTH, MAX_NAME_LENGTH, TOO_DEEP } from "./limits.ts";
import type { DeviceTree } from "./node.ts";

const NAME = /\\?([\w,.+*#?@-]+)/y;
const HEADER = /\/(?:dts-v1|plugin|memreserve)\//y;
const ROOT = /\/(?![\w-]+\/)/y;

/** `open` finds the files of `/include/` and `/incbin/`. */
export function readDts(text: string, file: string, open?: Open): DeviceTree {
  const scanner = new Scanner(text, file, open);
  const tree = linkTree(new Parser(scanner).parse(), scanner, file);
  tree.adoptSymbols();
  return tree;
}

class Parser {
  readonly #scanner: Scanner;
  readonly #draft: Draft;
  #hasRoot = false;
  #fragments = 0;

  constructor(scanner: Scanner) {
    this.#scanner = scanner;
    this.#draft = new Draft(scanner);
  }

  parse(): Draft {
    const scanner = this.#scanner;
    if (!scanner.sees("/dts-v1/")) {
      const message = "not a device tree: neither a DTB, nor a DTS that starts with /dts-v1/;";
      const isPart = scanner.peek(/\/\s*\{|&[\w{]/y);
      const hint = isPart && "if this is a .dtsi, give the board's .dts that includes it";
      throw scanner.error(message, scanner.position, hint);
    }
    while (!scanner.atEnd) this.#statement();
    if (!this.#hasRoot) throw scanner.unexpected('the root node "/ {"');
    return this.#draft;
  }

  #statement(): void {
    const scanner = this.#scanner;
    const draft = this.#draft;
    const { position } = scanner;
    const names = labels(scanner);
    const header = this.#hasRoot && scanner.peek(HEADER)?.[0];
    if (header) throw scanner.error(`${header} must come before the first node`);
    if (scanner.accept("/memreserve/")) {
      const [address, size] = [integer(scanner), integer(scanner)].map(Number);
      draft.reserved.push({ address, size });
    } else if (scanner.accept("/delete-node/")) draft.delete(draft.find(this.#link()));
    else if (scanner.accept("/omit-if-no-ref/")) draft.find(this.#link()).optional = true;
    else if (scanner.accept("/plugin/")) draft.isPlugin = true;
    else if (!scanner.accept("/dts-v1/")) this.#definition(names, position);
    scanner.expect(";");
  }

  /** `/ { ... }` or `&label { ... }`. */
  #definition(names: string[], position: number): void {
    const draft = this.#draft;
    const target = this.#scanner.match(ROOT) ? undefined : this.#link();
    const fresh = !this.#hasRoot;
    if (!target && names.length > 0) {
      throw this.#scanner.error(`the root takes a label only as "${names[0]}: &{/} {"`, position);
    }
    if (fresh && target?.target === "/" && !draft.isPlugin) {
      throw this.#scanner.error('the first node must be written "/ {"', position);
    }
    if (fresh) draft.root.position = position;
    this.#hasRoot = true;
    const isForeign = target && draft.isPlugin && names.length === 0 &&
      (target.target.startsWith("/") || !draft.lookUp(target.target));
    if (isForeign) return this.#body(this.#fragment(target), true);
    const node = target ? draft.find(target) : draft.root;
    draft.label(node, names, position);
    this.#body(node, fresh);
  }

  /** The node that holds what an overlay adds to a node of its base. */
  #fragment({ target, position }: Link): DraftNode {
    const name = `fragment@${this.#fragments++}`;
    const { root } = this.#draft;
    if (root.children.has(name)) throw this.#scanner.error(`/ already has ${name}`, position);
    const fragment = new DraftNode(root, name, position);
    if (target.startsWith("/")) {
      fragment.properties.set("target-path", { value: [stringBytes(target)], position });
    } else {
      fragment.properties.set("target", { value: [{ target, position, as: "phandle" }], position });
    }
    return new DraftNode(fragment, "__overlay__", position);
  }

  /** A node's first definition is `fresh`, and cannot repeat itself. Later ones override. */
  #body(node: DraftNode, fresh: boolean): void {
    const scanner = this.#scanner;
    if (node.level > MAX_DEPTH) throw scanner.error(TOO_DEEP);
    const opening = scanner.position;
    scanner.expect("{");
    let hasChildren = false;
    while (!scanner.accept("}")) {
      const { position } = scanner;
      const kind = this.#entry(node, fresh, position);
      if (kind === "node") hasChildren = true;
      else if (hasChildren) throw scanner.error("properties must come before subnodes", position);
      if (kind === "property" && !fresh) node.position = opening;
      scanner.expect(";");
    }
  }

  #entry(node: DraftNode, fresh: boolean, position: number): "node" | "property" | "deletion" {
    const scanner = this.#scanner;
    const names = labels(scanner);
    if (scanner.accept("/delete-property/")) {
      const name = this.#name();
      // In a first definition it only holds a place.
      if (fresh !== node.properties.has(name)) node.properties.set(name, undefined);
      return "deletion";
    }
    if (!scanner.accept("/delete-node/")) return this.#member(node, fresh, names, position);
    const name = this.#name();
    if (fresh && node.children.get(name)?.deleted === false) {
      const message = `${name} cannot be deleted in the block that first defines it`;
      throw scanner.error(message, position);
    }
    const child = node.children.get(name) ?? (fresh && new DraftNode(node, name, position));
    if (child) this.#draft.delete(child);
    return "node";
  }

  #member(node: DraftNode, fresh: boolean, names: string[], start: number): "node" | "property" {
    const scanner = this.#scanner;
    const optional = scanner.accept("/omit-if-no-ref/");
    if (optional) names = names.concat(labels(scanner));
    const { position } = scanner;
    const name = this.#name();
    const isNode = scanner.sees("{");
    const earlier = isNode ? node.children.get(name) : undefined;
    if (fresh && (isNode ? earlier?.deleted === false : node.properties.get(name))) {
      throw scanner.error(`${node.path} already has ${name}`, position);
    }
    if (!isNode) {
      if (optional) throw scanner.error("/omit-if-no-ref/ is for nodes", start);
      const value = scanner.accept("=") ? propertyValue(scanner) : [];
      node.properties.set(name, { value, position, labels: names });
      return "property";
    }
    const child = earlier ?? new DraftNode(node, name, position);
    if (child.deleted) Object.assign(child, { deleted: false, position });
    if (!earlier) child.optional = optional;
    this.#draft.label(child, names, start);
    this.#body(child, !earlier);
    return "node";
  }

  #name(): string {
    const { position } = this.#scanner;
    const name = this.#scanner.match(NAME)?.[1];
    if (!name) throw this.#scanner.unexpected('a property, a node or "}"');
    if (name.length <= MAX_NAME_LENGTH) return name;
    throw this.#scanner.error(`a name has at most ${MAX_NAME_LENGTH} characters`, position);
  }

  #link(): Link {
    const target = link(this.#scanner);
    if (!target) throw this.#scanner.unexpected('"/ {" or "&label {"');
    return target;
  }
}
