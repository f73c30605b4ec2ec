import { registerBindings } from "../../platform/registry.ts";
import { checkBpmp } from "./bpmp/check.ts";
import { BpmpDriver } from "./bpmp/driver/driver.ts";
import { BpmpFirmware } from "./bpmp/firmware/firmware.ts";
import { COMPATIBLE as BPMP } from "./bpmp/layout/chips.ts";
import { checkHsp } from "./hsp/check.ts";
import { HspDriver } from "./hsp/driver.ts";
import { variants } from "./hsp/layout.ts";
import { Hsp } from "./hsp/model.ts";

registerBindings([
  {
    kind: "hsp",
    compatible: Object.keys(variants),
    model: Hsp,
    driver: HspDriver,
    check: checkHsp,
  },
  {
    kind: "bpmp",
    compatible: BPMP,
    model: BpmpFirmware,
    driver: BpmpDriver,
    check: checkBpmp,
  },
]);
