// The shell's variables, and the `$NAME.field` words that stand for them.
import { SocError, suggest } from "../library.ts";
import { escapeWord } from "./line.ts";
import { toJson } from "./output.ts";

/** The name of the last result. */
export const LAST = "_";
/** `$NAME`, and then any number of `.field` and `[index]`. */
export const REFERENCE = /\$([A-Za-z_]\w*)((?:\.\w+|\[\d+\])*)/;

const UNQUOTED = new RegExp(
  String.raw`\\?${REFERENCE.source}|\\.|'[^']*'|"(?:\\.|[^"\\])*"`,
  "gs",
);
const IN_QUOTES = new RegExp(String.raw`\\?${REFERENCE.source}|\\.`, "gs");

/** A variable's value may be worked out late, or belong to `js`. */
type Source = { readonly read: () => unknown; readonly isScript?: boolean };

export const hasFields = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null;

/** A copy that holds just what `--json` would print. */
export function asData(result: unknown): unknown {
  const keepDigits = (_key: string, value: unknown, context?: { source?: string }): unknown =>
    typeof value === "number" && !Number.isSafeInteger(value) && /^-?\d+$/.test(context!.source!)
      ? BigInt(context!.source!)
      : value;
  return JSON.parse(toJson(result), keepDigits);
}

/** What `let` keeps. No `undo` or `reset` touches it. */
export class Variables {
  readonly #sources: Map<string, Source>;

  constructor(from?: Variables) {
    this.#sources = new Map(from ? from.#sources : []);
  }

  get names(): string[] {
    return [...this.#sources.keys()];
  }

  has(name: string): boolean {
    return this.#sources.has(name);
  }

  /** Whether `js` has declared it, and keeps its value. */
  belongsToScript(name: string): boolean {
    return this.#sources.get(name)?.isScript ?? false;
  }

  get(name: string): unknown {
    return this.#sources.get(name)?.read();
  }

  set(name: string, value: unknown): void {
    this.#sources.set(name, { read: () => value });
  }

  /** Makes a declaration of `js` a variable. */
  link(name: string, read: () => unknown): void {
    this.#sources.set(name, { read, isScript: true });
  }

  /** Most results are never looked at again, so they are copied only on demand. */
  setLast(result: unknown): void {
    let copy: unknown;
    this.#sources.set(LAST, { read: () => copy ??= asData(result) });
  }

  /** The value of a whole `$NAME.field`. */
  lookUp(reference: string): unknown {
    const [, name, path] = REFERENCE.exec(reference)!;
    if (!this.has(name)) {
      const hint = name === LAST
        ? "no command has given a result yet"
        : suggest(`$${name}`, this.names.map((it) => `$${it}`)) ?? "`let` makes one";
      throw new SocError(`there is no variable $${name}`, { hint });
    }
    let value = this.get(name);
    let reached = `$${name}`;
    for (const [step, key] of path.matchAll(/[.[](\w+)\]?/g)) {
      if (
        value === null || value === undefined || !(key in Object(value)) || key in Object.prototype
      ) {
        throw new SocError(`${reached} has no field "${key}"`, {
          hint: contentsOf(reached, value),
        });
      }
      value = Object(value)[key];
      reached += step;
    }
    return value;
  }

  /**
   * Puts values in the place of references, written so that no character of theirs is special.
   * Single quotes and a backslash protect a `$`, and one that names no variable stays as it is.
   */
  expand(command: string, wordsOf = asArguments): string {
    const replace = (text: string, isQuoted: boolean): string =>
      text.replace(isQuoted ? IN_QUOTES : UNQUOTED, (match, name?: string) => {
        if (match.startsWith('"')) return replace(match, true);
        if (name === undefined || !this.has(name)) return match;
        if (match.startsWith("\\")) return match.slice(1);
        const words = wordsOf(this.lookUp(match), match);
        return words.map((word) => escapeWord(word) || (isQuoted ? "" : '""')).join(" ");
      });
    return command.includes("$") ? replace(command, false) : command;
  }
}

/** For a hint: what a value has to offer. */
export function contentsOf(reference: string, value: unknown): string {
  if (!hasFields(value)) return `it is ${toJson(value)}`;
  if (!Array.isArray(value)) return `its fields are ${Object.keys(value).join(", ")}`;
  return value.length === 0
    ? "it is an empty list"
    : `it is a list of ${value.length}, and ${reference}.0 is the first`;
}

/** A plain value is one argument, and a list of such values is several. */
function asArguments(value: unknown, reference: string): string[] {
  if (value === null || value === undefined) {
    throw new SocError(`${reference} is ${value}`, {
      hint: "the command that it came from had no such value to give",
    });
  }
  const items = Array.isArray(value) ? value : [value];
  if (!items.some(hasFields)) return items.map(String);
  throw new SocError(`${reference} is more than one value`, { hint: contentsOf(reference, value) });
}

/** Any value as text, for `echo`. */
export function asText(value: unknown): string[] {
  return [hasFields(value) ? toJson(value) : String(value)];
}
