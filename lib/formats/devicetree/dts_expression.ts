// Integers in a DTS: C's literals and operators, on unsigned 64-bit values.
import type { Scanner } from "./dts_scanner.ts";
import { MAX_DEPTH } from "./limits.ts";

type Operator = readonly [precedence: number, apply: (a: bigint, b: bigint) => bigint | boolean];

const OPERATORS: Readonly<Record<string, Operator>> = {
  "||": [1, (a, b) => Boolean(a || b)],
  "&&": [2, (a, b) => Boolean(a && b)],
  "|": [3, (a, b) => a | b],
  "^": [4, (a, b) => a ^ b],
  "&": [5, (a, b) => a & b],
  "==": [6, (a, b) => a === b],
  "!=": [6, (a, b) => a !== b],
  "<": [7, (a, b) => a < b],
  ">": [7, (a, b) => a > b],
  "<=": [7, (a, b) => a <= b],
  ">=": [7, (a, b) => a >= b],
  "<<": [8, (a, b) => b < 64n ? a << b : 0n],
  ">>": [8, (a, b) => b < 64n ? a >> b : 0n],
  "+": [9, (a, b) => a + b],
  "-": [9, (a, b) => a - b],
  "*": [10, (a, b) => a * b],
  "/": [10, (a, b) => a / b],
  "%": [10, (a, b) => a % b],
};
const OPERATOR = /\|\||&&|<<|>>|[=!<>]=|[-|^&<>+*/%]/y;
const WORD = /\w+/y;
const ESCAPES: Readonly<Record<string, number>> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13 };

const encoder = new TextEncoder();
const wrap = (value: bigint | boolean): bigint => BigInt.asUintN(64, BigInt(value));

/** The bytes of a string or character literal. */
export function unescape(text: string): Uint8Array {
  if (!text.includes("\\")) return encoder.encode(text);
  return Uint8Array.from(
    text.split(/(\\(?:x[\da-fA-F]{1,2}|[0-7]{1,3}|.))/su).flatMap((part, i) => {
      if (i % 2 === 0) return [...encoder.encode(part)];
      if (/^\\x./.test(part)) return parseInt(part.slice(2), 16);
      if (/^\\[0-7]/.test(part)) return parseInt(part.slice(1), 8) & 0xff;
      return ESCAPES[part[1]] ?? [...encoder.encode(part.slice(1))];
    }),
  );
}

/** A literal, or an expression in parentheses. */
export function integer(scanner: Scanner, depth = 0): bigint {
  const start = scanner.position;
  if (scanner.accept("(")) {
    const value = conditional(scanner, depth + 1);
    scanner.expect(")");
    return value;
  }
  const character = scanner.quoted("'");
  if (character !== undefined) {
    const bytes = unescape(character);
    if (bytes.length !== 1) throw scanner.error("a character literal holds one character", start);
    return BigInt(bytes[0]);
  }
  const word = scanner.match(WORD)?.[0];
  if (!word) throw scanner.unexpected("a number");
  const digits = /^(0x[\da-f]{1,32}|0[0-7]{0,32}|[1-9]\d{0,32})u?l{0,2}$/i.exec(word)?.[1];
  if (!digits) {
    const hint = /^\d/.test(word) ? undefined : "if it is a macro, #include its header";
    throw scanner.error(`"${word.slice(0, 40)}" is not a number`, start, hint);
  }
  if (/[ul]/.test(word)) throw scanner.error(`the suffix of ${word} must be in capitals`, start);
  const value = BigInt(digits.replace(/^0(?=\d)/, "0o"));
  if (value !== wrap(value)) throw scanner.error(`${digits} does not fit 64 bits`, start);
  return value;
}

function conditional(scanner: Scanner, depth: number): bigint {
  const condition = binary(scanner, 1, depth);
  if (!scanner.accept("?")) return condition;
  const ifTrue = conditional(scanner, depth + 1);
  scanner.expect(":");
  const ifFalse = conditional(scanner, depth + 1);
  return condition ? ifTrue : ifFalse;
}

function binary(scanner: Scanner, lowest: number, depth: number): bigint {
  let left = unary(scanner, depth);
  for (;;) {
    const position = scanner.position;
    const symbol = scanner.peek(OPERATOR)?.[0];
    if (!symbol || OPERATORS[symbol][0] < lowest) return left;
    scanner.accept(symbol);
    const [precedence, apply] = OPERATORS[symbol];
    const right = binary(scanner, precedence + 1, depth);
    if (right === 0n && "/%".includes(symbol)) throw scanner.error("division by zero", position);
    left = wrap(apply(left, right));
  }
}

function unary(scanner: Scanner, depth: number): bigint {
  if (depth > MAX_DEPTH) {
    throw scanner.error(`the expression nests deeper than ${MAX_DEPTH} levels`);
  }
  if (scanner.accept("-")) return wrap(-unary(scanner, depth + 1));
  if (scanner.accept("~")) return wrap(~unary(scanner, depth + 1));
  if (scanner.accept("!")) return wrap(!unary(scanner, depth + 1));
  return integer(scanner, depth);
}
