import { checkBank } from "../../interfaces/hwlock/check.ts";
import { registerBindings } from "../../platform/registry.ts";
import { SirfSpinlockDriver } from "./spinlock/driver.ts";
import { COUNT, protocol } from "./spinlock/layout.ts";
import { SirfSpinlock } from "./spinlock/model.ts";

registerBindings([{
  kind: "hwlock",
  compatible: ["sirf,hwspinlock"],
  model: SirfSpinlock,
  driver: SirfSpinlockDriver,
  check: checkBank(protocol, () => COUNT),
}]);
