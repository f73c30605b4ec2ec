import type { Bus } from "../../../engine/bus/bus.ts";
import type { Interrupt } from "../../../engine/bus/interrupt.ts";
import * as layout from "./layout.ts";
import type { Dimensions, Variant } from "./layout.ts";

type Cause = "full" | "empty";

/** The enables of the one shared interrupt that the host uses for all of its mailboxes. */
export class SharedInterrupt {
  readonly line: Interrupt;
  readonly #bus: Bus;
  readonly #enables: number;
  /** Where a mailbox's own enables are, on the chips that have them. */
  readonly #gatesOf: ((index: number) => number) | undefined;

  constructor(bus: Bus, base: number, count: Dimensions, { gates }: Variant, line: Interrupt) {
    this.line = line;
    this.#bus = bus;
    this.#enables = base + layout.common.intIe.offset + 4 * Number(line.name.at(-1));
    this.#gatesOf = gates ? layout.addressesOf(base, count).mailbox : undefined;
  }

  enable(cause: Cause, index: number): void {
    const gate = layout.mailbox[`${cause}IntIe`];
    if (this.#gatesOf) this.#bus.write32(this.#gatesOf(index) + gate.offset, 1);
    this.#bus.write32(this.#enables, this.#bus.read32(this.#enables) | bitOf(cause, index));
  }

  disable(cause: Cause, index: number): void {
    this.#bus.write32(this.#enables, this.#bus.read32(this.#enables) & ~bitOf(cause, index));
  }

  isEnabled(cause: Cause, index: number): boolean {
    return (this.#bus.read32(this.#enables) & bitOf(cause, index)) !== 0;
  }
}

function bitOf(cause: Cause, index: number): number {
  return 1 << (layout.causes[cause].shift + index);
}
