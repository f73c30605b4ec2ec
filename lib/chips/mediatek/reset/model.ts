import { Listeners } from "../../../engine/support/listeners.ts";
import type { RegisterValues } from "../../../engine/registers/layout.ts";
import type { DeviceContext } from "../../../platform/binding.ts";
import { Device } from "../../../platform/device.ts";
import { bankOffsets, banks, type ResetLine } from "./layout.ts";

/** The reset banks of INFRACFG or PERICFG. Their clock gates are not modelled. */
export class MediatekResets extends Device {
  readonly #listeners = new Listeners<[]>();
  readonly #regs: RegisterValues<typeof banks>;

  constructor(context: DeviceContext) {
    super(context);
    this.#regs = this.map(banks, {
      at: this.window().address + bankOffsets[context.compatible],
      onChange: () => this.#listeners.call(),
    });
  }

  /** Calls `reset` after each write that leaves a line asserted. Returns a test for that state. */
  connect({ bank, mask }: ResetLine, reset: () => void): () => boolean {
    const asserted = (): boolean => (this.#regs.rst[bank] & mask) !== 0;
    this.#listeners.add(() => asserted() && reset());
    return asserted;
  }
}
