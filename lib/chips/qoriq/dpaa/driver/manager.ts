import type { Bus } from "../../../../engine/bus/bus.ts";
import { SocError } from "../../../../engine/support/errors.ts";
import { describeFields, type Fields } from "../../../../engine/registers/fields.ts";
import { formatSize } from "../../../../engine/support/format.ts";
import { Listeners } from "../../../../engine/support/listeners.ts";
import { Driver } from "../../../../platform/driver.ts";
import * as layout from "../layout.ts";
import { type Reservation, reservationOf } from "../tree.ts";

/** What the drivers of BMan and QMan do alike: portals, private memory and errors. */
export abstract class ManagerDriver<P extends { readonly index: number }> extends Driver {
  readonly #portals: P[] = [];
  readonly #onError = new Listeners<[string[]]>();
  readonly #registers: Bus = this.bus.inOrder("big");
  readonly #base = this.window().address;

  /** The drivers of its portals, in the tree's order. */
  get portals(): readonly P[] {
    return this.#portals;
  }

  /** The driver of a portal by its number, or of the first. */
  portal(index?: number): P {
    const portal = this.#portals.find((it) => index === undefined || it.index === index);
    if (portal) return portal;
    const known = this.#portals.map((it) => it.index).join(", ");
    throw new SocError(`${this.name} has no portal${index === undefined ? "" : ` ${index}`}`, {
      hint: known ? `choose from ${known}` : "the device tree enables none",
    });
  }

  /** Calls `handler` with the names of the bits of each error interrupt. Returns a way to stop. */
  onError(handler: (errors: string[]) => void): () => void {
    return this.#onError.add(handler);
  }

  /** @internal */
  attach(portal: P): void {
    this.#portals.push(portal);
  }

  protected read(offset: number): number {
    return this.#registers.read32(this.#base + offset);
  }

  protected write(offset: number, value: number): void {
    this.#registers.write32(this.#base + offset, value);
  }

  /** Gives the manager a private memory, which is blank after reset. Returns its size. */
  protected giveMemory(kind: layout.MemoryKind): number {
    const reservation = reservationOf(this.node, kind);
    if (!reservation?.size) {
      throw this.node.error(
        `has no ${kind.title} memory`,
        `entry ${kind.index} of memory-region must be a node of /reserved-memory with a size`,
      );
    }
    const exponent = Math.floor(Math.log2(reservation.size));
    const address = reservation.address ?? this.#place(reservation, 2 ** exponent);
    const { bare, bar, ar } = layout.memoryRegisters;
    const { enable, size } = layout.attributes;
    this.write(kind.registers + bare.offset, Math.floor(address / 2 ** 32) % 2 ** 32);
    this.write(kind.registers + bar.offset, address % 2 ** 32);
    this.write(
      kind.registers + ar.offset,
      size.put(exponent - 1, kind.hasEnable ? enable.mask : 0),
    );
    return 2 ** exponent;
  }

  /** Enables every error but `unwanted`. Those that are `standing` interrupt only once. */
  protected handleErrors(names: Fields, standing: number, unwanted = 0): void {
    const { isr, ier, isdr } = layout.interruptRegisters(layout.ERROR_INTERRUPT, 4, names);
    const { ecsr } = layout.common;
    this.interrupts[0]?.handle(() => {
      const status = this.read(isr.offset);
      const enabled = this.read(ier.offset);
      this.write(ecsr.offset, this.read(ecsr.offset));
      this.write(ier.offset, enabled & ~(status & standing));
      this.write(isr.offset, status);
      this.#onError.call(describeFields(names, status & enabled).split(" "));
    });
    this.write(isdr.offset, unwanted);
    this.write(isr.offset, 0xffff_ffff);
    this.write(ier.offset, 0xffff_ffff);
  }

  /** Finds room for a reservation without `reg`, as the kernel does early in its boot. */
  #place({ node, alignment = 0, ranges }: Reservation, size: number): number {
    let address: number;
    try {
      address = this.machine.dma.allocate(size, { align: Math.max(alignment, size) });
    } catch (error) {
      if (!(error instanceof SocError)) throw error;
      throw node.error(`${formatSize(size)} cannot be placed: ${error.message}`, "give it a reg");
    }
    const holds = (it: Reservation["ranges"][0]): boolean =>
      address >= it.address && address + size <= it.address + it.size;
    if (ranges.length === 0 || ranges.some(holds)) return address;
    throw node.error("alloc-ranges leaves out the RAM that socsh allocates from", "give it a reg");
  }
}
