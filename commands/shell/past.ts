import type { Command } from "./command.ts";
import { Timeline, type Traveller } from "./timeline.ts";

/** Decides what of each command goes on the timeline, for `undo` and `rewind`. */
export class Past {
  /** Cleared for a run that is known never to go back, which then needs no snapshots. */
  isKept = true;
  /** The way back. A sourced file has one of its own, and is one step on the outer one. */
  timeline: Timeline;
  readonly #traveller: Traveller;
  #hasRunCode = false;

  constructor(traveller: Traveller) {
    this.#traveller = traveller;
    this.timeline = new Timeline(traveller);
  }

  /** For a run whose commands are all known beforehand: keeps a past only if they may go back. */
  keepOnlyFor(lines: readonly string[]): void {
    this.isKept = lines.some((line) => !/^\s*#/.test(line) && /undo|rewind|source/.test(line));
  }

  /** Call it just before a command runs. */
  record(text: string, { effect }: Command, usesFile: boolean): void {
    // Commands that read one address again and again are no polling loop.
    this.#traveller.target.current.soc.internals.polling.reset();
    const changesMachine = effect === undefined || effect === "code" || effect === "jump";
    if (this.isKept && changesMachine) this.timeline.record(text, effect === "jump");
    // A user's code may have left handlers, which a command that is run again would call again.
    this.#hasRunCode ||= effect === "code";
    if (effect !== undefined || usesFile || this.#hasRunCode) this.timeline.cut();
  }

  /** Runs `action` on a timeline of its own. */
  async nested(action: () => Promise<void>): Promise<void> {
    const outer = this.timeline;
    this.timeline = new Timeline(this.#traveller);
    try {
      await action();
    } finally {
      this.timeline = outer;
    }
  }
}
