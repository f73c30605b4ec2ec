// The values that `let` and `expect` take, and how they show them.
import { hex, SocError } from "../../library.ts";
import { splitWords } from "../../shell/line.ts";
import { DURATION, INTEGER, parseQuantity, RATE } from "../../shell/numbers.ts";
import { toJson } from "../../shell/output.ts";
import { asText, hasFields, REFERENCE, type Variables } from "../../shell/variables.ts";

const WHOLE_REFERENCE = new RegExp(`^${REFERENCE.source}$`);
const CONSTANTS = new Map([["true", true], ["false", false], ["null", null]]);
/** From here on a number is likely to be an address or a bit pattern. */
const LOOKS_LIKE_BITS = 0x1_0000;

export const isReference = (word: string): boolean => WHOLE_REFERENCE.test(word);

/** A number in any of the shell's forms: durations give nanoseconds, and rates hertz. */
export function numberIn(word: string): number | bigint | undefined {
  for (const quantity of [INTEGER, DURATION, RATE]) {
    try {
      const value = parseQuantity(word, { ...quantity, signed: true });
      return Number.isSafeInteger(Number(value)) ? Number(value) : value;
    } catch {
      // It may be the next kind of quantity.
    }
  }
  return /^-?\d+\.\d+$/.test(word) ? Number(word) : undefined;
}

/** What a word stands for, as it was typed. Quotes make it text. */
export function valueOf(word: string, variables: Variables): unknown {
  if (isReference(word)) return variables.lookUp(word);
  if (CONSTANTS.has(word)) return CONSTANTS.get(word);
  const text = splitWords(variables.expand(word, asText)).join(" ");
  if (/["']/.test(word)) return text;
  const number = numberIn(text);
  if (number === undefined && /^(0x\w*|\d+)$/i.test(text)) {
    throw new SocError(`"${text}" is not a number`, {
      hint: `write it like ${INTEGER.examples}, or put it in quotes to make it text`,
    });
  }
  return number ?? text;
}

export const isNumber = (value: unknown): value is number | bigint =>
  typeof value === "number" || typeof value === "bigint";

/** A value in a line. By default large numbers are in hexadecimal. */
export function describeValue(value: unknown, inHex?: boolean): string {
  if (isNumber(value)) {
    const isWhole = value >= 0 && Number.isInteger(Number(value));
    return isWhole && (inHex ?? value >= LOOKS_LIKE_BITS) ? hex(value) : String(value);
  }
  if (!hasFields(value)) return toJson(value);
  if (Array.isArray(value)) return `a list of ${value.length}`;
  const fields = Object.entries(value).map(([key, inner]) =>
    `${key}: ${hasFields(inner) ? Array.isArray(inner) ? "[...]" : "{...}" : describeValue(inner)}`
  );
  return `{${fields.join(", ")}}`;
}
