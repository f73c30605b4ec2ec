import type { DeviceContext } from "../../../../platform/binding.ts";
import { Device } from "../../../../platform/device.ts";
import { control, deviceTypes, status, STATUS_OFFSET } from "./layout.ts";

/** The control module's record of whether the chip is a high-security part. */
export class OmapControl extends Device {
  readonly #regs: { controlStatus: number };

  constructor(context: DeviceContext) {
    super(context);
    this.#regs = this.map(control, { at: this.window().address + STATUS_OFFSET });
    this.highSecurity = this.node.tree.root.has("socsh,high-security");
  }

  /** Fused on a real chip. It starts `false`, unless the tree's root has `socsh,high-security`. */
  get highSecurity(): boolean {
    return status.deviceType.get(this.#regs.controlStatus) !== deviceTypes.generalPurpose;
  }

  set highSecurity(high: boolean) {
    const type = high ? deviceTypes.highSecurity : deviceTypes.generalPurpose;
    this.#regs.controlStatus = status.deviceType.put(type);
  }
}
