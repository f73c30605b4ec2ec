import {
  DanglingError,
  type DeviceTree,
  NodeError,
  type TreeNode,
} from "../formats/devicetree/node.ts";
import { SocError } from "../engine/support/errors.ts";
import { checkSilenced, matchesRule, type Rule, words } from "../engine/diagnostics/findings.ts";
import type { Binding, TreeCheck } from "../platform/binding.ts";
import { builtInBindings, nodeChecks } from "../platform/registry.ts";
import type { Translation } from "../platform/translation.ts";
import { Catalog } from "./catalog.ts";
import { checkInterrupts, checkOverlaps, checkReferences, type Survey } from "./check_across.ts";
import { rules } from "./check_rules.ts";
import { type BootOptions, Soc } from "./soc.ts";
import { translationOf } from "./translate.ts";

/** Something that is wrong in a device tree. */
export interface TreeFinding {
  readonly id: string;
  /** The path of the node. */
  readonly path: string;
  /** The file, and for a DTS `:line:column`. */
  readonly place: string;
  readonly message: string;
  readonly fix: string;
}

/**
 * Finds what a schema cannot, in the nodes of the blocks that socsh knows and in their clients. The
 * findings are in the tree's order. A tree without any boots.
 *
 * ```ts
 * import { checkTree, loadTree } from "socsh";
 * const overlay = "/dts-v1/; /plugin/; &to_bpmp { reg = <0x4e000 256>; };";
 * const tree = await loadTree("tegra186", { overlay: [new TextEncoder().encode(overlay)] });
 * checkTree(tree)[0].id; // "bpmp/shmem-too-small"
 * ```
 */
export function checkTree(
  given: DeviceTree,
  { devices = [], silence = [] }: Pick<BootOptions, "devices" | "silence"> = {},
): TreeFinding[] {
  const translation = translationOf(given);
  const tree = translation?.tree ?? given;
  const found = new Findings(checkSilenced(silence), translation);
  const known = new Map<TreeNode, TreeNode>();
  for (const [node, checks] of checksByNode(tree, [...devices, ...builtInBindings])) {
    adopt(known, node, node);
    for (const check of checks) {
      found.guard(() => check(node, (rule, details, at = node) => found.report(rule, details, at)));
    }
  }
  const survey: Survey = { tree, known, report: found.report, guard: found.guard };
  for (const check of [checkReferences, checkInterrupts, checkOverlaps]) check(survey);
  // A model's own objection is news only if no check has explained it.
  if (found.isEmpty) tryToBoot(given, tree, devices, found);
  return tree.nodes().flatMap((node) => found.at(node));
}

/** The nodes that have a model or a check. */
function checksByNode(tree: DeviceTree, bindings: readonly Binding[]): Map<TreeNode, TreeCheck[]> {
  return new Map(new Catalog(tree, bindings).entries.flatMap(({ node, binding }) => {
    const claims = node.compatible;
    const others = nodeChecks.filter(({ compatible }) =>
      compatible.some((id) => claims.includes(id))
    );
    const checks = [binding, ...others].flatMap((it) => it?.check ?? []);
    return binding || checks.length > 0 ? [[node, checks]] : [];
  }));
}

/** The nodes below a device that are no devices themselves are parts of it. */
function adopt(known: Map<TreeNode, TreeNode>, node: TreeNode, device: TreeNode): void {
  known.set(node, device);
  for (const child of node.children.values()) {
    if (!child.has("compatible")) adopt(known, child, device);
  }
}

/** `checked` is the tree that was checked: `tree`, or its translation. */
function tryToBoot(
  tree: DeviceTree,
  checked: DeviceTree,
  devices: readonly Binding[],
  found: Findings,
): void {
  try {
    new Soc("board", tree, { devices });
  } catch (error) {
    if (!(error instanceof SocError)) throw error;
    const { problem, node } = error instanceof NodeError
      ? error
      : { problem: error.message, node: tree.root };
    found.report(rules.doesNotBoot, { problem, hint: error.hint }, checked.byPath(node.path)!);
  }
}

class Findings {
  readonly #byNode = new Map<TreeNode, Map<string, TreeFinding>>();
  readonly #silenced: readonly string[];
  readonly #translation: Translation | undefined;

  constructor(silenced: readonly string[], translation: Translation | undefined) {
    this.#translation = translation;
    this.#silenced = silenced;
  }

  get isEmpty(): boolean {
    return this.#byNode.size === 0;
  }

  at(node: TreeNode): TreeFinding[] {
    return [...this.#byNode.get(node)?.values() ?? []];
  }

  /** Several checks may come upon the same thing; it is listed once. */
  readonly report = <D>(rule: Rule<D>, details: D, at: TreeNode): void => {
    if (this.#silenced.some((pattern) => matchesRule(pattern, rule.id))) return;
    const said = words(rule, details);
    const translation = this.#translation;
    const node = translation?.usersNodeFor(at) ?? at;
    const [message, fix] = [said.message, said.fix].map((text) =>
      translation?.inUsersWords(at, text) ?? text
    );
    const finding = {
      id: rule.id,
      path: node.path,
      place: node.placeOf(said.message),
      message,
      fix,
    };
    const own = this.#byNode.get(node) ?? new Map<string, TreeFinding>();
    this.#byNode.set(node, own.set(`${rule.id} ${message} ${fix}`, finding));
  };

  /** Runs `read`. If that finds a node malformed, this is reported instead of thrown. */
  readonly guard = <T>(read: () => T): T | undefined => {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof NodeError)) throw error;
      const rule = error instanceof DanglingError ? rules.dangling : rules.malformed;
      this.report(rule, error, error.node);
    }
  };
}
