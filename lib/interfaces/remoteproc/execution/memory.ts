// A core as a bus master: its loads, stores and fetches, by the addresses in its instructions.
import { AddressMap, type Region, type Target } from "../../../engine/bus/address_map.ts";
import { Bus } from "../../../engine/bus/bus.ts";
import type { Initiator, Purpose } from "../../../engine/bus/initiator.ts";
import { PAGE_SIZE, Ram, type Watcher } from "../../../engine/bus/ram.ts";
import { type Access, rules } from "../../../engine/bus/rules.ts";
import type { Internals } from "../../../engine/internals.ts";
import { RegisterBank } from "../../../engine/registers/bank.ts";
import type { Intent, PageMapping } from "./engine.ts";

/** Added to an address, gives one that only this core reaches, such as that of its NVIC. */
export const PRIVATE = 2 ** 47;

/** Stand-in: how many translations a core keeps before it asks its MMUs for all of them again. */
const TRANSLATIONS_KEPT = 1024;

/** The watchers by which cores learn that their code was overwritten. */
const codeWatchers = new WeakSet<Watcher>();

/** An access that did not happen. */
export interface Refusal {
  readonly address: number;
  readonly intent: Intent;
}

/** What the memory needs of its core. */
export interface MemoryHolder {
  readonly initiator: Initiator;
  /** As `Initiator.translate`, but it may give a `PRIVATE` address. */
  translate(address: number, purpose: Purpose): number | undefined;
  codeChanged(address: number, size: number): void;
}

export class CpuMemory {
  /** Why the latest access failed. */
  refusal: Refusal | undefined;
  /** Set when the engine's pages no longer hold. Its core drops them, and clears this. */
  pagesAreStale = false;
  /** Whether anybody listens to accesses, so that those to RAM must cross the bus too. */
  observes = false;
  readonly #internals: Internals;
  readonly #core: MemoryHolder;
  readonly #physical: Bus;
  readonly #own = new AddressMap();
  readonly #unmodelled = new AddressMap();
  /** By page number. It is state, because it decides when the core's MMUs are asked. */
  readonly #kept: { translations: Map<number, number> };
  /** By page number, how to stop watching code. */
  readonly #codeWatches = new Map<number, () => void>();
  #lastOnBoard: Region | undefined;

  constructor(
    internals: Internals,
    core: MemoryHolder,
    kept: { translations: Map<number, number> },
  ) {
    this.#internals = internals;
    this.#core = core;
    this.#kept = kept;
    const { name, kind } = core.initiator;
    this.#physical = new Bus(internals, { name, kind, translate: undefined }, "little");
    // Its instructions take time by themselves, and it has its own way with loops that poll.
    internals.polling.exempt.add(this.#physical.initiator);
  }

  /** Adds something that only this core sees: at a `PRIVATE` address, or where the board has a gap. */
  add(physical: number, size: number, target: Target): void {
    this.#own.add(physical, size, target);
  }

  /** Says that the core has hardware at `PRIVATE` addresses, wherever nothing was added. */
  addUnmodelled(start: number, size: number, place: string): void {
    const report = (verb: Access["verb"], offset: number): number => {
      const access = { verb, address: start % PRIVATE + offset, place };
      this.#internals.findings.report(rules.notModelled, access, "bus", this.#core.initiator.name);
      return 0;
    };
    this.#unmodelled.add(start, size, {
      name: place,
      read: (offset) => report("read", offset),
      write: (offset) => report("write", offset),
    });
  }

  /** For when an MMU on the way has changed. */
  forgetTranslations(): void {
    if (this.#kept.translations.size === 0) return;
    this.#kept.translations.clear();
    this.pagesAreStale = true;
  }

  /** For when the engine has dropped its pages. */
  forgetCode(): void {
    for (const stop of this.#codeWatches.values()) stop();
    this.#codeWatches.clear();
  }

  /** Called before each run. */
  refresh(): void {
    if (this.#kept.translations.size > TRANSLATIONS_KEPT) this.forgetTranslations();
    if (this.observes === this.#internals.accessListeners.any) return;
    this.observes = !this.observes;
    this.pagesAreStale = true;
  }

  page(address: number, intent: Intent): PageMapping | undefined {
    const physical = this.#translate(address, intent);
    if (physical === undefined) return undefined;
    const start = physical - address % PAGE_SIZE;
    const region = this.#regionOfRam(start);
    if (!region) {
      if (intent !== "fetch") return { kind: "registers" };
      this.refusal = { address, intent };
      return undefined;
    }
    const ram = region.target as Ram;
    const offset = start - region.origin;
    const bytes = ram.pin(offset);
    if (intent === "fetch") this.#watchCode(address - address % PAGE_SIZE, ram, offset);
    const watched = ram.pageAt(offset)!.watches.some(({ watcher }) => !codeWatchers.has(watcher));
    return { kind: watched || this.observes ? "observed-ram" : "ram", bytes };
  }

  /** Gives `undefined`, and sets `refusal`, for a fault. */
  read(address: number, size: number): number | undefined {
    const physical = this.#translate(address, "read");
    if (physical === undefined) return undefined;
    const own = this.#findOwn(physical);
    if (own) {
      this.refusal = undefined;
      const value = own.target.read(physical - own.origin, size, true, this.#core.initiator);
      return this.refusal ? undefined : value;
    }
    if (this.#isHole(physical, address, "read")) return undefined;
    if (size === 4) return this.#physical.read32(physical);
    return size === 2 ? this.#physical.read16(physical) : this.#physical.read8(physical);
  }

  /** Gives `false`, and sets `refusal`, for a fault. */
  write(address: number, size: number, data: number): boolean {
    const physical = this.#translate(address, "write");
    if (physical === undefined) return false;
    const value = size === 4 ? data >>> 0 : data & (1 << 8 * size) - 1;
    const own = this.#findOwn(physical);
    if (own) {
      this.refusal = undefined;
      own.target.write(physical - own.origin, size, true, this.#core.initiator, value);
      return !this.refusal;
    }
    if (this.#isHole(physical, address, "write")) return false;
    if (size === 4) this.#physical.write32(physical, value);
    else if (size === 2) this.#physical.write16(physical, value);
    else this.#physical.write8(physical, value);
    return true;
  }

  /** Where an address leads, without side effects. */
  resolve(address: number): number | undefined {
    const page = this.#kept.translations.get(address >>> 12);
    return page === undefined ? this.#core.translate(address, "peek") : page + address % PAGE_SIZE;
  }

  isRam(address: number): boolean {
    const physical = this.resolve(address);
    return physical !== undefined &&
      this.#internals.addressMap.find(physical)?.target instanceof Ram;
  }

  /** Reads without side effects. What cannot be read gives 0. */
  peek(address: number, size: number): number {
    const physical = this.resolve(address);
    if (physical === undefined) return 0;
    const own = this.#findOwn(physical);
    const bytes = new Uint8Array(4);
    if (!own) this.#physical.peekInto(physical, bytes.subarray(0, size));
    for (let i = 0; own && i < size; i++) {
      const target: Target & Partial<Pick<RegisterBank, "peek">> = own.target;
      bytes[i] = target.peek?.(physical - own.origin + i, this.#core.initiator) ?? 0;
    }
    return (bytes[0] | bytes[1] << 8 | bytes[2] << 16 | bytes[3] << 24) >>> 0;
  }

  /** The name of the register at an address, or of the device that has none modelled there. */
  registerAt(address: number): string | undefined {
    const physical = this.resolve(address);
    if (physical === undefined) return undefined;
    const { addressMap } = this.#internals;
    const region = this.#findOwn(physical) ?? addressMap.find(physical);
    if (!region) return physical < PRIVATE ? addressMap.describeGap(physical) : undefined;
    if (!(region.target instanceof RegisterBank)) return undefined;
    const register = region.target.lookUp((physical - region.origin) - physical % 4)?.info;
    return register ? `${register.device}.${register.name}` : region.target.name;
  }

  #findOwn(physical: number): Region | undefined {
    if (physical >= PRIVATE) return this.#own.find(physical) ?? this.#unmodelled.find(physical);
    return this.#isOnBoard(physical) ? undefined : this.#own.find(physical);
  }

  #isOnBoard(physical: number): boolean {
    const last = this.#lastOnBoard;
    if (last && physical >= last.start && physical < last.end) return true;
    this.#lastOnBoard = this.#internals.addressMap.find(physical);
    return this.#lastOnBoard !== undefined;
  }

  #translate(address: number, intent: Intent): number | undefined {
    const { translations } = this.#kept;
    const page = translations.get(address >>> 12);
    if (page !== undefined) return page + (address & PAGE_SIZE - 1);
    const physical = this.#core.translate(address, intent === "fetch" ? "read" : intent);
    if (physical === undefined) this.refusal = { address, intent };
    else translations.set(address >>> 12, physical - address % PAGE_SIZE);
    return physical;
  }

  /** Whether the board has nothing there, which is a bus error. The bus makes its finding of it. */
  #isHole(physical: number, address: number, intent: "read" | "write"): boolean {
    const { addressMap } = this.#internals;
    if (physical < PRIVATE) {
      if (this.#isOnBoard(physical) || addressMap.describeGap(physical)) return false;
      if (intent === "read") this.#physical.read8(physical);
      else this.#physical.write8(physical, 0);
    }
    this.refusal = { address, intent };
    return true;
  }

  /** The region that holds a whole page, if that is one page of RAM. */
  #regionOfRam(start: number): Region | undefined {
    const region = this.#internals.addressMap.find(start);
    const holds = region?.target instanceof Ram && start + PAGE_SIZE <= region.end &&
      (start - region.origin) % PAGE_SIZE === 0;
    return holds ? region : undefined;
  }

  #watchCode(start: number, ram: Ram, offset: number): void {
    if (this.#codeWatches.has(start)) return;
    const watcher: Watcher = (at, size) => this.#core.codeChanged(start + at, size);
    codeWatchers.add(watcher);
    this.#codeWatches.set(start, ram.watch(offset, PAGE_SIZE, watcher));
  }
}
