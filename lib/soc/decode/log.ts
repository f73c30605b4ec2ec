import { stripVTControlCharacters } from "node:util";
import { InputError } from "../../engine/support/errors.ts";
import { decoder } from "../../platform/decoder.ts";
import type { Explanation } from "../../platform/log_pattern.ts";
import { families } from "../families.ts";
import { rules } from "./dump_rules.ts";

/** A longer line is no message of a kernel's, and would be slow to match. */
const LONGEST_LINE = 1024;

/** An error in a kernel's log, explained. */
export interface LoggedError extends Explanation {
  readonly file: string;
  /** Where it first appears. */
  readonly line: number;
  readonly block: string;
  /** The kernel's words. */
  readonly text: string;
  readonly count: number;
}

/** The errors of interconnects, IOMMUs and firmware in a kernel's log. */
export const log = decoder({
  async decode({ texts, tree, report, note }): Promise<{ errors: LoggedError[] }> {
    const modules = await Promise.all(families.map((family) => family.logPatterns?.()));
    const patterns = modules.flatMap((module) => module?.logPatterns ?? []);
    const errors = new Map<string, LoggedError>();
    for (const { file, text } of texts()) {
      if (text === undefined) throw new InputError(`${file}: binary data, not a log`);
      if (text.trim() === "") throw new InputError(`${file}: empty, not a log`);
      for (const [index, raw] of text.split("\n").entries()) {
        const line = stripVTControlCharacters(raw.slice(0, LONGEST_LINE)).replace(/\s+/g, " ");
        const known = patterns.find(({ pattern }) => pattern.test(line));
        if (!known) continue;
        const { 0: words, groups = {} } = known.pattern.exec(line)!;
        const first = errors.get(words) ?? {
          file,
          line: index + 1,
          block: known.block,
          text: words,
          ...known.explain(groups, tree),
          count: 0,
        };
        errors.set(words, { ...first, count: first.count + 1 });
      }
    }
    for (const error of errors.values()) report(rules.loggedError, error);
    if (errors.size > 0 && !tree) note("give --board to see the modules of your own tree");
    return { errors: [...errors.values()] };
  },
});
