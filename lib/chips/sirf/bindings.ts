import { checkBank } from "../../interfaces/hwlock/check.ts";
import type { Binding } from "../../platform/binding.ts";
import { SirfSpinlockDriver } from "./spinlock/driver.ts";
import { COUNT, protocol } from "./spinlock/layout.ts";
import { SirfSpinlock } from "./spinlock/model.ts";

export const sirfBindings: readonly Binding[] = [{
  kind: "hwlock",
  compatible: ["sirf,hwspinlock"],
  model: SirfSpinlock,
  driver: SirfSpinlockDriver,
  check: checkBank(protocol, () => COUNT),
}];
