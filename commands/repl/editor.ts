// The line editor: `node:readline`, by its public interface alone, with a search of the history.
import { createInterface, type Interface, type Key } from "node:readline";
import { PassThrough } from "node:stream";
import type { Offers } from "./completion.ts";
import { HISTORY_SIZE } from "./history.ts";

/** A line, or how the user got out of it: by Ctrl-C, or by Ctrl-D. */
export type Entered = { readonly line: string } | "cancelled" | "end";

/** Turns keys into lines. */
export interface Editor {
  /** Shows the prompt, and begins a line. */
  prompt(text: string): void;
  /** Tab may have to load commands, so the next key must wait for this. */
  press(text: string | undefined, key: Key): Promise<void>;
  /** Draws the line again, after something else has used the screen. */
  redraw(): void;
}

export interface EditorOptions {
  readonly screen: NodeJS.WritableStream;
  /** The newest first. */
  readonly history: readonly string[];
  readonly complete: (line: string) => Promise<Offers>;
  readonly onEntered: (entered: Entered) => void;
}

interface Search {
  readonly query: string;
  /** The place in the history of the line that is shown, or -1 while it is the user's own. */
  readonly at: number;
  readonly ownLine: string;
}

const control = (name: string): Key => ({ ctrl: true, name });
export const isControl = (key: Key, name: string): boolean =>
  key.ctrl === true && key.name === name;
export const isPrintable = (text: string | undefined): text is string =>
  /^\P{Cc}+$/u.test(text ?? "");

export class LineEditor implements Editor {
  readonly #readline: Interface;
  readonly #screen: NodeJS.WritableStream;
  #history: readonly string[];
  #prompt = "";
  #search: Search | undefined;
  #isCancelling = false;
  #completing: Promise<void> | undefined;

  constructor({ screen, history, complete, onEntered }: EditorOptions) {
    this.#screen = screen;
    this.#history = history;
    this.#readline = createInterface({
      // Keys come through `press`, so that a search can take them first.
      input: new PassThrough(),
      output: screen,
      terminal: true,
      history: [...history],
      historySize: HISTORY_SIZE,
      completer: (line: string, done: (error: null, offers: Offers) => void) => {
        this.#completing = complete(line).then((offers) => done(null, offers));
      },
    });
    this.#readline.on("history", (lines: string[]) => {
      if (this.#isCancelling) lines.splice(0, Infinity, ...this.#history);
      else this.#history = [...lines];
    });
    this.#readline.on("line", (line) => onEntered(this.#isCancelling ? "cancelled" : { line }));
    this.#readline.on("close", () => onEntered("end"));
  }

  prompt(text: string): void {
    this.#prompt = text;
    this.#readline.setPrompt(text);
    this.#readline.prompt();
  }

  redraw(): void {
    this.#readline.prompt(true);
  }

  async press(text: string | undefined, key: Key): Promise<void> {
    if (this.#search && this.#searchBy(this.#search, text, key)) return;
    if (isControl(key, "r")) this.#find({ query: "", at: -1, ownLine: this.#readline.line }, 0);
    else if (isControl(key, "c")) this.#cancel();
    else this.#readline.write(text, key);
    await this.#completing;
  }

  /** Ends the line as Return would, but keeps it out of the history. */
  #cancel(): void {
    this.#readline.write(null, control("e"));
    this.#screen.write("^C");
    this.#isCancelling = true;
    this.#readline.write(null, { name: "return" });
    this.#isCancelling = false;
  }

  /** Returns whether the key is used up. Any that a search has no use for accepts its line. */
  #searchBy(search: Search, text: string | undefined, key: Key): boolean {
    const { query, at, ownLine } = search;
    if (isControl(key, "r")) this.#find(search, at + 1);
    else if (key.name === "backspace") this.#find({ ...search, query: query.slice(0, -1) }, 0);
    else if (isPrintable(text)) this.#find({ ...search, query: query + text }, at);
    else {
      this.#search = undefined;
      this.#show(this.#prompt, isControl(key, "g") ? ownLine : this.#readline.line);
      return isControl(key, "g") || key.name === "escape";
    }
    return true;
  }

  /** Shows the newest line that has the query in it, from the place `from` on. */
  #find(search: Search, from: number): void {
    const { query, ownLine } = search;
    const skipped = from > search.at ? this.#history[search.at] : undefined;
    const found = this.#history.findIndex((line, i) =>
      i >= from && query !== "" && line.includes(query) && line !== skipped
    );
    const at = found < 0 ? search.at : found;
    this.#search = { ...search, at };
    const failed = found < 0 && query !== "" ? "failed " : "";
    this.#show(`(${failed}reverse-i-search)\`${query}': `, this.#history[at] ?? ownLine);
  }

  #show(prompt: string, line: string): void {
    this.#readline.write(null, control("e"));
    this.#readline.write(null, control("u"));
    this.#readline.setPrompt(prompt);
    this.#readline.prompt();
    this.#readline.write(line);
  }
}
