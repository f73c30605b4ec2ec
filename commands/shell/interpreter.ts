import { formatTime, SocError, Stopped } from "../library.ts";
import { readCommandFile } from "./command_file.ts";
import { Interrupted, Located, rootCause } from "./failure.ts";
import { splitCommands } from "./line.ts";
import { parseCommand } from "./parser.ts";
import type { Session } from "./session.ts";
import type { Outcome } from "./transcript.ts";

/** Runs a session's commands: from a line, from a file, or again for an undo. */
export class Interpreter {
  readonly #session: Session;
  /** How many commands are under way. Only the outermost was typed, and goes in the history. */
  #depth = 0;

  constructor(session: Session) {
    this.#session = session;
  }

  /** Runs the commands of a line, up to the first that fails. */
  async runLine(line: string): Promise<void> {
    for (const text of splitCommands(line)) {
      if (this.#session.ended) return;
      this.#session.checkpoint();
      const [, tried] = /^try\s+(.+)/s.exec(text) ?? [];
      await (tried === undefined ? this.#run(text) : this.#try(tried));
    }
  }

  /** Runs a command file, up to the first command that fails. `lines` are its own, if already read. */
  async runFile(file: string, lines?: readonly string[]): Promise<void> {
    const { files, past } = this.#session;
    const runLines = async (): Promise<void> => {
      for (const [index, line] of (lines ?? await readCommandFile(file)).entries()) {
        await this.runLine(line).catch((error) => {
          const place = `${file}:${index + 1}`;
          const isLocated = error instanceof Located && error.message === place;
          throw isLocated ? error : new Located(place, error);
        });
      }
    };
    await files.within(file, () => past.nested(runLines));
  }

  /** Runs a command again, unseen and past any breakpoint. */
  async replay(text: string): Promise<void> {
    const session = this.#session;
    const { output, breakpoints, verdict } = session;
    const mute = (muted: boolean): void => {
      output.muted = breakpoints.muted = verdict.muted = muted;
    };
    const { command, values } = await parseCommand(session, text);
    const wasMuted = output.muted;
    mute(true);
    this.#depth++;
    session.soc.trace.endRun();
    try {
      await command.run(session, values);
    } finally {
      this.#depth--;
      mute(wasMuted);
    }
  }

  /** For a command that shows by itself what stopped it. Returns the reason. */
  noteStop(stop: Stopped): string {
    this.#session.past.timeline.cut();
    this.#session.breakpoints.settle();
    return stop.message;
  }

  async #try(text: string): Promise<void> {
    const { transcript, output } = this.#session;
    const recorded = transcript.lines.length;
    try {
      await this.#run(text);
    } catch (error) {
      if (rootCause(error) instanceof Interrupted) throw error;
      const isUnrecorded = this.#depth === 0 && transcript.lines.length === recorded;
      if (isUnrecorded) transcript.add(text, "failed");
      output.failure(error);
    }
  }

  async #run(text: string): Promise<void> {
    const session = this.#session;
    const { output, files, past, verdict } = session;
    files.takeUse();
    const { command, values } = await parseCommand(session, text);
    const fileUse = files.takeUse();
    // A file that is sourced again for a rewind does only what it did to the machine.
    if (output.muted && (command.effect === "setting" || fileUse === "write")) return;
    const isTyped = this.#depth === 0 && command.effect !== "none";
    past.record(text, command, fileUse !== undefined);
    this.#depth++;
    session.soc.trace.endRun();
    let outcome: Outcome = "ok";
    try {
      const result = await verdict.showingFindings(() => {
        const running = command.run(session, values);
        return session.interruption ? Promise.race([running, session.interruption]) : running;
      });
      output.result(result, command.show);
    } catch (error) {
      const cause = rootCause(error);
      past.timeline.cut();
      outcome = cause instanceof Interrupted ? "interrupted" : "failed";
      if (!(cause instanceof Stopped)) throw error;
      this.#showStop(cause, command.effect === "code");
      outcome = "ok";
    } finally {
      if (isTyped) session.transcript.add(text, outcome);
      this.#depth--;
      const hit = session.breakpoints.settle();
      if (hit) output.note(hit);
    }
    verdict.showFindings();
  }

  /** A stop is a command's result, but a script's failure: it would pass with its checks not run. */
  #showStop(cause: Stopped, inScript: boolean): void {
    const { soc, output } = this.#session;
    const stop = { stopped: this.noteStop(cause), now: soc.now };
    const show = ({ stopped, now }: typeof stop): string =>
      `stopped at ${formatTime(now)}: ${stopped}`;
    if (inScript) {
      throw new SocError(show(stop), {
        hint: "the rest of the script is not run; what was under way goes on with `run`",
      });
    }
    output.result(stop, show);
    output.note("(`run` finishes the call under way, but not the rest of the command)");
  }
}
