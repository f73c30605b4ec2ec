import { type Soc, SocError } from "../library.ts";

/** Something to stop at. */
export interface Trigger {
  readonly text: string;
  /** For a state rather than an event: words for it, if it holds now. */
  holds?(soc: Soc): string | false;
  /** Calls `hit` with words for each occurrence. Throws if the machine has no such thing. */
  arm(soc: Soc, hit: (what: string) => void): () => void;
}

interface Breakpoint {
  readonly trigger: Trigger;
  readonly stops: boolean;
  hits: number;
  disarm: () => void;
}

/** The shell's breakpoints and watchpoints. They outlast an undo and a reset. */
export class Breakpoints {
  /** While set, nothing counts as a hit. */
  muted = false;
  readonly #all = new Map<number, Breakpoint>();
  readonly #say: (text: string) => void;
  #soc!: Soc;
  #nextId = 1;
  #waiting: { reason: string; withdraw: () => void } | undefined;

  constructor(say: (text: string) => void) {
    this.#say = say;
  }

  list(): { id: number; what: string; stops: boolean; hits: number }[] {
    return [...this.#all].map(([id, { trigger, stops, hits }]) => ({
      id,
      what: trigger.text,
      stops,
      hits,
    }));
  }

  add(trigger: Trigger, stops: boolean): { id: number; what: string } {
    const id = this.#nextId;
    this.#all.set(id, { trigger, stops, hits: 0, disarm: this.#arm(id, trigger) });
    this.#nextId++;
    return { id, what: trigger.text };
  }

  delete(id: number): void {
    const breakpoint = this.#all.get(id);
    if (!breakpoint) {
      throw new SocError(`there is no breakpoint ${id}`, { hint: "`break list` has them" });
    }
    breakpoint.disarm();
    this.#all.delete(id);
  }

  /** Moves all to another machine, but for those that mean nothing there. */
  attach(soc: Soc): void {
    if (soc === this.#soc) return;
    this.#soc = soc;
    for (const [id, breakpoint] of this.#all) {
      breakpoint.disarm();
      try {
        breakpoint.disarm = this.#arm(id, breakpoint.trigger);
      } catch (error) {
        this.#say(`breakpoint ${id} is deleted: ${(error as Error).message}`);
        this.#all.delete(id);
      }
    }
  }

  /** Ends a command. Returns the hit that asked for a stop, which may not have had a run to stop. */
  settle(): string | undefined {
    const waiting = this.#waiting;
    this.#waiting = undefined;
    waiting?.withdraw();
    return waiting?.reason;
  }

  #arm(id: number, trigger: Trigger): () => void {
    return trigger.arm(this.#soc, (what) => {
      if (this.muted) return;
      const breakpoint = this.#all.get(id)!;
      const reason = `breakpoint ${id}: ${what}`;
      breakpoint.hits++;
      if (breakpoint.stops && !this.#waiting) {
        this.#waiting = { reason, withdraw: this.#soc.stop(reason) };
      } else this.#say(reason);
    });
  }
}
