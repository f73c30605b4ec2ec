import { type Window, windowsOf } from "../formats/devicetree/addresses.ts";
import { unlessMalformed } from "../formats/devicetree/clients.ts";
import type { DeviceTree, TreeNode } from "../formats/devicetree/node.ts";
import { SocError } from "../engine/support/errors.ts";
import { hex } from "../engine/support/format.ts";
import { groupBy } from "../engine/support/group_by.ts";
import { unknownName } from "../engine/support/suggest.ts";
import type { Binding } from "../platform/binding.ts";

/** A node that describes a device. */
export interface Entry {
  readonly node: TreeNode;
  /** Its label, else `name@address`, else its path: the first that no other node has. */
  readonly name: string;
  /** Everything it can be called, some of which it may share. */
  readonly aliases: readonly string[];
  readonly windows: readonly Window[];
  readonly binding: Binding | undefined;
}

/** The devices of a tree, and how people name them. */
export class Catalog {
  readonly entries: readonly Entry[];
  readonly #byNode: Map<TreeNode, Entry>;
  /** The last answer of `describe`. A driver polls a device that has no model for a long time. */
  #described: { address: number; place: string | undefined } | undefined;

  /** Of two bindings for one `compatible` string, the earlier wins. */
  constructor(tree: DeviceTree, bindings: readonly Binding[]) {
    const drafts = tree.nodes().filter((node) => node.parent && node.has("compatible")).map(
      (node) => {
        const windows = this.windowsOf(node);
        const address = windows[0] && `${node.baseName}@${hex(windows[0].address).slice(2)}`;
        const binding = node.compatible
          .flatMap((id) => bindings.filter(({ compatible }) => compatible.includes(id)))
          .find(({ accepts }) => accepts?.(node) ?? true);
        const labels = node.labels.length > 0 ? node.labels : [binding?.label?.(node) ?? []].flat();
        return { node, windows, binding, names: [...new Set([...labels, address ?? node.name])] };
      },
    );
    const uses = groupBy(drafts.flatMap(({ names }) => names), (name) => name);
    this.entries = drafts.map(({ node, windows, binding, names }) => {
      const name = names.find((name) => uses.get(name)!.length === 1) ?? node.path;
      const aliases = [...names, node.path, node.baseName, ...binding ? [binding.kind] : []];
      return { node, name, aliases, windows, binding };
    });
    this.#byNode = new Map(this.entries.map((entry) => [entry.node, entry]));
  }

  /** A node's windows. A malformed `reg` matters only to a model that needs it, and fails there. */
  windowsOf(node: TreeNode): Window[] {
    return unlessMalformed(() => windowsOf(node)) ?? [];
  }

  of(node: TreeNode): Entry | undefined {
    return this.#byNode.get(node);
  }

  /** The devices that answer to a name: the one it is the name of, else the modelled ones first. */
  matching(name: string): Entry[] {
    const exact = this.entries.filter((entry) => entry.name === name);
    if (exact.length > 0) return exact;
    const wanted = name.toLowerCase().replace(/@(0x)?0*(?=[\da-f]+$)/, "@");
    const all = this.entries.filter(({ aliases }) =>
      aliases.some((alias) => alias === name || alias.toLowerCase() === wanted)
    );
    const modelled = all.filter(({ binding }) => binding);
    return modelled.length > 0 ? modelled : all;
  }

  /** The one device that answers to a name. `others` are names to suggest besides devices'. */
  find(name: string, what = "device", others: readonly string[] = []): Entry {
    const matches = this.matching(name);
    if (matches.length > 0) return only(matches, `"${name}"`);
    const kinds = this.entries.flatMap(({ binding }) => binding?.kind ?? []);
    const names = [...others, ...kinds, ...this.entries.map(({ name }) => name)];
    throw unknownName(what, name, names, "`devices --all` lists the board's devices");
  }

  /** The device that the tree puts at an address, as `name+offset`. */
  describe(address: number): string | undefined {
    if (this.#described?.address !== address) {
      this.#described = { address, place: this.#placeOf(address) };
    }
    return this.#described.place;
  }

  #placeOf(address: number): string | undefined {
    const [nearest] = this.entries
      .flatMap(({ name, windows }) => windows.map((window) => ({ ...window, name })))
      .filter((window) => address >= window.address && address < window.address + window.size)
      .sort((a, b) => a.size - b.size);
    return nearest && `${nearest.name}+${hex(address - nearest.address)}`;
  }
}

/** The single element of `matches`, which must not be empty. */
export function only<T extends { readonly name: string }>(matches: readonly T[], what: string): T {
  if (matches.length === 1) return matches[0];
  const names = matches.slice(0, 6).map(({ name }) => name).join(", ");
  throw new SocError(`${what} could be any of ${matches.length} devices`, {
    hint: `name one: ${names}${matches.length > 6 ? ", ..." : ""}`,
  });
}
