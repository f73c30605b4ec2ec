import type { Listeners } from "../../../../engine/support/listeners.ts";
import type { TreeNode } from "../../../../formats/devicetree/node.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import type { ClockSource } from "../prcm/layout.ts";
import { type ModuleClock, moduleClockOf } from "../prcm/model.ts";
import { sourcesOf } from "./layout.ts";

/** A timer's clock on a chip where no PRCM gives it. */
export interface TimerFeed {
  /** Called after each change. */
  readonly listeners: Listeners<[]>;
  source(): ClockSource;
  /** Why it does not run, or "". */
  whyStopped(): string;
}

/** The clock that a timer counts: where it comes from, its rate, and why it may stand still. */
export class TimerClock {
  /** The timer's module in the PRCM, if the chip has one. */
  readonly module: ModuleClock | undefined;
  feed: TimerFeed | undefined;
  readonly #onlySource: ClockSource;

  constructor(context: DeviceContext, node: TreeNode) {
    this.#onlySource = sourcesOf(node)[0];
    this.module = moduleClockOf(context, node);
  }

  get source(): ClockSource | undefined {
    if (this.feed) return this.feed.source();
    return this.module?.spec.selector ? this.module.source : this.#onlySource;
  }

  /** In Hz; 0 while it is stopped. */
  get rate(): number {
    return this.whyStopped() ? 0 : this.source!.rate;
  }

  /** Why it does not run, or "". */
  whyStopped(): string {
    const clock = this.module;
    const source = this.source;
    if (!clock) return this.feed?.whyStopped() ?? "";
    if (!clock.on) return "its module's clock is off";
    if (!source) return `its clock source, number ${clock.selection}, is not modelled`;
    return clock.state.oscillatorOff && source.fromOscillator
      ? `its source, ${source.name}, stops with the main oscillator in deep sleep`
      : "";
  }

  /** What to tell the user if the tree does not fix the rate. */
  get guess(): string | undefined {
    const { guessed, rate } = this.#onlySource;
    if (!guessed) return undefined;
    return `its rate of ${rate / 1e6} MHz is a guess; a fixed-clock in its clocks would set it`;
  }
}
