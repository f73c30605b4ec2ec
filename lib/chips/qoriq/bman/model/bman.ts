// The Buffer Manager, after Linux's bman.c and bman_ccsr.c and DPDK's bman.h.
import { checkRange, SocError } from "../../../../engine/support/errors.ts";
import { groupBy } from "../../../../engine/support/group_by.ts";
import { registers, type RegisterValues } from "../../../../engine/registers/layout.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { BIG_ENDIAN, LINE, Line, revisionName, setBit } from "../../dpaa/layout.ts";
import { Manager } from "../../dpaa/model/manager.ts";
import type { PrivateMemory, PrivateMemoryInfo } from "../../dpaa/model/private_memory.ts";
import { Records } from "../../dpaa/model/records.ts";
import { rules as shared } from "../../dpaa/rules.ts";
import { generationOf } from "../../dpaa/tree.ts";
import * as layout from "../layout.ts";
import { BUFFERS_PER_COMMAND, commands, errors, thresholdOf, verb } from "../layout.ts";
import { rules } from "../rules.ts";
import { Pools } from "./pools.ts";
import type { BmanPortal } from "./portal.ts";

/** Depletion as one side sees it: below `entry` buffers it begins, and above `exit` it ends. */
export interface Depletion {
  readonly entry: number;
  readonly exit: number;
  readonly depleted: boolean;
  /** How often it has begun. */
  readonly count: number;
}

/** A buffer pool as inspection shows it. */
export interface BufferPoolInfo {
  readonly pool: number;
  readonly buffers: number;
  /** Depletion as software portals are told of it. */
  readonly software: Depletion;
  /** Depletion as devices are told of it. */
  readonly hardware: Depletion;
}

/** BMan as inspection shows it. */
export interface BmanInfo {
  readonly name: string;
  /** As in `2.1`. */
  readonly revision: string;
  readonly memory: PrivateMemoryInfo & { readonly freeRecords: number };
  /** Those that have buffers or thresholds. */
  readonly pools: readonly BufferPoolInfo[];
}

interface Side {
  readonly entry: Uint32Array;
  readonly exit: Uint32Array;
  readonly counts: Uint32Array;
  readonly depleted: Uint8Array;
}

/** QorIQ's Buffer Manager. Scripts inspect it, and play a device that is wired to it. */
export class Bman extends Manager<BmanPortal> {
  override readonly standIns: readonly string[] = [
    "latencies, the order in which a pool gives its buffers, and the format of FBPRs",
    "depletion begins below the entry threshold, and ends above the exit threshold",
    "64 buffers of each pool need no FBPR, and a release to pool 255 is dropped",
  ];
  readonly #variant: layout.Variant;
  readonly #regs: RegisterValues<typeof layout.configuration> & { ecsr: number };
  readonly #memory: PrivateMemory;
  readonly #records: Records;
  readonly #pools: Pools;
  readonly #software: Side;
  readonly #hardware: Side;
  readonly #state = this.keep({
    software: new Uint8Array(layout.MAX_POOLS),
    hardware: new Uint8Array(layout.MAX_POOLS),
    /** The pools that a fault makes look empty. */
    withheld: new Set<number>(),
    /** By pool, what devices have asked for in vain since it last gained a buffer. */
    starved: new Map<number, { wanted: number; failures: number }>(),
    /** By pool, how many buffers software asked for in vain, while the pool has fewer. */
    unmet: new Map<number, number>(),
  });
  readonly #recordFill = this.machine.internals.levels.gauge(this.name, (id) => `pool ${id}`);
  readonly #traceRelease = this.tracePoint("release", (pool, n) => `${n} released to pool ${pool}`);
  readonly #traceAcquire = this.tracePoint("acquire", (pool, n) => `${n} acquired of pool ${pool}`);
  readonly #traceDepletion = this.tracePoint(
    "depletion",
    (pool, depleted) => `pool ${pool} is ${depleted ? "" : "no longer "}depleted`,
  );

  constructor(context: DeviceContext) {
    super(context, errors, layout.REGISTERS_SIZE);
    const generation = generationOf(this.node.tree);
    this.#variant = layout.variants[generation];
    const common = this.commonRegisters(this.#variant.revision, generation === "ls1046a");
    const review = { onWrite: (_: number, { index }: { index: number }) => this.#review(index) };
    const regs = this.#regs = this.map(
      registers({ ...layout.configuration, ...common }, BIG_ENDIAN),
      {
        hooks: {
          poolSwdet: review,
          poolSwdxt: review,
          poolHwdet: review,
          poolHwdxt: review,
          poolContent: { value: (pool) => this.#count(pool) },
          stateIdle: { value: () => Number(this.isIdle) },
          fbprFpc: { value: () => this.#records.free },
        },
        onChange: () => this.signal(),
      },
    );
    this.#memory = this.mapMemory(layout.fbpr, () => {
      this.#records.provide(0, this.#memory.size / LINE);
      this.#resume();
    });
    this.#records = new Records(this.machine, this.#memory, layout.buffer.addressSize);
    const onCorruption = (): void => this.signal(errors.corruptMemory.mask);
    this.#pools = new Pools(this.machine, this.#records, onCorruption);
    const { software, hardware } = this.#state;
    const { poolSwdet, poolSwdxt, poolSdcnt, poolHwdet, poolHwdxt, poolHdcnt } = regs;
    this.#software = { entry: poolSwdet, exit: poolSwdxt, counts: poolSdcnt, depleted: software };
    this.#hardware = { entry: poolHwdet, exit: poolHwdxt, counts: poolHdcnt, depleted: hardware };
  }

  /** Its memory and its pools, without side effects. */
  inspect(): BmanInfo {
    const { revision, pools } = this.#variant;
    return {
      name: this.name,
      revision: revisionName(revision),
      memory: { ...this.#memory.inspect(), freeRecords: this.#records.free },
      pools: Array.from({ length: pools }, (_, id) => this.pool(id))
        .filter(({ buffers, software, hardware }) => buffers + software.entry + hardware.entry > 0),
    };
  }

  /** One pool, without side effects. */
  pool(pool: number): BufferPoolInfo {
    const side = ({ entry, exit, depleted, counts }: Side): Depletion => ({
      entry: thresholdOf(entry[pool]),
      exit: thresholdOf(exit[pool]),
      depleted: depleted[pool] === 1,
      count: counts[pool],
    });
    const buffers = this.#count(this.#checkPool(pool));
    return { pool, buffers, software: side(this.#software), hardware: side(this.#hardware) };
  }

  /** The buffers of a pool, the next to be acquired first, without side effects. */
  buffers(pool: number, limit = Infinity): number[] {
    return this.#pools.peek(pool, Math.min(limit, this.#count(this.#checkPool(pool))));
  }

  /** Takes `count` buffers as a device does: all of them, or none if the pool has fewer. */
  acquire(pool: number, count = 1): number[] {
    checkRange("a count of buffers", count, 1, 2 ** 31);
    if (this.#count(this.#checkPool(pool)) >= count) return this.#take(pool, count);
    const failures = (this.#state.starved.get(pool)?.failures ?? 0) + 1;
    this.#state.starved.set(pool, { wanted: count, failures });
    return [];
  }

  /** Gives buffers to a pool as a device does. */
  release(pool: number, addresses: readonly number[]): void {
    layout.checkBuffers(addresses, this.#variant);
    if (this.#pools.recordsFor(this.#checkPool(pool), addresses.length) > this.#records.free) {
      throw new SocError(`${this.name} has no room for ${addresses.length} more buffers`, {
        hint: "its FBPR memory is full, or not set up",
      });
    }
    for (const address of addresses) this.#add(pool, address);
    this.#traceRelease(this.bus.initiator, pool, addresses.length);
  }

  /** Makes a pool look empty, whatever it is given, or with `false` shows its buffers again. */
  override starve(pool: number, starved: boolean): void {
    const before = this.#count(this.#checkPool(pool));
    if (starved) this.#state.withheld.add(pool);
    else this.#state.withheld.delete(pool);
    this.#recount(pool, before);
  }

  /** Empties a pool: takes all its buffers but `leave`, and returns them for `release`. */
  drain(pool: number, leave = 0): number[] {
    checkRange("a count of buffers", leave, 0, 2 ** 31);
    return this.#take(pool, Math.max(0, this.#count(this.#checkPool(pool)) - leave));
  }

  override diagnose(): void {
    for (const [pool, starved] of this.#state.starved) {
      this.report(rules.poolEmpty, { pool, ...starved, left: this.#count(pool) });
    }
  }

  override notes(): string[] {
    return [...this.#state.unmet].map(([pool, wanted]) =>
      `the last acquire of ${wanted} from pool ${pool} got nothing: the pool holds ` +
      `${this.#count(pool)}, and ${this.name} gives all or none`
    );
  }

  /** @internal How many records of private memory hold buffers. */
  get recordsUsed(): number {
    return this.#records.used;
  }

  /** @internal Runs an entry of a release ring. Returns `false` if it has to wait for records. */
  executeRelease(entry: Line, portal: number): boolean {
    if (!layout.isRelease(entry.bytes[0])) return this.#refuse(entry, portal, "release ring");
    const { pools, addressBits } = this.#variant;
    const count = verb.count.get(entry.bytes[0]);
    if (this.#memory.size === 0) this.report(shared.noMemory, { title: "FBPR", user: "a release" });
    if (this.#records.free < count && this.#recordsFor(entry) > this.#records.free) return false;
    for (let i = 0; i < count; i++) {
      const pool = layout.poolIn(entry, i);
      if (pool < pools) this.#add(pool, layout.addressIn(entry, i) % 2 ** addressBits);
      else if (pool !== layout.DISCARD_POOL) this.report(rules.noSuchPool, { pool, pools });
    }
    this.#traceRelease(this.machine.bus.initiator, layout.poolIn(entry, 0), count);
    return true;
  }

  /** @internal Runs a management command. */
  execute(command: Line, response: Uint8Array, portal: number): void {
    const [word, pool] = command.bytes;
    const kind = verb.command.get(word);
    const count = verb.count.get(word);
    const { pools } = this.#variant;
    response[0] = verb.command.put(kind);
    if (kind === commands.query) {
      for (let id = 0; id < pools; id++) {
        if (this.#count(id) > 0) setBit(response, layout.query.available, id);
        if (this.#state.software[id]) setBit(response, layout.query.depleted, id);
      }
    } else if (kind === commands.acquire && count >= 1 && count <= BUFFERS_PER_COMMAND) {
      response[layout.buffer.pool] = pool;
      if (pool >= pools) this.report(rules.noSuchPool, { pool, pools });
      if (this.#count(pool) < count) {
        // Asking for one at a time until there is none is how a pool is drained.
        if (count > 1 && pool < pools) this.#state.unmet.set(pool, count);
        return;
      }
      this.#state.unmet.delete(pool);
      const line = new Line(response);
      this.#take(pool, count).forEach((address, i) => layout.putBuffer(line, i, pool, address));
      response[0] |= count;
    } else {
      response[0] = verb.command.put(commands.invalid);
      this.#refuse(command, portal, "command register");
    }
  }

  protected standingErrors(): number {
    const low = this.#memory.size > 0 && this.#records.free < this.#regs.fbprFpLwit;
    return low ? errors.lowWatermark.mask : 0;
  }

  #checkPool(pool: number): number {
    return layout.checkPool(pool, this.#variant);
  }

  #recordsFor(entry: Line): number {
    const all = Array.from({ length: verb.count.get(entry.bytes[0]) }, (_, index) => index);
    return [...groupBy(all, (index) => layout.poolIn(entry, index))]
      .filter(([pool]) => pool < this.#variant.pools)
      .reduce((sum, [pool, { length }]) => sum + this.#pools.recordsFor(pool, length), 0);
  }

  #add(pool: number, address: number): void {
    const before = this.#count(pool);
    this.#pools.add(pool, address);
    this.#recount(pool, before);
  }

  #count(pool: number): number {
    return this.#state.withheld.has(pool) ? 0 : this.#pools.count(pool);
  }

  /** Acts on a change of a pool's count. */
  #recount(pool: number, before: number): void {
    const count = this.#count(pool);
    this.#recordFill(pool, count);
    if (count >= (this.#state.unmet.get(pool) ?? Infinity)) this.#state.unmet.delete(pool);
    if (count > before) this.#state.starved.delete(pool);
    this.#review(pool);
    this.signal((count === 0) === (before === 0) ? 0 : errors.poolStateChange.mask);
  }

  #take(pool: number, count: number): number[] {
    if (count === 0) return [];
    const addresses = Array.from({ length: count }, () => this.#pools.take(pool));
    this.#traceAcquire(this.bus.initiator, pool, count);
    this.#recount(pool, this.#count(pool) + count);
    this.#resume();
    return addresses;
  }

  #resume(): void {
    for (const portal of this.portals.values()) portal.lookForWork();
  }

  #review(pool: number): void {
    this.#changes(this.#hardware, pool);
    if (!this.#changes(this.#software, pool)) return;
    this.#traceDepletion(this.bus.initiator, pool, this.#state.software[pool]);
    for (const portal of this.portals.values()) portal.onDepletionChange(pool);
  }

  /** Updates one side's view of a pool, and returns whether it changed. */
  #changes({ entry, exit, depleted, counts }: Side, pool: number): boolean {
    const count = this.#count(pool);
    const floor = thresholdOf(entry[pool]);
    const lasts = depleted[pool] === 1 && floor > 0 && count <= thresholdOf(exit[pool]);
    const now = Number(count < floor || lasts);
    if (now === depleted[pool]) return false;
    depleted[pool] = now;
    counts[pool] += now;
    return true;
  }

  #refuse({ bytes }: Line, portal: number, place: string): true {
    const { capture } = layout;
    const { mask } = errors.invalidVerb;
    if (this.#regs.ecsr === 0) {
      this.#regs.ecsr = mask;
      this.#regs.ecir = capture.portal.put(portal) | capture.count.put(bytes[0]) |
        capture.pool.put(bytes[layout.buffer.pool]);
    }
    this.signal(mask);
    this.report(rules.invalidVerb, { place, verb: bytes[0] & 0x7f });
    return true;
  }
}
