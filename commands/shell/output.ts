import { type Finding, printable } from "../library.ts";
import { explain, failureData } from "./failure.ts";
import { wrap } from "./fit.ts";
import { fitting, type Style, styleFor } from "./style.ts";

/** Somewhere to write. */
export interface Stream {
  write(text: string): void;
  /** For a stream that can take bytes that are no text. */
  writeBytes?(bytes: Uint8Array): void;
  readonly colour: boolean;
  /** The width of a terminal. Anything else has none, and gets unwrapped lines. */
  readonly columns?: number;
}

const encoder = new TextEncoder();
/** For short texts, such as one reply of qtest, which would take longer to allocate than to write. */
const SHORT = new Uint8Array(4096);

/** For a terminal that does not know its size. */
const USUAL_COLUMNS = 80;

function terminalColumns(): number {
  try {
    return Deno.consoleSize().columns || USUAL_COLUMNS;
  } catch {
    return USUAL_COLUMNS;
  }
}

export function standardStream(stream: typeof Deno.stdout): Stream {
  const isTerminal = stream.isTerminal();
  const writeBytes = (bytes: Uint8Array): void => {
    for (let at = 0; at < bytes.length;) {
      try {
        at += stream.writeSync(at === 0 ? bytes : bytes.subarray(at));
      } catch (error) {
        // The reader has left, as `head` does. 141 is how a shell reports SIGPIPE.
        if (error instanceof Deno.errors.BrokenPipe) Deno.exit(141);
        if (!(error instanceof Deno.errors.WouldBlock)) throw error;
      }
    }
  };
  return {
    colour: isTerminal && !Deno.noColor && Deno.env.get("TERM") !== "dumb",
    get columns() {
      return isTerminal ? terminalColumns() : undefined;
    },
    write(text) {
      const fits = 3 * text.length <= SHORT.length;
      const bytes = fits
        ? SHORT.subarray(0, encoder.encodeInto(text, SHORT).written)
        : encoder.encode(text);
      writeBytes(bytes);
    },
    writeBytes,
  };
}

/** Results go to standard output, and messages to standard error. */
export class Output {
  json: boolean;
  /** While set, nothing is written. */
  muted = false;
  #out: Stream;
  readonly #err: Stream;
  readonly #messageStyle: Style;
  /** How wide the progress line is that now stands on the screen. */
  #progressWidth = 0;

  constructor(out: Stream, err: Stream, json: boolean) {
    this.json = json;
    this.#out = out;
    this.#err = err;
    this.#messageStyle = styleFor(err.colour);
  }

  get style(): Style {
    return styleFor(this.#out.colour);
  }

  /** Whether results go straight to a terminal. */
  get isTerminal(): boolean {
    return this.#out.columns !== undefined;
  }

  /** Runs `action` with the results going to another stream. */
  async diverted<T>(
    { stream, json = this.json }: { readonly stream: Stream; readonly json?: boolean },
    action: () => Promise<T>,
  ): Promise<T> {
    const before = { out: this.#out, json: this.json };
    this.#out = stream;
    this.json = json;
    try {
      return await action();
    } finally {
      this.#out = before.out;
      this.json = before.json;
    }
  }

  result<R>(data: R, show?: (data: R, style: Style) => string | readonly string[]): void {
    if (this.json) return this.print(`${toJson(data)}\n`);
    if (!show) return;
    const { columns } = this.#out;
    const lines = [fitting(columns, () => show(harmless(data), this.style))].flat();
    if (lines.length > 0) this.print(`${wrap(lines.join("\n"), columns)}\n`);
  }

  /** Text that goes where results go, as it is. */
  print(text: string): void {
    this.#write(this.#out, text);
  }

  /** What a guest prints, byte for byte. It goes beside standard output if that is for JSON. */
  console(bytes: Uint8Array): void {
    const stream = this.json ? this.#err : this.#out;
    if (stream.writeBytes && !this.muted) stream.writeBytes(bytes);
    else this.#write(stream, new TextDecoder().decode(bytes));
  }

  note(text: string): void {
    this.#message(this.#messageStyle.dim(printable(text)));
  }

  /** A line on a terminal that the next one replaces. Any other output wipes it, as does "". */
  progress(text: string): void {
    const { columns } = this.#err;
    if (columns === undefined || this.muted) return;
    const line = text.slice(0, columns - 1);
    if (line || this.#progressWidth) this.#err.write(`\r${line.padEnd(this.#progressWidth)}\r`);
    this.#progressWidth = line.length;
  }

  finding({ id, message, where, fix }: Finding): void {
    const { warn, dim } = this.#messageStyle;
    this.#message(`${warn("finding:")} ${printable(`${message} [${id}]`)}`);
    if (where) this.#message(dim(printable(`  in ${where}`)));
    this.#message(dim(printable(`  fix: ${fix}`)));
  }

  /** A message on standard error. */
  error(error: unknown): void {
    const { bad, dim } = this.#messageStyle;
    const { message, hint } = explain(error);
    this.#message(`${bad("error:")} ${printable(message)}`);
    if (hint) this.#message(dim(`  hint: ${printable(hint)}`));
  }

  /** A command that failed. It still has its line of JSON. */
  failure(error: unknown): void {
    if (this.json) this.result(failureData(error));
    this.error(error);
  }

  #message(text: string): void {
    this.#write(this.#err, `${wrap(text, this.#err.columns)}\n`);
  }

  #write(stream: Stream, text: string): void {
    if (this.muted) return;
    if (this.#progressWidth > 0) this.progress("");
    stream.write(text);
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
