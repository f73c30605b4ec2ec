import { checkRange, SocError } from "../../../engine/support/errors.ts";
import { hex } from "../../../engine/support/format.ts";
import { Listeners } from "../../../engine/support/listeners.ts";
import { lookUp } from "../../../engine/support/suggest.ts";
import { KIB } from "../../../engine/support/units.ts";
import { Driver } from "../../../platform/driver.ts";
import { isPowerOfTwo } from "../dpaa/tree.ts";
import * as layout from "./layout.ts";
import { addressWord, attributes, control, interrupts, paace, unit } from "./layout.ts";
import { bypassRegisterOf, mastersOf, unitsOf } from "./tree.ts";

const PAGE = 4 * KIB;
/** The chips' physical address space. */
const EVERYTHING = 2 ** 36;
const LIODNS = layout.MAX_LIODN + 1;
const SECONDARIES = 0x800;
const MAX_SUBWINDOWS = 256;

/** Where a range of a device's addresses leads. Its size is a power of two, from 4 KiB. */
export interface PamuMapping {
  readonly size: number;
  /** A physical address aligned to `size`. Without it, addresses pass unchanged. */
  readonly target?: number;
  /** `read-write` by default. */
  readonly access?: layout.PamuAccess;
}

/** The addresses that a device may use. */
export interface PamuWindow extends PamuMapping {
  /** Aligned to `size`. */
  readonly address: number;
  /** Splits it into 2 to 256 equal parts, a power of two, each mapped by itself or `null`. */
  readonly subwindows?: readonly (PamuMapping | null)[];
}

/** An access that a PAMU has refused. */
export interface PamuViolation {
  readonly unit: number;
  readonly liodn: number;
  readonly address: number;
  /** The register AVS1. */
  readonly status: number;
}

/**
 * The host's driver for the PAMUs. As Linux does, it starts each device's LIODN with a window on
 * all of memory.
 *
 * ```ts
 * import { boot, PamuDriver } from "socsh";
 * const soc = await boot("p4080");
 * soc.driver(PamuDriver).map(196, { address: 0, size: 0x1000, target: 0x20_0000 });
 * soc.busOf("dma0").write32(0x10, 7);
 * soc.bus.read32(0x20_0010); // 7
 * ```
 */
export class PamuDriver extends Driver {
  readonly #bus = this.bus.inOrder("big");
  readonly #units = unitsOf(this.node);
  readonly #onViolation = new Listeners<[PamuViolation]>();
  /** By LIODN, the entries of the secondary table that it has. */
  readonly #state = this.keep({ secondaries: new Map<number, { first: number; end: number }>() });
  #primary = 0;
  #secondary = 0;

  override probe(): void {
    this.#primary = this.machine.dma.allocate((LIODNS + SECONDARIES) * paace.size, { align: PAGE });
    this.#secondary = this.#primary + LIODNS * paace.size;
    // In a tree that no boot loader has filled in, every device has the LIODN 0.
    const liodns = mastersOf(this.node).flatMap(({ stated }) => stated.length > 0 ? stated : [0]);
    for (const liodn of new Set(liodns)) {
      this.map(liodn & layout.MAX_LIODN, { address: 0, size: EVERYTHING });
    }
    const { enable, cachePrimary, cacheSecondary } = control;
    for (const base of this.#units) {
      const write = ({ offset }: { offset: number }, value: number): void =>
        this.#bus.write32(base + offset, value);
      write(unit.ppbal, this.#primary);
      write(unit.pplal, this.#secondary);
      write(unit.spbal, this.#secondary);
      write(unit.splal, this.#secondary + SECONDARIES * paace.size);
      write(unit.pics, interrupts.violationEnable.mask);
      write(unit.pc, enable.mask | cachePrimary.mask | cacheSecondary.mask);
    }
    const bypass = bypassRegisterOf(this.node);
    if (bypass !== undefined && this.bus.isMapped(bypass, 4)) {
      this.#bus.write32(bypass, this.#bus.read32(bypass) & 0xffff_ffff >>> this.#units.length);
    }
    this.interrupts.find(({ name }) => name === "violation")?.handle(() => this.#interrupt());
  }

  /** Gives a LIODN its one window, in place of any that it had. */
  map(liodn: number, window: PamuWindow): void {
    const { address, size, subwindows } = window;
    const at = this.#entryOf(liodn);
    checkAligned("a window", address, size);
    const parts = subwindows ? checkParts(subwindows, size) : [window];
    const [own, ...others] = parts.map(encodePart);
    const first = this.#findRoom(liodn, others.length);
    this.unmap(liodn);
    if (others.length > 0) {
      this.#state.secondaries.set(liodn, { first, end: first + others.length });
    }
    others.forEach((part, i) => {
      const flags = addressWord.secondary.mask |
        addressWord.valid.put(Number(parts[i + 1] !== null));
      const window = layout.owner.liodn.put(liodn, part.window | flags);
      this.bus.writeBytes(
        this.#secondary + (first + i) * paace.size,
        paace.encode({ ...part, window }),
      );
    });
    const split = addressWord.subwindows.put(Number(subwindows !== undefined));
    const word = addressWord.size.put(
      layout.sizeCode(size),
      address % 2 ** 32 | own.window | split,
    );
    this.bus.writeBytes(
      at,
      paace.encode({
        ...own,
        windowHigh: Math.floor(address / 2 ** 32),
        window: word,
        attributes: attributes.count.put(
          subwindows ? layout.sizeCode(parts.length) : 0,
          own.attributes,
        ),
        firstSecondary: first,
      }),
    );
    this.#bus.write32(at + paace.offsets.window, word | addressWord.valid.mask);
  }

  /** Takes a LIODN's window away, so that all its accesses are refused. */
  unmap(liodn: number): void {
    this.#bus.write32(this.#entryOf(liodn) + paace.offsets.window, 0);
    this.#state.secondaries.delete(liodn);
  }

  /** Calls `handler` with each violation that interrupts. Returns a function to stop. */
  onViolation(handler: (violation: PamuViolation) => void): () => void {
    return this.#onViolation.add(handler);
  }

  #entryOf(liodn: number): number {
    return this.#primary +
      checkRange("a LIODN", liodn, 0, layout.MAX_LIODN, "it has 12 bits") * paace.size;
  }

  /** The first of `count` secondary entries in a row that no other LIODN has. */
  #findRoom(liodn: number, count: number): number {
    const used = [...this.#state.secondaries].filter(([owner]) => owner !== liodn)
      .map(([, range]) => range).sort((a, b) => a.first - b.first);
    const first = used.reduce((at, range) => at + count <= range.first ? at : range.end, 0);
    if (first + count <= SECONDARIES) return first;
    throw new SocError(`the secondary table has no room for ${count} more subwindows`, {
      hint: "unmap a LIODN that has subwindows",
    });
  }

  #interrupt(): void {
    this.#units.forEach((base, index) => {
      const read = ({ offset }: { offset: number }): number => this.#bus.read32(base + offset);
      const pics = read(unit.pics);
      if (!interrupts.violation.get(pics)) return;
      const status = read(unit.avs1);
      const address = read(unit.avah) * 2 ** 32 + read(unit.aval);
      this.#bus.write32(base + unit.avs1.offset, status);
      this.#bus.write32(base + unit.pics.offset, pics);
      this.#onViolation.call({
        unit: index,
        liodn: layout.violation.liodn.get(status),
        address,
        status,
      });
    });
  }
}

function checkAligned(what: string, address: number, size: number): void {
  checkRange(
    `the address of ${what}`,
    address,
    0,
    EVERYTHING - 1,
    "a physical address has 36 bits",
  );
  const why = "the smallest is a page, and the largest is all that 36 bits can address";
  if (!isPowerOfTwo(checkRange(`the size of ${what}`, size, PAGE, EVERYTHING, why))) {
    throw new SocError(`the size of ${what} must be a power of two, not ${hex(size)}`);
  }
  if (address % size === 0) return;
  throw new SocError(`${what} of ${hex(size)} bytes cannot start at ${hex(address)}`, {
    hint: "align it to its size",
  });
}

function checkParts(parts: readonly (PamuMapping | null)[], size: number): typeof parts {
  const count = checkRange(
    "the number of subwindows",
    parts.length,
    2,
    MAX_SUBWINDOWS,
    `a window is cut into at most ${MAX_SUBWINDOWS} parts`,
  );
  if (!isPowerOfTwo(count) || size / count < PAGE) {
    throw new SocError(`${hex(size)} bytes do not split into ${count} subwindows`, {
      hint: "their number is a power of two, and each has at least 4 KiB",
    });
  }
  for (const part of parts) {
    if (part) {
      checkRange(
        "a subwindow's size",
        part.size,
        PAGE,
        size / count,
        "it is at least a page, and at most its share of the window",
      );
    }
  }
  return parts;
}

/** The words of an entry that say where a window or a subwindow leads. */
function encodePart(part: PamuMapping | null) {
  const { size, target, access = "read-write" } = part ?? { size: PAGE, access: "none" };
  const { window, none } = layout.translations;
  checkAligned("a target", target ?? 0, size);
  return {
    window: addressWord.access.put(lookUp("access", access, layout.permissions)),
    attributes: attributes.translation.put(target === undefined ? none : window),
    targetHigh: Math.floor((target ?? 0) / 2 ** 32),
    target: layout.targetWord.size.put(layout.sizeCode(size), (target ?? 0) % 2 ** 32),
  };
}
