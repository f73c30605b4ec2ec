import { formatTime, type Soc } from "../library.ts";
import type { KeyLender } from "../terminal/keys.ts";
import { Breakpoints } from "./breakpoints.ts";
import { FileStack } from "./file_stack.ts";
import { Interpreter } from "./interpreter.ts";
import type { Output } from "./output.ts";
import { Past } from "./past.ts";
import type { Settings } from "./settings.ts";
import { Target } from "./target.ts";
import { Transcript } from "./transcript.ts";
import { Variables } from "./variables.ts";
import { Verdict } from "./verdict.ts";

/** The parts of a shell, wired together. Every command is given this. */
export class Session {
  readonly output: Output;
  readonly target: Target;
  readonly interpreter: Interpreter = new Interpreter(this);
  readonly files: FileStack = new FileStack();
  readonly past: Past;
  readonly breakpoints: Breakpoints;
  readonly transcript: Transcript;
  readonly verdict: Verdict;
  variables: Variables = new Variables();
  /** Set by `exit`. */
  ended = false;
  /** Called during long runs. It throws to stop them. */
  checkpoint: () => void = () => {};
  /** Rejects to give up a command that awaits something. */
  interruption: Promise<never> | undefined;
  /** Runs a program that reads the keyboard itself. */
  lendTerminal: <T>(run: () => Promise<T>) => Promise<T> = (run) => run();
  /** Lends the keys to a console. Only the interactive shell can. */
  lendKeys: KeyLender | undefined;

  private constructor(output: Output, settings: Settings) {
    this.output = output;
    this.target = new Target({
      met: (soc, findings) => {
        this.verdict.follow(soc, findings);
        soc.setCheckpoint(() => this.checkpoint());
      },
      switched: (soc) => this.breakpoints.attach(soc),
    });
    this.past = new Past({ target: this.target, replay: (text) => this.interpreter.replay(text) });
    this.breakpoints = new Breakpoints((text) =>
      output.note(`${formatTime(this.soc.now)}: ${text}`)
    );
    this.transcript = new Transcript(settings);
    this.verdict = new Verdict(output, this.target);
  }

  static async start(output: Output, settings: Settings): Promise<Session> {
    const session = new Session(output, settings);
    await session.target.boot(settings);
    session.verdict.showFindings();
    return session;
  }

  get soc(): Soc {
    return this.target.current.soc;
  }

  /** Runs the commands of a line, up to the first that fails. */
  runLine(line: string): Promise<void> {
    return this.interpreter.runLine(line);
  }

  /** Ends a run that nobody watches: tasks must finish, and a strict run must have no finding. */
  async finish(): Promise<void> {
    this.breakpoints.muted = true;
    await this.verdict.showingFindings(() => this.soc.join());
    const { unused } = this.soc.internals.timing;
    if (unused.length > 0) this.output.note(`note: the run had no delay ${unused.join(", ")}`);
    this.verdict.judge();
  }
}
