import { inert, type Variant } from "../../interfaces/console/uart8250/layout.ts";
import { uart8250Binding } from "../../interfaces/console/uart8250/model.ts";
import { registerBindings } from "../../platform/registry.ts";
import { checkBpmp } from "./bpmp/check.ts";
import { BpmpDriver } from "./bpmp/driver/driver.ts";
import { BpmpFirmware } from "./bpmp/firmware/firmware.ts";
import { COMPATIBLE as BPMP } from "./bpmp/layout/chips.ts";
import { checkHsp } from "./hsp/check.ts";
import { HspDriver } from "./hsp/driver.ts";
import { variants } from "./hsp/layout.ts";
import { Hsp } from "./hsp/model.ts";
import { CombinedUart, hasMailboxes } from "./tcu/firmware.ts";
import { COMPATIBLE as TCU } from "./tcu/layout.ts";

/** From Linux's serial-tegra.c. */
const uart: Variant = { shift: 2, extra: { irdaCsr: inert(8) } };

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
  uart8250Binding({
    "nvidia,tegra20-uart": uart,
    "nvidia,tegra186-hsuart": uart,
    "nvidia,tegra194-hsuart": uart,
  }),
  { kind: "tcu", compatible: TCU, model: CombinedUart, accepts: hasMailboxes },
]);
