import process from "node:process";
import { createInterface } from "node:readline";
import { formatTime, printable } from "../library.ts";
import { Interrupted, rootCause } from "../shell/failure.ts";
import type { Session } from "../shell/session.ts";
import { complete } from "./completion.ts";
import { History, HISTORY_SIZE } from "./history.ts";
import { Keyboard } from "./keyboard.ts";

export async function runRepl(session: Session): Promise<void> {
  const { output } = session;
  await session.loadAllCommands();
  const keyboard = await Keyboard.open();
  const history = new History((problem) => output.note(problem));
  // With its results going to a file, the shell still talks to its user.
  const screen = Deno.stdout.isTerminal() ? process.stdout : process.stderr;
  const editor = createInterface({
    input: keyboard.stream,
    output: screen,
    terminal: true,
    history: history.load(),
    historySize: HISTORY_SIZE,
    completer: (line: string) => complete(session, line),
  });
  editor.on("SIGINT", () => {
    editor.write("", { ctrl: true, name: "e" });
    screen.write("^C\n");
    Object.assign(editor, { line: "", cursor: 0, prevRows: 0 });
    editor.prompt();
  });
  keyboard.onRedraw = () => editor.prompt(true);
  const interrupted = (): Interrupted => new Interrupted("interrupted");
  session.checkpoint = () => {
    if (keyboard.interrupted) throw interrupted();
  };
  // A script's stray promise must not take the shell and its machine down.
  globalThis.onunhandledrejection = (event) => {
    event.preventDefault();
    if (!(rootCause(event.reason) instanceof Interrupted)) output.error(event.reason);
  };
  addEventListener("error", (event) => {
    event.preventDefault();
    output.error(event.error);
  });
  const prompt = (): void => {
    const { board, bare } = session.soc;
    editor.setPrompt(`${output.style.strong(printable(board))}${bare ? " (bare)" : ""}> `);
    editor.prompt();
    keyboard.listen();
  };

  output.note("socsh: `help` lists the commands, Tab completes, Ctrl-D leaves");
  prompt();
  for await (const line of editor) {
    history.add(line);
    try {
      session.interruption = keyboard.busy().then(() => Promise.reject(interrupted()));
      await session.runLine(line);
    } catch (error) {
      if (rootCause(error) instanceof Interrupted) {
        output.note(`interrupted at ${formatTime(session.soc.now)}; the machine is kept`);
      } else output.failure(error);
    }
    if (session.ended) break;
    prompt();
  }
  if (!session.ended) screen.write("\n");
  session.checkpoint = () => {};
  await keyboard.close();
}
