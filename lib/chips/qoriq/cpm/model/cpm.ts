// The Communications Processor Module of the MPC8xx, as Linux's platforms/8xx/cpm1.c drives it.
import { windowsOf } from "../../../../formats/devicetree/addresses.ts";
import { hex, nameOf } from "../../../../engine/support/format.ts";
import type { RegisterValues } from "../../../../engine/registers/layout.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import {
  type Controller,
  type Direction,
  NO_CLOCK,
  opcodeNames,
} from "../../quicc/layout/engine.ts";
import { BaudRateGenerators } from "../../quicc/model/generators.ts";
import { type Family, type Part, QuiccProcessor } from "../../quicc/model/processor.ts";
import { rules } from "../../quicc/rules.ts";
import * as layout from "../layout.ts";
import { controllers, cpcr, offsets, qmcCommand } from "../layout.ts";
import { CpmI2c } from "./i2c.ts";
import { CpmPic } from "./pic.ts";
import { CpmPort } from "./port.ts";
import { CpmSerialInterface, Scc, Smc } from "./serial.ts";

const PARTS: readonly Part[] = [
  { type: CpmPic, hardware: "pic", offset: offsets.pic, compatible: "fsl,cpm1-pic" },
  {
    type: BaudRateGenerators,
    hardware: "brg",
    offset: offsets.generators,
    compatible: "fsl,cpm1-brg",
  },
  { type: CpmSerialInterface, hardware: "si", offset: offsets.si, compatible: "fsl,cpm1-tsa" },
  ...controllers.map(({ name, offset }) => (
    { type: name === "i2c" ? CpmI2c : name.startsWith("scc") ? Scc : Smc, hardware: name, offset }
  )),
  ...Object.entries(layout.ports).map(([letter, { offset }]) => (
    { type: CpmPort, hardware: `port${letter}`, offset }
  )),
];

function familyOf({ node }: DeviceContext): Family {
  const base = (windowsOf(node)[0]?.address ?? 0) - offsets.processor;
  if (base < 0 || base % layout.ALIGNMENT !== 0) {
    throw node.error(`reg must start with CPCR, ${hex(offsets.processor)} into the internal map`);
  }
  const muram = { address: base + offsets.muram, size: layout.MURAM_SIZE };
  return {
    base,
    muram,
    controllers,
    generators: layout.generators,
    generatorPin: (_, extc) => layout.GENERATOR_PINS[extc],
    usb: layout.usbController,
    flag: cpcr.flg.mask,
    reset: cpcr.rst.mask,
    standIns: ["the form of the commands to a USB endpoint"],
  };
}

/** The Communications Processor Module of the MPC8xx. */
export class Cpm extends QuiccProcessor {
  readonly #regs: RegisterValues<typeof layout.processor>;
  readonly #sdma: RegisterValues<typeof layout.sdma>;
  #si: CpmSerialInterface | undefined;

  /** @internal */
  constructor(context: DeviceContext) {
    super(context, familyOf(context));
    const { base } = this.family;
    this.#regs = this.map(layout.processor, {
      hooks: { cpcr: { onWrite: (command, access) => this.issue(command, access) } },
    });
    this.#sdma = this.map(layout.sdma, {
      at: base + offsets.sdma,
      name: "sdma",
      onChange: () => this.#updateInterrupt(),
    });
    this.map(layout.sdcr, { at: base + offsets.sdcr, name: "siu" });
    this.fit(context, PARTS);
  }

  /** @internal The upper bits are ignored, so that offsets from IMMR work too. */
  override muramAt(offset: number, size: number): number {
    return super.muramAt(offset % layout.MURAM_SIZE, size);
  }

  /** @internal */
  override clockOf(controller: Controller, direction: Direction): number {
    this.#si ??= this.units(CpmSerialInterface)[0];
    return this.#si?.clockOf(controller, direction) ?? NO_CLOCK;
  }

  /** @internal */
  override parametersOf({ parameters }: Controller): number {
    return this.muram.address + parameters!;
  }

  /** @internal */
  override busError(address: number): void {
    this.#sdma.sdar = address;
    this.#sdma.sdsr |= layout.sdsr.sber.mask;
    this.#updateInterrupt();
  }

  protected override execute(command: number): void {
    const opcode = cpcr.opcode.get(command);
    if (opcode === layout.USB_OPCODE) {
      const name = nameOf(layout.usbOpcodes, layout.usbCommand.opcode.get(command));
      return this.dispatchToUsb(name, layout.usbCommand.endpoint.get(command), command);
    }
    if (opcode !== layout.QMC_OPCODE) return this.dispatch(controllerOf(command), opcode, command);
    const direction = layout.QMC_STOPS[qmcCommand.opcode.get(command)];
    const targets = this.units(Scc).filter(({ isMultichannel }) => isMultichannel);
    if (!direction || targets.length === 0) {
      const reason = direction ? "no SCC is in QMC mode" : "the QMC has no such opcode";
      return this.report(rules.badCommand, { command, reason });
    }
    for (const { qmc } of targets) qmc.stop(qmcCommand.channel.get(command), direction);
  }

  protected override finishCommand(): void {
    this.#regs.cpcr &= ~(cpcr.flg.mask | cpcr.rst.mask);
  }

  protected override describeCommand(command: number): string {
    if (cpcr.rst.get(command)) return "reset";
    const opcode = cpcr.opcode.get(command);
    if (opcode === layout.QMC_OPCODE) {
      const direction = layout.QMC_STOPS[qmcCommand.opcode.get(command)] ?? "?";
      return `stop-${direction} QMC channel ${qmcCommand.channel.get(command)}`;
    }
    if (opcode === layout.USB_OPCODE) {
      const name = nameOf(layout.usbOpcodes, layout.usbCommand.opcode.get(command)) ?? "?";
      return `${name} USB endpoint ${layout.usbCommand.endpoint.get(command)}`;
    }
    const channel = controllerOf(command)?.name ?? `channel ${cpcr.channel.get(command)}`;
    return `${nameOf(opcodeNames, opcode) ?? `opcode ${opcode}`} ${channel}`;
  }

  #updateInterrupt(): void {
    this.request(layout.SDMA_VECTOR, (this.#sdma.sdsr & this.#sdma.sdmr) !== 0);
  }
}

function controllerOf(command: number): Controller | undefined {
  return controllers.find(({ select }) => select === (command & cpcr.channel.mask));
}
