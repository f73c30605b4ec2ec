// The QUICC Engine, as Linux's drivers/soc/fsl/qe drives it.
import { windowsOf } from "../../../../formats/devicetree/addresses.ts";
import { hex, nameOf } from "../../../../engine/support/format.ts";
import type { RegisterValues } from "../../../../engine/registers/layout.ts";
import { isCompatible } from "../../../../formats/devicetree/node.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { type Controller, type Direction, NO_CLOCK, TDM_CLOCK } from "../../quicc/layout/engine.ts";
import { addressOf } from "../../quicc/layout/engine.ts";
import { BaudRateGenerators } from "../../quicc/model/generators.ts";
import { type Family, type Part, QuiccProcessor } from "../../quicc/model/processor.ts";
import { rules as shared } from "../../quicc/rules.ts";
import * as layout from "../layout.ts";
import { cecr, commands, controllers, offsets, uccRoute } from "../layout.ts";
import { rules } from "../rules.ts";
import { QeInterruptController } from "./interrupts.ts";
import { InstructionRam, type MicrocodeInfo } from "./iram.ts";
import { QePort } from "./port.ts";
import { QeSerialInterface, Ucc } from "./serial.ts";

const PARTS: readonly Part[] = [
  { type: QeInterruptController, hardware: "ic", offset: offsets.ic, compatible: "fsl,qe-ic" },
  { type: BaudRateGenerators, hardware: "brg", offset: offsets.generators },
  { type: QeSerialInterface, hardware: "si", offset: offsets.si, compatible: "fsl,qe-tsa" },
  ...controllers.map(({ name, offset }) => ({ type: Ucc, hardware: name, offset })),
];

const USB_SNUM = cecr.snum.get(layout.usbController.select);

function familyOf({ node }: DeviceContext): Family {
  const base = windowsOf(node)[0]?.address;
  if (base === undefined) throw node.error("has no reg that the CPU can reach");
  const muram = layout.muramOf(node, base);
  const { generators, usbController: usb } = layout;
  return { base, muram, controllers, usb, generators, flag: cecr.flg.mask, reset: cecr.rst.mask };
}

/** A page of parameters that a command has assigned. */
export interface PageInfo {
  /** A UCC's name, `usb`, or `thread`. */
  readonly owner: string;
  readonly snum: number;
  /** Its offset in MURAM. */
  readonly offset: number;
}

/** The QUICC Engine of PowerQUICC II Pro and III, QorIQ and Layerscape chips. */
export class QuiccEngine extends QuiccProcessor {
  readonly #regs: RegisterValues<typeof layout.processor>;
  readonly #mux: RegisterValues<typeof layout.mux>;
  readonly #sdma: RegisterValues<typeof layout.sdma>;
  readonly #iram: InstructionRam;
  readonly #snums = layout.snumsOf(this.node);
  /** Offsets in MURAM, by SNUM. */
  readonly #pages = this.keep({ bySnum: new Map<number, number>() }, "pages");

  /** @internal */
  constructor(context: DeviceContext) {
    super(context, familyOf(context));
    const { base } = this.family;
    this.#regs = this.map(layout.processor, {
      at: base + offsets.processor,
      hooks: { cecr: { onWrite: (command, access) => this.issue(command, access) } },
    });
    this.#mux = this.map(layout.mux, {
      at: base + offsets.mux,
      name: "mux",
      onChange: () => this.wake(),
    });
    this.#sdma = this.map(layout.sdma, { at: base + offsets.sdma, name: "sdma" });
    this.#iram = new InstructionRam(context, { engine: this, hardware: "iram", address: base });
    this.fit(context, PARTS);
    this.#fitPorts(context);
  }

  /** What has been uploaded to I-RAM, without side effects. */
  microcode(): MicrocodeInfo {
    return this.#iram.inspect();
  }

  /** The pages of parameters that have been assigned, without side effects. */
  pages(): PageInfo[] {
    return [...this.#pages.bySnum].map(([snum, offset]) => (
      { owner: snum === USB_SNUM ? "usb" : controllerWith(snum)?.name ?? "thread", snum, offset }
    ));
  }

  /** @internal The index of the UCC whose management interface has the MDIO pins. */
  get miiMaster(): number {
    return layout.cmxgcr.miiMaster.get(this.#mux.cmxgcr);
  }

  /** @internal */
  override clockOf(controller: Controller, direction: Direction): number {
    const mux = layout.muxOf(controller);
    const half = this.#mux[layout.CMXUCR[mux]] >>> layout.muxShiftOf(controller);
    if (uccRoute.tdm.get(half)) return TDM_CLOCK;
    return layout.CLOCK_CHOICES[mux][uccRoute[direction].get(half)] ?? NO_CLOCK;
  }

  /** @internal */
  override parametersOf({ select, parameters }: Controller): number {
    const offset = this.#pages.bySnum.get(cecr.snum.get(select)) ?? parameters;
    return offset === undefined ? -1 : this.muram.address + offset;
  }

  /** @internal */
  override busError(address: number): void {
    this.#sdma.sdta1 = address;
    this.#sdma.sdsr |= layout.sdmaErrors.ber1.mask;
  }

  protected override execute(command: number): void {
    const opcode = cecr.opcode.get(command);
    const snum = cecr.snum.get(command);
    const controller = controllerWith(snum);
    const ucc = this.units(Ucc).find((it) => it.controller === controller);
    const fast = fastControllerWith(snum);
    if (snum === USB_SNUM) this.#executeForUsb(command);
    else if (fast) this.#executeFast(fast, command);
    else if (opcode === commands["assign-page"] && !controller) {
      if (this.#snums.includes(snum)) this.#assignPage(snum, `the thread ${hex(snum, 2)}`);
      else this.report(rules.unknownSnum, { snum });
    } else if (controller && !ucc) {
      const what = `${controller.name.toUpperCase()} in slow mode against its node`;
      this.report(shared.notModelled, { what });
    } else if (!ucc) this.dispatch(undefined, opcode, command);
    else if (opcode === commands["assign-page"] || opcode === commands["assign-page-to-device"]) {
      this.#assignPage(snum & ~1, ucc.hardware.toUpperCase());
    } else if (opcode === commands["push-sched"]) {
      ucc.schedule(snum & 1 ? "rx" : "tx", this.#regs.cecdr);
    } else if (opcode === commands["qmc-stop-tx"] || opcode === commands["qmc-stop-rx"]) {
      const direction = opcode === commands["qmc-stop-tx"] ? "tx" : "rx";
      if (ucc.isMultichannel) ucc.qmc.stop(cecr.mcn.get(command), direction);
      else this.report(shared.badCommand, { command, reason: "that UCC is not in QMC mode" });
    } else if (
      opcode === commands["init-tx-rx"] && cecr.mcn.get(command) === layout.protocols.qmc
    ) {
      ucc.schedule("tx", layout.QMC_ENTRY.tx);
      ucc.schedule("rx", layout.QMC_ENTRY.rx);
    } else this.dispatch(controller, opcode, command);
  }

  protected override finishCommand(): void {
    if (cecr.rst.get(this.#regs.cecr)) this.#pages.bySnum.clear();
    this.#regs.cecr &= ~(cecr.flg.mask | cecr.rst.mask);
  }

  protected override describeCommand(command: number): string {
    if (cecr.rst.get(command)) return "reset";
    const opcode = cecr.opcode.get(command);
    const snum = cecr.snum.get(command);
    if (snum === USB_SNUM) {
      const own = nameOf(layout.usbOpcodes, layout.usbCommand.opcode.get(command));
      return `${own ?? nameOf(commands, opcode) ?? `opcode ${hex(opcode, 2)}`} usb`;
    }
    const controller = controllerWith(snum) ?? fastControllerWith(snum);
    const channel = controller?.name ?? `SNUM ${hex(snum, 2)}`;
    return `${nameOf(commands, opcode) ?? `opcode ${hex(opcode, 2)}`} ${channel}`;
  }

  #executeFast(controller: Controller, command: number): void {
    if (this.units(Ucc).some((it) => it.controller === controller)) {
      const what = `${controller.name.toUpperCase()} in fast mode without an Ethernet node`;
      return this.report(shared.notModelled, { what });
    }
    const operands = { protocol: cecr.mcn.get(command), data: this.#regs.cecdr };
    this.dispatch(controller, cecr.opcode.get(command), command, operands);
  }

  #executeForUsb(command: number): void {
    if (cecr.opcode.get(command) === commands["assign-page-to-device"]) {
      return this.#assignPage(USB_SNUM, "USB");
    }
    const { opcode, endpoint } = layout.usbCommand;
    const name = nameOf(layout.usbOpcodes, opcode.get(command));
    this.dispatchToUsb(name, endpoint.get(command), command);
  }

  /** The ports of a `par_io` node that have no nodes of their own. */
  #fitPorts(context: DeviceContext): void {
    const nodes = this.node.tree.nodes();
    const banks = nodes.filter((node) => isCompatible(node, layout.PORT_COMPATIBLE));
    nodes.filter(layout.isParIo).flatMap(layout.parIoPorts).forEach((address, i) => {
      if (banks.some((bank) => addressOf(bank) === address)) return;
      const hardware = `port${String.fromCharCode(0x61 + i)}`;
      new QePort(context, { engine: this, hardware, address });
    });
  }

  #assignPage(snum: number, owner: string): void {
    const page = this.#regs.cecdr;
    const { bySnum } = this.#pages;
    const refuse = (reason: string): void => this.report(rules.badPage, { owner, page, reason });
    // The size of a thread's page depends on its protocol.
    const size = controllerWith(snum) ? layout.PAGE_SIZE : layout.PAGE_ALIGNMENT;
    if (this.muramAt(page, size) < 0) return refuse("is outside MURAM");
    if (page % layout.PAGE_ALIGNMENT !== 0) refuse("is not aligned, and is rounded down");
    const offset = page - page % layout.PAGE_ALIGNMENT;
    const rival = this.units(Ucc).find((ucc) => {
      const theirs = this.parametersOf(ucc.controller) - this.muram.address;
      return ucc.isEnabled && ucc.controller !== controllerWith(snum) &&
        offset < theirs + layout.PAGE_SIZE && theirs < offset + size;
    });
    if (rival) refuse(`overlaps that of ${rival.hardware.toUpperCase()}, which is enabled`);
    bySnum.set(snum, offset);
  }
}

/** A slow UCC's transmitter and receiver have neighbouring serial numbers. */
function controllerWith(snum: number): Controller | undefined {
  return controllers.find(({ select }) => cecr.snum.get(select) === (snum & ~1));
}

function fastControllerWith(snum: number): Controller | undefined {
  return controllers.find(({ select }) => cecr.snum.get(select | layout.FAST_SUB_BLOCK) === snum);
}
