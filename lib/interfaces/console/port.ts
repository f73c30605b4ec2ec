import type { Initiator } from "../../engine/bus/initiator.ts";
import { SocError } from "../../engine/support/errors.ts";
import { Listeners } from "../../engine/support/listeners.ts";
import { MILLISECOND } from "../../engine/support/units.ts";
import type { Pending } from "../../engine/time/pending.ts";
import type { WaitOptions } from "../../engine/time/runner.ts";
import { Device } from "../../platform/device.ts";

/** At least so many characters of output are kept. */
const OUTPUT_KEPT = 1 << 20;
/** A line without an end, such as a prompt, counts once nothing has followed it for this long. */
const PAUSE = MILLISECOND;
const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;

const encoder = new TextEncoder();
const decoder = new TextDecoder();

/** What `expect` has found. */
export interface ConsoleMatch {
  /** The text that matched. */
  readonly match: string;
  /** What the groups of a regular expression matched. */
  readonly groups: readonly string[];
  /** The output between the previous match and this one. */
  readonly before: string;
}

/**
 * A serial port with a terminal at its far end. A model extends it, and a script plays the person at
 * the terminal. The terminal never overruns the port: what is typed waits until software reads it.
 */
export abstract class ConsolePort extends Device {
  readonly #state = this.keep({
    output: "",
    /** How much of `output` the calls of `expect` have passed. */
    passed: 0,
    /** The first bytes of a UTF-8 character. */
    partial: [] as number[],
    lastOutputAt: 0,
    typed: [] as number[],
  }, "terminal");
  readonly #outputListeners = new Listeners<[number, Initiator]>();
  /** Told when a line ends, and when the output pauses within one. */
  readonly #readers = new Listeners<[]>();
  readonly #pause = this.event("pause", () => this.#checkPause());

  /** What software has printed lately, read as UTF-8 and without carriage returns. */
  get output(): string {
    return this.#state.output;
  }

  /** How many typed bytes software has yet to read. */
  get unread(): number {
    return this.#state.typed.length;
  }

  /** @internal Whether a driver has asked to be interrupted for input, or is polling for it. */
  abstract get listening(): boolean;

  /** @internal Whether its node says, in some vendor's way, that it is the board's console. */
  get claimsConsole(): boolean {
    return false;
  }

  /** The calls that wait, in their non-blocking form. */
  readonly start: {
    expect(pattern: string | RegExp, options?: WaitOptions): Pending<ConsoleMatch>;
  } = { expect: (pattern, options) => this.#startExpect(pattern, options) };

  /** Types text or bytes, exactly as given. End a command with `\n`. */
  send(input: string | Uint8Array): void {
    if (typeof input !== "string" && !(input instanceof Uint8Array)) {
      throw new SocError("send takes a string or a Uint8Array");
    }
    for (const byte of typeof input === "string" ? encoder.encode(input) : input) {
      this.#state.typed.push(byte);
    }
    this.inputArrived();
  }

  /**
   * Runs time until the output after the previous match has some text or pattern. The output is
   * searched at the end of each line, and when it pauses. Throws a `WaitError` if it does not come.
   */
  expect(pattern: string | RegExp, options?: WaitOptions): ConsoleMatch {
    return this.machine.block(() => this.#startExpect(pattern, options));
  }

  /** Calls `listener` with each byte that software sends. Returns a function to stop. */
  onOutput(listener: (byte: number, from: Initiator) => void): () => void {
    return this.#outputListeners.add(listener);
  }

  /** Called when more has been typed. */
  protected abstract inputArrived(): void;

  /** The oldest byte that was typed, which stays where it is. */
  protected peekInput(): number | undefined {
    return this.#state.typed[0];
  }

  /** Takes up to so many of the bytes that were typed. */
  protected takeInput(count: number): number[] {
    return this.#state.typed.splice(0, count);
  }

  /** Sends a byte to the terminal. */
  protected transmit(byte: number, from: Initiator): void {
    if (byte !== CARRIAGE_RETURN) this.#append(byte);
    this.#state.lastOutputAt = this.machine.now;
    this.#outputListeners.call(byte, from);
    if (!this.#readers.any) return;
    if (byte === LINE_FEED) this.#readers.call();
    else if (!this.#pause.isScheduled()) this.#pause.after(PAUSE);
  }

  #append(byte: number): void {
    const state = this.#state;
    const { partial } = state;
    if (byte < 0x80 && partial.length === 0) state.output += String.fromCharCode(byte);
    else if (partial.push(byte) >= lengthInUtf8(partial[0]) || byte < 0x80) {
      state.output += decoder.decode(Uint8Array.from(partial.splice(0)));
    }
    if (state.output.length < 2 * OUTPUT_KEPT) return;
    state.output = state.output.slice(OUTPUT_KEPT);
    state.passed = Math.max(0, state.passed - OUTPUT_KEPT);
  }

  #checkPause(): void {
    const left = this.#state.lastOutputAt + PAUSE - this.machine.now;
    if (left > 0) this.#pause.after(left);
    else this.#readers.call();
  }

  #startExpect(pattern: string | RegExp, options?: WaitOptions): Pending<ConsoleMatch> {
    if (typeof pattern !== "string" && !(pattern instanceof RegExp)) {
      throw new SocError("expect takes a string or a regular expression");
    }
    const shown = typeof pattern === "string" ? JSON.stringify(pattern) : String(pattern);
    const operation = this.operation<ConsoleMatch>(`${shown} on ${this.name}`, options);
    const look = (): void => {
      const found = search(this.#state.output.slice(this.#state.passed), pattern);
      if (!found) return;
      this.#state.passed += found.before.length + found.match.length;
      operation.resolve(found);
    };
    const leave = this.#readers.add(look);
    operation.whenDone(() => {
      leave();
      if (!this.#readers.any) this.#pause.cancel();
    });
    look();
    return operation;
  }
}

function search(text: string, pattern: string | RegExp): ConsoleMatch | undefined {
  if (typeof pattern === "string") {
    const at = text.indexOf(pattern);
    return at < 0 ? undefined : { match: pattern, groups: [], before: text.slice(0, at) };
  }
  // A copy, since a global pattern remembers where it last matched.
  const found = new RegExp(pattern).exec(text);
  if (!found) return undefined;
  return { match: found[0], groups: found.slice(1), before: text.slice(0, found.index) };
}

/** How many bytes a character has, from its first. A stray byte stands alone. */
function lengthInUtf8(first: number): number {
  return Math.clz32(~first << 24);
}
