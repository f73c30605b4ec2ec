import { registerBindings } from "../../../../platform/registry.ts";
import { checkWakeupM3, checkWakeupM3Core } from "./check.ts";
import { WakeupM3Driver } from "./driver.ts";
import { WakeupM3 } from "./firmware.ts";
import { WakeupM3Loader } from "./loader.ts";
import { WakeupM3Core } from "./model.ts";

registerBindings([
  {
    kind: "wkup_m3",
    compatible: ["ti,am3352-wkup-m3", "ti,am4372-wkup-m3"],
    model: WakeupM3Core,
    driver: WakeupM3Loader,
    check: checkWakeupM3Core,
  },
  {
    kind: "wkup_m3_ipc",
    compatible: ["ti,am3352-wkup-m3-ipc", "ti,am4372-wkup-m3-ipc"],
    model: WakeupM3,
    driver: WakeupM3Driver,
    check: checkWakeupM3,
  },
]);
