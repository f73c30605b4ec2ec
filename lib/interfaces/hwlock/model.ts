// What all banks of read-to-take locks share. The silicon knows only whether a lock is taken; the
// owners and waiters are kept to explain mistakes.
import type { Bus } from "../../engine/bus/bus.ts";
import type { Initiator } from "../../engine/bus/initiator.ts";
import type { RegisterHooks } from "../../engine/registers/layout.ts";
import type { DeviceContext } from "../../platform/binding.ts";
import { Device } from "../../platform/device.ts";
import { Hwlock, type HwlockPlace, type HwlockProtocol } from "./lock.ts";
import { rules, type Wait } from "./rules.ts";
import { Sweeps } from "./sweeps.ts";
import { usesOf } from "./tree.ts";

/** After so many failures in a row a core is spinning, not trying once before it backs off. */
const SPINNING = 16;

type CountedWait = Wait & {
  readonly failures: number;
  /** Whether the lock is left from a run of its owner that has ended. */
  readonly left: boolean;
};

/** A lock as inspection shows it. */
export interface HwlockInfo {
  readonly bank: string;
  readonly index: number;
  /** The bus master that holds it. */
  readonly owner: string | null;
  /** When that took it, in nanoseconds. */
  readonly since: number | null;
  /** The masters whose last attempt was for it, and failed. */
  readonly waiters: readonly string[];
  /** The nodes that name it in `hwlocks`, each with its name from `hwlock-names`. */
  readonly users: readonly { readonly path: string; readonly name: string | null }[];
}

/** The model of any bank of hardware locks. A model of your own can extend it. */
export abstract class HwlockBank extends Device {
  /** How many locks it has. */
  readonly count: number;
  /** What makes an array of registers the locks. */
  protected readonly lockHooks: RegisterHooks = {
    value: (index) => Number(this.isTaken(index)) ^ this.#place.granted,
    onRead: ({ index, from }) => this.#attempt(index, from),
    onWrite: (value, { index, from }) => {
      if (value === 0) return this.#release(index, from);
      this.#sweeps.end(from.name);
      this.report(rules.writeToLock, { index, value }, from);
    },
  };
  readonly #place: HwlockPlace;
  readonly #state: {
    /** By lock: who took it last, and when; -1 once it is free again. */
    owners: string[];
    since: Float64Array;
    waits: Map<string, { index: number; failures: number }>;
  };
  /** By lock, what became of a holder that will never release it. */
  readonly #left = this.keep({ fates: new Map<number, string>() }, "left");
  readonly #sweeps: Sweeps;
  #allBanks: HwlockBank[] | undefined;

  constructor(context: DeviceContext, protocol: HwlockProtocol, count: number) {
    super(context);
    this.count = count;
    this.#place = { ...protocol, bank: this.name, address: this.window().address, count };
    this.#state = this.keep({
      owners: new Array(count).fill(""),
      since: new Float64Array(count).fill(-1),
      waits: new Map(),
    }, "locks");
    this.#sweeps = new Sweeps(this.machine, this.name, count);
    this.machine.internals.stopListeners.add(({ name }, fate) => this.#forget(name, fate));
    const { address, size } = this.window();
    const at = address + protocol.offset;
    this.limitUnits("lock", { at, stride: 4, count, end: address + size });
  }

  /** A lock as the master of `bus` works it, to play another core or a host without a driver. */
  lockFor(bus: Bus, index: number): Hwlock {
    const address = this.addressFor(bus);
    return new Hwlock(this.machine, bus, { ...this.#place, address }, index);
  }

  /** Every lock, without side effects. */
  locks(): HwlockInfo[] {
    const { owners, since, waits } = this.#state;
    const uses = usesOf(this.node);
    return owners.map((owner, index) => ({
      bank: this.name,
      index,
      owner: this.isTaken(index) ? owner : null,
      since: this.isTaken(index) ? since[index] : null,
      waiters: [...waits].filter(([, wait]) => wait.index === index).map(([name]) => name),
      users: uses.filter((use) => use.index === index)
        .map(({ client, name = null }) => ({ path: client.path, name })),
    }));
  }

  override diagnose(): void {
    for (const waiter of this.#state.waits.keys()) {
      const wait = this.#waitOf(waiter)!;
      const cycle = this.#cycleThrough(waiter);
      const since = this.#state.since[wait.index];
      const fate = this.#left.fates.get(wait.index);
      if (!cycle) this.report(rules.stillHeld, { ...wait, since, fate }, by(waiter));
      else if (cycle[0].waiter === waiter) this.#reportDeadlock(cycle);
    }
  }

  /** Where the master of a bus sees the bank. */
  protected addressFor(_bus: Bus): number {
    return this.#place.address;
  }

  protected isTaken(index: number): boolean {
    return this.#state.since[index] >= 0;
  }

  /** Frees every lock, as a reset of the bank by `from` does. */
  protected freeAll(from: Initiator): void {
    const { owners, since, waits } = this.#state;
    owners.forEach((owner, index) => {
      if (!this.isTaken(index) || owner === from.name || this.#left.fates.has(index)) return;
      this.report(rules.resetWhileHeld, { index, owner }, from);
    });
    owners.fill("");
    since.fill(-1);
    waits.clear();
    this.#left.fates.clear();
  }

  /** A core that stops waits no more, and what it unlocks from now on is a new run's doing. */
  #forget(core: string, fate: string): void {
    const { owners, waits } = this.#state;
    const { fates } = this.#left;
    waits.delete(core);
    this.#sweeps.end(core);
    owners.forEach((owner, index) => {
      if (owner !== core) return;
      if (!this.isTaken(index)) owners[index] = "";
      else if (!fates.has(index)) fates.set(index, fate);
    });
  }

  #attempt(index: number, { name }: Initiator): void {
    const { owners, since, waits } = this.#state;
    this.#sweeps.end(name);
    if (!this.isTaken(index)) {
      owners[index] = name;
      since[index] = this.machine.now;
      return this.#endWait(name);
    }
    const wait = waits.get(name);
    if (wait?.index !== index) {
      this.#endWait(name);
      waits.set(name, { index, failures: 1 });
      return;
    }
    if (wait.failures === SPINNING || ++wait.failures < SPINNING) return;
    // A core that waits for itself may be two threads, of which the first will yet unlock.
    const cycle = this.#cycleThrough(name) ?? [];
    const stuck = cycle.every(({ failures }) => failures === SPINNING);
    if (cycle.length > 1 && stuck) this.#reportDeadlock(cycle);
  }

  #release(index: number, from: Initiator): void {
    const { owners, since, waits } = this.#state;
    const owner = owners[index];
    const by = from.name;
    // Clearing locks that one never took is how boot code starts afresh.
    if (!this.isTaken(index)) {
      return this.#sweeps.cleared(by, index, owner === by ? "again" : "none");
    }
    this.#sweeps.cleared(by, index, "freed");
    // Anyone may free the lock of a core that has gone, as Linux's hwspin_lock_bust does.
    if (this.#left.fates.delete(index)) owners[index] = "";
    else if (owner !== by) this.report(rules.foreignUnlock, { index, owner, by }, from);
    since[index] = -1;
    this.#endWait(by);
    if (waits.size === 0) return;
    for (const [name, wait] of waits) if (wait.index === index) waits.delete(name);
  }

  /** A master waits for one lock at most, whichever bank has it. */
  get #banks(): HwlockBank[] {
    return this.#allBanks ??= [...this.machine.internals.components.values()]
      .filter((part) => part instanceof HwlockBank);
  }

  #endWait(waiter: string): void {
    for (const bank of this.#banks) bank.#state.waits.delete(waiter);
  }

  #waitOf(waiter: string): CountedWait | undefined {
    const bank = this.#banks.find((it) => it.#state.waits.has(waiter));
    if (!bank) return undefined;
    const wait = bank.#state.waits.get(waiter)!;
    const owner = bank.#state.owners[wait.index];
    return { ...wait, waiter, bank: bank.name, owner, left: bank.#left.fates.has(wait.index) };
  }

  /**
   * The waits that lead from a master back to itself, if they do. They start at the lowest lock, so
   * that a cycle is one finding whoever notices it.
   */
  #cycleThrough(master: string): CountedWait[] | undefined {
    const cycle: CountedWait[] = [];
    for (let wait = this.#waitOf(master); wait; wait = this.#waitOf(wait.owner)) {
      if (wait.left || cycle.some(({ waiter }) => waiter === wait.waiter)) break;
      cycle.push(wait);
      if (wait.owner !== master) continue;
      const [lowest] = cycle.toSorted((a, b) => a.index - b.index || (a.bank < b.bank ? -1 : 1));
      return [...cycle.splice(cycle.indexOf(lowest)), ...cycle];
    }
    return undefined;
  }

  #reportDeadlock(cycle: Wait[]): void {
    const [{ bank, waiter }] = cycle;
    this.#banks.find(({ name }) => name === bank)!.report(rules.deadlock, { cycle }, by(waiter));
  }
}

const by = (name: string): Initiator => ({ name, kind: name });
