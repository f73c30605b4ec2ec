import { decodeText } from "../../../../engine/support/text.ts";
import { clk, type clockFlags } from "../layout/abi.ts";
import { highestId, type NameOrId } from "../layout/chips.ts";
import { readClockDump } from "./clock_dump.ts";
import { ClockTree } from "./clock_tree.ts";
import { Refusal } from "./dispatcher.ts";
import { Service, type ServiceContext } from "./service.ts";

/** Stand-in: at its lowest voltage a clock reaches half of its highest rate. */
const SHARE_AT_VMIN = 0.5;

/** A clock as the firmware knows it. */
export interface ClockState {
  readonly id: number;
  readonly name: string;
  readonly parent: string | null;
  readonly rate: number;
  /** How many enables of the CPU's are outstanding. */
  readonly requests: number;
  /** Whether it runs, be it for the CPU, for a child or for the firmware. */
  readonly running: boolean;
}

/** What an import did. */
export interface ClockImport {
  readonly imported: number;
  /** The names that are none of the chip's clocks. */
  readonly skipped: readonly string[];
}

/** MRQ_CLK. */
export class ClockService extends Service {
  /** @internal */
  readonly tree: ClockTree;

  /** @internal */
  constructor(context: ServiceContext) {
    super(context, "clocks");
    const tree = this.tree = new ClockTree(context);
    const rateOf = (id: number): { rate: bigint } => ({ rate: BigInt(tree.rate(id)) });
    const parentsOf = (id: number): { parents: number[]; count: number } => {
      const { parents } = tree.clock(id);
      return { parents, count: parents.length };
    };

    this.serve(clk.getRate, ({ clock }) => rateOf(clock));
    this.serve(clk.setRate, ({ clock, rate }) => {
      tree.setRate(clock, hertz(rate));
      return rateOf(clock);
    });
    this.serve(
      clk.roundRate,
      ({ clock, rate }) => ({ rate: BigInt(tree.round(clock, hertz(rate))) }),
    );
    this.serve(clk.getParent, ({ clock }) => ({ parent: present(tree.clock(clock).parent) }));
    this.serve(clk.setParent, ({ clock, parent }) => {
      tree.setParent(clock, parent);
      return { parent };
    });
    // By the ABI this is what the CPU has asked for, not whether the clock runs.
    this.serve(clk.isEnabled, ({ clock }) => ({ state: Number(tree.clock(clock).requests > 0) }));
    this.serve(clk.enable, ({ clock }) => this.request(clock, 1));
    this.serve(clk.disable, ({ clock }) => this.request(clock, -1));
    this.serve(clk.getAllInfo, ({ clock }) => ({
      flags: this.#flags(clock),
      parent: tree.clock(clock).parent ?? 0,
      ...parentsOf(clock),
      name: tree.plans.get(clock)!.name,
    }));
    this.serve(clk.getMaxClkId, () => ({ maxId: highestId(context.chip.clocks) }));
    this.serve(clk.getFmaxAtVmin, ({ clock }) => {
      const highest = tree.round(clock, Number.MAX_SAFE_INTEGER);
      return { rate: BigInt(tree.round(clock, Math.floor(highest * SHARE_AT_VMIN))) };
    });

    // The ABI keeps these for older firmware.
    if (context.chip.name !== "tegra186") return;
    this.serve(clk.properties, ({ clock }) => ({ flags: this.#flags(clock) }));
    this.serve(clk.possibleParents, ({ clock }) => parentsOf(clock));
    this.serve(clk.numPossibleParents, ({ clock }) => parentsOf(clock));
    this.serve(clk.getPossibleParent, ({ clock, index }) => (
      { parent: present(tree.clock(clock).parents[index]) }
    ));
    this.serve(clk.resetRefcounts, ({ clock }) => this.request(clock, -Infinity));
  }

  /** Whether the topology is still wholly the stand-in. */
  get isStandIn(): boolean {
    return !this.tree.imported;
  }

  /** A clock, without a request. */
  inspect(clock: NameOrId): ClockState {
    const { tree } = this;
    const id = this.resolve("clock", this.context.chip.clocks, clock);
    const { parent, requests } = tree.clock(id);
    return {
      id,
      name: tree.plans.get(id)!.name,
      parent: parent === null ? null : tree.plans.get(parent)!.name,
      rate: tree.rate(id),
      requests,
      running: tree.isRunning(id),
    };
  }

  /**
   * Takes parents and rates from a board's `clk_summary` or `clk_tree`. Clocks that it does not list
   * keep theirs. A table that cannot be read changes nothing.
   */
  import(table: string | Uint8Array, file = "clock table"): ClockImport {
    const text = typeof table === "string" ? table : decodeText(table, file, "a clock table");
    const { clocks, skipped } = readClockDump(text, file, this.context.chip.clocks);
    this.tree.adopt(clocks);
    return { imported: clocks.length, skipped };
  }

  /** @internal Counts an enable or a disable by the CPU. */
  request(id: number, change: number): void {
    this.tree.checkUnlocked(id);
    this.tree.count(id, "requests", change);
  }

  /** @internal */
  override restart(): void {
    this.tree.dropClaims();
  }

  #flags(id: number): Record<keyof typeof clockFlags, number> {
    const { parents } = this.tree.clock(id);
    const { tuning, locked } = this.tree.plans.get(id)!;
    const tunable = tuning.kind !== "fixed";
    const root = parents.length === 0;
    return {
      hasMux: Number(parents.length > 1),
      hasSetRate: Number(tunable),
      isRoot: Number(root),
      isVariableRoot: Number(root && tunable),
      rateParentChangeDenied: Number(locked),
      stateChangeDenied: Number(locked),
    };
  }
}

function hertz(rate: bigint): number {
  if (rate < 0n) throw new Refusal("EINVAL", "the rate is negative");
  return Math.min(Number(rate), Number.MAX_SAFE_INTEGER);
}

function present(id: number | null | undefined): number {
  if (id === null || id === undefined) throw new Refusal("EINVAL", "the clock has no such parent");
  return id;
}
