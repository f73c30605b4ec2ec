import { type Finding, type Soc, SocError, WaitError } from "../library.ts";
import { rootCause } from "./failure.ts";
import type { Output } from "./output.ts";
import { counted } from "./style.ts";
import type { Target } from "./target.ts";

/** Shows each finding of a session once, and keeps the count by which a strict run is judged. */
export class Verdict {
  /** While set, findings are old ones happening again. */
  muted = false;
  readonly #output: Output;
  readonly #target: Target;
  #unshown: Finding[] = [];
  /** Counted here, since neither `reset` nor `findings clear` may get a strict run off. */
  #count = 0;

  constructor(output: Output, target: Target) {
    this.#output = output;
    this.#target = target;
  }

  /** Takes note of a machine's findings from now on, and of `earlier` ones. */
  follow(soc: Soc, earlier: readonly Finding[]): void {
    const note = (finding: Finding): void => {
      if (this.muted) return;
      this.#count++;
      this.#unshown.push(finding);
    };
    earlier.forEach(note);
    soc.onFinding(note);
  }

  /** For a command that prints findings itself. */
  markShown(findings: readonly Finding[]): void {
    this.#unshown = this.#unshown.filter((finding) =>
      !findings.some(({ id, message }) => id === finding.id && message === finding.message)
    );
  }

  /** Shows the findings that are new, and the failures of operations that nobody waited for. */
  showFindings(): void {
    for (const finding of this.#unshown.splice(0)) this.#output.finding(finding);
    const { runner } = this.#target.current.soc.internals;
    for (const failure of runner.underWay.takeUnseen()) this.#output.note(`note: ${failure}`);
  }

  /** If `action` fails, shows the findings that led there, except those that its error lists. */
  async showingFindings<T>(action: () => T | Promise<T>): Promise<T> {
    try {
      return await action();
    } catch (error) {
      const cause = rootCause(error);
      if (cause instanceof WaitError) this.markShown([...cause.causes, ...cause.earlier]);
      this.showFindings();
      throw error;
    }
  }

  /** Ends a run. A strict one fails if it has had any finding, or if anything is stuck now. */
  judge(): void {
    const { soc, settings: { strict } } = this.#target.current;
    if (strict) soc.why();
    this.showFindings();
    if (strict && this.#count > 0) {
      throw new SocError(`${counted(this.#count, "finding")} in a strict run`);
    }
  }
}
