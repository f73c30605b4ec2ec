import type { TreeNode } from "../../../../formats/devicetree/node.ts";
import { checkRange } from "../../../../engine/support/errors.ts";
import { nameOf } from "../../../../engine/support/format.ts";
import { lookUp } from "../../../../engine/support/suggest.ts";
import type { MrqName } from "./frame.ts";
import { tegra186Ids } from "./tegra186_ids.ts";
import { tegra194Ids } from "./tegra194_ids.ts";
import { tegra234Ids } from "./tegra234_ids.ts";

/** Ids by name. Where an id has two names, the first is the one shown. */
export type Ids = Readonly<Record<string, number>>;

/** A name in any letter case, or an id. Ids go to the firmware unchecked: it is the judge. */
export type NameOrId = string | number;

export const COMPATIBLE = ["nvidia,tegra186-bpmp", "nvidia,tegra194-bpmp", "nvidia,tegra234-bpmp"];

/** What differs between the chips' firmware. */
export interface BpmpChip {
  readonly name: "tegra186" | "tegra194" | "tegra234";
  readonly clocks: Ids;
  readonly resets: Ids;
  /** Power domains. */
  readonly domains: Ids;
  /** Thermal zones. */
  readonly zones: Ids;
  /** The MRQs that its firmware answers. */
  readonly mrqs: readonly MrqName[];
}

const EVERYWHERE = [
  "PING",
  "QUERY_TAG",
  "THREADED_PING",
  "RESET",
  "I2C",
  "CLK",
  "QUERY_ABI",
  "THERMAL",
  "ABI_RATCHET",
  "EMC_DVFS_LATENCY",
  "PG",
  "QUERY_FW_TAG",
] as const;
const SINCE_194 = ["CPU_NDIV_LIMITS", "UPHY", "DEBUG"] as const;
const ONLY_186 = [
  "MODULE_LOAD",
  "MODULE_UNLOAD",
  "MODULE_MAIL",
  "TRACE_MODIFY",
  "WRITE_TRACE",
  "TRACE_ITER",
  "PG_READ_STATE",
  "PG_UPDATE_STATE",
  "CPU_VHINT",
] as const;

export const chips: readonly BpmpChip[] = [
  { name: "tegra186", ...tegra186Ids, mrqs: [...EVERYWHERE, "DEBUGFS", ...ONLY_186] },
  { name: "tegra194", ...tegra194Ids, mrqs: [...EVERYWHERE, "DEBUGFS", ...SINCE_194] },
  { name: "tegra234", ...tegra234Ids, mrqs: [...EVERYWHERE, ...SINCE_194, "BWMGR_INT"] },
];

/** Tegra194's node claims to be Tegra186's, so the root has the first word. */
export function chipOf(node: TreeNode): BpmpChip {
  const claims = [...node.tree.root.compatible, ...node.compatible];
  return claims.flatMap((claim) =>
    chips.filter(({ name }) => claim === `nvidia,${name}` || claim === `nvidia,${name}-bpmp`)
  )[0];
}

export function idOf(what: string, ids: Ids, which: NameOrId): number {
  if (typeof which === "number") return checkRange(`the id of a ${what}`, which, 0, 0xffff_ffff);
  // The headers' own spelling, such as TEGRA186_CLK_UARTA, is welcome too.
  const prefix = /^tegra\d+_(clk|reset|power_domain|bpmp_thermal_zone)_/i;
  return lookUp(what, String(which).replace(prefix, ""), ids);
}

const listings = new Map<Ids, ReturnType<typeof listed>>();

/** Each id once, with its name, in order. */
export function listed(ids: Ids): readonly { readonly id: number; readonly name: string }[] {
  if (!listings.has(ids)) {
    const names = new Map(Object.entries(ids).reverse().map(([name, id]) => [id, name]));
    listings.set(ids, [...names].sort(([a], [b]) => a - b).map(([id, name]) => ({ id, name })));
  }
  return listings.get(ids)!;
}

export function nameOrId(ids: Ids, id: number): string {
  return nameOf(ids, id) ?? String(id);
}

export function highestId(ids: Ids): number {
  return Math.max(...Object.values(ids));
}
