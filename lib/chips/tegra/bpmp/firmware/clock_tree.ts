import { Component } from "../../../../engine/component.ts";
import type { TreeNode } from "../../../../formats/devicetree/node.ts";
import { MAX_PARENTS } from "../layout/abi.ts";
import type { BpmpChip } from "../layout/chips.ts";
import type { DumpedClock } from "./clock_dump.ts";
import { type ClockPlan, planClocks } from "./clock_topology.ts";
import { idsUsed } from "./consumers.ts";
import { Refusal } from "./dispatcher.ts";
import { known, type ServiceContext } from "./service.ts";

/** A divider has one fractional bit and 15 whole ones, so it is counted in halves. */
const MAX_HALVES = 0x1_0001;

/** A clock runs at its parent's rate times `multiplier` over `divisor`. A root's parent runs at 1. */
interface Ratio {
  multiplier: number;
  divisor: number;
}

interface Clock extends Ratio {
  parent: number | null;
  parents: number[];
  /** Enables by the CPU that no disable has undone. */
  requests: number;
  /** The firmware's own claims, and running children. */
  users: number;
}

/** The clocks: what each is connected to, how fast it runs, and who needs it. */
export class ClockTree extends Component {
  readonly #chip: BpmpChip;
  readonly #state: () => { clocks: Map<number, Clock>; imported: boolean };

  constructor({ machine, name, chip, node }: ServiceContext) {
    super(machine, name, `${name}/clock-tree`);
    this.#chip = chip;
    const state = { clocks: new Map<number, Clock>(), imported: false };
    this.#state = this.keepUnfilled(state, () => this.#setUp(node));
  }

  get plans(): ReadonlyMap<number, ClockPlan> {
    return planClocks(this.#chip);
  }

  /** Whether parents and rates have come from a real board. */
  get imported(): boolean {
    return this.#state().imported;
  }

  clock(id: number): Readonly<Clock> {
    return this.#clock(id);
  }

  isRunning(id: number): boolean {
    const { requests, users } = this.#clock(id);
    return requests + users > 0;
  }

  rate(id: number): number {
    const clock = this.#clock(id);
    return this.#scale(clock.parent, clock);
  }

  /** The rate that `setRate` would give. */
  round(id: number, rate: number): number {
    return this.#scale(this.#clock(id).parent, this.#nearest(id, rate));
  }

  setRate(id: number, rate: number): void {
    this.checkUnlocked(id);
    if (this.plans.get(id)!.tuning.kind === "fixed" && rate !== this.rate(id)) {
      throw new Refusal("EINVAL", "the clock's rate is fixed");
    }
    Object.assign(this.#clock(id), this.#nearest(id, rate));
  }

  /** The divider stays as it is, so the rate follows the new parent. */
  setParent(id: number, parent: number): void {
    this.checkUnlocked(id);
    const clock = this.#clock(id);
    if (!clock.parents.includes(parent) || this.#feeds(id, parent)) {
      throw new Refusal("EINVAL", `clock ${parent} cannot be its parent`);
    }
    this.#reparent(id, parent);
  }

  checkUnlocked(id: number): void {
    if (known("clock", this.plans, id).locked) {
      throw new Refusal("EACCES", "the firmware keeps this clock for itself");
    }
  }

  /** Changes a count, which never goes below 0. A clock that starts or stops tells its parent. */
  count(id: number, whose: "requests" | "users", change: number): void {
    const clock = this.#clock(id);
    const wasRunning = this.isRunning(id);
    clock[whose] = Math.max(0, clock[whose] + change);
    if (clock.parent === null || this.isRunning(id) === wasRunning) return;
    this.count(clock.parent, "users", wasRunning ? -1 : 1);
  }

  /** Leaves only the clocks running that the firmware needs for itself. */
  dropClaims(): void {
    for (const clock of this.#state().clocks.values()) clock.requests = clock.users = 0;
    for (const { id, critical } of this.plans.values()) if (critical) this.count(id, "users", 1);
  }

  /** Takes parents and rates from a board. Each clock comes after its parent. */
  adopt(dump: readonly DumpedClock[]): void {
    // Cut loose first, so that no old link and new link form a loop on the way.
    for (const { id } of dump) this.#reparent(id, null);
    for (const { id, parent, rate } of dump) {
      const clock = this.#clock(id);
      if (parent === null) clock.parents = [];
      else this.#offer(id, parent);
      this.#reparent(id, parent);
      Object.assign(clock, this.#ratioFor(rate, parent));
    }
    this.#state().imported = true;
  }

  /** Connects the clocks as they are at boot. */
  #setUp(node: TreeNode): void {
    const { clocks } = this.#state();
    const build = ({ id, parents, rate, divisor = 1 }: ClockPlan): void => {
      if (clocks.has(id)) return;
      const parent = parents[0] ?? null;
      if (parent !== null) build(this.plans.get(parent)!);
      const ratio = rate ? this.#ratioFor(rate, parent) : { multiplier: 2, divisor: 2 * divisor };
      clocks.set(id, { ...ratio, parent, parents, requests: 0, users: 0 });
    };
    this.plans.forEach(build);
    // Whatever the board's tree assigns as a parent must be a possible one.
    for (const user of node.tree.nodes().filter((user) => user.has("assigned-clock-parents"))) {
      const parents = idsUsed(user, "assigned-clock-parents", "#clock-cells", node);
      idsUsed(user, "assigned-clocks", "#clock-cells", node).forEach((id = -1, i) => {
        const parent = parents[i] ?? -1;
        if (clocks.has(id) && clocks.has(parent) && !this.#feeds(id, parent)) {
          this.#offer(id, parent);
        }
      });
    }
    this.dropClaims();
  }

  #clock(id: number): Clock {
    return known("clock", this.#state().clocks, id);
  }

  #reparent(id: number, parent: number | null): void {
    const clock = this.#clock(id);
    if (this.isRunning(id) && parent !== null) this.count(parent, "users", 1);
    if (this.isRunning(id) && clock.parent !== null) this.count(clock.parent, "users", -1);
    clock.parent = parent;
  }

  #offer(id: number, parent: number): void {
    const clock = this.#clock(id);
    if (clock.parents.includes(parent)) return;
    clock.parents = [...clock.parents.slice(0, MAX_PARENTS - 1), parent];
  }

  /** Whether `source` is `id` or one of its ancestors. */
  #feeds(source: number, id: number | null): boolean {
    return id !== null && (id === source || this.#feeds(source, this.#clock(id).parent));
  }

  #inputRate(parent: number | null): number {
    return parent === null ? 1 : this.rate(parent);
  }

  #scale(parent: number | null, { multiplier, divisor }: Ratio): number {
    const rate = BigInt(this.#inputRate(parent)) * BigInt(multiplier) / BigInt(divisor);
    return Math.min(Number(rate), Number.MAX_SAFE_INTEGER);
  }

  #ratioFor(rate: number, parent: number | null): Ratio {
    const input = this.#inputRate(parent);
    return input > 0 ? { multiplier: rate, divisor: input } : { multiplier: 1, divisor: 1 };
  }

  /** The setting that comes nearest to a rate. A table gives its first step that is fast enough. */
  #nearest(id: number, rate: number): Ratio {
    const { parent, multiplier, divisor } = this.#clock(id);
    const { tuning } = this.plans.get(id)!;
    // An imported rate may be one that the stand-in could not have made.
    if (tuning.kind === "fixed" || rate === this.rate(id)) return { multiplier, divisor };
    if (tuning.kind === "table") {
      return this.#ratioFor(
        tuning.rates.find((step) => step >= rate) ?? tuning.rates.at(-1)!,
        parent,
      );
    }
    if (tuning.kind === "range") {
      const stepped = Math.round(rate / tuning.step) * tuning.step;
      return this.#ratioFor(clamp(stepped, tuning.min, tuning.max), parent);
    }
    if (parent === null) return this.#ratioFor(rate, parent);
    const ideal = clamp(2 * this.rate(parent) / Math.max(rate, 1), 2, MAX_HALVES);
    const fast = { multiplier: 2, divisor: Math.floor(ideal) };
    const slow = { multiplier: 2, divisor: Math.ceil(ideal) };
    return this.#scale(parent, fast) - rate < rate - this.#scale(parent, slow) ? fast : slow;
  }
}

function clamp(value: number, min: number, max: number): number {
  return Math.min(Math.max(value, min), max);
}
