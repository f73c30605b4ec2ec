// The board's RAM as plain memory of this process.
import { ADDRESS_LIMIT } from "../../engine/bus/address_map.ts";
import type { Initiator } from "../../engine/bus/initiator.ts";
import { SocError } from "../../engine/support/errors.ts";
import { formatSize, hex } from "../../engine/support/format.ts";
import type { Machine } from "../../engine/machine.ts";
import { PAGE_SIZE, Ram } from "../../engine/bus/ram.ts";
import { MIB } from "../../engine/support/units.ts";
import type { Home, Range } from "./home.ts";
import type { Library } from "./library.ts";
import { bytesAt, releaseWith, runtime } from "./runtime.ts";

/** Left closed on both sides of a memory, so that running off its end faults. */
const MARGIN = 1 << 16;
/** A pointer agrees with its address in the low 32 bits, so a driver may keep only those. */
const ALIGNMENT = 1n << 32n;

/**
 * V8 collects garbage for every few dozen MiB that it is shown, used or not. So devices reach only
 * the top of a stack, and a heap is shared as it grows.
 */
const STACK_SHARED = MIB;

/** A driver whose variables are on the bus. */
interface Resident {
  /** The machine reaches into its memory, so it must last as long as the machine does. */
  readonly library: Library;
  readonly start: number;
  readonly end: number;
  readonly heap: Range;
  /** The `used` of runtime/heap.c. */
  readonly heapUsed: DataView;
  heapShared: number;
}

const memories = new WeakMap<Machine, SharedMemory>();

/**
 * Each memory gets address space for all of it, of which only the mapped pages are opened. So
 * mappings that overlap agree, untouched pages cost nothing, and a stray pointer faults.
 */
export class SharedMemory {
  readonly #machine: Machine;
  readonly #bases = new Map<Ram, bigint>();
  readonly #rams: Ram[] = [];
  readonly #residents: Resident[] = [];
  readonly #runtime = runtime();
  readonly #same = (a: Uint8Array, b: Uint8Array): boolean =>
    this.#runtime.memcmp(a as BufferSource, b as BufferSource, PAGE_SIZE) === 0;

  private constructor(machine: Machine) {
    this.#machine = machine;
  }

  /** A machine's drivers all see the same memory. */
  static of(machine: Machine): SharedMemory {
    if (!memories.has(machine)) memories.set(machine, new SharedMemory(machine));
    return memories.get(machine)!;
  }

  /** Puts a driver's variables on the bus. Snapshots leave them out, as they do its code. */
  addHome(library: Library, { address, pointer, size, stacks, heap }: Home): void {
    if (address === undefined) return;
    const ram = new Ram(library.name, size);
    this.#machine.internals.addressMap.add(address, size, ram);
    const heapUsed = new DataView(bytesAt(pointer + BigInt(heap.start), 4).buffer);
    this.#residents.push({
      library,
      start: address,
      end: address + size,
      heap,
      heapUsed,
      heapShared: 0,
    });
    this.#bases.set(ram, pointer);
    this.#rams.push(ram);
    for (const { start, end } of library.variables) this.map(address + start, end - start);
    for (const { end } of stacks) this.map(address + end - STACK_SHARED, STACK_SHARED);
    // Devices get a copy, since a store to the original would crash socsh.
    for (const { start, end } of library.constants) {
      const bytes = bytesAt(pointer + BigInt(start), end - start);
      ram.copyIn(start, bytes, 0, bytes.length, this.#machine.internals.host);
    }
  }

  /** Whether a physical address is one of a driver's own variables. */
  isHome(address: number): boolean {
    return this.#residents.some(({ start, end }) => address >= start && address < end);
  }

  /** A pointer to a range of RAM, or why there is none. */
  map(address: number, size: number): bigint | string {
    const region = this.#machine.internals.addressMap.find(address);
    if (!(region?.target instanceof Ram)) {
      const name = this.nameOf(address);
      return name ? `that is ${name}, not RAM` : "the board has nothing there";
    }
    const ram = region.target;
    if (address + size > region.end) return `${ram.name} ends at ${hex(region.end - 1)}`;
    if (!this.#bases.has(ram) && ram.isShared(0, ram.size)) return `a guest has mapped ${ram.name}`;
    const offset = address - region.origin;
    const start = offset - offset % PAGE_SIZE;
    const length = Math.ceil((offset + Math.max(size, 1)) / PAGE_SIZE) * PAGE_SIZE - start;
    const pages = this.#baseOf(ram) + BigInt(start);
    if (!ram.isShared(start, length)) {
      if (this.#runtime.openRange(pages, BigInt(length)) !== 0) throw tooLarge(length);
      ram.share(start, bytesAt(pages, length));
    }
    return pages + BigInt(offset - start);
  }

  /** Lets the machine see the stores made through pointers. */
  publish(from: Initiator): void {
    for (const resident of this.#residents) this.#shareHeap(resident);
    for (const ram of this.#rams) ram.noticeStores(from, this.#same);
  }

  /** The register or the device at a physical address. */
  nameOf(address: number): string | undefined {
    if (address >= ADDRESS_LIMIT) return undefined;
    const register = this.#machine.registerAt(address);
    if (register) return `${register.device}.${register.name}`;
    const { addressMap } = this.#machine.internals;
    return addressMap.find(address)?.target.name ?? addressMap.describeGap(address);
  }

  /** Where a pointer that has strayed from a mapping points. */
  describe(pointer: bigint): string | undefined {
    for (const [ram, base] of this.#bases) {
      const offset = Number(pointer - base);
      if (offset < -MARGIN || offset >= ram.size + MARGIN) continue;
      const origin = this.#originOf(ram);
      const where = offset < 0 ? "before" : offset < ram.size ? "in" : "beyond";
      return `${hex(origin + offset)}, ${where} ${ram.name}`;
    }
    return undefined;
  }

  #shareHeap(resident: Resident): void {
    const { start, heap, heapUsed } = resident;
    const used = heapUsed.getUint32(0, true);
    if (used <= resident.heapShared) return;
    resident.heapShared = 2 * used;
    // The heap's own record comes before what it counts.
    const size = Math.min(resident.heapShared + PAGE_SIZE, heap.end - heap.start);
    this.map(start + heap.start, size);
  }

  /** The lowest of a memory's addresses. */
  #originOf(ram: Ram): number {
    return this.#machine.internals.addressMap.regions.find(({ target }) => target === ram)!.origin;
  }

  #baseOf(ram: Ram): bigint {
    if (this.#bases.has(ram)) return this.#bases.get(ram)!;
    const size = BigInt(ram.size + 2 * MARGIN) + ALIGNMENT;
    const start = this.#runtime.reserve(0n, size);
    if (start === 0n) throw tooLarge(ram.size);
    releaseWith(ram, this.#runtime.munmap.bind(null, start, size));
    const lowest = start + BigInt(MARGIN);
    const base = lowest + BigInt.asUintN(32, BigInt(this.#originOf(ram)) - lowest);
    this.#bases.set(ram, base);
    this.#rams.push(ram);
    return base;
  }
}

function tooLarge(size: number): SocError {
  return new SocError(`this process cannot map ${formatSize(size)} for a driver`, {
    hint: "lift the limit on its address space (ulimit -v), or give the board less memory",
  });
}
