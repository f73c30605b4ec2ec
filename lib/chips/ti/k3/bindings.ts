import { omap as omapUart } from "../../../interfaces/console/uart8250/layout.ts";
import { uart8250Binding } from "../../../interfaces/console/uart8250/model.ts";
import { checkBank } from "../../../interfaces/hwlock/check.ts";
import { registerBindings, registerChecks } from "../../../platform/registry.ts";
import { OmapSpinlockDriver } from "../omap/spinlock/driver.ts";
import { countOf, protocol } from "../omap/spinlock/layout.ts";
import { OmapSpinlock } from "../omap/spinlock/model.ts";
import { checkTimer } from "../omap/timer/check.ts";
import { DmTimerDriver } from "../omap/timer/driver.ts";
import { K3_TIMER } from "../omap/timer/layout.ts";
import { k3ChipOf } from "./chips/chip.ts";
import { checkK3Core } from "./rproc/check.ts";
import { K3RemoteProcessor } from "./rproc/driver.ts";
import { variants as cores } from "./rproc/layout.ts";
import { K3Core } from "./rproc/model.ts";
import { specOf } from "./rproc/tree.ts";
import { checkK3Sci } from "./sci/check.ts";
import { K3SciDriver } from "./sci/driver.ts";
import { K3SciFirmware } from "./sci/firmware.ts";
import { COMPATIBLE as CONTROLLER } from "./sci/layout.ts";
import { checkSecureProxy } from "./sproxy/check.ts";
import { SecureProxyDriver } from "./sproxy/driver.ts";
import { COMPATIBLE as SECURE_PROXY, proxyOf } from "./sproxy/layout.ts";
import { SecureProxy } from "./sproxy/model.ts";
import { K3Timer } from "./timer/model.ts";

// The mailbox is OMAP's, and that family binds it.
registerBindings([
  {
    kind: "sproxy",
    compatible: [SECURE_PROXY],
    // A chip's other proxies lead to its boot ROM and its security engine.
    accepts(node) {
      const chip = k3ChipOf(node.tree);
      return chip !== undefined && proxyOf(chip.controller) === node;
    },
    model: SecureProxy,
    driver: SecureProxyDriver,
    label: () => "secure_proxy_main",
    check: checkSecureProxy,
  },
  {
    kind: "sci",
    compatible: CONTROLLER,
    accepts: (node) => k3ChipOf(node.tree)?.controller === node,
    model: K3SciFirmware,
    driver: K3SciDriver,
    label: () => "dmsc",
    check: checkK3Sci,
  },
  {
    kind: "hwlock",
    compatible: ["ti,am64-hwspinlock", "ti,am654-hwspinlock"],
    model: OmapSpinlock,
    driver: OmapSpinlockDriver,
    label: () => "hwspinlock",
    check: checkBank(protocol, countOf),
  },
  {
    kind: "timer",
    compatible: [K3_TIMER],
    model: K3Timer,
    driver: DmTimerDriver,
    // The timers of the MCU domain have no interrupt to the host.
    check: (node, report) => node.enabled ? checkTimer(node, report) : undefined,
  },
  {
    kind: "rproc",
    compatible: Object.keys(cores),
    accepts: (node) => specOf(node) !== undefined,
    model: K3Core,
    driver: K3RemoteProcessor,
  },
  uart8250Binding({
    "ti,am64-uart": omapUart,
    "ti,am654-uart": omapUart,
    "ti,j721e-uart": omapUart,
  }),
]);

// It also says why a core's node gets no model.
registerChecks([{ compatible: Object.keys(cores), check: checkK3Core }]);
