import { Component } from "../../../../../engine/component.ts";
import type { Machine } from "../../../../../engine/machine.ts";
import { QmssError, within } from "../errors.ts";
import {
  clashOf,
  config,
  MAX_LINKS,
  MIN_REGION,
  overlap,
  type QmssRegion,
  regionSetup,
  roundedUp,
  STRIDE,
} from "../layout.ts";
import type { QmssSpec, RegionSpec } from "../tree.ts";
import type { QmssPoolInfo } from "./pool.ts";

/** A region to insert. What is left out is the first that is free. */
export interface QmssRegionOptions {
  /** A power of two, from 32 on. */
  readonly count: number;
  /** Of a descriptor: a multiple of 16 bytes. */
  readonly size: number;
  readonly id?: number;
  readonly base?: number;
  /** A multiple of 32. */
  readonly linkIndex?: number;
}

/** An entry of an external linking RAM takes this many bytes. */
const LINK_SIZE = 8;

/** The driver's record of linking RAM, regions and pools. All managers get the same. */
export class DescriptorMemory extends Component {
  readonly #spec: QmssSpec;
  readonly #state = this.keep({
    regions: [] as QmssRegion[],
    pools: new Map<string, QmssPoolInfo>(),
  });

  constructor(machine: Machine, name: string, spec: QmssSpec) {
    super(machine, name, `${name}/driver/memory`);
    this.#spec = spec;
  }

  get regions(): readonly QmssRegion[] {
    return this.#state.regions;
  }

  get pools(): Map<string, QmssPoolInfo> {
    return this.#state.pools;
  }

  /** Sets up what the tree describes. */
  probe(): void {
    const { bus, dma } = this.machine;
    const { linkRams, managers, regions } = this.#spec;
    const [first, second = 0] = linkRams
      .map(({ address, entries }) => address || dma.allocate(LINK_SIZE * entries));
    for (const manager of managers) {
      bus.write32(manager.config + config.linkRam0Base.offset, first);
      const size = linkRams[0].entries - (manager.sizeIsCount ? 0 : 1);
      bus.write32(manager.config + config.linkRam0Size.offset, size);
      bus.write32(manager.config + config.linkRam1Base.offset, second);
    }
    for (const region of regions) this.#program(this.#placed(region));
  }

  insert(options: QmssRegionOptions): QmssRegion {
    const { count, size, base } = options ?? {};
    let { id, linkIndex } = options ?? {};
    const { regions } = this.#state;
    const slots = Math.min(...this.#spec.managers.map((manager) => manager.regions));
    within("a region's count", count, [
      MIN_REGION,
      MAX_LINKS,
      `a region has at least ${MIN_REGION} descriptors, and each needs a link`,
    ]);
    within("a descriptor's size", size, [
      16,
      0x20000,
      "a region counts it in units of 16 bytes, in 13 bits",
    ]);
    if ((count & count - 1) !== 0 || size % 16 !== 0) {
      const message = "a region has a power of two of descriptors, each a multiple of 16 bytes";
      throw new QmssError("QMSS_INVALID_PARAM", message);
    }
    if (base !== undefined) {
      within("a region's base", base, [
        16,
        2 ** 32 - size * count,
        "the region must end below 4 GiB, and 0 is no descriptor",
      ]);
    }
    if (linkIndex !== undefined) {
      within("a link index", linkIndex, [
        0,
        MAX_LINKS - 1,
        `a queue manager has at most ${MAX_LINKS} links`,
      ]);
    }
    if ((base ?? 0) % 16 !== 0 || (linkIndex ?? 0) % MIN_REGION !== 0) {
      const message = "a region's base is a multiple of 16, and its link index one of 32";
      throw new QmssError("QMSS_MEMREGION_INVALID_PARAM", message);
    }
    const isTaken = (id: number): boolean => regions.some((region) => region.id === id);
    id ??= Array.from({ length: slots + 1 }, (_, id) => id).find((id) => !isTaken(id))!;
    within(
      "a region's id",
      id,
      [0, slots - 1, `the queue manager has ${slots} regions`],
      "QMSS_MEMREGION_INVALID_INDEX",
    );
    if (isTaken(id)) {
      throw new QmssError("QMSS_MEMREGION_ALREADY_INITIALIZED", `region ${id} is in use`);
    }
    const used = regions.map((region) => [region.linkIndex, roundedUp(region.count)] as const);
    linkIndex ??= firstFit(used, count);
    const links = this.#spec.linkRams.reduce((sum, { entries }) => sum + entries, 0);
    if (linkIndex + count > links) {
      const message = `the linking RAM has ${links} entries, and no room for ${count} more`;
      throw new QmssError("QMSS_MAX_DESCRIPTORS_CONFIGURED", message);
    }
    for (const other of regions) {
      const shared = clashOf({ id, count, size, linkIndex, base: base ?? 2 ** 32 }, other);
      if (!shared) continue;
      throw new QmssError(
        "QMSS_MEMREGION_OVERLAP",
        `it would share ${shared} with region ${other.id}`,
      );
    }
    const region = { id, count, size, linkIndex };
    return this.#program(base === undefined ? this.#placed(region) : { ...region, base });
  }

  /** The region `id` or the first, and the address of `count` descriptors that no pool has. */
  findRoom(id: number | undefined, count: number): { region: QmssRegion; base: number } {
    const region = this.regions.find((region) => id === undefined || region.id === id);
    if (!region) {
      const hint = `the regions are ${this.regions.map(({ id }) => id).join(", ") || "none"}`;
      throw new QmssError("QMSS_MEMREGION_NOT_INITIALIZED", `there is no region ${id ?? ""}`, hint);
    }
    const used = [...this.pools.values()].filter((pool) => pool.region === region.id)
      .map((pool) => [(pool.base - region.base) / region.size, pool.count] as const);
    const offset = firstFit(
      used,
      within("a pool's count", count, [
        1,
        MAX_LINKS,
        `a queue manager has at most ${MAX_LINKS} links`,
      ]),
    );
    if (offset + count <= region.count) return { region, base: region.base + offset * region.size };
    const message = `region ${region.id}, of ${region.count}, has no room for ${count} descriptors`;
    throw new QmssError("ENOMEM", message);
  }

  /** The hardware rounds a count up, so all of that is kept from other uses. */
  #placed({ id, count, size, linkIndex }: Omit<RegionSpec, "node">): QmssRegion {
    const base = this.machine.dma.allocate(roundedUp(count) * size, { align: 4096 });
    return { id, base, size, count, linkIndex };
  }

  #program(region: QmssRegion): QmssRegion {
    const { id, base, size, count, linkIndex } = region;
    const setup = regionSetup.size.put(size / 16 - 1, Math.log2(roundedUp(count) / MIN_REGION));
    for (const manager of this.#spec.managers) {
      const at = manager.region + STRIDE * id;
      [base, linkIndex, setup].forEach((word, i) => this.machine.bus.write32(at + 4 * i, word));
    }
    this.#state.regions.push(region);
    return { ...region };
  }
}

/** The lowest start for `length` that avoids the `used` runs, each a start and a length. */
function firstFit(used: readonly (readonly [number, number])[], length: number): number {
  const starts = [0, ...used.map(([start, length]) => start + length)].sort((a, b) => a - b);
  return starts.find((start) => !used.some((run) => overlap(start, length, ...run)))!;
}
