import type { Rule } from "../../../../../engine/diagnostics/findings.ts";
import type { Refusal } from "../rules.ts";

/** Thrown within the firmware to refuse a request. Its message is the reason. */
export class Nack extends Error {
  /** What the request broke, if it tried to change something. Without one, it is no finding. */
  readonly rule: Rule<Refusal> | undefined;

  constructor(rule: Rule<Refusal> | undefined, reason: string) {
    super(reason);
    this.rule = rule;
  }
}
