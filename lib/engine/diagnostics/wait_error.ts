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
  constructor(reason: "timeout" | "stall", headline: string, diagnosis: Diagnosis, hint?: string) {
    const { waits, causes, notes, earlier, faults } = diagnosis;
    const lines = [
      ...waits.filter((wait) => !headline.endsWith(wait)),
      ...faults,
      ...causes.map(({ id, message }) => `${message} [${id}]`),
      ...notes,
      ...earlier.map(({ id, message }) => `earlier, ${message} [${id}]`),
    ];
    const likeliest = causes[0] ?? (faults.length > 0 ? undefined : earlier.at(-1));
    super([headline, ...lines].join("\n  "), { hint: hint ?? likeliest?.fix });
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
