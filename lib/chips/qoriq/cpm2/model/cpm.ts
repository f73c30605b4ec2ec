// The CPM2, as Linux's sysdev/cpm2.c drives it.
import { windowsOf } from "../../../../formats/devicetree/addresses.ts";
import { hex, nameOf } from "../../../../engine/support/format.ts";
import type { RegisterValues } from "../../../../engine/registers/layout.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { CpmI2c } from "../../cpm/model/i2c.ts";
import { Scc, Smc } from "../../cpm/model/serial.ts";
import { Fcc } from "../../ethernet/model/fcc.ts";
import { type Controller, type Direction, opcodeNames } from "../../quicc/layout/engine.ts";
import { gsmrL, sccProtocol } from "../../quicc/layout/serial.ts";
import { BaudRateGenerators } from "../../quicc/model/generators.ts";
import { type Family, type Part, QuiccProcessor } from "../../quicc/model/processor.ts";
import { rules } from "../../quicc/rules.ts";
import * as layout from "../layout.ts";
import { controllers, cpcr, offsets, usbController } from "../layout.ts";
import { Cpm2Pic } from "./pic.ts";
import { Cpm2Port } from "./port.ts";

/** An SCC of the CPM2, which has no time-slot assigner here and so no multichannel mode. */
export class Cpm2Scc extends Scc {
  protected override protocol(): string {
    return sccProtocol(gsmrL.mode.get(this.regs.gsmrL));
  }
}

const TYPES: Readonly<Record<string, Part["type"]>> = {
  scc: Cpm2Scc,
  smc: Smc,
  fcc: Fcc,
  i2c: CpmI2c,
};

const PARTS: readonly Part[] = [
  { type: Cpm2Pic, hardware: "pic", offset: offsets.pic },
  {
    type: BaudRateGenerators,
    hardware: "brg",
    offset: offsets.generators,
    compatible: "fsl,cpm2-brg",
  },
  // Trees put the SPI controller at the address of SMC1, and MDIO at that of its port.
  ...controllers.map(({ name, offset }) => {
    const kind = name.slice(0, 3);
    return { type: TYPES[kind], hardware: name, offset, claimedBy: new RegExp(`-${kind}`) };
  }),
  ...layout.PORT_LETTERS.map((letter, index) => ({
    type: Cpm2Port,
    hardware: `port${letter}`,
    offset: layout.portOffset(index),
    claimedBy: /-pario-bank/,
  })),
];

function familyOf({ node }: DeviceContext): Family {
  const base = (windowsOf(node)[0]?.address ?? 0) - offsets.processor;
  if (base < 0 || base % layout.ALIGNMENT !== 0) {
    throw node.error(`reg must start with CPCR, ${hex(offsets.processor)} into the internal map`);
  }
  return {
    base,
    muram: { address: base, size: layout.MURAM_SIZE },
    controllers,
    usb: usbController,
    generators: layout.generators,
    generatorPin: layout.generatorPin,
    flag: cpcr.flg.mask,
    reset: cpcr.rst.mask,
    standIns: ["MURAM is 48 KiB without a gap; the chips have less, in two or three banks"],
  };
}

/** The Communications Processor Module of the MPC82xx, the MPC8555 and the MPC8560. */
export class Cpm2 extends QuiccProcessor {
  readonly #regs: RegisterValues<typeof layout.processor>;
  readonly #mux: RegisterValues<typeof layout.mux>;
  readonly #sdma: RegisterValues<typeof layout.sdma>;

  constructor(context: DeviceContext) {
    super(context, familyOf(context));
    const { base } = this.family;
    this.#regs = this.map(layout.processor, {
      hooks: { cpcr: { onWrite: (command, access) => this.issue(command, access) } },
    });
    this.#mux = this.map(layout.mux, {
      at: base + offsets.mux,
      name: "mux",
      onChange: () => this.wake(),
    });
    this.#sdma = this.map(layout.sdma, {
      at: base + offsets.sdma,
      name: "sdma",
      onChange: () => this.#updateInterrupt(),
    });
    this.fit(context, PARTS);
  }

  override clockOf(controller: Controller, direction: Direction): number {
    const { register, shift, choices } = layout.clockRouteOf(controller, direction);
    return choices[(this.#mux[register] >>> shift) % choices.length];
  }

  override parametersOf({ parameters, parametersPointer }: Controller): number {
    const offset = parameters ?? this.memory.read16(this.muram.address + parametersPointer!);
    return this.muramAt(offset, layout.PLACED_PARAMETERS);
  }

  override busError(): void {
    this.#sdma.sdsr |= layout.sdsr.sber.mask;
    this.#updateInterrupt();
  }

  protected override execute(command: number): void {
    const opcode = cpcr.opcode.get(command);
    const controller = controllerOf(command);
    const meant = controllers.find((it) => cpcr.sblock.get(it.select) === cpcr.sblock.get(command));
    if (meant && !controller) {
      const reason =
        `its PAGE does not go with ${meant.name.toUpperCase()}, whose command starts ` +
        `from ${hex(meant.select, 8)}`;
      this.report(rules.badCommand, { command, reason });
    } else if (controller === usbController) {
      const endpoint = layout.usbCommand.endpoint.get(command);
      this.dispatchToUsb(nameOf(layout.usbOpcodes, opcode), endpoint, command);
    } else this.dispatch(controller, opcode, command, { protocol: cpcr.mcn.get(command) });
  }

  protected override finishCommand(): void {
    this.#regs.cpcr &= ~(cpcr.flg.mask | cpcr.rst.mask);
  }

  protected override describeCommand(command: number): string {
    if (cpcr.rst.get(command)) return "reset";
    const opcode = cpcr.opcode.get(command);
    const controller = controllerOf(command);
    const name = nameOf(controller === usbController ? layout.usbOpcodes : opcodeNames, opcode);
    const channel = controller?.name ?? `sub-block ${hex(cpcr.sblock.get(command), 2)}`;
    return `${name ?? `opcode ${opcode}`} ${channel}`;
  }

  #updateInterrupt(): void {
    this.request(layout.SDMA_VECTOR, (this.#sdma.sdsr & this.#sdma.sdmr) !== 0);
  }
}

function controllerOf(command: number): Controller | undefined {
  return [...controllers, usbController].find((it) => it.select === (command & layout.SELECTION));
}
