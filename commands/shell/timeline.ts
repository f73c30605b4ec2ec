import { formatTime, type Snapshot, SocError, Stopped } from "../library.ts";
import { rootCause } from "./failure.ts";
import type { Booted, Target } from "./target.ts";

const MAX_CHECKPOINTS = 100;
/** A checkpoint is taken once so much has happened that doing it again would cost more. */
const MAX_REPLAYED = { commands: 128, traced: 20_000 };

/** What a timeline needs of its session. */
export interface Traveller {
  readonly target: Target;
  /** Runs a command again, unseen and past any breakpoint. */
  replay(text: string): Promise<void>;
}

interface Checkpoint {
  readonly machine: Booted;
  readonly snapshot: Snapshot;
  readonly traced: boolean;
  readonly commands: { readonly text: string; readonly time: number; readonly jumps: boolean }[];
}

/** Where a journey back has ended. */
export interface Arrival {
  readonly now: number;
  /** The commands taken back, whole or in part. */
  readonly undone: readonly string[];
  /** The tasks and waits that were under way then. They are code, and do not come back. */
  readonly lost: readonly string[];
}

/**
 * The way back. The machine is deterministic, so a snapshot now and then is enough: the commands
 * after one can be run again, unless they ran a user's code or touched files.
 */
export class Timeline {
  readonly #session: Traveller;
  readonly #checkpoints: Checkpoint[] = [];
  #replayable = false;
  #traceMark = 0;

  constructor(session: Traveller) {
    this.#session = session;
  }

  /** Call it just before a command runs. */
  record(text: string, jumps = false): void {
    const machine = this.#session.target.current;
    const { soc } = machine;
    const last = this.#checkpoints.at(-1);
    const cheap = last && this.#replayable && last.machine === machine &&
      last.snapshot.unsaved.length === 0 && last.commands.length < MAX_REPLAYED.commands &&
      soc.trace.enabled && last.traced && soc.trace.next - this.#traceMark < MAX_REPLAYED.traced;
    if (!cheap) {
      let snapshot: Snapshot;
      try {
        snapshot = soc.snapshot();
      } catch (error) {
        // A user's device may keep what cannot be saved. The shell then works on, with no way back.
        if (!(error instanceof SocError)) throw error;
        this.#checkpoints.length = 0;
        return;
      }
      this.#checkpoints.push({ machine, snapshot, traced: soc.trace.enabled, commands: [] });
      if (this.#checkpoints.length > MAX_CHECKPOINTS) this.#checkpoints.shift();
      this.#traceMark = soc.trace.next;
    }
    this.#checkpoints.at(-1)!.commands.push({ text, time: soc.now, jumps });
    this.#replayable = true;
  }

  /** Says that the last command, or what came after it, cannot simply be run again. */
  cut(): void {
    this.#replayable = false;
  }

  /** Goes back to before the last command that changed anything. */
  async undo(): Promise<Arrival> {
    const machine = this.#session.target.current;
    const { isDeepStrictEqual } = await import("node:util");
    const present = machine.soc.snapshot();
    const isPresent = (other: Booted, { time, data }: Snapshot): boolean =>
      other === machine && time === present.time && isDeepStrictEqual(data, present.data);
    for (let last; (last = this.#checkpoints.at(-1));) {
      const { text } = last.commands.at(-1)!;
      // Looking first spares the tasks, which any restore ends.
      if (last.commands.length === 1 && isPresent(last.machine, last.snapshot)) {
        this.#checkpoints.pop();
        this.cut();
        continue;
      }
      const lost = await this.#back();
      const { soc } = this.#session.target.current;
      if (!isPresent(this.#session.target.current, soc.snapshot())) {
        return { now: soc.now, undone: [text], lost };
      }
    }
    throw new SocError("there is nothing to undo");
  }

  /** Goes back to the last moment at which it was `time`. */
  async rewind(time: number): Promise<Arrival> {
    const { now } = this.#session.target.current.soc;
    if (time > now) {
      throw new SocError(`it is only ${formatTime(now)}`, { hint: "`run` goes forwards" });
    }
    if (time === now) return { now, undone: [], lost: [] };
    const at = this.#checkpoints.findLastIndex(({ commands }) => commands[0].time <= time);
    const commands = this.#checkpoints[at]?.commands ?? [];
    const crossing = commands.findLast((command) => command.time <= time);
    if (!crossing || (crossing.jumps && crossing.time < time)) {
      const earliest = this.#checkpoints[at + 1]?.snapshot.time ?? now;
      throw new SocError(`the past is kept only back to ${formatTime(earliest)}`);
    }
    const later = [
      ...commands.splice(commands.indexOf(crossing) + 1),
      ...this.#checkpoints.splice(at + 1).flatMap(({ commands }) => commands),
    ];
    const lost = await this.#back();
    const { soc } = this.#session.target.current;
    if (soc.now < time) await this.#replayUpTo(crossing.text, time);
    return { now: soc.now, undone: [crossing, ...later].map(({ text }) => text), lost };
  }

  /** Takes the last command of the last checkpoint back. */
  async #back(): Promise<readonly string[]> {
    const { machine, snapshot, traced, commands } = this.#checkpoints.at(-1)!;
    commands.pop();
    if (commands.length === 0) this.#checkpoints.pop();
    this.cut();
    this.#session.target.current = machine;
    const { trace } = machine.soc;
    const tracing = trace.enabled;
    machine.soc.restore(snapshot);
    trace.enabled = traced;
    try {
      for (const { text } of commands) {
        machine.soc.internals.polling.reset();
        await this.#session.replay(text);
      }
    } finally {
      trace.enabled = tracing;
    }
    return snapshot.unsaved;
  }

  async #replayUpTo(text: string, time: number): Promise<void> {
    const release = this.#session.target.current.soc.stopAt(time);
    this.record(text);
    this.cut();
    try {
      await this.#session.replay(text);
    } catch (error) {
      if (!(rootCause(error) instanceof Stopped)) throw error;
    } finally {
      release();
    }
  }
}
