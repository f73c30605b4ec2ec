import { omap as omapUart } from "../../../interfaces/console/uart8250/layout.ts";
import { uart8250Binding } from "../../../interfaces/console/uart8250/model.ts";
import { checkBank } from "../../../interfaces/hwlock/check.ts";
import { registerBindings } from "../../../platform/registry.ts";
import { COMPATIBLE as CONTROL } from "./control/layout.ts";
import { OmapControl } from "./control/model.ts";
import { Crossbar, isUsableCrossbar } from "./crossbar/model.ts";
import { checkIommu } from "./iommu/check.ts";
import { OmapIommuDriver } from "./iommu/driver.ts";
import { compatibles as iommus } from "./iommu/layout.ts";
import { OmapIommu } from "./iommu/model.ts";
import { checkL3 } from "./l3/check.ts";
import { variants as interconnects } from "./l3/chips.ts";
import { L3Driver } from "./l3/driver.ts";
import { L3 } from "./l3/model.ts";
import { checkOmapMailbox } from "./mailbox/check.ts";
import { OmapMailboxDriver } from "./mailbox/driver.ts";
import { variants as omapMailboxes } from "./mailbox/layout.ts";
import { OmapMailbox } from "./mailbox/model.ts";
import { checkPrcm } from "./prcm/check.ts";
import { managers } from "./prcm/layout.ts";
import { Prcm } from "./prcm/model.ts";
import { timerLabelOf } from "./prcm/tree.ts";
import { checkOmapCore } from "./rproc/check.ts";
import { OmapRemoteProcessor } from "./rproc/driver.ts";
import { variants as omapCores } from "./rproc/layout.ts";
import { OmapCore } from "./rproc/model.ts";
import { OmapSpinlockDriver } from "./spinlock/driver.ts";
import { countOf, protocol } from "./spinlock/layout.ts";
import { OmapSpinlock } from "./spinlock/model.ts";
import { checkTimer } from "./timer/check.ts";
import { DmTimerDriver } from "./timer/driver.ts";
import { K3_TIMER, variants as timers } from "./timer/layout.ts";
import { DmTimer } from "./timer/model.ts";

registerBindings([
  { kind: "prcm", compatible: Object.keys(managers), model: Prcm, check: checkPrcm },
  { kind: "scm", compatible: CONTROL, model: OmapControl },
  {
    kind: "l3",
    compatible: Object.keys(interconnects),
    model: L3,
    driver: L3Driver,
    check: checkL3,
  },
  {
    kind: "timer",
    compatible: Object.keys(timers).filter((id) => id !== K3_TIMER),
    model: DmTimer,
    driver: DmTimerDriver,
    label: timerLabelOf,
    check: checkTimer,
  },
  {
    kind: "hwlock",
    compatible: ["ti,omap4-hwspinlock"],
    model: OmapSpinlock,
    driver: OmapSpinlockDriver,
    label: () => "hwspinlock",
    check: checkBank(protocol, countOf),
  },
  {
    kind: "mailbox",
    compatible: Object.keys(omapMailboxes),
    model: OmapMailbox,
    driver: OmapMailboxDriver,
    label: () => "mailbox",
    check: checkOmapMailbox,
  },
  {
    kind: "iommu",
    compatible: iommus,
    model: OmapIommu,
    driver: OmapIommuDriver,
    check: checkIommu,
  },
  {
    kind: "rproc",
    compatible: Object.keys(omapCores),
    model: OmapCore,
    driver: OmapRemoteProcessor,
    check: checkOmapCore,
  },
  { kind: "crossbar", compatible: ["ti,irq-crossbar"], model: Crossbar, accepts: isUsableCrossbar },
  uart8250Binding({
    "ti,omap3-uart": omapUart,
    "ti,omap4-uart": omapUart,
    "ti,dra742-uart": omapUart,
  }),
]);
