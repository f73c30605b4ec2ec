import type { RegisterValues } from "../../../../engine/registers/layout.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { type Controller, type Direction, TDM_CLOCK } from "../../quicc/layout/engine.ts";
import * as serial from "../../quicc/layout/serial.ts";
import { gsmrL, smcmr } from "../../quicc/layout/serial.ts";
import { cpmTsa } from "../../quicc/layout/tdm.ts";
import { MultiProtocolController } from "../../quicc/model/scc.ts";
import { SerialController } from "../../quicc/model/serial.ts";
import { TimeSlotAssigner } from "../../quicc/model/tsa.ts";
import type { LineMode } from "../../quicc/model/uart.ts";
import type { Placement } from "../../quicc/model/unit.ts";
import * as layout from "../layout.ts";
import { sccRoute, sigmr, simode } from "../layout.ts";

/** A serial communication controller. */
export class Scc extends MultiProtocolController {
  constructor(context: DeviceContext, placement?: Placement) {
    super(context, placement, "scc");
  }

  protected override channelBase(): number {
    return 0;
  }

  protected override protocol(): string {
    const mode = gsmrL.mode.get(this.regs.gsmrL);
    return mode === layout.SCC_QMC ? "qmc" : serial.sccProtocol(mode);
  }
}

/** A serial management controller: a simpler SCC, with one clock for both directions. */
export class Smc extends SerialController {
  readonly #regs = this.map(serial.smc, {
    hooks: { smce: this.eventCheck.hooks },
    onChange: () => this.update(),
  });

  constructor(context: DeviceContext, placement?: Placement) {
    super(context, placement, "smc", { parameters: serial.smcUart, events: serial.smcEvents });
  }

  override reset(): void {
    this.#regs.smcmr = this.#regs.smce = this.#regs.smcm = 0;
    super.reset();
  }

  protected override readMode(): LineMode {
    const word = this.#regs.smcmr;
    const mode = smcmr.sm.get(word);
    const parity = !smcmr.pen.get(word) ? "none" : smcmr.even.get(word) ? "even" : "odd";
    const stopBits = 1 + smcmr.sl.get(word);
    // CLEN counts all of a character's bits but one.
    const dataBits = Math.max(1, smcmr.clen.get(word) - stopBits - smcmr.pen.get(word));
    const uart = dataBits <= 8 ? "uart" : "UART mode with more than 8 data bits";
    return {
      protocol: mode === serial.SMC_UART ? uart : `mode ${mode}`,
      tx: { enabled: smcmr.ten.get(word) === 1, oversampling: 16, parity },
      rx: { enabled: smcmr.ren.get(word) === 1, oversampling: 16, parity },
      loop: smcmr.loop.get(word) === 1,
      echo: smcmr.echo.get(word) === 1,
      dataBits,
      stopBits,
    };
  }

  protected override get pendingEvents(): number {
    return this.#regs.smce;
  }

  protected override get eventMask(): number {
    return this.#regs.smcm;
  }

  protected override raise(events: number): void {
    this.#regs.smce |= events;
    this.updateInterrupt();
  }
}

/** The serial interface: it routes clocks to the controllers, or connects them to its two TDMs. */
export class CpmSerialInterface extends TimeSlotAssigner {
  readonly #regs: RegisterValues<typeof layout.si>;

  constructor(context: DeviceContext, placement?: Placement) {
    super(context, placement, cpmTsa, { address: layout.offsets.siRam, size: layout.SI_RAM_SIZE });
    this.requireAt(layout.offsets.si);
    this.#regs = this.map(layout.si, { onChange: () => this.engine.wake() });
  }

  clockOf(controller: Controller, direction: Direction): number {
    const { name, index } = controller;
    if (name.startsWith("smc")) {
      const half = this.#regs.simode >>> (16 * index);
      if (simode.smc1.get(half)) return TDM_CLOCK;
      return layout.routedClock(controller, simode.smc1cs.get(half));
    }
    const byte = this.#regs.sicr >>> (8 * index);
    if (sccRoute.tdm.get(byte)) return TDM_CLOCK;
    return layout.routedClock(controller, sccRoute[direction].get(byte));
  }

  protected override isEnabled(tdm: number): boolean {
    const word = this.#regs.sigmr;
    if (tdm === 0) return sigmr.ena.get(word) === 1;
    return sigmr.enb.get(word) === 1 && (word & layout.TWO_TDMS) !== 0;
  }

  protected override modeOf(tdm: number): number {
    return (tdm === 0 ? simode.tdma : simode.tdmb).get(this.#regs.simode);
  }

  protected override tableStart(tdm: number, direction: Direction): number {
    return layout.routeTable(this.#regs.sigmr, tdm, direction)[0];
  }

  protected override tableEnd(tdm: number, direction: Direction): number {
    return layout.routeTable(this.#regs.sigmr, tdm, direction)[1];
  }
}
