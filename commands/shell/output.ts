import { type Finding, printable } from "../library.ts";
import { explain } from "./failure.ts";
import { type Style, styleFor } from "./style.ts";

/** Somewhere to write. */
export interface Stream {
  write(text: string): void;
  readonly colour: boolean;
}

const encoder = new TextEncoder();
/** For short texts, such as one reply of qtest, which would take longer to allocate than to write. */
const SHORT = new Uint8Array(4096);

export function standardStream(stream: typeof Deno.stdout): Stream {
  return {
    colour: stream.isTerminal() && !Deno.noColor && Deno.env.get("TERM") !== "dumb",
    write(text) {
      const fits = 3 * text.length <= SHORT.length;
      const bytes = fits
        ? SHORT.subarray(0, encoder.encodeInto(text, SHORT).written)
        : encoder.encode(text);
      for (let at = 0; at < bytes.length;) {
        try {
          at += stream.writeSync(at === 0 ? bytes : bytes.subarray(at));
        } catch (error) {
          // The reader has left, as `head` does. 141 is how a shell reports SIGPIPE.
          if (error instanceof Deno.errors.BrokenPipe) Deno.exit(141);
          if (!(error instanceof Deno.errors.WouldBlock)) throw error;
        }
      }
    },
  };
}

/** Results go to standard output, and messages to standard error. */
export class Output {
  readonly json: boolean;
  readonly style: Style;
  /** While set, nothing is written. */
  muted = false;
  readonly #out: Stream;
  readonly #err: Stream;
  readonly #messageStyle: Style;

  constructor(out: Stream, err: Stream, json: boolean) {
    this.json = json;
    const unlessMuted = (stream: Stream): Stream => ({
      colour: stream.colour,
      write: (text) => {
        if (!this.muted) stream.write(text);
      },
    });
    this.#out = unlessMuted(out);
    this.#err = unlessMuted(err);
    this.style = styleFor(out.colour);
    this.#messageStyle = styleFor(err.colour);
  }

  result<R>(data: R, show?: (data: R, style: Style) => string | readonly string[]): void {
    if (this.json) return this.#out.write(`${toJson(data)}\n`);
    const lines = [show?.(harmless(data), this.style) ?? []].flat();
    if (lines.length > 0) this.#out.write(`${lines.join("\n")}\n`);
  }

  note(text: string): void {
    this.#err.write(`${this.#messageStyle.dim(printable(text))}\n`);
  }

  finding({ id, message, where, fix }: Finding): void {
    const { warn, dim } = this.#messageStyle;
    this.#err.write(`${warn("finding:")} ${printable(`${message} [${id}]`)}\n`);
    if (where) this.#err.write(`${dim(printable(`  in ${where}`))}\n`);
    this.#err.write(`${dim(printable(`  fix: ${fix}`))}\n`);
  }

  /** A message on standard error. */
  error(error: unknown): void {
    const { bad, dim } = this.#messageStyle;
    const { message, hint } = explain(error);
    this.#err.write(`${bad("error:")} ${printable(message)}\n`);
    if (hint) this.#err.write(`${dim(`  hint: ${printable(hint)}`)}\n`);
  }

  /** A command that failed. It still has its line of JSON. */
  failure(error: unknown): void {
    const { message, hint = null } = explain(error);
    if (this.json) this.result({ error: message, hint });
    this.error(error);
  }
}

/** A copy in which no string can drive the terminal. */
function harmless<T>(data: T): T {
  if (typeof data === "string") return printable(data) as T;
  if (Array.isArray(data)) return data.map(harmless) as T;
  if (data === null || typeof data !== "object" || ArrayBuffer.isView(data)) return data;
  const entries = Object.entries(data).map(([key, value]) => [printable(key), harmless(value)]);
  return Object.fromEntries(entries);
}

/** Bytes become arrays, and 64-bit values keep every digit. */
export function toJson(data: unknown): string {
  const { rawJSON } = JSON as unknown as { rawJSON(text: string): unknown };
  const json = JSON.stringify(data ?? null, (_key, value) => {
    if (typeof value === "bigint") return rawJSON(String(value));
    return value instanceof Uint8Array || value instanceof Set || value instanceof Map
      ? [...value]
      : value;
  });
  return printable(json ?? "null");
}
