import type { Initiator } from "../../../engine/bus/initiator.ts";
import type { RegisterValues } from "../../../engine/registers/layout.ts";
import { Device } from "../../../platform/device.ts";
import { rules } from "../gsbi/rules.ts";
import * as layout from "./layout.ts";
import { qupModes, qupState, qupStates, uartCommand, uartStatus } from "./layout.ts";

const OUTPUT_KEPT = 4096;

/** A child of a GSBI, as the GSBI sees it. */
export abstract class SerialEngine extends Device {
  #listener: (() => void) | undefined;

  /** @internal Whether a transfer is under way. */
  abstract get busy(): boolean;

  /** @internal Whether it asks for data to send, by DMA. */
  abstract get wantsData(): boolean;

  /** @internal Calls `listener` after each change. */
  connect(listener: () => void): void {
    this.#listener = listener;
  }

  protected changed(): void {
    this.#listener?.();
  }
}

/** The transmitter of a GSBI's UART, as far as an early console needs it. */
export class GsbiUart extends SerialEngine {
  override readonly standIns: readonly string[] = [
    "the transmitter is always enabled and sends at once; there is no receiver and no interrupt",
  ];
  readonly #state = this.keep({ left: 0, output: "" });
  readonly #regs = this.map(layout.uart, {
    hooks: {
      sr: { value: () => uartStatus.txReady.mask | uartStatus.txEmpty.mask },
      isr: { value: () => layout.uartEvents.txReady.put(Number(!this.busy)) },
      cr: { onWrite: (word) => this.#command(word) },
      ncfTx: { onWrite: (count) => this.#state.left = count },
      tf: { onWrite: (word, { from }) => this.#send(word, from) },
    },
    onChange: () => this.changed(),
  });

  /** The last 4096 bytes that it has sent, as Latin-1. */
  get output(): string {
    return this.#state.output;
  }

  /** @internal */
  get busy(): boolean {
    return this.#state.left > 0;
  }

  /** @internal */
  get wantsData(): boolean {
    return this.busy && layout.uartDma.tx.get(this.#regs.dmen) === 1;
  }

  #command(word: number): void {
    const command = uartCommand.high.get(word) << 4 | uartCommand.command.get(word);
    if (command === layout.RESET_TRANSMITTER) this.#state.left = 0;
  }

  /** A word has four characters, of which only those that NCF_TX has promised go out. */
  #send(word: number, from: Initiator): void {
    const state = this.#state;
    if (state.left === 0) return this.report(rules.withoutCount, undefined, from);
    for (let shift = 0; shift < 32 && state.left > 0; shift += 8) {
      state.output += String.fromCharCode((word >>> shift) & 0xff);
      state.left--;
    }
    state.output = state.output.slice(-OUTPUT_KEPT);
  }
}

/** The run state of a GSBI's QUP, the engine for I2C and SPI. */
export class Qup extends SerialEngine {
  override readonly standIns: readonly string[] = [
    "it changes state at once, and moves no data: its FIFOs and its I2C and SPI cores are absent",
  ];
  readonly #regs: RegisterValues<typeof layout.qup> = this.map(layout.qup, {
    hooks: {
      state: { value: () => qupState.valid.put(1, this.#regs.state) },
      swReset: {
        onWrite: (value) =>
          value & 1 && Object.assign(this.#regs, { config: 0, state: 0, ioModes: 0 }),
      },
    },
    onChange: () => this.changed(),
  });

  /** @internal */
  get busy(): boolean {
    return this.#regs.state === qupStates.run || this.#regs.state === qupStates.pause;
  }

  /** @internal */
  get wantsData(): boolean {
    const { state, ioModes } = this.#regs;
    return state === qupStates.run && qupModes.output.get(ioModes) === layout.DATA_MOVER;
  }
}
