// OMAP's hardware spinlock, by Linux's omap_hwspinlock.c.
import type { Bus } from "../../../../engine/bus/bus.ts";
import { registers } from "../../../../engine/registers/layout.ts";
import { HwlockBank } from "../../../../interfaces/hwlock/model.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { addressSeenBy } from "../iommu/window.ts";
import { countOf, GROUP, protocol, sysconfig, sysstatus, system } from "./layout.ts";

/** OMAP's bank of locks. A read of 0 has taken the lock. */
export class OmapSpinlock extends HwlockBank {
  override readonly standIns: readonly string[] = this.count === 256 ? [] : ["the number of locks"];

  constructor(context: DeviceContext) {
    super(context, protocol, countOf(context.node));
    const lock = { offset: protocol.offset, count: this.count };
    const regs = this.map(registers({ ...system, lock }), {
      hooks: {
        lock: this.lockHooks,
        sysstatus: { value: () => this.#status() },
        sysconfig: {
          onWrite: (value, { from }) => {
            if (!sysconfig.softReset.get(value)) return;
            regs.sysconfig = system.sysconfig.reset;
            this.freeAll(from);
          },
        },
      },
    });
  }

  protected override addressFor(bus: Bus): number {
    return addressSeenBy(bus, this.name, super.addressFor(bus));
  }

  #status(): number {
    let inUse = 0;
    for (let i = 0; i < this.count; i++) if (this.isTaken(i)) inUse |= 1 << Math.floor(i / GROUP);
    const { groups, resetDone } = sysstatus;
    return groups.put(this.count / GROUP, sysstatus.inUse.put(inUse, resetDone.mask));
  }
}
