import { formatTime, SocError, Stopped } from "../library.ts";
import type { Command } from "./command.ts";
import { readCommandFile } from "./command_file.ts";
import { failureData, Interrupted, Located, rootCause } from "./failure.ts";
import {
  gluedRedirection,
  innermost,
  splitCommands,
  splitRedirection,
  wholeLines,
  withoutPrompt,
} from "./line.ts";
import { parseCommand, verbatimCommand } from "./parser.ts";
import type { Session } from "./session.ts";
import type { Outcome } from "./transcript.ts";
import { Variables } from "./variables.ts";

/** How a command has ended, if it did not fail. */
export interface Step {
  readonly result: unknown;
  /** Whether a breakpoint stopped it. */
  readonly stopped: boolean;
}

/** Runs a session's commands: from a line, from a file, or again for an undo. */
export class Interpreter {
  readonly #session: Session;
  /** How many commands are under way. Only the outermost was typed, and goes in the history. */
  #depth = 0;
  #stops = 0;
  /** The variables that a `repeat` or a `source` began with, by its time and text, for a rewind. */
  readonly #variablesAt = new Map<string, Variables>();

  constructor(session: Session) {
    this.#session = session;
  }

  /** Runs the commands of a line, up to the first that fails. */
  async runLine(line: string): Promise<void> {
    for (const text of splitCommands(withoutPrompt(line))) {
      if (this.#session.ended) return;
      this.#session.checkpoint();
      await this.runStep(text);
    }
  }

  /** Runs one command. Without `print` its result is only returned. */
  async runStep(text: string, { print = true } = {}): Promise<Step> {
    const [, tried] = /^try\s+(.+)/s.exec(text) ?? [];
    return await (tried === undefined ? this.#runRedirected(text, print) : this.#try(tried, print));
  }

  /** Runs a command file, up to the first command that fails. `lines` are its own, if already read. */
  async runFile(file: string, lines?: readonly string[]): Promise<void> {
    const { files, past } = this.#session;
    const runLines = async (): Promise<void> => {
      for (const [number, line] of wholeLines(lines ?? await readCommandFile(file))) {
        await this.runLine(line).catch((error) => {
          const place = `${file}:${number}`;
          const isLocated = error instanceof Located && error.message === place;
          throw isLocated ? error : new Located(place, error);
        });
      }
    };
    await files.within(file, () => past.nested(runLines));
  }

  /** Runs the steps of the command `text` so that `undo` takes them back together. */
  async asOneStep(text: string, steps: () => Promise<void>): Promise<void> {
    const { past, output } = this.#session;
    if (past.isKept && !output.muted) past.timeline.record(text);
    this.#keepVariablesFor(text);
    try {
      await past.nested(steps);
    } finally {
      past.timeline.cut();
    }
  }

  /** Runs a command again, unseen and past any breakpoint. It changes no variable. */
  async replay(text: string): Promise<void> {
    const session = this.#session;
    const { output, breakpoints, verdict, variables, soc } = session;
    const mute = (muted: boolean): void => {
      output.muted = breakpoints.muted = verdict.muted = muted;
    };
    const { command, values } = await parseCommand(session, text);
    const wasMuted = output.muted;
    mute(true);
    session.variables = new Variables(this.#variablesAt.get(`${soc.now} ${text}`) ?? variables);
    this.#depth++;
    soc.trace.endRun();
    try {
      await command.run(session, values);
    } finally {
      this.#depth--;
      session.variables = variables;
      mute(wasMuted);
    }
  }

  /** For a command that shows by itself what stopped it. Returns the reason. */
  noteStop(stop: Stopped): string {
    this.#stops++;
    this.#session.past.timeline.cut();
    this.#session.breakpoints.settle();
    return stop.message;
  }

  #keepVariablesFor(text: string): void {
    const { soc, variables, past } = this.#session;
    if (past.isKept) this.#variablesAt.set(`${soc.now} ${text}`, new Variables(variables));
  }

  async #try(text: string, print: boolean): Promise<Step> {
    const { transcript, output } = this.#session;
    const recorded = transcript.lines.length;
    try {
      return await this.runStep(text, { print });
    } catch (error) {
      if (rootCause(error) instanceof Interrupted) throw error;
      const isUnrecorded = this.#depth === 0 && transcript.lines.length === recorded;
      if (isUnrecorded) transcript.add(text, "failed");
      // A command that is refused before it runs must not leave an older result to be checked.
      if (!/^(expect|echo)\s/.test(text)) this.#session.variables.setLast(failureData(error));
      if (print) output.failure(error);
      else output.error(error);
      return { result: failureData(error), stopped: false };
    }
  }

  async #runRedirected(typed: string, print: boolean): Promise<Step> {
    const [text, tail] = splitRedirection(typed);
    // `try` and `repeat` come here again with the command inside, which is told then.
    const glued = text === innermost(text) && gluedRedirection(text);
    if (glued) {
      this.#session.output.note(
        `note: ${glued} is an argument; a redirection has a blank after its sign`,
      );
    }
    if (tail === undefined) return await this.#run(text, typed, print);
    const { redirected } = await import("./redirection.ts");
    const { transcript } = this.#session;
    const recorded = transcript.lines.length;
    try {
      return await redirected(this.#session, tail, () => this.#run(text, typed, print));
    } catch (error) {
      // The command may have done well, and its program or its file not.
      if (transcript.lines[recorded] === typed) transcript.amendLast("failed");
      throw error;
    }
  }

  /** `typed` is `text` with its redirection. The history keeps that, and the timeline its values. */
  async #run(text: string, typed: string, print: boolean): Promise<Step> {
    const session = this.#session;
    const { output, files, past, verdict } = session;
    const expanded = await verbatimCommand(text) ? text : session.variables.expand(text);
    files.takeUse();
    const { command, values } = await parseCommand(session, expanded);
    const { effect } = command;
    const fileUse = files.takeUse();
    // A file that is sourced again for a rewind does only what it did to the machine.
    if (output.muted && (effect === "setting" || fileUse === "write")) {
      return { result: null, stopped: false };
    }
    const isTyped = this.#depth === 0 && effect !== "none";
    if (effect !== "shell") past.record(expanded, command, fileUse !== undefined);
    if (effect === "code") this.#keepVariablesFor(expanded);
    this.#depth++;
    session.soc.trace.endRun();
    const stops = this.#stops;
    let outcome: Outcome = "ok";
    let result: unknown;
    try {
      result = await verdict.showingFindings(() => {
        const running = command.run(session, values);
        return session.interruption ? Promise.race([running, session.interruption]) : running;
      });
      const { show } = command;
      if (print) output.result(result, show && ((data, style) => show(data, style, values)));
    } catch (error) {
      const cause = rootCause(error);
      past.timeline.cut();
      outcome = cause instanceof Interrupted ? "interrupted" : "failed";
      if (effect !== "shell") session.variables.setLast(failureData(error));
      if (!(cause instanceof Stopped)) throw await reworded(error, session, command, text);
      result = this.#showStop(cause, effect === "code", print);
      outcome = "ok";
    } finally {
      if (isTyped) session.transcript.add(typed, outcome);
      this.#depth--;
      const hit = session.breakpoints.settle();
      if (hit) output.note(hit);
    }
    if (effect !== "shell") session.variables.setLast(result);
    verdict.showFindings();
    return { result, stopped: this.#stops > stops };
  }

  /** A stop is a command's result, but a script's failure: it would pass with its checks not run. */
  #showStop(cause: Stopped, inScript: boolean, print: boolean): unknown {
    const { soc, output } = this.#session;
    const stop = { stopped: this.noteStop(cause), now: soc.now };
    const show = ({ stopped, now }: typeof stop): string =>
      `stopped at ${formatTime(now)}: ${stopped}`;
    if (inScript) {
      throw new SocError(show(stop), {
        hint: "the rest of the script is not run; what was under way goes on with `run`",
      });
    }
    if (print) output.result(stop, show);
    output.note("(`run` finishes the call under way, but not the rest of the command)");
    return stop;
  }
}

async function reworded(
  error: unknown,
  session: Session,
  command: Command,
  text: string,
): Promise<unknown> {
  const { inUsersTerms } = await import("./users_terms.ts");
  return inUsersTerms(error, session, command, text);
}
