// Start-up code, such as TI's IPC, writes 0 to one lock after another, whoever had them before.
// That looks like a second unlock until the write to the next lock follows.
import { Component } from "../../engine/component.ts";
import type { Machine } from "../../engine/machine.ts";
import { MICROSECOND } from "../../engine/support/units.ts";
import { rules } from "./rules.ts";

/** How soon the second write of a sweep follows its first. */
const GRACE = 10 * MICROSECOND;

interface Sweep {
  /** The lock that it cleared last. */
  readonly index: number;
  /** Whether that was its first, and a second unlock unless the sweep goes on. */
  suspect: boolean;
}

/** Tells a sweep over a bank's locks from a second unlock, and reports the latter. */
export class Sweeps extends Component {
  readonly #count: number;
  readonly #state = this.keep({ byMaster: new Map<string, Sweep>() });
  readonly #due = this.event("due", () => {
    for (const [master, sweep] of this.#state.byMaster) this.#settle(master, sweep);
  });

  constructor(machine: Machine, name: string, count: number) {
    super(machine, name, `${name}/sweeps`);
    this.#count = count;
  }

  /** A write of 0. `freed` is a lock that was taken, and `again` one that the writer had freed. */
  cleared(master: string, index: number, effect: "freed" | "again" | "none"): void {
    const { byMaster } = this.#state;
    const before = byMaster.get(master);
    if (before && Math.abs(index - before.index) === 1) {
      byMaster.set(master, { index, suspect: false });
      return;
    }
    this.end(master);
    if (effect === "freed") return;
    const sweep = { index, suspect: effect === "again" };
    byMaster.set(master, sweep);
    if (!sweep.suspect) return;
    if (index === 0 || index === this.#count - 1) this.#due.after(GRACE);
    else this.#settle(master, sweep);
  }

  /** The master does something else with the bank. */
  end(master: string): void {
    const sweep = this.#state.byMaster.get(master);
    if (!sweep) return;
    this.#settle(master, sweep);
    this.#state.byMaster.delete(master);
  }

  override diagnose(): void {
    for (const [master, { index, suspect }] of this.#state.byMaster) {
      if (suspect) this.#blame(master, index);
    }
  }

  #settle(master: string, sweep: Sweep): void {
    if (sweep.suspect) this.#blame(master, sweep.index);
    sweep.suspect = false;
  }

  #blame(master: string, index: number): void {
    this.report(rules.doubleUnlock, { index, by: master }, { name: master, kind: master });
  }
}
