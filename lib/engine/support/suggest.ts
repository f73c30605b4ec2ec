import { SocError } from "./errors.ts";

const LISTED_IN_FULL = 12;

/** Edits between two words, a swap of neighbours counting as one. */
function distance(a: string, b: string): number {
  let before: number[] = [];
  let last = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        last[j] + 1,
        row[j - 1] + 1,
        last[j - 1] + Number(a[i - 1] !== b[j - 1]),
        swapped ? before[j - 2] + 1 : Infinity,
      );
    }
    before = last;
    last = row;
  }
  return last[b.length];
}

/** A hint for a name that matches nothing: the nearest candidates, or all if there are few. */
export function suggest(typed: string, candidates: Iterable<string>): string | undefined {
  const names = [...new Set(candidates)];
  const word = typed.toLowerCase().slice(0, 100);
  const tolerance = Math.max(1, Math.floor(word.length / 3));
  const score = (name: string): number =>
    Math.min(distance(word, name), word.length > 2 && name.includes(word) ? tolerance : Infinity);
  const scores = names.map((name) => score(name.toLowerCase()));
  const best = scores.reduce((a, b) => Math.min(a, b), tolerance);
  const nearest = names.filter((_, i) => scores[i] === best).slice(0, 3);
  if (nearest.length > 0) return `did you mean ${nearest.join(" or ")}?`;
  if (names.length === 0 || names.length > LISTED_IN_FULL) return undefined;
  return `choose from ${names.join(", ")}`;
}

/** The error for a name that matches nothing. */
export function unknownName(
  what: string,
  typed: string,
  candidates: Iterable<string>,
  otherwise?: string,
): SocError {
  const hint = suggest(typed, candidates) ?? otherwise;
  return new SocError(`no ${what} is called "${typed}"`, { hint });
}

/** Looks a name up in a table, in any letter case. */
export function lookUp<T>(what: string, typed: string, table: Readonly<Record<string, T>>): T {
  if (Object.hasOwn(table, typed)) return table[typed];
  const names = Object.keys(table);
  const name = names.find((name) => name.toLowerCase() === String(typed).toLowerCase());
  if (name === undefined) throw unknownName(what, String(typed), names);
  return table[name];
}
