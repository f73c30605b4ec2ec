// What Linux's omap_hwspinlock.c does.
import { HwlockDriver } from "../../../../interfaces/hwlock/driver.ts";
import type { HwlockProtocol } from "../../../../interfaces/hwlock/lock.ts";
import { enableClock } from "../prcm/port.ts";
import { GROUP, protocol, sysstatus, system } from "./layout.ts";

export class OmapSpinlockDriver extends HwlockDriver {
  count = 0;
  protected readonly protocol: HwlockProtocol = protocol;

  override probe(): void {
    this.prepare();
    const status = this.bus.read32(this.window().address + system.sysstatus.offset);
    this.count = GROUP * sysstatus.groups.get(status);
  }

  protected override prepare(): void {
    enableClock(this.bus, this.node, this.name);
  }
}
