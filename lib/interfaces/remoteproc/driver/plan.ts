// Where everything that an image asks for goes. Carve-outs and rings are placed as by Linux's
// remoteproc_core.c on a CMA pool, since firmware relies on that. Nothing here touches the bus.
import { InputError, SocError } from "../../../engine/support/errors.ts";
import { formatSize, hex } from "../../../engine/support/format.ts";
import { KIB, MIB } from "../../../engine/support/units.ts";
import type { Firmware } from "../image.ts";
import * as table from "../resources.ts";
import { ANY, type EntryOf, titleOf } from "../resources.ts";
import { BUFFER_SIZE, MAX_BUFFERS } from "../rpmsg.ts";
import { type SharedMemory, within } from "../tree.ts";
import { vringAt } from "../vring.ts";

const PAGE = 4 * KIB;

/** What a chip gives a core's firmware. */
export interface Platform {
  /** Memory that is there without being asked for. */
  readonly memories: readonly SharedMemory[];
  /** Where carve-outs come from, if not from any RAM. */
  readonly pool?: SharedMemory;
  readonly hasIommu: boolean;
  /** Whether rings and carve-outs come from the pool, whichever address the table names. */
  readonly alwaysFromPool?: boolean;
  /** The registers that a core with rpmsg must reach. */
  readonly mailbox?: { readonly physical: number; readonly size: number };
}

/** The host's side of an rpmsg device. Its addresses are physical. */
export interface RpmsgPlan {
  /** Of its entry in the loaded table. */
  readonly entry: number;
  readonly features: number;
  readonly rings: readonly { physical: number; size: number; align: number }[];
  readonly buffers: number;
  /** How many buffers each direction has. */
  readonly count: number;
}

export interface Plan {
  /** Memory to clear. */
  readonly carveouts: readonly SharedMemory[];
  readonly mappings: readonly SharedMemory[];
  /** Both together, by the addresses at which the core sees them. */
  readonly memory: readonly SharedMemory[];
  /** Those of the mappings that the table should have asked for. */
  readonly unasked: readonly SharedMemory[];
  readonly segments: readonly { physical: number; size: number; data: Uint8Array }[];
  /** With the host's choices filled in. */
  readonly table: { readonly physical: number | null; readonly bytes: Uint8Array };
  readonly traces: readonly { physical: number; size: number }[];
  readonly rpmsg: RpmsgPlan | null;
}

/** Takes RAM of a size and an alignment, or throws a `SocError`. */
export type Allocate = (size: number, align: number) => number;

const pagesOf = (size: number): number => Math.ceil(size / PAGE) * PAGE;

/** First fit within a pool. */
function allocatorOf(pool: SharedMemory): Allocate {
  const used: { start: number; end: number }[] = [];
  return (size, align) => {
    let start = Math.ceil(pool.physical / align) * align;
    for (const block of used.sort((a, b) => a.start - b.start)) {
      if (start + size <= block.start) break;
      start = Math.max(start, Math.ceil(block.end / align) * align);
    }
    if (!within(start, size, pool.physical, pool.size)) {
      throw new SocError(`${pool.name}, of ${formatSize(pool.size)}, has no room for it`);
    }
    used.push({ start, end: start + size });
    return start;
  };
}

/** Throws an `InputError` that begins with `file` and names the entry that cannot be had. */
export function planFor(
  firmware: Firmware,
  file: string,
  platform: Platform,
  anyRam: Allocate,
): Plan {
  return new Planner(firmware, file, platform, anyRam).plan();
}

class Planner {
  readonly #firmware: Firmware;
  readonly #file: string;
  readonly #platform: Platform;
  readonly #allocate: Allocate;
  readonly #table: Uint8Array;
  readonly #carveouts: SharedMemory[] = [];
  readonly #mappings: SharedMemory[] = [];
  /** What the core will use by physical address. */
  readonly #needs: Omit<SharedMemory, "address">[] = [];

  constructor(firmware: Firmware, file: string, platform: Platform, anyRam: Allocate) {
    this.#firmware = firmware;
    this.#file = file;
    this.#platform = platform;
    this.#allocate = platform.pool ? allocatorOf(platform.pool) : anyRam;
    this.#table = new Uint8Array(firmware.table.bytes);
  }

  plan(): Plan {
    const { resources, segments, table: { address, bytes } } = this.#firmware;
    const device = table.rpmsgOf(resources);
    let rings: RpmsgPlan["rings"] = [];
    for (const entry of resources) if (entry.type === "devmem") this.#placeDevice(entry);
    for (const entry of resources) {
      if (entry.type === "carveout") this.#placeCarveout(entry);
      else if (entry === device) rings = this.#placeRings(device);
    }
    const physical = device
      ? this.#locate("the resource table", address, bytes.length)
      : this.#find(address, bytes.length) ?? null;
    const rpmsg = device ? this.#placeBuffers(device, rings, physical!) : null;
    return {
      carveouts: this.#carveouts,
      unasked: this.#mapNeeds(),
      mappings: this.#mappings,
      memory: this.#overview(),
      segments: segments.map(({ index, address, size, data }) => (
        { physical: this.#locate(`segment ${index}`, address, size), size, data }
      )),
      table: { physical, bytes: this.#table },
      traces: resources.filter((entry) => entry.type === "trace").map((entry) => (
        { physical: this.#locate(titleOf(entry), entry.address, entry.size), size: entry.size }
      )),
      rpmsg,
    };
  }

  #placeDevice(entry: EntryOf<"devmem">): void {
    const name = titleOf(entry);
    if (!this.#platform.hasIommu) this.#fail(`${name} needs an IOMMU, and this core has none`);
    if (entry.size > 0) this.#map({ ...entry, name });
  }

  #placeCarveout(entry: EntryOf<"carveout">): void {
    const { address, physical } = this.#carve(
      titleOf(entry),
      entry.address,
      entry.size,
      entry.name,
    );
    this.#patch(entry.offset + table.memory.offsets.address, address);
    this.#patch(entry.offset + table.memory.offsets.physical, physical);
  }

  #placeRings(entry: EntryOf<"vdev">): RpmsgPlan["rings"] {
    if (entry.vrings.length !== 2) {
      this.#fail(`${titleOf(entry)} has ${entry.vrings.length} rings, but rpmsg needs 2`);
    }
    return entry.vrings.map(({ address: wanted, size, align }, i) => {
      const name = `ring ${i} of ${titleOf(entry)}`;
      const bytes = pagesOf(vringAt(0, size, align).end);
      const { address, physical } = this.#carve(name, wanted, bytes, `vdev0vring${i}`);
      if (address % align !== 0) {
        this.#fail(`${name}, at ${hex(address)}, is not aligned to ${align}`);
      }
      const told = this.#isTiIpc ? physical : address;
      this.#patch(table.vringOffset(entry, i) + table.vring.offsets.address, told);
      this.#patch(table.vringOffset(entry, i) + table.vring.offsets.notifyId, i);
      return { physical, size, align };
    });
  }

  /** TI's IPC takes a ring's address for a physical one, which is what its kernels write there. */
  get #isTiIpc(): boolean {
    return this.#firmware.resources.some((it) =>
      it.type === "devmem" && /_IPC_VRING$/.test(it.name)
    );
  }

  #placeBuffers(entry: EntryOf<"vdev">, rings: RpmsgPlan["rings"], loaded: number): RpmsgPlan {
    const count = Math.min(MAX_BUFFERS, ...rings.map(({ size }) => size));
    const size = pagesOf(2 * count * BUFFER_SIZE);
    const { physical } = this.#carve(`the buffers of ${titleOf(entry)}`, ANY, size, "vdev0buffer");
    const { mailbox } = this.#platform;
    if (mailbox) this.#needs.push({ name: "the mailbox", ...mailbox });
    return {
      entry: loaded + entry.offset,
      features: entry.features,
      rings,
      buffers: physical,
      count,
    };
  }

  /** `label` may be the name of a memory region, which then is the carve-out. */
  #carve(name: string, wanted: number, size: number, label: string): SharedMemory {
    const { memories, hasIommu, alwaysFromPool } = this.#platform;
    if (size === 0) this.#fail(`${name} is empty`);
    const fixed = hasIommu || alwaysFromPool
      ? undefined
      : memories.find((it) =>
        wanted === ANY
          ? it.name === label && size <= it.size
          : within(wanted, size, it.address, it.size)
      );
    if (!fixed && !hasIommu && !alwaysFromPool && wanted !== ANY) {
      this.#fail(
        `${name} wants ${this.#range(wanted, size)}, which is not in the core's memory`,
        this.#memoryHint,
      );
    }
    const physical = fixed
      ? wanted === ANY ? fixed.physical : wanted - fixed.address + fixed.physical
      : this.#take(name, size);
    const carveout = { name, address: wanted === ANY ? physical : wanted, physical, size };
    if (hasIommu && wanted === ANY) this.#needs.push(carveout);
    else if (hasIommu) this.#map(carveout);
    this.#carveouts.push(carveout);
    return carveout;
  }

  #take(name: string, size: number): number {
    try {
      return this.#allocate(
        pagesOf(size),
        Math.min(MIB, 2 ** (32 - Math.clz32(pagesOf(size) - 1))),
      );
    } catch (error) {
      if (!(error instanceof SocError)) throw error;
      return this.#fail(`${name} wants ${formatSize(size)}, but ${error.message}`);
    }
  }

  #map(mapping: SharedMemory): void {
    const { name, address, physical, size } = mapping;
    const range = this.#range(address, size);
    if ((address | physical | size) & PAGE - 1) {
      this.#fail(`${name} maps ${range} to ${hex(physical)}, which are not whole pages of 4 KiB`);
    }
    if (Math.max(address, physical) + size > 2 ** 32) this.#fail(`${name} goes past 4 GiB`);
    const other = this.#mappings
      .find((it) => it.address < address + size && address < it.address + it.size);
    if (!other) {
      this.#mappings.push({ name, address, physical, size });
      return;
    }
    // Older TI firmware gives its rings fixed addresses within a window on the pool.
    const agrees = other.physical - other.address === physical - address;
    if (agrees && within(address, size, other.address, other.size)) return;
    const start = Math.max(address, other.address);
    const [wanted, mapped] = [mapping, other].map((it) => hex(start - it.address + it.physical));
    const clash = agrees ? "" : `, which takes ${hex(start)} to ${mapped}, not to ${wanted}`;
    this.#fail(`${name}, at ${range}, overlaps ${other.name}${clash}`, this.#poolHint(mapping));
  }

  /** Firmware that was built for another board's pool has its window on the rings elsewhere. */
  #poolHint({ name }: SharedMemory): string | undefined {
    const { pool } = this.#platform;
    if (!pool || !name.startsWith("ring")) return undefined;
    return `the rings are in ${pool.name}, at ${hex(pool.physical)}; ` +
      "the table and the tree's memory-region must agree on that";
  }

  #mapNeeds(): SharedMemory[] {
    const asked = [...this.#mappings];
    return this.#needs
      .filter(({ physical, size }) =>
        !asked.some((it) => within(physical, size, it.physical, it.size))
      )
      .map(({ name, physical, size }) => {
        const start = physical - physical % PAGE;
        const mapping = { name, address: start, physical: start, size: pagesOf(size) };
        this.#map(mapping);
        return mapping;
      });
  }

  #overview(): SharedMemory[] {
    const seen = this.#carveouts.map((carveout) => {
      const { address, physical, size } = carveout;
      const window = address === physical &&
        this.#mappings.find((it) => within(physical, size, it.physical, it.size));
      return window
        ? { ...carveout, address: physical - window.physical + window.address }
        : carveout;
    });
    const windows = this.#mappings.filter(({ name }) => !seen.some((it) => it.name === name));
    return [...windows, ...seen].sort((a, b) => a.address - b.address);
  }

  #find(address: number, size: number): number | undefined {
    const home = [...this.#platform.memories, ...this.#carveouts]
      .find((it) => within(address, size, it.address, it.size));
    return home && address - home.address + home.physical;
  }

  #locate(name: string, address: number, size: number): number {
    return this.#find(address, size) ??
      this.#fail(
        `${name}, at ${this.#range(address, size)}, lies in no carve-out or memory`,
        this.#memoryHint,
      );
  }

  #patch(offset: number, value: number): void {
    this.#table.set(table.word.encode({ value }), offset);
  }

  #range(address: number, size: number): string {
    return `${hex(address)}..${hex(address + Math.max(size, 1) - 1)}`;
  }

  get #memoryHint(): string {
    const places = [...this.#platform.memories, ...this.#carveouts].slice(0, 8)
      .map(({ address, size }) => this.#range(address, size));
    return `the core has ${places.join(", ") || "no memory"}`;
  }

  #fail(message: string, hint?: string): never {
    throw new InputError(`${this.#file}: ${message}`, { hint });
  }
}
