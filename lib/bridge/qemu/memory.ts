// The board's RAM as one file that socsh and QEMU both map.
import { PAGE_SIZE, Ram } from "../../engine/bus/ram.ts";
import type { Machine } from "../../engine/machine.ts";
import { SocError } from "../../engine/support/errors.ts";
import { formatSize } from "../../engine/support/format.ts";
import { launcher } from "./launcher.ts";
import type { Qemu } from "./process.ts";

const files = new WeakMap<Machine, MemoryFile>();
const unused = new FinalizationRegistry<{ file: number; start: Deno.PointerValue; size: number }>(
  ({ file, start, size }) => {
    launcher().munmap(start, BigInt(size));
    launcher().close(file);
  },
);

const pageAbove = (address: number): number => Math.ceil(address / PAGE_SIZE) * PAGE_SIZE;
const pageBelow = (address: number): number => address - address % PAGE_SIZE;

/** Whole pages of a memory, where the CPU sees them. */
interface RamWindow {
  readonly ram: Ram;
  readonly start: number;
  readonly end: number;
  /** The address of the memory's first byte. */
  readonly origin: number;
}

/** It stays the machine's RAM after a guest has ended, and serves the next one. */
export class MemoryFile {
  readonly descriptor: number;
  /** Where in the file each memory begins. */
  readonly offsets = new Map<Ram, number>();
  /** The memories that a guest has had since their last snapshot. */
  readonly #lent = new Set<Ram>();

  static of(machine: Machine): MemoryFile {
    if (!files.has(machine)) files.set(machine, new MemoryFile(machine));
    return files.get(machine)!;
  }

  private constructor(machine: Machine) {
    let size = 0;
    for (const ram of machine.internals.memories.values()) {
      if (ram.isUsedDirectly) {
        throw new SocError(
          `a guest cannot have ${ram.name}, which a C driver or a core has mapped`,
          {
            hint: "boot the guest first, on a fresh machine",
          },
        );
      }
      this.offsets.set(ram, size);
      size += pageAbove(ram.size);
    }
    const file = this.descriptor = launcher().newFile(BigInt(size));
    const start = file < 0 ? null : launcher().mapFile(file, BigInt(size));
    if (!start) {
      launcher().close(file);
      throw new SocError(`this process cannot map the board's ${formatSize(size)} of memory`, {
        hint: "lift its limits (ulimit -v and -f), or give the board less memory",
      });
    }
    unused.register(machine, { file, start, size });
    for (const [ram, offset] of this.offsets) {
      const buffer = Deno.UnsafePointerView.getArrayBuffer(start, pageAbove(ram.size), offset);
      ram.share(0, new Uint8Array(buffer), () => this.#markUsedPages(ram, offset));
    }
  }

  /** Says that a guest may store to any memory. No snapshot is taken until it has ended. */
  lend(): void {
    for (const ram of this.offsets.keys()) this.#lent.add(ram);
  }

  /** Only the parts of the file that were ever touched can have changed. */
  #markUsedPages(ram: Ram, offset: number): void {
    if (!this.#lent.delete(ram)) return;
    const { seek } = launcher();
    const limit = offset + ram.size;
    for (let at = seek(this.descriptor, offset, true); at >= 0 && at < limit;) {
      const end = Math.min(seek(this.descriptor, at, false), limit);
      ram.markChanged(at - offset, end - at);
      at = seek(this.descriptor, end, true);
    }
  }
}

/**
 * The CPU uses RAM directly, except for the pages that socsh watches. Their accesses go over the
 * bus one by one, so that a monitor of a ring sees the guest's stores in their order.
 */
export class GuestMemory {
  readonly #qemu: Qemu;
  readonly #windows: RamWindow[] = [];
  /** For each window, the pages that were watched when `forwardWatchedPages` last looked. */
  readonly #watched: (readonly number[])[];

  constructor(machine: Machine, qemu: Qemu) {
    const file = MemoryFile.of(machine);
    const { offsets } = file;
    file.lend();
    this.#qemu = qemu;
    for (const { target: ram, origin, ...region } of machine.internals.addressMap.regions) {
      const start = pageAbove(region.start);
      const end = pageBelow(region.end);
      if (!(ram instanceof Ram) || !offsets.has(ram)) continue;
      if (origin % PAGE_SIZE !== 0 || start >= end) continue;
      qemu.order("mapRam", start, end - start, offsets.get(ram)! + start - origin);
      this.#windows.push({ ram, start, end, origin });
    }
    this.#watched = this.#windows.map(() => []);
  }

  /** Call it before the CPU runs. It costs next to nothing unless a watch has come or gone. */
  forwardWatchedPages(): void {
    for (let i = 0; i < this.#windows.length; i++) {
      const window = this.#windows[i];
      const now = window.ram.exposedPages;
      if (now === this.#watched[i]) continue;
      this.#orderFor("stopForwarding", window, this.#watched[i], now);
      this.#orderFor("forward", window, now, this.#watched[i]);
      this.#watched[i] = now;
    }
  }

  #orderFor(
    order: "forward" | "stopForwarding",
    { start, end, origin }: RamWindow,
    pages: readonly number[],
    except: readonly number[],
  ): void {
    const skipped = new Set(except);
    for (const page of pages) {
      const address = origin + page * PAGE_SIZE;
      if (skipped.has(page) || address < start || address >= end) continue;
      this.#qemu.order(order, address, PAGE_SIZE);
    }
  }
}
