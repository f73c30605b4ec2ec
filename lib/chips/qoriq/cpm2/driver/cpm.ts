import type { TreeNode } from "../../../../formats/devicetree/node.ts";
import type { Steps } from "../../../../engine/time/task.ts";
import type { DriverContext } from "../../../../platform/binding.ts";
import { generatorFor } from "../../cpm/driver/cpm.ts";
import { QuiccDriver } from "../../quicc/driver/processor.ts";
import { addressOf, type Controller, type Direction } from "../../quicc/layout/engine.ts";
import { ETHERNET_PROTOCOL } from "../../quicc/layout/engine.ts";
import * as layout from "../layout.ts";
import { controllers, cpcr, generators, offsets, PLACED_PARAMETERS } from "../layout.ts";

/** The host's driver for the CPM2. */
export class Cpm2Driver extends QuiccDriver {
  constructor(context: DriverContext) {
    super(context, { node: offsets.processor, muram: offsets.muram, generators, controllers });
  }

  override probe(): void {
    this.runSteps(`${this.name} reset`, () => this.#issue(cpcr.rst.mask));
  }

  override commandTo({ name, select }: Controller, opcode: number): Steps<void> {
    const protocol = name.startsWith("fcc") ? ETHERNET_PROTOCOL : 0;
    return this.#issue(select | cpcr.mcn.put(protocol, opcode));
  }

  // deno-lint-ignore require-yield
  override *prepare({ name, parameters, parametersPointer }: Controller): Steps<number> {
    if (parameters !== undefined) return this.muram.addressOf(parameters);
    const options = { align: PLACED_PARAMETERS, owner: `${name} parameters` };
    const page = this.muram.allocate(PLACED_PARAMETERS, options);
    this.io.write16(this.muram.addressOf(parametersPointer!), page);
    return this.muram.addressOf(page);
  }

  override prepareUsb(): Steps<number> {
    return this.prepare(layout.usbController);
  }

  override usbCommand(command: "stop-tx" | "restart-tx", endpoint: number): Steps<void> {
    const own = layout.usbCommand.endpoint.put(endpoint, layout.usbOpcodes[command]);
    return this.#issue(layout.usbController.select | own);
  }

  override route(controller: Controller, direction: Direction, clock: number): boolean {
    const { register, shift, choices } = layout.clockRouteOf(controller, direction);
    const choice = choices.indexOf(clock);
    if (choice < 0) return false;
    const at = this.base + offsets.mux + layout.mux[register].offset;
    const mask = choices.length - 1;
    if (register === "cmxscr") this.modify(at, mask, shift, choice);
    else this.io.write8(at, this.io.read8(at) & ~(mask << shift) | choice << shift);
    return true;
  }

  override clockFor(node: TreeNode): number | undefined {
    return generatorFor(
      node,
      this.node,
      (uart) => layout.generatorsOf(this.controllerAt(addressOf(uart)!)),
    );
  }

  protected override get isBusy(): boolean {
    return cpcr.flg.get(this.io.read32(this.base + offsets.processor)) === 1;
  }

  #issue(command: number): Steps<void> {
    const at = this.base + offsets.processor;
    return this.issue(() => this.io.write32(at, command | cpcr.flg.mask));
  }
}
