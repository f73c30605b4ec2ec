import { ADDRESS_LIMIT, type Region } from "./address_map.ts";
import type { Internals } from "../internals.ts";
import { SocError } from "../support/errors.ts";
import { hex } from "../support/format.ts";
import type { Initiator, Purpose } from "./initiator.ts";
import { reportMissing } from "./missing.ts";
import { PAGE_SIZE } from "./page.ts";
import type { PageCache } from "./page_cache.ts";
import { Ram } from "./ram.ts";
import { RegisterBank } from "../registers/bank.ts";
import { type Access, rules } from "./rules.ts";

/** Called for each stretch of a block access that lies in one region; `done` bytes came before. */
type Visit = (region: Region, offset: number, done: number, size: number) => void;

/** A bus's slow path: accesses to a range of addresses, which may span pages, regions and gaps. */
export class Ranges {
  readonly #internals: Internals;
  readonly #initiator: Initiator;
  readonly #pages: PageCache;

  constructor(internals: Internals, initiator: Initiator, pages: PageCache) {
    this.#internals = internals;
    this.#initiator = initiator;
    this.#pages = pages;
  }

  /** Fills `bytes`, and returns whether all of them were there. */
  read(address: number, bytes: Uint8Array): boolean {
    return this.#walk("read", address, bytes.length, ({ target }, offset, done, size) => {
      if (target instanceof Ram) return target.copyOut(offset, bytes, done, size);
      const width = wordWidth(offset, size);
      for (let at = 0; at < size; at += width) {
        const value = target.read(offset + at, width, true, this.#initiator);
        for (let i = 0; i < width; i++) bytes[done + at + i] = value >>> (8 * i);
      }
    }, bytes);
  }

  /** Returns whether all of `bytes` arrived. */
  write(address: number, bytes: Uint8Array): boolean {
    return this.#walk("write", address, bytes.length, ({ target }, offset, done, size) => {
      if (target instanceof Ram) return target.copyIn(offset, bytes, done, size, this.#initiator);
      const width = wordWidth(offset, size);
      for (let at = 0; at < size; at += width) {
        let value = 0;
        for (let i = 0; i < width; i++) value |= bytes[done + at + i] << (8 * i);
        target.write(offset + at, width, true, this.#initiator, value >>> 0);
      }
    }, bytes);
  }

  /** Fills `bytes` with no side effect and no finding. */
  peek(address: number, bytes: Uint8Array): void {
    bytes.fill(0);
    this.#walk("peek", address, bytes.length, ({ target }, offset, done, size) => {
      if (target instanceof Ram) target.copyOut(offset, bytes, done, size);
      if (!(target instanceof RegisterBank)) return;
      for (let i = 0; i < size; i++) bytes[done + i] = target.peek(offset + i, this.#initiator);
    });
  }

  isMapped(address: number, length: number): boolean {
    return this.#walk("peek", address, length, () => {});
  }

  isRam(address: number, length: number): boolean {
    let ram = true;
    const visit: Visit = ({ target }) => {
      ram &&= target instanceof Ram;
    };
    return this.#walk("peek", address, length, visit) && ram;
  }

  /** Whether a 64-bit access may go ahead. If it may not, a finding says why. */
  admitsWide(verb: Access["verb"], address: number): boolean {
    let admitted = true;
    const mapped = this.#walk("peek", address, 1, ({ target }, offset) => {
      if (target instanceof RegisterBank) {
        admitted = target.admitsWide(verb, offset, this.#initiator);
      }
    });
    return mapped ? admitted : this.#walk(verb, address, 1, () => {});
  }

  /** Visits a range region by region, up to a fault. Returns whether it had no gap. */
  #walk(
    purpose: Purpose,
    address: number,
    length: number,
    visit: Visit,
    bytes?: Uint8Array,
  ): boolean {
    this.#internals.polling.depth++;
    try {
      return this.#visitRegions(purpose, address, length, visit, bytes);
    } finally {
      this.#internals.polling.depth--;
    }
  }

  #visitRegions(
    purpose: Purpose,
    address: number,
    length: number,
    visit: Visit,
    bytes?: Uint8Array,
  ): boolean {
    checkAddress(address, length);
    const { addressMap, accessListeners } = this.#internals;
    const { translate } = this.#initiator;
    let whole = true;
    for (let done = 0, size; done < length; done += size) {
      const at = address + done;
      const physical = translate ? translate(at, purpose) : at;
      if (physical === undefined && purpose !== "peek") {
        if (purpose === "read") bytes?.fill(0, done);
        else if (bytes) this.#initiator.onRefusedWrite?.(bytes.subarray(done));
        return false;
      }
      size = translate ? Math.min(length - done, PAGE_SIZE - at % PAGE_SIZE) : length - done;
      const region = physical === undefined ? undefined : addressMap.find(physical);
      if (physical !== undefined) {
        size = Math.min(size, (region?.end ?? addressMap.endOfGap(physical)) - physical);
        if (region) {
          visit(region, physical - region.origin, done, size);
          this.#pages.remember(at, physical, region);
          if (purpose !== "peek" && accessListeners.any) {
            accessListeners.call(purpose, physical, size, this.#initiator);
          }
        } else if (purpose !== "peek" && whole) {
          this.#reportGap({ verb: purpose, address: physical });
        }
      }
      if (region) continue;
      whole = false;
      if (purpose === "read") bytes?.fill(0, done, done + size);
    }
    return whole;
  }

  #reportGap(access: Access): void {
    if (reportMissing(this.#internals, access, this.#initiator)) return;
    const { addressMap, findings, holeListeners } = this.#internals;
    const place = addressMap.describeGap(access.address);
    const { name } = this.#initiator;
    if (place) return findings.report(rules.notModelled, { ...access, place }, "bus", name);
    findings.report(rules.unmapped, access, "bus", name);
    holeListeners.call(access, this.#initiator);
  }
}

function wordWidth(offset: number, size: number): number {
  return (offset | size) & 3 ? 1 : 4;
}

function checkAddress(address: number, length: number): void {
  if (Number.isInteger(address) && address >= 0 && address + length <= ADDRESS_LIMIT) return;
  if (typeof address === "bigint") {
    throw new SocError("an address is a number, not a bigint", { hint: "convert it by Number()" });
  }
  const shown = Number.isInteger(address) && address >= 0 ? hex(address) : String(address);
  throw new SocError(`${shown} is not an address: it must be a whole number below 2^48`, {
    hint: address < 0 ? "bit operators give signed results; add `>>> 0`" : undefined,
  });
}
