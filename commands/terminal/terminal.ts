// Connects the user to a console, and runs virtual time meanwhile.
import { guestOf } from "../../lib/bridge/qemu/api.ts";
import { consoles } from "../../lib/interfaces/console/directory.ts";
import type { ConsolePort } from "../../lib/interfaces/console/port.ts";
import { MILLISECOND, SECOND } from "../library.ts";
import type { Session } from "../shell/session.ts";
import { HOW_TO_LEAVE, type Keys } from "./keys.ts";

/** Keys go to the console between slices of virtual time. */
const SLICE = MILLISECOND;
/** The real time between two looks at the keyboard. */
const LOOK_EVERY_MS = 20;
/** A kernel is taken to wait for a line after this much quiet within one, or at the start of one. */
const WAITS_AFTER = { prompt: 100 * MILLISECOND, fullLine: 2 * SECOND };
/** Idle time is free until the console has been quiet for this long. Then somebody may be typing. */
const IDLE_AFTER = 5 * SECOND;
/** The real time that an idle guest gives a program at the other end of a pipe. */
const PIPE_GRACE_MS = 2000;
const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;

/** `console attach`. The line that the console is in, such as a prompt, is shown again first. */
export async function attach(session: Session, port: ConsolePort, keys: Keys): Promise<void> {
  const { output } = session;
  output.note(`attached to ${port.name}; ${HOW_TO_LEAVE}`);
  output.console(new TextEncoder().encode(port.output.slice(port.output.lastIndexOf("\n") + 1)));
  try {
    await new Terminal(session, port, keys).run(() => keys.haveEnded);
  } finally {
    if (port.output !== "" && !port.output.endsWith("\n")) output.console(Uint8Array.of(LINE_FEED));
  }
}

export class Terminal {
  readonly #session: Session;
  readonly #port: ConsolePort | undefined;
  readonly #keys: Keys;
  #printed: number[] = [];
  #isWithinLine = false;
  /** The virtual time of the last byte in either direction. */
  #activeAt: number;
  /** The value of `#activeAt` for which a pipe has had its grace. */
  #gracedAt = -1;
  #lookedAt = performance.now();

  /** Without a port, nothing can be typed. */
  constructor(session: Session, port: ConsolePort | undefined, keys: Keys) {
    this.#session = session;
    this.#port = port;
    this.#keys = keys;
    this.#activeAt = session.soc.now;
  }

  /** Runs until `isOver`, until the user leaves, or until nothing more can happen. */
  async run(isOver: () => boolean): Promise<void> {
    const { soc } = this.#session;
    // A guest may print on another port than the board's console, as an early console does.
    const stops = consoles(soc).map((port) =>
      port.onOutput((byte, from) => {
        if (port !== this.#port && (from.kind !== "host" || !this.#isHostConsole)) return;
        this.#printed.push(byte);
        this.#isWithinLine = byte !== LINE_FEED && byte !== CARRIAGE_RETURN;
        this.#activeAt = soc.now;
      })
    );
    try {
      while (!isOver() && !this.#keys.wantsToLeave) {
        if (this.#mayType) this.#type();
        const end = soc.now + SLICE;
        let isAlive = true;
        while (isAlive && soc.now < end && !isOver()) isAlive = soc.step();
        this.#show();
        if (isOver()) return;
        if (isAlive) await this.#letKeysArrive();
        else if (!await this.#wakeByKeys()) return;
      }
    } finally {
      for (const stop of stops) stop();
      this.#show();
    }
  }

  get #isHostConsole(): boolean {
    return this.#port === consoles(this.#session.soc)[0];
  }

  get #quietFor(): number {
    return this.#session.soc.now - this.#activeAt;
  }

  /** A kernel drops what comes before its console is open, so it gets a line at each prompt. */
  get #typesByLine(): boolean {
    return !this.#keys.areLive && guestOf(this.#session.soc)?.isKernel === true;
  }

  get #mayType(): boolean {
    if (!this.#port || this.#keys.count === 0 || this.#port.unread > 0) return false;
    if (!this.#typesByLine) return true;
    const quiet = this.#isWithinLine ? WAITS_AFTER.prompt : WAITS_AFTER.fullLine;
    return this.#port.listening && this.#quietFor >= quiet;
  }

  #type(): void {
    this.#port!.send(this.#typesByLine ? this.#keys.takeLine() : this.#keys.takeAll());
    this.#activeAt = this.#session.soc.now;
  }

  #show(): void {
    const { output, verdict } = this.#session;
    if (this.#printed.length > 0) output.console(Uint8Array.from(this.#printed.splice(0)));
    verdict.showFindings();
  }

  async #letKeysArrive(): Promise<void> {
    const keys = this.#keys;
    if (keys.haveEnded) return;
    const patience = this.#patience();
    if (patience === 0 && performance.now() - this.#lookedAt < LOOK_EVERY_MS) return;
    await keys.arrive(patience);
    this.#lookedAt = performance.now();
  }

  /** For how many real milliseconds to wait for a key, so that an idle guest does not race ahead. */
  #patience(): number {
    const { soc } = this.#session;
    if (!this.#port?.listening || this.#keys.count > 0 || this.#quietFor < IDLE_AFTER) return 0;
    if (this.#keys.areLive) {
      const sleeps = guestOf(soc)?.state !== "running";
      return sleeps ? Math.min((soc.nextEvent ?? soc.now) - soc.now, SECOND) / MILLISECOND : 0;
    }
    if (this.#gracedAt === this.#activeAt) return 0;
    this.#gracedAt = this.#activeAt;
    return PIPE_GRACE_MS;
  }

  /** For a machine that has come to rest. Returns whether input may yet wake it. */
  async #wakeByKeys(): Promise<boolean> {
    const keys = this.#keys;
    const hasEnded = !["running", "asleep", undefined].includes(guestOf(this.#session.soc)?.state);
    if (hasEnded || !this.#port?.listening || this.#port.unread > 0) return false;
    if (keys.count === 0 && !keys.haveEnded) await keys.arrive(Infinity);
    if (keys.count === 0) return false;
    this.#type();
    return true;
  }
}
