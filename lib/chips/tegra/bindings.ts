import type { Binding } from "../../platform/binding.ts";
import { checkBpmp } from "./bpmp/check.ts";
import { BpmpDriver } from "./bpmp/driver/driver.ts";
import { BpmpFirmware } from "./bpmp/firmware/firmware.ts";
import { checkHsp } from "./hsp/check.ts";
import { HspDriver } from "./hsp/driver.ts";
import { variants } from "./hsp/layout.ts";
import { Hsp } from "./hsp/model.ts";

export const tegraBindings: readonly Binding[] = [
  {
    kind: "hsp",
    compatible: Object.keys(variants),
    model: Hsp,
    driver: HspDriver,
    check: checkHsp,
  },
  {
    kind: "bpmp",
    compatible: ["nvidia,tegra186-bpmp", "nvidia,tegra194-bpmp", "nvidia,tegra234-bpmp"],
    model: BpmpFirmware,
    driver: BpmpDriver,
    check: checkBpmp,
  },
];
