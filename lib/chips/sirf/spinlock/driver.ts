import { HwlockDriver } from "../../../interfaces/hwlock/driver.ts";
import type { HwlockProtocol } from "../../../interfaces/hwlock/lock.ts";
import { COUNT, protocol } from "./layout.ts";

export class SirfSpinlockDriver extends HwlockDriver {
  readonly count: number = COUNT;
  protected readonly protocol: HwlockProtocol = protocol;
}
