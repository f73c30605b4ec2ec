import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { RegisterValues } from "../../../../engine/registers/layout.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import type { Direction } from "../../quicc/layout/engine.ts";
import { gsmrL, PARITIES, SCC_UART } from "../../quicc/layout/serial.ts";
import { qeTsa, qmcGlobal } from "../../quicc/layout/tdm.ts";
import { MultiProtocolController } from "../../quicc/model/scc.ts";
import { TimeSlotAssigner } from "../../quicc/model/tsa.ts";
import type { LineMode } from "../../quicc/model/uart.ts";
import type { Placement } from "../../quicc/model/unit.ts";
import * as layout from "../layout.ts";
import { guemr, softUart, supsmr } from "../layout.ts";
import { rules } from "../rules.ts";
import { InstructionRam } from "./iram.ts";

/** A unified communications controller in slow mode. */
export class Ucc extends MultiProtocolController {
  readonly #extended: RegisterValues<typeof layout.extendedMode>;
  /** Whether each thread has been started on the QMC's code. */
  readonly #scheduled = this.keep({ tx: false, rx: false }, "threads");

  constructor(context: DeviceContext, placement?: Placement) {
    super(context, placement, "ucc");
    this.#extended = this.map(layout.extendedMode, {
      at: this.address + layout.GUEMR,
      name: "ext",
      hooks: {
        guemr: {
          onWrite: (value, { from }) => {
            if (!guemr.one.get(value)) {
              this.report(rules.reservedBit, { channel: this.title }, from);
            }
          },
        },
      },
      onChange: () => this.update(),
    });
  }

  get isEnabled(): boolean {
    return this.mode.tx.enabled || this.mode.rx.enabled;
  }

  schedule(direction: Direction, entry: number): void {
    this.#scheduled[direction] = entry === layout.QMC_ENTRY[direction];
  }

  override reset(): void {
    this.#scheduled.tx = this.#scheduled.rx = false;
    super.reset();
  }

  /** A Soft-UART has its format in MURAM. */
  override muramWritten(address: number, size: number, from: Initiator): void {
    super.muramWritten(address, size, from);
    if (this.#isSoftUart) this.update();
  }

  protected override channelBase(): number {
    return this.memory.read32(this.#page + qmcGlobal.gcsbase);
  }

  protected override runsQmc(direction: Direction): boolean {
    return super.runsQmc(direction) && this.#scheduled[direction];
  }

  protected override protocol(): string {
    if (this.#extended.guemr & (guemr.fastRx.mask | guemr.fastTx.mask)) return "fast mode";
    if (this.#isSoftUart) return this.#hasMicrocode ? "uart" : "Soft-UART mode without microcode";
    const mode = gsmrL.mode.get(this.regs.gsmrL);
    return mode === SCC_UART ? "uart" : mode === layout.UCC_QMC ? "qmc" : `mode ${mode}`;
  }

  protected override readMode(): LineMode {
    const mode = super.readMode();
    if (!this.#isSoftUart || this.#page < 0) return mode;
    const format = this.memory.read16(this.#page + softUart.supsmr);
    const parity = (code: number): LineMode["tx"]["parity"] =>
      supsmr.pen.get(format) ? PARITIES[code] : "none";
    const oversampling = this.memory.read8(this.#page + softUart.txMode) & softUart.x16 ? 16 : 1;
    return {
      ...mode,
      tx: { ...mode.tx, oversampling, parity: parity(supsmr.tpm.get(format)) },
      rx: { ...mode.rx, parity: parity(supsmr.rpm.get(format)) },
      dataBits: 5 + supsmr.cl.get(format),
      stopBits: 1 + supsmr.sl.get(format),
    };
  }

  protected override enabled(direction: Direction): void {
    const details = { channel: this.title, direction };
    if (this.#isSoftUart && !this.#hasMicrocode) {
      this.report(rules.softUartWithoutMicrocode, details);
    } else if (this.#page < 0 && ["uart", "qmc"].includes(this.mode.protocol)) {
      this.report(rules.noPage, details);
    } else if (this.isMultichannel && !this.#scheduled[direction]) {
      this.report(rules.qmcNotScheduled, details);
    } else super.enabled(direction);
  }

  get #page(): number {
    return this.engine.parametersOf(this.controller);
  }

  get #isSoftUart(): boolean {
    return gsmrL.mode.get(this.regs.gsmrL) === layout.UCC_QMC &&
      (this.regs.gsmrH & layout.SOFT_UART) !== 0;
  }

  get #hasMicrocode(): boolean {
    return this.engine.units(InstructionRam)[0].ready;
  }
}

/** The serial interface, with its first four TDMs. */
export class QeSerialInterface extends TimeSlotAssigner {
  readonly #regs: RegisterValues<typeof layout.si>;

  constructor(context: DeviceContext, placement?: Placement) {
    super(context, placement, qeTsa, { address: layout.offsets.siRam, size: layout.SI_RAM_SIZE });
    this.requireAt(layout.offsets.si);
    this.#regs = this.map(layout.si, { onChange: () => this.wake() });
  }

  protected override isEnabled(tdm: number): boolean {
    return ((this.#regs.siglmrh >> tdm) & 1) === 1;
  }

  protected override modeOf(tdm: number): number {
    return this.#regs.sixmr[tdm];
  }

  protected override tableStart(tdm: number, direction: Direction): number {
    return layout.routeTable(layout.sixmr.sad.get(this.modeOf(tdm)), direction);
  }

  protected override tableEnd(_tdm: number, direction: Direction): number {
    return layout.routeTable(0, direction) + layout.SI_RAM_SIZE / 2;
  }
}
