import type { Settings } from "./settings.ts";

export type Outcome = "ok" | "failed" | "interrupted";

/** The commands of a session, in a form that does the same again. */
export class Transcript {
  /** How the session began. */
  readonly start: Settings;
  readonly lines: string[] = [];
  /** Where Ctrl-C came is not known to the nanosecond. */
  exact = true;

  constructor(start: Settings) {
    this.start = start;
  }

  /** A command that failed may have moved the machine all the same. */
  add(text: string, outcome: Outcome): void {
    const prefix = { ok: "", failed: "try ", interrupted: "# interrupted: " }[outcome];
    this.lines.push(prefix + (outcome === "interrupted" ? text.replaceAll("\n", "\n# ") : text));
    this.exact &&= outcome !== "interrupted";
  }

  amendLast(outcome: Outcome): void {
    this.add(this.lines.pop()!, outcome);
  }
}
