import { descendantsOf, type TreeNode } from "../../../../formats/devicetree/node.ts";
import type { Steps } from "../../../../engine/time/task.ts";
import type { DriverContext } from "../../../../platform/binding.ts";
import { type QmcSeeds, QuiccDriver } from "../../quicc/driver/processor.ts";
import { TsaDriver } from "../../quicc/driver/tsa.ts";
import { brg, type Controller, type Direction } from "../../quicc/layout/engine.ts";
import { TDM_CLOCK } from "../../quicc/layout/engine.ts";
import * as layout from "../layout.ts";
import { controllers, cpcr, offsets, sccRoute, si, sigmr, simode } from "../layout.ts";

const GENERATORS = [1, 2, 3, 4];
const CHOICES = [0, 1, 2, 3, 4, 5, 6, 7];

/**
 * The generator of a UART's node; 0 there means a pin. A node that names none gets the first that
 * it can reach and that no other has.
 */
export function generatorFor(
  uart: TreeNode,
  cpm: TreeNode,
  reachable: (uart: TreeNode) => readonly number[],
): number | undefined {
  const named = uart.cell("fsl,cpm-brg");
  if (named !== undefined) return named === 0 ? undefined : brg(named);
  const all = descendantsOf(cpm);
  const taken = all.map((it) => it.cell("fsl,cpm-brg"));
  for (const node of all) {
    if (node.has("fsl,cpm-brg") || !node.compatible.some((id) => id.endsWith("-uart"))) continue;
    const spare = reachable(node).find((generator) => !taken.includes(generator));
    if (node === uart) return spare;
    taken.push(spare);
  }
  return undefined;
}

/** The host's driver for the CPM. */
export class CpmDriver extends QuiccDriver {
  override readonly qmcSeeds: QmcSeeds = {
    mode: layout.SCC_QMC,
    gsmrH: 0x780,
    rstate: 0x3100_0000,
    zistate: 0x100,
    zdstate: { hdlc: 0x80, transparent: 0x1800_0080 },
    rpack: 0,
  };

  constructor(context: DriverContext) {
    const { processor: node, muram } = offsets;
    super(context, { node, muram, generators: layout.generators, controllers });
  }

  override probe(): void {
    this.runSteps(`${this.name} reset`, () => this.#issue(cpcr.rst.mask));
  }

  override commandTo({ select }: Controller, opcode: number): Steps<void> {
    return this.#issue(cpcr.opcode.put(opcode, select));
  }

  // deno-lint-ignore require-yield
  override *prepare({ parameters }: Controller): Steps<number> {
    return this.muram.addressOf(parameters!);
  }

  override prepareUsb(): Steps<number> {
    return this.prepare(layout.usbController);
  }

  override usbCommand(command: "stop-tx" | "restart-tx", endpoint: number): Steps<void> {
    const own = layout.usbCommand.opcode.put(layout.usbOpcodes[command]);
    return this.#issue(
      cpcr.opcode.put(layout.USB_OPCODE) | layout.usbCommand.endpoint.put(endpoint, own),
    );
  }

  override route(controller: Controller, direction: Direction, clock: number): boolean {
    const choice = CHOICES.find((it) => layout.routedClock(controller, it) === clock);
    if (choice === undefined && clock !== TDM_CLOCK) return false;
    const [register, tdm, field, shift] = controller.name.startsWith("smc")
      ? [si.simode, simode.smc1, simode.smc1cs, 16 * controller.index]
      : [si.sicr, sccRoute.tdm, sccRoute[direction], 8 * controller.index];
    const bits = choice === undefined ? tdm.mask : field.put(choice);
    this.modify(this.base + offsets.si + register.offset, tdm.mask | field.mask, shift, bits);
    return true;
  }

  override clockFor(node: TreeNode): number | undefined {
    return generatorFor(node, this.node, () => GENERATORS);
  }

  protected override get isBusy(): boolean {
    return cpcr.flg.get(this.io.read16(this.base + offsets.processor)) === 1;
  }

  #issue(command: number): Steps<void> {
    const at = this.base + offsets.processor;
    return this.issue(() => this.io.write16(at, command | cpcr.flg.mask));
  }
}

/** The host's driver for the CPM's time-slot assigner. */
export class CpmTsaDriver extends TsaDriver {
  readonly #sharing = this.tdms.has(1) ? layout.TWO_TDMS : 0;

  protected override tableOf(tdm: number, direction: Direction): [number, number] {
    return layout.routeTable(this.#sharing, tdm, direction);
  }

  protected override setMode(tdm: number, mode: number): void {
    const at = this.address + si.simode.offset;
    this.io.write32(at, (tdm === 0 ? simode.tdma : simode.tdmb).put(mode, this.io.read32(at)));
  }

  protected override enable(): void {
    const enables = sigmr.ena.put(Number(this.tdms.has(0))) |
      sigmr.enb.put(Number(this.tdms.has(1)));
    this.io.write8(this.address + si.sigmr.offset, enables | this.#sharing);
  }
}
