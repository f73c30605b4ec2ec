import type { RegisterValues } from "../../../../engine/registers/layout.ts";
import type { Ring } from "../../../../engine/diagnostics/ring.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import type { Direction } from "../layout/engine.ts";
import * as layout from "../layout/serial.ts";
import { gsmrL, OVERSAMPLING, PARITIES, psmr } from "../layout/serial.ts";
import { numberedChildren } from "../layout/tdm.ts";
import { Qmc } from "./qmc.ts";
import { SerialController } from "./serial.ts";
import type { LineMode } from "./uart.ts";
import type { Placement } from "./unit.ts";

type Registers = RegisterValues<typeof layout.scc>;

/** What an SCC and a UCC in slow mode share: their registers, and the multichannel protocol. */
export abstract class MultiProtocolController extends SerialController {
  /** @internal */
  readonly qmc: Qmc;
  protected readonly regs: Registers;

  /** @internal */
  constructor(context: DeviceContext, placement: Placement | undefined, kind: "scc" | "ucc") {
    super(context, placement, kind, { parameters: layout.sccUart, events: layout.sccEvents });
    const { engine, controller } = this;
    this.regs = this.#mapRegisters(kind);
    this.qmc = new Qmc(this.machine, this.label, {
      engine,
      controller,
      declared: this.hasNode ? [...numberedChildren(this.node).keys()] : [],
      runs: (direction) => this.runsQmc(direction),
      channelBase: () => this.channelBase(),
      raise: (events) => this.raise(events),
    });
  }

  /** @internal Whether it is in QMC mode, and has its parameters. */
  get isMultichannel(): boolean {
    return this.mode.protocol === "qmc" && this.engine.parametersOf(this.controller) >= 0;
  }

  override rings(): Ring[] {
    return this.isMultichannel ? this.qmc.inspect() : super.rings();
  }

  override diagnose(): void {
    if (this.isMultichannel) this.qmc.explain();
    else super.diagnose();
  }

  /** @internal */
  override reset(): void {
    Object.assign(this.regs, { gsmrL: 0, gsmrH: 0, psmr: 0, scce: 0, sccm: 0 });
    super.reset();
  }

  protected runsQmc(direction: Direction): boolean {
    return this.mode[direction].enabled && this.isMultichannel;
  }

  /** The offset in MURAM of the parameters of QMC channel 0. */
  protected abstract channelBase(): number;

  /** The protocol that the mode registers select. */
  protected abstract protocol(): string;

  protected override readMode(): LineMode {
    const { gsmrL: general, psmr: format } = this.regs;
    const side = (direction: Direction): LineMode["tx"] => {
      const [enable, ratio, parity] = direction === "tx"
        ? [gsmrL.ent, gsmrL.tdcr, psmr.tpm]
        : [gsmrL.enr, gsmrL.rdcr, psmr.rpm];
      return {
        enabled: enable.get(general) === 1,
        oversampling: OVERSAMPLING[ratio.get(general)],
        parity: psmr.pen.get(format) ? PARITIES[parity.get(format)] : "none",
      };
    };
    return {
      protocol: this.protocol(),
      tx: side("tx"),
      rx: side("rx"),
      loop: gsmrL.loop.get(general) === 1,
      echo: gsmrL.echo.get(general) === 1,
      dataBits: 5 + psmr.cl.get(format),
      stopBits: 1 + psmr.sl.get(format),
    };
  }

  protected override get pendingEvents(): number {
    return this.regs.scce;
  }

  protected override get eventMask(): number {
    return this.regs.sccm;
  }

  protected override raise(events: number): void {
    this.regs.scce |= events;
    this.updateInterrupt();
  }

  /** A UCC has the registers of an SCC under other names. */
  #mapRegisters(kind: "scc" | "ucc"): Registers {
    const onChange = (): void => this.update();
    const { hooks } = this.eventCheck;
    if (kind === "scc") return this.map(layout.scc, { hooks: { scce: hooks }, onChange });
    const values: Record<string, number> = this.map(layout.ucc, {
      hooks: { ucce: hooks },
      onChange,
    });
    const twins = Object.entries(layout.uccNames).map(([own, twin]) => [
      own,
      { get: () => values[twin], set: (value: number) => values[twin] = value },
    ]);
    return Object.defineProperties({}, Object.fromEntries(twins)) as Registers;
  }
}
