import { checkRange } from "../../../../engine/support/errors.ts";
import type { Pending } from "../../../../engine/time/pending.ts";
import type { Steps } from "../../../../engine/time/task.ts";
import { clk } from "../layout/abi.ts";
import { idOf, type NameOrId, nameOrId } from "../layout/chips.ts";
import type { Client } from "./client.ts";

/** A clock as the CPU can learn it. */
export interface ClockInfo {
  readonly id: number;
  readonly name: string;
  readonly rate: number;
  /** Whether the CPU has enabled it. */
  readonly enabled: boolean;
  readonly parent: string | null;
  /** The parents that it can have. */
  readonly parents: readonly string[];
  readonly canSetRate: boolean;
  /** Whether the firmware refuses all changes to it. */
  readonly locked: boolean;
}

/** MRQ_CLK. Rates are in hertz. */
export class ClockCalls {
  readonly #client: Client;

  /** @internal */
  constructor(client: Client) {
    this.#client = client;
  }

  getRate(clock: NameOrId): Pending<number> {
    return this.#client.call(clk.getRate, this.#id(clock)).map(hertz);
  }

  /** Returns the rate that the clock got. */
  setRate(clock: NameOrId, rate: number): Pending<number> {
    return this.#client.call(clk.setRate, { ...this.#id(clock), rate: wide(rate) }).map(hertz);
  }

  /** The rate that `setRate` would give. */
  roundRate(clock: NameOrId, rate: number): Pending<number> {
    return this.#client.call(clk.roundRate, { ...this.#id(clock), rate: wide(rate) }).map(hertz);
  }

  /** The highest rate at the lowest voltage. */
  maxRateAtMinVoltage(clock: NameOrId): Pending<number> {
    return this.#client.call(clk.getFmaxAtVmin, this.#id(clock)).map(hertz);
  }

  /** The parent's name. */
  getParent(clock: NameOrId): Pending<string> {
    return this.#client.call(clk.getParent, this.#id(clock)).map(({ parent }) =>
      this.#name(parent)
    );
  }

  setParent(clock: NameOrId, parent: NameOrId): Pending<void> {
    return this.#client.perform(clk.setParent, {
      ...this.#id(clock),
      parent: this.#id(parent).clock,
    });
  }

  /** Enables are counted: it takes as many disables to undo them. */
  enable(clock: NameOrId): Pending<void> {
    return this.#client.perform(clk.enable, this.#id(clock));
  }

  disable(clock: NameOrId): Pending<void> {
    return this.#client.perform(clk.disable, this.#id(clock));
  }

  /** Whether the CPU has enabled the clock. It may run for others all the same. */
  isEnabled(clock: NameOrId): Pending<boolean> {
    return this.#client.call(clk.isEnabled, this.#id(clock)).map(({ state }) => state !== 0);
  }

  maxId(): Pending<number> {
    return this.#client.call(clk.getMaxClkId, {}).map(({ maxId }) => maxId);
  }

  info(clock: NameOrId): Pending<ClockInfo> {
    const { clock: id } = this.#id(clock);
    return this.#client.sequence("clocks.info", () => this.#info(id));
  }

  /** Every clock, found as Linux finds them. */
  list(): Pending<ClockInfo[]> {
    return this.#client.sequence("clocks.list", () => this.#list());
  }

  *#list(): Steps<ClockInfo[]> {
    return yield* this.#client.enumerate(yield* this.maxId(), (id) => this.info(id));
  }

  *#info(id: number): Steps<ClockInfo> {
    const { name, flags, parent, parents, count } = yield* this.#client.call(clk.getAllInfo, {
      clock: id,
    });
    return {
      id,
      name,
      rate: yield* this.getRate(id),
      enabled: yield* this.isEnabled(id),
      parent: count > 0 ? this.#name(parent) : null,
      parents: parents.slice(0, count).map((parent) => this.#name(parent)),
      canSetRate: flags.hasSetRate === 1,
      locked: flags.stateChangeDenied === 1,
    };
  }

  #id(clock: NameOrId): { clock: number } {
    return { clock: idOf("clock", this.#client.chip.clocks, clock) };
  }

  #name(id: number): string {
    return nameOrId(this.#client.chip.clocks, id);
  }
}

function hertz({ rate }: { rate: bigint }): number {
  return Number(rate);
}

function wide(rate: number): bigint {
  return BigInt(checkRange("a rate in Hz", rate, 0, Number.MAX_SAFE_INTEGER));
}
