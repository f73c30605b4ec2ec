// The host's side of the MMU. The order of its register writes is that of Linux's omap-iommu.c.
import { checkRange, checkWord, SocError } from "../../../../engine/support/errors.ts";
import { formatSize, hex } from "../../../../engine/support/format.ts";
import { GIB, KIB } from "../../../../engine/support/units.ts";
import { Listeners } from "../../../../engine/support/listeners.ts";
import { Driver } from "../../../../platform/driver.ts";
import { enableClock } from "../prcm/port.ts";
import * as layout from "./layout.ts";
import { cam, control, faults, type IommuFaultKind, lock, mmu } from "./layout.ts";
import * as tables from "./tables.ts";
import { firstLevel, type IommuWalk, type Page, pages, secondLevel } from "./tables.ts";
import { tagOf } from "./tlb.ts";

/** How to enable an MMU. */
export interface IommuAttachOptions {
  /** Whether a fault gives a bus error rather than a stall. By default, as the tree says. */
  readonly busErrorBack?: boolean;
  /** With `false`, only entries that software loads translate. */
  readonly walker?: boolean;
}

/** Told of a fault. It returns `true` if it has mended the cause, and the master may go on. */
export type IommuFaultHandler = (address: number, kind: IommuFaultKind) => boolean | void;

/** The host's driver for an OMAP MMU: it keeps the tables in RAM, and the TLB in step with them. */
export class OmapIommuDriver extends Driver {
  readonly #base = this.window().address;
  readonly #routing = layout.routingOf(this.node);
  readonly #entries = layout.tlbSizeOf(this.node);
  readonly #state = this.keep({ root: null as number | null, tables: new Set<number>() });
  readonly #handlers = new Listeners<Parameters<IommuFaultHandler>, boolean>();
  #lastResort: ((address: number) => void) | undefined;

  override probe(): void {
    // While detached it leaves the interrupt alone, for whoever works the registers instead.
    this.interrupts[0]?.handle(() => this.#interrupt(), () => this.attached);
  }

  /** Whether the driver has enabled the MMU. */
  get attached(): boolean {
    return this.#state.root !== null;
  }

  /** Enables the MMU with empty tables. */
  attach(
    { busErrorBack = this.node.has("ti,iommu-bus-err-back"), walker = true }: IommuAttachOptions =
      {},
  ): void {
    if (this.attached) throw new SocError(`${this.name} is attached already`);
    enableClock(this.bus, this.node, this.name);
    this.#set("ttb", this.#state.root = this.#newTable(tables.ROOT_SIZE));
    this.#route(true);
    this.#set("gpReg", Number(busErrorBack));
    this.#set("irqstatus", layout.ALL_FAULTS);
    const unused = walker ? faults.tlbMiss : faults.tableWalkFault;
    this.#set("irqenable", layout.ALL_FAULTS & ~unused.mask);
    this.#set("lock", 0);
    this.#set("gflush", 1);
    this.#set("cntl", control.mmuEnable.mask | control.twlEnable.put(Number(walker)));
  }

  /** Disables the MMU, empties its TLB and frees its tables. */
  detach(): void {
    const owned = [this.#root, ...this.#state.tables];
    enableClock(this.bus, this.node, this.name);
    this.#set("sysconfig", layout.sysconfig.softReset.mask);
    this.#route(false);
    for (const address of owned) this.#freeTable(address);
    this.#state.root = null;
  }

  /** Maps a range of device addresses, with the largest pages that its alignment allows. */
  map(address: number, physical: number, size: number): void {
    checkPages("a device address", address, size);
    checkPages("a physical address", physical, size);
    for (const found of this.#walks(address, size)) {
      if (found.physical === null) continue;
      throw new SocError(`${hex(found.address)} is mapped already, to ${hex(found.physical)}`, {
        hint: "unmap it first",
      });
    }
    for (let done = 0; done < size;) {
      const from = address + done;
      const to = physical + done;
      const page = pages.find((it) => it.size <= size - done && ((from | to) & it.size - 1) === 0)!;
      this.#store(page, from, to | page.type);
      this.flush(from);
      done += page.size;
    }
  }

  /** Unmaps whole pages. With `flush: false` the TLB is left as it is, which is a driver's bug. */
  unmap(address: number, size: number, { flush = true }: { readonly flush?: boolean } = {}): void {
    checkPages("a device address", address, size);
    const found = [...this.#walks(address, size)].filter(({ address: at, pageSize }) => {
      if (pageSize === null) throw new SocError(`${hex(at)} is not mapped`);
      const start = tables.roundDown(at, pageSize);
      if (start >= address && start + pageSize <= address + size) return at === start;
      throw new SocError(`${hex(at)} is part of a page of ${formatSize(pageSize)}`, {
        hint: `unmap all of it, from ${hex(start)}`,
      });
    });
    for (const { address, pageSize } of found) {
      this.#store(pages.find(({ size }) => size === pageSize)!, address, 0);
      if (flush) this.flush(address);
    }
  }

  /** Where the driver's tables take a device address. */
  toPhysical(address: number): number | undefined {
    const [{ physical }] = this.#walks(checkWord("a device address", address), 1);
    return physical ?? undefined;
  }

  /** Drops the TLB's entry for an address, or without one all entries that are not preserved. */
  flush(address?: number): void {
    if (address === undefined) return this.#set("gflush", 1);
    this.#set("cam", tables.roundDown(checkWord("a device address", address), 4 * KIB));
    this.#set("flushEntry", 1);
  }

  /**
   * Puts one page straight into the TLB, and returns the entry's number. A locked entry outlasts
   * walks and global flushes.
   */
  load(
    address: number,
    physical: number,
    size: number,
    { locked = false }: { readonly locked?: boolean } = {},
  ): number {
    checkPages("a device address", address, size);
    checkPages("a physical address", physical, size);
    if (!layout.PAGE_SIZES.includes(size) || (address | physical) & size - 1) {
      throw new SocError("a TLB entry is one page of 4 KiB, 64 KiB, 1 MiB or 16 MiB", {
        hint: "both addresses must be multiples of its size",
      });
    }
    const pointers = this.#get("lock");
    const base = lock.base.get(pointers) + Number(locked);
    if (base >= this.#entries) {
      throw new SocError(`${this.name} has no entry left to lock`, {
        hint: "one must stay free; detaching unlocks them all",
      });
    }
    const index = locked ? base - 1 : Math.max(base, lock.victim.get(pointers) % this.#entries);
    this.#set("lock", lock.victim.put(index, pointers));
    this.#set("cam", tagOf(address, size) | cam.preserved.put(Number(locked)));
    this.#set("ram", physical);
    this.#set("flushEntry", 1);
    this.#set("ldTlb", 1);
    const next = index + 1 < this.#entries ? index + 1 : base;
    this.#set("lock", lock.base.put(base) | lock.victim.put(next));
    return index;
  }

  /**
   * Calls `handler` from the fault interrupt. If no handler mends a fault, the driver masks the
   * interrupt until the next `attach`, as Linux does. Returns a function that removes the handler.
   */
  onFault(handler: IommuFaultHandler): () => void {
    return this.#handlers.add((address, kind) => handler(address, kind) === true);
  }

  /** @internal Calls `listener` with a fault that no handler has mended. */
  onUnmended(listener: (address: number) => void): void {
    this.#lastResort = listener;
  }

  #interrupt(): void {
    const status = this.#get("irqstatus");
    const kind = (Object.keys(faults) as IommuFaultKind[]).find((it) => faults[it].get(status));
    // A gated MMU reads as 0.
    if (!kind) return;
    const address = this.#get(kind === "emuMiss" ? "emuFaultAd" : "faultAd");
    // A debugger's slip is none of the master's.
    const mended = kind === "emuMiss" || this.#handlers.ask(address, kind);
    if (mended) return this.#set("irqstatus", faults[kind].mask);
    this.#set("irqenable", 0);
    this.#lastResort?.(address);
  }

  get #root(): number {
    if (this.#state.root !== null) return this.#state.root;
    throw new SocError(`${this.name} is not attached`, { hint: "attach it first" });
  }

  #walks(address: number, size: number): Iterable<IommuWalk> {
    return tables.walks((at) => this.bus.read32(at), this.#root, address, address + size);
  }

  /** Writes a page's descriptors. A second-level table exists for as long as it maps anything. */
  #store({ level, copies }: Page, address: number, descriptor: number): void {
    const first = firstLevel(this.#root, address);
    let table = this.bus.read32(first);
    if (level === 2 && !tables.isTable(table)) {
      this.bus.write32(first, table = this.#newTable(tables.TABLE_SIZE) + tables.TABLE_TYPE);
    }
    const at = level === 1 ? first : secondLevel(table, address);
    for (let i = 0; i < copies; i++) this.bus.write32(at + 4 * i, descriptor);
    if (level === 1 || descriptor !== 0) return;
    if (this.bus.readBytes(secondLevel(table, 0), tables.TABLE_SIZE).some(Boolean)) return;
    this.bus.write32(first, 0);
    this.#freeTable(secondLevel(table, 0));
  }

  #newTable(size: number): number {
    const address = this.machine.dma.allocate(size, { align: size });
    this.bus.writeBytes(address, new Uint8Array(size));
    this.#state.tables.add(address);
    return address;
  }

  #freeTable(address: number): void {
    if (this.#state.tables.delete(address)) this.machine.dma.free(address);
  }

  #route(through: boolean): void {
    if (!this.#routing) return;
    const { base, mask } = this.#routing;
    const address = base + layout.dspSystem.dspSysMmuConfig.offset;
    this.bus.write32(address, this.bus.read32(address) & ~mask | (through ? mask : 0));
  }

  #get(register: keyof typeof mmu & string): number {
    return this.bus.read32(this.#base + mmu[register].offset);
  }

  #set(register: keyof typeof mmu & string, value: number): void {
    this.bus.write32(this.#base + mmu[register].offset, value);
  }
}

function checkPages(what: string, address: number, size: number): void {
  checkRange(what, address, 0, 4 * GIB - 1);
  checkRange("a size", size, 1, 4 * GIB, "a device's address space has 4 GiB");
  if ((address | size) & 4 * KIB - 1) {
    throw new SocError(
      `${what} and a size must be multiples of 4 KiB, not ${hex(address)} and ${hex(size)}`,
    );
  }
  if (address + size > 4 * GIB) {
    throw new SocError(`${formatSize(size)} from ${hex(address)} goes past 4 GiB`);
  }
}
