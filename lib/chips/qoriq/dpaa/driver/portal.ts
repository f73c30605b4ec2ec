import type { Bus } from "../../../../engine/bus/bus.ts";
import type { DriverContext } from "../../../../platform/binding.ts";
import { Driver } from "../../../../platform/driver.ts";
import type { Architecture } from "../layout.ts";
import { architectureOf, type Block, indexOf } from "../tree.ts";

interface Register {
  readonly offset: number;
}

/** What the drivers of BMan's and QMan's portals do alike. */
export abstract class PortalDriver extends Driver {
  /** The portal's number. */
  readonly index: number;
  protected readonly architecture: Architecture = architectureOf(this.node.tree);
  /** Where its cache-enabled area is. */
  protected readonly area: number = this.window(0).address;
  readonly #inhibited = this.window(1).address;
  readonly #registers: Bus = this.bus.inOrder("big");

  constructor(context: DriverContext, block: Block) {
    super(context);
    this.index = indexOf(this.node, block);
  }

  protected read({ offset }: Register): number {
    return this.#registers.read32(this.#inhibited + offset);
  }

  protected write({ offset }: Register, value: number): void {
    this.#registers.write32(this.#inhibited + offset, value);
  }

  /** Throws unless the tree gives the portal an interrupt, which handlers need. */
  protected checkInterrupt(): void {
    if (this.interrupts.length === 0) throw this.node.error("has no interrupt");
  }
}
