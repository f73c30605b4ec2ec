// The one place where this layer imports a chip.
import { altera } from "../chips/altera/family.ts";
import { mediatek } from "../chips/mediatek/family.ts";
import { qoriq } from "../chips/qoriq/family.ts";
import { qualcomm } from "../chips/qualcomm/family.ts";
import { sirf } from "../chips/sirf/family.ts";
import { st } from "../chips/st/family.ts";
import type { TegraFaults } from "../chips/tegra/faults.ts";
import { tegra } from "../chips/tegra/family.ts";
import { k3 } from "../chips/ti/k3/family.ts";
import { keystone } from "../chips/ti/keystone/family.ts";
import { omap } from "../chips/ti/omap/family.ts";
import type { Family } from "../platform/family.ts";

/** The types of `soc.bpmp` and `soc.hsp`. */
export type { BpmpDriver, HspDriver } from "../chips/tegra/mod.ts";

const list = [
  tegra,
  keystone,
  omap,
  k3,
  qoriq,
  mediatek,
  qualcomm,
  st,
  altera,
  sirf,
] as const;

export const families: readonly Family[] = list;

/** One object with the members of every type in the union `U`. */
type Merged<U> = (U extends unknown ? (all: U) => void : never) extends (all: infer M) => void ? M
  : never;

/** Every family's decoders, by their kinds of dump. */
export type FamilyDecoders = Merged<
  Awaited<ReturnType<Extract<typeof list[number], { decoders: unknown }>["decoders"]>>
>;

/** The methods that the families add to `soc.faults`. */
export type FamilyFaults = TegraFaults;
