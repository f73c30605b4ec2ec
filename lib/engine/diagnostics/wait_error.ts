import { SocError } from "../support/errors.ts";
import type { Finding } from "./findings.ts";

/** What is stuck in a machine, and why. */
export interface Diagnosis {
  /** Who waits for what, a sentence each. */
  readonly waits: readonly string[];
  /** The likely causes. They are recorded as findings too. */
  readonly causes: readonly Finding[];
  /** What breaks no rule, but may be what a driver waits for in vain; a sentence each. */
  readonly notes: readonly string[];
  /** The last few other findings: a hang often starts with a write that was dropped long before. */
  readonly earlier: readonly Finding[];
  /** The injected faults that have struck, a sentence each. */
  readonly faults: readonly string[];
}

/** What a wait depends on. */
export interface Subject {
  /** The device or channel that it waits on, and then any that answer through that. */
  readonly parts: readonly string[];
  /** What to say if nothing else explains a failure. */
  readonly otherwise?: { readonly note: string; readonly hint: string };
  /** The fix, if that is known whatever else is wrong. */
  readonly hint?: string;
}

/** A wait that reached its time-out, or that nothing in the machine could ever end. */
export class WaitError extends SocError implements Diagnosis {
  override name = "WaitError";
  readonly reason: "timeout" | "stall";
  readonly waits: readonly string[];
  readonly causes: readonly Finding[];
  readonly notes: readonly string[];
  readonly earlier: readonly Finding[];
  readonly faults: readonly string[];

  /** @internal */
  constructor(
    reason: "timeout" | "stall",
    headline: string,
    diagnosis: Diagnosis,
    about?: Subject,
  ) {
    const { waits, causes, earlier, faults } = diagnosis;
    const otherwise = causes.length + faults.length === 0 ? about?.otherwise : undefined;
    const notes = [...diagnosis.notes, ...otherwise ? [otherwise.note] : []];
    const lines = [
      ...waits.filter((wait) => !headline.endsWith(wait)),
      ...faults,
      ...causes.map(({ id, message }) => `${message} [${id}]`),
      ...notes,
      ...earlier.map(({ id, message }) => `earlier, ${message} [${id}]`),
    ];
    // Where nobody knows what the wait depends on, an old finding is worth a line but not the hint.
    const likeliest = causes[0] ?? (about && faults.length === 0 ? earlier.at(-1) : undefined);
    super([headline, ...lines].join("\n  "), {
      hint: about?.hint ?? likeliest?.fix ?? otherwise?.hint,
    });
    this.reason = reason;
    this.waits = waits;
    this.causes = causes;
    this.notes = notes;
    this.earlier = earlier;
    this.faults = faults;
  }
}

/** A run that `stop()` ended. The machine is whole, and what was under way goes on with time. */
export class Stopped extends SocError {
  override name = "Stopped";
}
