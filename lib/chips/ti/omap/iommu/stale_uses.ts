// A descriptor and the TLB cannot change in one instant, so a master may always use the old entry
// between a driver's write and its flush. That is a mistake only if no flush follows.
import type { Initiator } from "../../../../engine/bus/initiator.ts";
import { Component } from "../../../../engine/component.ts";
import type { Machine } from "../../../../engine/machine.ts";
import { MICROSECOND, MILLISECOND } from "../../../../engine/support/units.ts";
import { rules, type StaleUse } from "./rules.ts";

/** How long after the use of a stale entry its flush may come. */
const GRACE = 50 * MICROSECOND;
/** A flush longer ago than this was for some other change. */
const RECENT = MILLISECOND;

/** The addresses that one TLB entry translates. */
export interface Page {
  readonly address: number;
  readonly size: number;
}

interface Suspect {
  readonly page: Page;
  readonly use: StaleUse;
  readonly master: string;
  readonly due: number;
}

/** The uses of TLB entries that disagree with the tables, while their flush may still come. */
export class StaleUses extends Component {
  readonly #state = this.keep({
    suspects: [] as Suspect[],
    /** The entries that were flushed while they still agreed with the tables. */
    needless: [] as { address: number; time: number }[],
  });
  readonly #due = this.event("due", () => {
    const { suspects } = this.#state;
    while (suspects[0]?.due <= this.machine.now) this.#blame(suspects.shift()!);
  });

  constructor(machine: Machine, name: string) {
    super(machine, name, `${name}/stale uses`);
  }

  /** Whether a use of this page's entry is noted already. */
  has(page: Page): boolean {
    return this.#state.suspects.some((it) => it.page.address === page.address);
  }

  add(page: Page, use: Omit<StaleUse, "flushedAt">, from: Initiator): void {
    const { now } = this.machine;
    const flushedAt = this.#recentFlushes().findLast((it) => it.address === page.address)?.time;
    const suspect = { page, use: { ...use, flushedAt }, master: from.name, due: now + GRACE };
    this.#state.suspects.push(suspect);
    this.#due.after(GRACE);
  }

  /** A flush of one address, or of all. `fresh` are the entries that it drops without need. */
  flushed(address: number | undefined, fresh: readonly Page[]): void {
    const state = this.#state;
    const covers = (page: Page): boolean =>
      address === undefined || (address >= page.address && address < page.address + page.size);
    const time = this.machine.now;
    state.suspects = state.suspects.filter(({ page }) => !covers(page));
    state.needless = [...this.#recentFlushes(), ...fresh.map(({ address }) => ({ address, time }))];
    if (state.suspects.length === 0) this.#due.cancel();
  }

  override diagnose(): void {
    for (const suspect of this.#state.suspects) this.#blame(suspect);
  }

  #recentFlushes(): { address: number; time: number }[] {
    return this.#state.needless.filter(({ time }) => this.machine.now - time <= RECENT);
  }

  #blame({ use, master }: Suspect): void {
    this.report(rules.staleEntry, use, { name: master, kind: master });
  }
}
