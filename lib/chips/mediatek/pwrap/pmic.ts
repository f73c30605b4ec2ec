import { Component } from "../../../engine/component.ts";
import type { Machine } from "../../../engine/machine.ts";
import { MICROSECOND } from "../../../engine/support/units.ts";
import { CHIP_ID, dew, KEY, ops, READ_TEST, RESET_BYTES, VECTOR } from "./layout.ts";

/** Stand-in: how long either end takes to prepare its cipher. */
export const CIPHER_TIME = 20 * MICROSECOND;

const CONSTANTS = new Map([[CHIP_ID, 0x97], [dew.readTest, READ_TEST]]);
const READ_ONLY = new Set([...CONSTANTS.keys(), dew.crcVal, dew.cipherRdy]);

/** An MT6397: its end of the link, and plain storage for its other registers. */
export class Pmic extends Component {
  /** `idleBytes` counts those clocked since a manual frame ended, and is -1 outside that time. */
  readonly #state = this.keep({
    selected: false,
    idleBytes: -1,
    registers: new Map<number, number>([
      [dew.dioEn, 1],
      [dew.crcEn, 1],
      [dew.cipherKeySel, KEY],
      [dew.cipherIvSel, VECTOR],
      [dew.cipherLoad, 1],
      [dew.cipherStart, 1],
      [dew.cipherRdy, 1],
      [dew.cipherMode, 1],
    ]),
  });
  readonly #cipherReady = this.event("cipher", () => this.#state.registers.set(dew.cipherRdy, 1));

  constructor(machine: Machine, wrapper: string) {
    super(machine, wrapper, `${wrapper}/pmic`);
  }

  read(address: number): number {
    return CONSTANTS.get(address) ?? this.#state.registers.get(address) ?? 0;
  }

  /** Bit 0 of a register. */
  isOn(address: number): boolean {
    return (this.read(address) & 1) !== 0;
  }

  /** Returns whether the register can be written. */
  write(address: number, value: number): boolean {
    if (READ_ONLY.has(address)) return false;
    this.#state.registers.set(address, value);
    this.#updateCipher();
    return true;
  }

  /** Takes a step of manual mode, in which it looks for the pattern that resets its end. */
  clock(op: number): void {
    const state = this.#state;
    if (op !== ops.out) {
      state.idleBytes = op === ops.chipSelectHigh && state.selected ? 0 : -1;
      state.selected = op === ops.chipSelectLow;
    } else if (state.idleBytes >= 0 && ++state.idleBytes === RESET_BYTES) {
      state.idleBytes = -1;
      for (const address of Object.values(dew)) state.registers.delete(address);
      this.#updateCipher();
    }
  }

  #updateCipher(): void {
    if (this.isOn(dew.cipherSwrst) || !this.isOn(dew.cipherLoad) || !this.isOn(dew.cipherStart)) {
      this.#cipherReady.cancel();
      this.#state.registers.delete(dew.cipherRdy);
    } else if (!this.isOn(dew.cipherRdy) && !this.#cipherReady.isScheduled()) {
      this.#cipherReady.after(this.latency(CIPHER_TIME));
    }
  }
}
