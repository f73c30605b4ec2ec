// What Linux's omap_l3_noc.c does: find the target of an error, decode its log, and clear it.
import type { DriverContext } from "../../../../platform/binding.ts";
import { Driver } from "../../../../platform/driver.ts";
import { type Variant, variants } from "./chips.ts";
import { APPLICATION, DEBUG, decodeLog, errorLog, flagmux, type L3Error, main } from "./layout.ts";
import { Listeners } from "../../../../engine/support/listeners.ts";

const KEPT = 64;

/** An error that the driver has handled, and when. */
export interface L3Report extends L3Error {
  readonly time: number;
}

/** The host's driver for the L3 interconnect's error interrupts. */
export class L3Driver extends Driver {
  readonly #variant: Variant;
  readonly #state = this.keep({ errors: [] as L3Report[] });
  readonly #listeners = new Listeners<[L3Report]>();
  readonly #trace = this.tracePoint("error", (_a, _b, bytes) => new TextDecoder().decode(bytes));

  constructor(context: DriverContext) {
    super(context);
    this.#variant = variants[context.compatible];
  }

  override probe(): void {
    for (const line of this.interrupts) {
      line.handle(() => this.#serve(line.name === "debug" ? DEBUG : APPLICATION));
    }
  }

  /** The last 64 errors, oldest first. */
  get errors(): L3Report[] {
    return this.#state.errors.map((error) => ({ ...error }));
  }

  /** Calls `listener` with each error. Returns a function to stop. */
  onError(listener: (error: L3Report) => void): () => void {
    return this.#listeners.add((error) => listener({ ...error }));
  }

  /** Handles one error. The line stays raised if there are more. */
  #serve(type: number): void {
    for (const { window, flagmux: offset, inputs } of this.#variant.domains) {
      const base = this.window(window).address;
      const flags = this.bus.read32(
        base + offset + flagmux.regerr.offset + type * flagmux.regerr.stride,
      );
      const input = inputs[31 - Math.clz32(flags & -flags)];
      if (input) return this.#take(input[0], base + input[1]);
    }
  }

  #take(target: string, address: number): void {
    const read = (register: keyof typeof errorLog & string): number =>
      this.bus.read32(address + errorLog[register].offset);
    const error = { time: this.machine.now, ...decodeLog(this.#variant, target, read) };
    this.#trace(this.bus.initiator, 0, 0, new TextEncoder().encode(error.message));
    this.bus.write32(address + errorLog.main.offset, main.clear.mask);
    const { errors } = this.#state;
    if (errors.push(error) > KEPT) errors.shift();
    this.#listeners.call(error);
  }
}
