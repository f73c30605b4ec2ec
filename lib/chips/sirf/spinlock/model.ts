import { HwlockBank } from "../../../interfaces/hwlock/model.ts";
import type { DeviceContext } from "../../../platform/binding.ts";
import { COUNT, locks, protocol } from "./layout.ts";

/** Atlas7's bank of locks. A read of 1 has taken the lock. */
export class SirfSpinlock extends HwlockBank {
  override readonly standIns: readonly string[] = ["a write of anything but 0 does nothing"];

  constructor(context: DeviceContext) {
    super(context, protocol, COUNT);
    this.map(locks, {
      at: this.window().address + protocol.offset,
      hooks: { lock: this.lockHooks },
    });
  }
}
