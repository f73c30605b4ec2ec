import type { Key } from "node:readline";
import { type Editor, type EditorOptions, type Entered, isControl, isPrintable } from "./editor.ts";

/**
 * For TERM=dumb, which has no way to move the cursor: a line is edited at its end, as the terminal's
 * driver would do it. `node:readline` would insert Backspace there.
 */
export class PlainEditor implements Editor {
  readonly #options: EditorOptions;
  #prompt = "";
  #line = "";

  constructor(options: EditorOptions) {
    this.#options = options;
  }

  prompt(text: string): void {
    this.#prompt = text;
    this.#line = "";
    this.redraw();
  }

  redraw(): void {
    this.#options.screen.write(this.#prompt + this.#line);
  }

  async press(text: string | undefined, key: Key): Promise<void> {
    if (key.name === "return") this.#end("\n", { line: this.#line });
    else if (isControl(key, "c")) this.#end("^C\n", "cancelled");
    else if (isControl(key, "d") && this.#line === "") this.#end("", "end");
    else if (key.name === "backspace") this.#erase(/.$/u);
    else if (isControl(key, "w")) this.#erase(/\S*\s*$/);
    else if (isControl(key, "u")) this.#erase(/.*/);
    else if (key.name === "tab") await this.#complete();
    else if (isPrintable(text)) this.#add(text);
  }

  #add(text: string): void {
    this.#line += text;
    this.#options.screen.write(text);
  }

  #erase(ending: RegExp): void {
    const erased = ending.exec(this.#line)?.[0] ?? "";
    this.#line = this.#line.slice(0, this.#line.length - erased.length);
    this.#options.screen.write("\b \b".repeat([...erased].length));
  }

  async #complete(): Promise<void> {
    const [offers, typed] = await this.#options.complete(this.#line);
    if (offers.length === 1) this.#add(offers[0].slice(typed.length));
    if (offers.length <= 1) return;
    this.#options.screen.write(`\n${offers.join("  ")}\n`);
    this.redraw();
  }

  #end(echo: string, entered: Entered): void {
    this.#options.screen.write(echo);
    this.#options.onEntered(entered);
  }
}
