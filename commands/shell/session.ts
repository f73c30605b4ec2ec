import { dirname, isAbsolute, join } from "node:path";
import {
  boards,
  boot,
  type Finding,
  formatTime,
  type Soc,
  SocError,
  Stopped,
  WaitError,
  writeDtb,
} from "../../lib/core.ts";
import { essentialGroups } from "../groups/essential.ts";
import { kindOf } from "../library.ts";
import { Breakpoints } from "./breakpoints.ts";
import type { Command, Group } from "./command.ts";
import { readCommandFile } from "./command_file.ts";
import { Interrupted, Located, rootCause } from "./failure.ts";
import { splitCommands } from "./line.ts";
import type { Output } from "./output.ts";
import { parseCommand } from "./parser.ts";
import type { Settings } from "./settings.ts";
import { Timeline } from "./timeline.ts";
import { type Outcome, Transcript } from "./transcript.ts";
import { Verdict } from "./verdict.ts";

const MAX_NESTING = 16;
/** About eight million accesses. */
const CHECKPOINTS_IN_ONE_INSTANT = 32;

/** A machine, and how to boot it again. */
interface Booted {
  readonly soc: Soc;
  readonly settings: Settings;
}

/** A machine, and the commands that are typed at it. */
export class Session {
  groups: readonly Group[] = [];
  commands: readonly Command[] = [];
  readonly output: Output;
  readonly breakpoints: Breakpoints;
  readonly transcript: Transcript;
  /** The way back. A sourced file has one of its own, and is one step on this. */
  timeline: Timeline<Booted> = new Timeline(this);
  /** Cleared for commands that are known never to go back, which then need no snapshots. */
  keepsPast = true;
  /** Set by `exit`. */
  ended = false;
  /** Called during long runs. It throws to stop them. */
  checkpoint: () => void = () => {};
  /** Rejects to give up a command that awaits something. */
  interruption: Promise<never> | undefined;
  readonly #verdict: Verdict;
  #machine!: Booted;
  /** The command files being run, the innermost last. */
  readonly #files: string[] = [];
  #depth = 0;
  #fileUse: "read" | "write" | undefined;
  #hasRunCode = false;

  private constructor(output: Output, settings: Settings) {
    this.#offer(essentialGroups);
    this.output = output;
    this.breakpoints = new Breakpoints((text) =>
      output.note(`${formatTime(this.soc.now)}: ${text}`)
    );
    this.transcript = new Transcript(settings);
    this.#verdict = new Verdict(output);
  }

  static async start(output: Output, settings: Settings): Promise<Session> {
    const session = new Session(output, settings);
    await session.#boot(settings);
    session.showFindings();
    return session;
  }

  get soc(): Soc {
    return this.#machine.soc;
  }

  get machine(): Booted {
    return this.#machine;
  }

  set machine(machine: Booted) {
    this.#machine = machine;
    this.breakpoints.attach(machine.soc);
  }

  /** Adds the commands that are not essential, and with them the whole library. */
  async loadAllCommands(): Promise<void> {
    const { groups }: typeof import("../groups/index.ts") = await import(
      "../groups/index.ts" as string
    );
    this.#offer(groups);
  }

  /** Replaces the machine. If the new one cannot be built, the old one stays. */
  async reboot(board?: string): Promise<void> {
    const settings = { ...this.#machine.settings, silence: this.soc.silenced };
    await this.#boot(
      board === undefined ? settings : { ...settings, board, name: undefined, overlay: [] },
    );
  }

  /** Goes on with a machine that came from a snapshot. */
  adopt(soc: Soc): void {
    const { board: name, bare, seed } = soc;
    const board = writeDtb(soc.tree);
    this.#follow({
      soc,
      settings: { ...this.#machine.settings, board, name, overlay: [], bare, seed },
    }, []);
  }

  /** A path in a command file is looked for beside that file first, unless it is to be written. */
  locate(path: string, purpose: "read" | "write" = "read"): string {
    this.#fileUse = purpose;
    return purpose === "read" ? besideFile(this.#files.at(-1), path) : path;
  }

  /** Runs the commands of a line, up to the first that fails. */
  async runLine(line: string): Promise<void> {
    for (const text of splitCommands(line)) {
      if (this.ended) return;
      this.checkpoint();
      const [, tried] = /^try\s+(.+)/s.exec(text) ?? [];
      await (tried === undefined ? this.#runCommand(text) : this.#try(tried));
    }
  }

  async runCommandFile(file: string): Promise<void> {
    if (this.#files.length === MAX_NESTING) {
      throw new SocError(`command files source each other more than ${MAX_NESTING} deep`);
    }
    const lines = await readCommandFile(file);
    const outer = this.timeline;
    this.timeline = new Timeline(this);
    this.#files.push(file);
    try {
      for (const [index, line] of lines.entries()) {
        await this.runLine(line).catch((error) => {
          const place = `${file}:${index + 1}`;
          throw error instanceof Located && error.message === place
            ? error
            : new Located(place, error);
        });
      }
    } finally {
      this.#files.pop();
      this.timeline = outer;
    }
  }

  /** Runs a command again, unseen and past any breakpoint. */
  async replay(text: string): Promise<void> {
    const mute = (muted: boolean): void => {
      this.output.muted = this.breakpoints.muted = this.#verdict.muted = muted;
    };
    const { command, values } = parseCommand(this, text);
    const wasMuted = this.output.muted;
    mute(true);
    this.#depth++;
    this.soc.trace.endRun();
    try {
      await command.run(this, values);
    } finally {
      this.#depth--;
      mute(wasMuted);
    }
  }

  /** For a command that shows by itself what stopped it. Returns the reason. */
  noteStop(stop: Stopped): string {
    this.timeline.cut();
    this.breakpoints.settle();
    return stop.message;
  }

  /** If `action` fails, shows the findings that led there, except those that its error lists. */
  async showingFindings<T>(action: () => T | Promise<T>): Promise<T> {
    try {
      return await action();
    } catch (error) {
      const cause = rootCause(error);
      if (cause instanceof WaitError) this.markShown([...cause.causes, ...cause.earlier]);
      this.showFindings();
      throw error;
    }
  }

  /** For a command that prints findings itself. */
  markShown(findings: readonly Finding[]): void {
    this.#verdict.markShown(findings);
  }

  showFindings(): void {
    this.#verdict.show();
    for (const failure of this.soc.internals.runner.takeUnseen()) {
      this.output.note(`note: ${failure}`);
    }
  }

  /** Ends a run that nobody watches: tasks must finish, and a strict run must have no finding. */
  async finish(): Promise<void> {
    this.breakpoints.muted = true;
    await this.showingFindings(() => this.soc.join());
    const { unused } = this.soc.internals.runner.timing;
    if (unused.length > 0) this.output.note(`note: the run had no delay ${unused.join(", ")}`);
    this.judge();
  }

  judge(): void {
    const { strict } = this.#machine.settings;
    if (strict) this.soc.why();
    this.showFindings();
    if (strict) this.#verdict.demandNone();
  }

  async #try(text: string): Promise<void> {
    const recorded = this.transcript.lines.length;
    try {
      await this.#runCommand(text);
    } catch (error) {
      if (rootCause(error) instanceof Interrupted) throw error;
      const isUnrecorded = this.#depth === 0 && this.transcript.lines.length === recorded;
      if (isUnrecorded) this.transcript.add(text, "failed");
      this.output.failure(error);
    }
  }

  #offer(groups: readonly Group[]): void {
    this.groups = groups;
    this.commands = groups.flatMap(({ commands }) => commands);
  }

  /** What the essential part does not know, a command or a finding's id, the rest may. */
  async #parse(text: string): Promise<ReturnType<typeof parseCommand>> {
    this.#fileUse = undefined;
    try {
      return parseCommand(this, text);
    } catch (error) {
      if (this.groups !== essentialGroups) throw error;
      await this.loadAllCommands();
      return parseCommand(this, text);
    }
  }

  async #runCommand(text: string): Promise<void> {
    const { command, values } = await this.#parse(text);
    const { effect = "machine" } = command;
    const isTyped = this.#depth === 0 && effect !== "none";
    const { timeline } = this;
    // A file that is sourced again for a rewind does only what it did to the machine.
    if (this.output.muted && (effect === "setting" || this.#fileUse === "write")) return;
    if (this.keepsPast && ["machine", "code", "jump"].includes(effect)) {
      timeline.record(text, effect === "jump");
    }
    // A user's code may have left handlers, which a command that is run again would call again.
    this.#hasRunCode ||= effect === "code";
    if (effect !== "machine" || this.#fileUse || this.#hasRunCode) timeline.cut();
    this.#depth++;
    this.soc.trace.endRun();
    let outcome: Outcome = "ok";
    try {
      const result = await this.showingFindings(() => {
        const running = command.run(this, values);
        return this.interruption ? Promise.race([running, this.interruption]) : running;
      });
      this.output.result(result, command.show);
    } catch (error) {
      const cause = rootCause(error);
      timeline.cut();
      outcome = cause instanceof Interrupted ? "interrupted" : "failed";
      if (!(cause instanceof Stopped)) throw error;
      this.#showStop(cause, effect === "code");
      outcome = "ok";
    } finally {
      if (isTyped) this.transcript.add(text, outcome);
      this.#depth--;
      const hit = this.breakpoints.settle();
      if (hit) this.output.note(hit);
    }
    this.showFindings();
  }

  /** A stop is a command's result, but a script's failure: it would pass with its checks not run. */
  #showStop(cause: Stopped, inScript: boolean): void {
    const stop = { stopped: this.noteStop(cause), now: this.soc.now };
    const show = ({ stopped, now }: typeof stop): string =>
      `stopped at ${formatTime(now)}: ${stopped}`;
    if (inScript) {
      throw new SocError(show(stop), {
        hint: "the rest of the script is not run; what was under way goes on with `run`",
      });
    }
    this.output.result(stop, show);
    this.output.note("(`run` finishes the call under way, but not the rest of the command)");
  }

  async #boot(settings: Settings): Promise<void> {
    const soc = await boot(settings.board, settings);
    this.#follow({ soc, settings }, soc.findings);
  }

  #follow(machine: Booted, earlier: readonly Finding[]): void {
    const { soc } = this.machine = machine;
    this.#verdict.follow(soc, earlier);
    let instant = -1;
    let calls = 0;
    soc.setCheckpoint((cause) => {
      this.checkpoint();
      if (cause !== "accesses") return;
      if (soc.now !== instant) {
        instant = soc.now;
        calls = 0;
      }
      if (++calls !== CHECKPOINTS_IN_ONE_INSTANT) return;
      this.output.note(
        "note: millions of accesses, and no time has passed; " +
          "a loop that polls must call soc.advance(), or use soc.wait(soc.until(...))",
      );
    });
  }
}

/** `path` as seen from `file`, if something is there, and else as seen from the working folder. */
export function besideFile(file: string | undefined, path: string): string {
  if (file === undefined || isAbsolute(path) || boards.includes(path)) return path;
  const beside = join(dirname(file), path);
  return kindOf(beside) ? beside : path;
}
