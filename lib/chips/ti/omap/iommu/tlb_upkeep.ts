import type { Bus } from "../../../../engine/bus/bus.ts";
import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { Rule } from "../../../../engine/diagnostics/findings.ts";
import type { RegisterValues } from "../../../../engine/registers/layout.ts";
import { cam, lock, type mmu } from "./layout.ts";
import { rules } from "./rules.ts";
import type { StaleUses } from "./stale_uses.ts";
import * as tables from "./tables.ts";
import type { IommuWalk, WordReader } from "./tables.ts";
import { sizeOf, type Tlb } from "./tlb.ts";

/** The parts of an MMU that the upkeep of its TLB works on. */
export interface TlbParts {
  readonly tlb: Tlb;
  readonly staleUses: StaleUses;
  readonly regs: RegisterValues<typeof mmu>;
  /** The bus of the table walker. */
  readonly bus: Bus;
  readonly read: WordReader;
  readonly report: <D>(rule: Rule<D>, details: D, from: Initiator) => void;
}

/** Fills, loads and flushes an MMU's TLB, and notices entries that disagree with the tables. */
export class TlbUpkeep {
  readonly #tlb: Tlb;
  readonly #staleUses: StaleUses;
  readonly #regs: RegisterValues<typeof mmu>;
  readonly #bus: Bus;
  readonly #read: WordReader;
  readonly #report: TlbParts["report"];

  constructor({ tlb, staleUses, regs, bus, read, report }: TlbParts) {
    this.#tlb = tlb;
    this.#staleUses = staleUses;
    this.#regs = regs;
    this.#bus = bus;
    this.#read = read;
    this.#report = report;
  }

  /** Translates by an entry, and notes the use if the tables now say otherwise. */
  hit(index: number, address: number, from: Initiator): number {
    const physical = this.#tlb.translate(index, address);
    if (!this.#tlb.isWalked(index) || this.#isUnchanged(index, address)) return physical;
    const page = this.#tlb.pageOf(index);
    const now = tables.walk(this.#read, this.#regs.ttb, address);
    if (now.physical !== physical && !this.#staleUses.has(page)) {
      this.#staleUses.add(page, { index, address, physical, walk: tables.describeWalk(now) }, from);
    }
    return physical;
  }

  /** Flushes the entries for an address, or all that are not preserved. */
  flush(address?: number): void {
    const tlb = this.#tlb;
    const dropped = address === undefined ? tlb.flushAll() : tlb.flush(address);
    const fresh = dropped
      .filter((index) =>
        tlb.isWalked(index) && this.#isUnchanged(index, tlb.pageOf(index).address)
      );
    this.#staleUses.flushed(address, fresh.map((index) => tlb.pageOf(index)));
  }

  /** Makes an entry of a walk that succeeded, and returns the physical address. */
  fill(walk: IommuWalk, from: Initiator): number {
    const last = walk.steps.at(-1)!;
    const copy = tables.missingCopy(this.#read, last);
    if (copy !== undefined) {
      this.#report(rules.notRepeated, { ...last, descriptor: last.descriptor!, copy }, from);
    }
    const { size } = this.#tlb;
    const base = lock.base.get(this.#regs.lock);
    const unlocked = (index: number): number => index < base || index >= size ? base : index;
    const victim = unlocked(lock.victim.get(this.#regs.lock));
    if (victim < size) this.#tlb.fill(victim, this.#regs.ttb, walk);
    this.#regs.lock = lock.victim.put(unlocked(victim + 1), this.#regs.lock);
    return walk.physical!;
  }

  /** Loads the victim entry from CAM and RAM. Returns its index, unless there is no such entry. */
  load(from: Initiator): number | undefined {
    const { cam: tag, ram: frame } = this.#regs;
    const tlb = this.#tlb;
    const index = lock.victim.get(this.#regs.lock);
    const base = lock.base.get(this.#regs.lock);
    if (index >= tlb.size) {
      this.#report(rules.noSuchEntry, { index, size: tlb.size }, from);
      return undefined;
    }
    const address = tables.roundDown(tag, 0x1000);
    const physical = tables.roundDown(frame, 0x1000);
    const old = tables.roundDown(tlb.words.cam[index], 0x1000);
    if (index < base && cam.valid.get(tlb.words.cam[index])) {
      this.#report(rules.lockedOverwritten, { index, base, address: old }, from);
    }
    if (cam.valid.get(tag) && (address | physical) & sizeOf(tag) - 1) {
      this.#report(rules.entryMisaligned, { address, physical, size: sizeOf(tag) }, from);
    }
    tlb.load(index, tag, frame);
    return index;
  }

  /** Drops every entry, as a reset does. */
  clear(): void {
    this.#tlb.clear();
    this.#staleUses.flushed(undefined, []);
  }

  /** How many entries are from descriptors that have changed since. */
  countChangedEntries(): number {
    const tlb = this.#tlb;
    let count = 0;
    for (let index = 0; index < tlb.size; index++) {
      const tag = tlb.words.cam[index];
      if (cam.valid.get(tag) && tlb.isWalked(index) && !this.#isUnchanged(index, tag)) count++;
    }
    return count;
  }

  /** Whether the descriptors of an entry are as the walker read them. It does not allocate. */
  #isUnchanged(index: number, address: number): boolean {
    const { ttb, first, second } = this.#tlb.words;
    if (ttb[index] !== this.#regs.ttb) return false;
    if (this.#bus.read32(tables.firstLevel(ttb[index], address)) !== first[index]) return false;
    return !tables.isTable(first[index]) ||
      this.#bus.read32(tables.secondLevel(first[index], address)) === second[index];
  }
}
