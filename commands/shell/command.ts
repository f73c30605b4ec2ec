import type { Session } from "./session.ts";
import type { Style } from "./style.ts";

/** How a word becomes a value. If `T` is a promise, the command gets what it resolves to. */
export interface Type<T> {
  parse(word: string, session: Session): T;
  /** The words to offer for Tab. They need not begin with `prefix`. */
  complete?(session: Session, prefix: string): readonly string[];
  /** Loads the code without which `complete` would miss some words. */
  load?(): Promise<void>;
}

/** A positional argument. */
export interface Argument<T> {
  readonly type: Type<unknown>;
  /** `text` takes the rest of the command as it was typed. */
  readonly takes: "one" | "optional" | "many" | "text";
  /** For `text`: whether there may be none. */
  readonly mayBeEmpty?: boolean;
  /** For `text`: how usage shows it, if not by its name. */
  readonly shape?: string;
  /** Carries the value's type only. */
  readonly value?: T;
}

/** An option. Without a type it is a flag. */
export interface Option<T> {
  readonly type?: Type<unknown>;
  readonly placeholder?: string;
  readonly help: string;
  /** Carries the value's type only. */
  readonly value?: T;
}

export const one = <T>(type: Type<T>): Argument<T> => ({ type, takes: "one" });
export const optional = <T>(type: Type<T>): Argument<T | undefined> => ({
  type,
  takes: "optional",
});
export const many = <T>(type: Type<T>): Argument<T[]> => ({ type, takes: "many" });
export const rest = (
  type: Type<string>,
  more: Pick<Argument<string>, "mayBeEmpty" | "shape"> = {},
): Argument<string> => ({ type, takes: "text", ...more });
export const flag = (help: string): Option<boolean> => ({ help });

export function option<T>(placeholder: string, type: Type<T>, help: string): Option<T | undefined> {
  return { placeholder, type, help };
}

type Arguments = Readonly<Record<string, Argument<unknown>>>;
type Options = Readonly<Record<string, Option<unknown>>>;
type Resolved<T> = T extends Promise<infer U>[] ? U[] : Awaited<T>;
type Values<P> = {
  [K in keyof P]: P[K] extends Argument<infer T> | Option<infer T> ? Resolved<T> : never;
};

/** A command. Parsing, help, completion, `--json` and the reference all derive from this. */
export interface Command<
  A extends Arguments = Arguments,
  O extends Options = Options,
  R = unknown,
> {
  readonly words: string;
  /** Other words for it. */
  readonly also?: readonly string[];
  /** For a command that `also` or the grammar has added: the words of the declared one. */
  readonly sameAs?: string;
  /**
   * Whether its first word alone means this command; by default that means `list`, or else `show`.
   * If the group declares neither of those, this command stands in for them.
   */
  readonly isDefault?: boolean;
  /** For a `list` or `show` without arguments: what Tab offers for the NAME that `show` is given. */
  readonly names?: Type<unknown>["complete"];
  /** The kinds of device that it needs one of, if these are fewer than its file's. */
  readonly needs?: readonly string[];
  /** What its group is about. It comes from its file's entry. */
  readonly about?: string;
  readonly summary: string;
  /** More to say in its own help. */
  readonly details?: string;
  readonly args?: A;
  readonly options?: O;
  /** Commands that work from the project's folder. The tests run them. */
  readonly example: string;
  /** The built-in board that the example needs, if the default one lacks the device. */
  readonly board?: string;
  /**
   * For `undo` and `rewind`, which run earlier commands again. They cannot do so past a user's
   * `code`, nor into a `jump` in time. A `setting` belongs to the shell and is not taken back, nor
   * is `travel`, which is themselves; and `none` is not even part of the history. A `shell`
   * command works on variables and other commands, and leaves `$_` to those.
   */
  readonly effect?: "code" | "jump" | "setting" | "travel" | "none" | "shell";
  /** Calls the library, and returns the data that `--json` prints. */
  run(session: Session, values: Values<A> & Values<O>): R | Promise<R>;
  /**
   * The data for people. A command that changes something confirms it here, in a line.
   * `values` are as they were typed, so their text needs `printable`.
   */
  show?(result: R, style: Style, values: Values<A> & Values<O>): string | readonly string[];
}

export function command<
  R,
  A extends Arguments = Record<never, never>,
  O extends Options = Record<never, never>,
>(declaration: Command<A, O, R>): Command {
  return declaration as unknown as Command;
}

/** Commands under a heading. */
export interface Group {
  readonly title: string;
  readonly commands: readonly Command[];
}

/**
 * A file of commands. It is loaded when a line begins with one of its first words. A file whose
 * words need different devices is listed once for each.
 */
export interface CommandModule {
  readonly words: readonly string[];
  /** The kinds of device that its commands act on. `help` leaves them out on a board with none. */
  readonly needs?: readonly string[];
  /** A few words for the overview in `help`, such as "Clocks". */
  readonly about?: string;
  load(): Promise<{ readonly commands: readonly Command[] }>;
}

/** A group whose commands are not loaded yet. */
export interface LazyGroup {
  readonly title: string;
  readonly files: readonly CommandModule[];
}

export function usageOf({ words, args = {}, options = {} }: Command): string {
  const shapes = { one: "$", optional: "[$]", many: "[$...]", text: "$" };
  return [
    words,
    ...Object.entries(args).map(([name, { takes, mayBeEmpty, shape }]) =>
      shapes[mayBeEmpty ? "optional" : takes].replace("$", shape ?? name.toUpperCase())
    ),
    ...Object.entries(options).map(([name, option]) => `[${optionUsage(name, option)}]`),
  ].join(" ");
}

export function optionUsage(name: string, { placeholder }: Option<unknown>): string {
  return placeholder ? `--${name} ${placeholder}` : `--${name}`;
}
