import { unlessMalformed } from "../../../../formats/devicetree/clients.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { DmTimer } from "../../omap/timer/model.ts";
import { k3ChipOf } from "../chips/chip.ts";
import { K3SciFirmware } from "../sci/firmware.ts";

/** OMAP's dual-mode timer, with its power and its clock from the system controller. */
export class K3Timer extends DmTimer {
  constructor(context: DeviceContext) {
    super(context);
    const chip = k3ChipOf(this.node.tree);
    const [input] = unlessMalformed(() => this.node.references("clocks", "#clock-cells")) ?? [];
    if (!chip || input?.node.parent !== chip.controller) return;
    const [device, clock] = input.cells;
    if (!chip.sci.devices.get(device)?.clocks[clock]) return;
    const { clockTree, changeListeners } = context.modelOf(chip.controller, K3SciFirmware);
    const ref = { device, clock };
    this.feedFrom({
      listeners: changeListeners,
      source() {
        const fed = clockTree.parentsOf(ref).length > 0 ? clockTree.parentOf(ref) : clock;
        return { name: chip.sci.clockName(device, fed), rate: clockTree.rateOf(ref) };
      },
      whyStopped: () =>
        clockTree.isRunning(ref)
          ? ""
          : `the system controller has ${chip.sci.deviceName(device)}, or its clock, off`,
    });
  }
}
