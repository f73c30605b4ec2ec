import { isDeepStrictEqual } from "node:util";
import { SocError } from "../../library.ts";
import { command, rest } from "../../shell/command.ts";
import { rawWords } from "../../shell/line.ts";
import { toJson } from "../../shell/output.ts";
import { text } from "../../shell/types.ts";
import { contentsOf, hasFields, REFERENCE, type Variables } from "../../shell/variables.ts";
import { describeValue, isNumber, isReference, numberIn, valueOf } from "./values.ts";

/** Each comparison, by the sign of the left side less the right. */
const COMPARISONS: Readonly<Record<string, (order: number) => boolean>> = {
  "==": (order) => order === 0,
  "!=": (order) => order !== 0,
  "<": (order) => order < 0,
  "<=": (order) => order <= 0,
  ">": (order) => order > 0,
  ">=": (order) => order >= 0,
};
const OPERATORS = Object.keys(COMPARISONS).join(" ");

interface Side {
  /** As it was typed. */
  readonly word: string;
  readonly value: unknown;
}

function parse(comparison: string, variables: Variables): [Side, string, Side] {
  // The operator needs no blanks around it.
  const spaced = comparison.replace(/^([^\s"'<>=!]+)\s*([<>=!]+)\s*/, "$1 $2 ");
  const words = rawWords(spaced).map(({ text }) => text);
  if (words.length !== 3 || !Object.hasOwn(COMPARISONS, words[1])) {
    throw new SocError(`"${comparison}" is not a comparison`, {
      hint: `write it like \`expect $_.value == 0\`, with one of ${OPERATORS}`,
    });
  }
  const side = (word: string): Side => {
    // A misspelt variable would otherwise be text, which differs from anything.
    if (word.startsWith("$")) variables.lookUp(REFERENCE.exec(word)?.[0] ?? "$_");
    return { word, value: valueOf(word, variables) };
  };
  return [side(words[0]), words[1], side(words[2])];
}

/** Beside a number, text that holds one counts as that number, as debugfs's files do. */
function beside({ value }: Side, other: Side): unknown {
  if (typeof value !== "string" || !isNumber(other.value)) return value;
  return numberIn(value.trim()) ?? value;
}

function orderOf(left: Side, operator: string, right: Side): number {
  const a = beside(left, right);
  const b = beside(right, left);
  if (isNumber(a) && isNumber(b)) return a < b ? -1 : a > b ? 1 : 0;
  const refuse = ({ word, value }: Side, what: string, hint?: string): SocError =>
    new SocError(`${word} is ${what}`, { hint: hint ?? contentsOf(word, value) });
  if (hasFields(a) !== hasFields(b) && a !== null && b !== null) {
    throw refuse(hasFields(a) ? left : right, "more than one value");
  }
  const isEquality = operator === "==" || operator === "!=";
  // A register's name or a slip such as `deadbeef` must not pass as a value that merely differs.
  const stray = [left, right].find(({ word, value }) => !isReference(word) && !isNumber(value));
  if (stray && typeof stray.value === "string" && (isNumber(a) || isNumber(b))) {
    throw refuse(
      stray,
      "text, and the other side is a number",
      "`read` a register, then use $_.value",
    );
  }
  if (isEquality) return isDeepStrictEqual(a, b) ? 0 : 1;
  throw refuse(isNumber(a) ? right : left, `not a number, which ${operator} needs`);
}

function miss(left: Side, operator: string, right: Side): SocError {
  const literals = [left, right].filter(({ word }) => !isReference(word));
  const inHex = literals.length > 0 ? literals.some(({ word }) => /^0x/i.test(word)) : undefined;
  const shown = ({ value }: Side): string => {
    if (hasFields(value)) return toJson(value);
    const described = describeValue(value, inHex);
    return described.startsWith("0x") && Number(value) > 9 ? `${described} (${value})` : described;
  };
  const facts = [left, right].filter(({ word }) => isReference(word))
    .map((side) => `${side.word} is ${shown(side)}`);
  const but = facts.length > 0 ? facts.join(" and ") : "that is not so";
  return new SocError(`expected ${left.word} ${operator} ${right.word}, but ${but}`);
}

export const commands = [
  command({
    words: "expect",
    summary: "Check a comparison; if it is false, fail and show both sides.",
    details: `The comparisons are ${OPERATORS}. A value is a ` +
      "variable, a number, a duration, a rate, text, true, false or null.",
    args: { comparison: rest(text, { shape: "VALUE == VALUE" }) },
    example: "mrq ping 1; expect $_.reply == 2",
    effect: "shell",
    run({ variables }, { comparison }) {
      const [left, operator, right] = parse(comparison, variables);
      if (!COMPARISONS[operator](orderOf(left, operator, right))) throw miss(left, operator, right);
      return { left: left.value, operator, right: right.value };
    },
  }),
];
