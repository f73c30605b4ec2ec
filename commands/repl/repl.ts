import process from "node:process";
import { emitKeypressEvents } from "node:readline";
import { formatTime, printable } from "../library.ts";
import { Interrupted, rootCause } from "../shell/failure.ts";
import { isUnfinished } from "../shell/line.ts";
import type { Session } from "../shell/session.ts";
import { complete } from "./completion.ts";
import { type Editor, type Entered, LineEditor } from "./editor.ts";
import { greeting } from "./greeting.ts";
import { History } from "./history.ts";
import { Keyboard } from "./keyboard.ts";
import { PlainEditor } from "./plain_editor.ts";

const MORE = "... ";

const interrupted = (): Interrupted => new Interrupted("interrupted");

export async function runRepl(session: Session): Promise<void> {
  const keyboard = await Keyboard.open();
  const repl = new Repl(session, keyboard);
  session.checkpoint = () => {
    if (keyboard.interrupted) throw interrupted();
  };
  session.lendTerminal = (run) => keyboard.lend(run);
  session.lendKeys = (use) => keyboard.lendKeys(use);
  reportStrays(session);
  session.output.note(greeting(session));
  await repl.run();
  session.checkpoint = () => {};
  await keyboard.close();
}

/** A script's stray promise must not take the shell and its machine down. */
function reportStrays({ output }: Session): void {
  globalThis.onunhandledrejection = (event) => {
    event.preventDefault();
    if (!(rootCause(event.reason) instanceof Interrupted)) output.error(event.reason);
  };
  addEventListener("error", (event) => {
    event.preventDefault();
    output.error(event.error);
  });
}

class Repl {
  readonly #session: Session;
  readonly #keyboard: Keyboard;
  readonly #history: History;
  readonly #editor: Editor;
  /** With its results going to a file, the shell still talks to its user. */
  readonly #screen = Deno.stdout.isTerminal() ? process.stdout : process.stderr;
  /** The lines so far of a command that has several. */
  #begun: string[] = [];
  #onEntered: (entered: Entered) => void = () => {};
  /** Settles when the editor has dealt with every key so far. */
  #typing: Promise<void> = Promise.resolve();

  constructor(session: Session, keyboard: Keyboard) {
    this.#session = session;
    this.#keyboard = keyboard;
    this.#history = new History((problem) => session.output.note(problem));
    this.#editor = new (Deno.env.get("TERM") === "dumb" ? PlainEditor : LineEditor)({
      screen: this.#screen,
      history: this.#history.load(),
      complete: (line) => complete(session, [...this.#begun, line].join("\n")),
      onEntered: (entered) => this.#onEntered(entered),
    });
    emitKeypressEvents(keyboard.stream);
    keyboard.stream.on(
      "keypress",
      (text, key) => this.#inTurn(() => this.#editor.press(text, key)),
    );
    keyboard.stream.on("end", () => this.#inTurn(() => this.#onEntered("end")));
    keyboard.onRedraw = () => this.#editor.redraw();
  }

  async run(): Promise<void> {
    while (!this.#session.ended) {
      const entered = await this.#read();
      if (entered === "end") {
        this.#screen.write("\n");
        return;
      }
      if (entered === "cancelled") {
        this.#begun = [];
        continue;
      }
      this.#history.add(entered.line);
      this.#begun.push(entered.line);
      if (!isUnfinished(this.#begun.join("\n"))) {
        await this.#execute(this.#begun.splice(0).join("\n"));
      }
    }
  }

  /** Keeps what is typed after Tab from overtaking it. */
  #inTurn(step: () => void | Promise<void>): void {
    this.#typing = this.#typing.then(step).catch((error) => this.#session.output.error(error));
  }

  #read(): Promise<Entered> {
    const { soc: { board, bare }, output: { style } } = this.#session;
    const prompt = `${style.strong(printable(board))}${bare ? " (bare)" : ""}> `;
    return new Promise((resolve) => {
      this.#onEntered = resolve;
      this.#keyboard.listen(() => this.#editor.prompt(this.#begun.length > 0 ? MORE : prompt));
    });
  }

  async #execute(line: string): Promise<void> {
    const session = this.#session;
    try {
      session.interruption = this.#keyboard.busy().then(() => Promise.reject(interrupted()));
      // A command that meets Ctrl-C at a checkpoint throws at once, and never awaits this.
      session.interruption.catch(() => {});
      await session.runLine(line);
    } catch (error) {
      if (rootCause(error) instanceof Interrupted) {
        session.output.note(`interrupted at ${formatTime(session.soc.now)}; the machine is kept`);
      } else session.output.failure(error);
    }
  }
}
