import type { MissingRegister, MissingUnit } from "./rules.ts";
import { InputError } from "../support/errors.ts";
import { hex } from "../support/format.ts";
import type { Initiator } from "./initiator.ts";

/** One past the highest address. */
export const ADDRESS_LIMIT = 2 ** 48;

/** What answers at an address: RAM, or a bank of registers. Sizes are 1, 2 or 4 bytes. */
export interface Target {
  readonly name: string;
  read(offset: number, size: number, littleEndian: boolean, from: Initiator): number;
  write(offset: number, size: number, littleEndian: boolean, from: Initiator, value: number): void;
}

export interface Region {
  readonly start: number;
  readonly end: number;
  /** The address of the target's offset 0. It differs from `start` where part of it is covered. */
  readonly origin: number;
  readonly target: Target;
}

/** The physical address space: regions in order, none overlapping. */
export class AddressMap {
  readonly regions: Region[] = [];
  /** Names the hardware at an address where no region is, if the board has any there. */
  describeGap: (address: number) => string | undefined = () => undefined;

  /** Each tells whether an address would be that of a part which its block does not have. */
  readonly missingUnits: ((address: number) => MissingUnit | undefined)[] = [];
  /** By address. */
  readonly missingRegisters: Map<number, MissingRegister> = new Map();

  readonly #origins = new Map<Target, number>();

  missingUnitAt(address: number): MissingUnit | undefined {
    return this.missingUnits.map((unitAt) => unitAt(address)).find(Boolean);
  }

  add(start: number, size: number, target: Target, origin = start): void {
    const end = start + size;
    if (!Number.isInteger(start) || start < 0 || !(end <= ADDRESS_LIMIT)) {
      throw new InputError(`${target.name} lies outside the 48-bit address space`);
    }
    const index = this.#firstEndingAfter(start);
    const next = this.regions[index];
    if (next && next.start < end) {
      const where = hex(Math.max(start, next.start));
      throw new InputError(`${target.name} overlaps ${next.target.name} at ${where}`);
    }
    if (!this.#origins.has(target)) this.#origins.set(target, origin);
    this.regions.splice(index, 0, { start, end, origin, target });
  }

  /** Adds `target` wherever the range is still free, as memory lies behind devices. */
  addBehind(start: number, size: number, target: Target): void {
    const end = start + size;
    for (let at = start; at < end;) {
      const next = this.regions[this.#firstEndingAfter(at)];
      const free = Math.min(end, next?.start ?? end) - at;
      if (free > 0) this.add(at, free, target, start);
      at = next?.end ?? end;
    }
  }

  find(address: number): Region | undefined {
    const region = this.regions[this.#firstEndingAfter(address)];
    return region?.start <= address ? region : undefined;
  }

  /** The one address that stands for a byte, however many aliases it has. */
  canonical(address: number): number {
    const region = this.find(address);
    if (!region) return address;
    return address - region.origin + this.#origins.get(region.target)!;
  }

  /** Where the next region above a gap starts. */
  endOfGap(address: number): number {
    return this.regions[this.#firstEndingAfter(address)]?.start ?? ADDRESS_LIMIT;
  }

  #firstEndingAfter(address: number): number {
    let low = 0;
    let high = this.regions.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.regions[middle].end > address) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}
