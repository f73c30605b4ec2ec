import type { Binding } from "../platform/binding.ts";
import { alteraBindings } from "../chips/altera/bindings.ts";
import { keystoneBindings } from "../chips/ti/keystone/bindings.ts";
import { mediatekBindings } from "../chips/mediatek/bindings.ts";
import { omapBindings } from "../chips/ti/omap/bindings.ts";
import { qoriqBindings } from "../chips/qoriq/bindings.ts";
import { qualcommBindings } from "../chips/qualcomm/bindings.ts";
import { sirfBindings } from "../chips/sirf/bindings.ts";
import { stBindings } from "../chips/st/bindings.ts";
import { tegraBindings } from "../chips/tegra/bindings.ts";

/** Everything that socsh models, by `compatible`. */
export const builtInBindings: readonly Binding[] = [
  ...tegraBindings,
  ...keystoneBindings,
  ...omapBindings,
  ...qoriqBindings,
  ...alteraBindings,
  ...mediatekBindings,
  ...qualcommBindings,
  ...sirfBindings,
  ...stBindings,
];
