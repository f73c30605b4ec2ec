// QEMU's qtest protocol, as system/qtest.c speaks it.
import { ADDRESS_LIMIT } from "../engine/bus/address_map.ts";
import type { Bus } from "../engine/bus/bus.ts";
import { SocError } from "../engine/support/errors.ts";
import { formatSize, printable } from "../engine/support/format.ts";
import type { Interrupt } from "../engine/bus/interrupt.ts";
import { KIB, MIB } from "../engine/support/units.ts";
import type { Soc } from "../soc/soc.ts";

const MAX_BLOCK = 64 * MIB;
/** Room for the largest block in hexadecimal. */
const MAX_LINE = 2 * MAX_BLOCK + 256;
/** Only a request that carries a block can be longer than this. */
const LONG_LINE = 64 * KIB;
const CARRIES_BLOCK = /^\s*(b64)?write\s+\S+\s+\S+\s+\S+\s*$/;
/** One more than any request has. */
const MAX_WORDS = 5;
/** Answers are handed over once they are this long together. */
const FULL_OUTPUT = MIB;
const MAX_PORT = 0xffffn;

const READL = /^readl 0x[\da-f]{1,11}$/;
const DIGITS = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0"));

interface Verb {
  /** Its arguments; those in brackets are optional. */
  readonly usage: readonly string[];
  /** Returns what follows `OK`. */
  readonly run: (words: string[]) => string | void;
}

const PORT_WRITER: Verb = {
  usage: ["PORT", "VALUE"],
  run([, port, value]) {
    checkPort(port);
    integer(value);
  },
};

/**
 * Speaks qtest for a machine, over whatever carries text.
 *
 * ```ts
 * import { boot, QtestServer } from "socsh";
 * const server = new QtestServer(await boot("tegra234", { bare: true }));
 * server.feed("readl 0x3c00380\n"); // "OK 0x000000000008a228\n"
 * ```
 */
export class QtestServer {
  readonly #soc: Soc;
  /** @internal Puts a failure into words. The shell knows how to find a user's line in it. */
  explain = (error: unknown): { message?: string; hint?: string } => error as SocError;
  #bus: Bus;
  #input = "";
  #overlong = false;
  #output = "";
  #stopListening: (() => void) | undefined;
  /** The interrupts that the client knows to be raised. */
  readonly #raised = new Set<number>();

  readonly #verbs: ReadonlyMap<string, Verb> = new Map(Object.entries<Verb>({
    readb: this.#reader((at) => this.#bus.read8(at)),
    readw: this.#reader((at) => this.#bus.read16(at)),
    readl: this.#reader((at) => this.#bus.read32(at)),
    readq: this.#reader((at) => this.#bus.read64(at)),
    writeb: this.#writer(8, (at, value) => this.#bus.write8(at, Number(value))),
    writew: this.#writer(16, (at, value) => this.#bus.write16(at, Number(value))),
    writel: this.#writer(32, (at, value) => this.#bus.write32(at, Number(value))),
    writeq: this.#writer(64, (at, value) => this.#bus.write64(at, value)),
    read: { usage: ["ADDR", "SIZE"], run: (words) => `0x${this.#block(words).toString("hex")}` },
    b64read: { usage: ["ADDR", "SIZE"], run: (words) => this.#block(words).toString("base64") },
    write: {
      usage: ["ADDR", "SIZE", "0xDATA"],
      run: ([, at, size, data]) => {
        if (!/^0x[\da-f]+$/i.test(data) || data.length % 2) {
          throw new SocError("the data must be 0x and pairs of hexadecimal digits");
        }
        // As in QEMU, data that is too short is padded with zeros.
        const bytes = Buffer.alloc(blockSize(size));
        bytes.write(data.slice(2), "hex");
        this.#bus.writeBytes(address(at), bytes);
      },
    },
    b64write: {
      usage: ["ADDR", "SIZE", "BASE64"],
      run: ([, at, size, data]) => {
        if (!/^[A-Za-z\d+/]+={0,2}$/.test(data)) throw new SocError("the data is not base64");
        this.#bus.writeBytes(address(at), Buffer.from(data, "base64").subarray(0, blockSize(size)));
      },
    },
    memset: {
      usage: ["ADDR", "SIZE", "BYTE"],
      run: ([, at, size, byte]) => {
        const bytes = new Uint8Array(blockSize(size)).fill(Number(integer(byte) & 0xffn));
        this.#bus.writeBytes(address(at), bytes);
      },
    },
    inb: portReader(8),
    inw: portReader(16),
    inl: portReader(32),
    outb: PORT_WRITER,
    outw: PORT_WRITER,
    outl: PORT_WRITER,
    endianness: { usage: [], run: () => this.#bus.byteOrder },
    clock_step: {
      usage: ["[NS]"],
      run: ([, ns]) => {
        const { now, nextEvent = now } = this.#soc;
        return this.#advance(ns === undefined ? nextEvent - now : Number(integer(ns)));
      },
    },
    clock_set: {
      usage: ["NS"],
      run: ([, ns]) => this.#advance(Math.max(0, Number(integer(ns)) - this.#soc.now)),
    },
    irq_intercept_in: { usage: ["PATH"], run: () => this.#intercept() },
    // The lines out of the devices are the lines into the host's controller.
    irq_intercept_out: { usage: ["PATH", "[NAME]"], run: () => this.#intercept() },
    initiator: {
      usage: ["NAME"],
      run: ([, name]) => {
        this.#bus = this.#soc.busOf(name);
      },
    },
  }));

  constructor(soc: Soc) {
    this.#soc = soc;
    this.#bus = soc.bus;
  }

  /** Takes text from the client, in pieces of any size, and returns what to send back. */
  feed(text: string): string {
    let output = "";
    for (const part of this.answers(text)) output += part;
    return output;
  }

  /** `feed` in parts, for answers that may together be too large for memory or for one string. */
  *answers(text: string): Generator<string> {
    let start = 0;
    for (let end; (end = text.indexOf("\n", start)) >= 0; start = end + 1) {
      this.#execute(this.#input + text.slice(start, end));
      this.#input = "";
      if (this.#output.length >= FULL_OUTPUT) yield this.#takeOutput();
    }
    this.#hold(text.slice(start));
    if (this.#output !== "") yield this.#takeOutput();
  }

  /** Runs a last line that has no newline, lets go of the machine, and returns what to send back. */
  end(): string {
    const output = this.feed("\n");
    this.#stopListening?.();
    return output;
  }

  #takeOutput(): string {
    const output = this.#output;
    this.#output = "";
    return output;
  }

  /** Keeps the start of a line, unless it is already too long for what it asks. */
  #hold(text: string): void {
    if (this.#overlong) return;
    const wasShort = this.#input.length <= LONG_LINE;
    this.#input += text;
    const { length } = this.#input;
    this.#overlong = length > MAX_LINE ||
      (wasShort && length > LONG_LINE && !CARRIES_BLOCK.test(this.#input.slice(0, LONG_LINE)));
    if (this.#overlong) this.#input = "";
  }

  #intercept(): void {
    this.#stopListening ??= this.#soc.onInterruptChange((line) => this.#announce(line));
    // A line that is up already would otherwise never be heard of.
    for (const line of this.#soc.interrupts) this.#announce(line);
  }

  #readl(address: number): void {
    const value = this.#bus.read32(address);
    this.#output += `OK 0x00000000${DIGITS[value >>> 24]}${DIGITS[value >>> 16 & 0xff]}${
      DIGITS[value >>> 8 & 0xff]
    }${DIGITS[value & 0xff]}\n`;
  }

  #execute(line: string): void {
    // Only the client moves time, however long it polls.
    const { polling } = this.#soc.internals;
    const { enabled } = polling;
    polling.enabled = false;
    try {
      // Most of a client's traffic is this one command, so it skips the general parser.
      if (READL.test(line) && !this.#overlong) {
        return this.#readl(Number(line.slice("readl ".length)));
      }
      const words = line.trim().split(/\s+/, MAX_WORDS);
      if (words[0] === "" && !this.#overlong) return;
      const result = this.#verb(words).run(words);
      this.#output += result ? `OK ${result}\n` : "OK\n";
    } catch (error) {
      const { message = String(error), hint } = this.explain(error);
      const reason = hint ? `${message}; ${hint}` : message;
      this.#output += `FAIL ${printable(reason.slice(0, 300)).replaceAll("\n", " ")}\n`;
    } finally {
      polling.enabled = enabled;
    }
    this.#overlong = false;
  }

  #verb(words: readonly string[]): Verb {
    if (this.#overlong) throw new SocError("the line is too long");
    const verb = this.#verbs.get(words[0]);
    if (!verb) throw new SocError(`Unknown command '${words[0]}'`);
    const extra = words.length - 1 - verb.usage.length;
    if (extra === 0 || (extra === -1 && verb.usage.at(-1)!.startsWith("["))) return verb;
    throw new SocError(`usage: ${[words[0], ...verb.usage].join(" ")}`);
  }

  #reader(read: (address: number) => number | bigint): Verb {
    return {
      usage: ["ADDR"],
      run: ([, at]) => `0x${read(address(at)).toString(16).padStart(16, "0")}`,
    };
  }

  /** As in QEMU, a value is cut to the width of the access. */
  #writer(bits: number, write: (address: number, value: bigint) => void): Verb {
    return {
      usage: ["ADDR", "VALUE"],
      run: ([, at, value]) => write(address(at), BigInt.asUintN(bits, integer(value))),
    };
  }

  #block([, at, size]: readonly string[]): Buffer {
    return Buffer.from(this.#bus.readBytes(address(at), blockSize(size)).buffer);
  }

  #advance(nanoseconds: number): string {
    this.#soc.advance(nanoseconds);
    return String(this.#soc.now);
  }

  /** Devices may share a number; it is raised while any of them is. */
  #announce({ number }: Interrupt): void {
    if (number === undefined) return;
    const raised = this.#soc.interrupts.some((line) => line.number === number && line.raised);
    if (raised === this.#raised.has(number)) return;
    this.#raised[raised ? "add" : "delete"](number);
    this.#output += `IRQ ${raised ? "raise" : "lower"} ${number}\n`;
  }
}

/** No board has I/O ports. As where QEMU has none, a read gives all ones and a write is dropped. */
function portReader(bits: number): Verb {
  return {
    usage: ["PORT"],
    run([, port]) {
      checkPort(port);
      return `0x${(2 ** bits - 1).toString(16).padStart(4, "0")}`;
    },
  };
}

function checkPort(word: string): void {
  const port = integer(word);
  if (port < 0n || port > MAX_PORT) throw new SocError(`${word} is not a 16-bit port`);
}

/** A number as C's `strtoull` reads it with base 0. */
function integer(word: string): bigint {
  const match = /^([-+]?)(0x[\da-f]{1,32}|0[0-7]{0,32}|[1-9]\d{0,32})$/i.exec(word);
  const value = match && BigInt(match[2].replace(/^0(?=\d)/, "0o"));
  if (value === null || value >= 2n ** 64n) throw new SocError(`'${word}' is not a 64-bit number`);
  return match![1] === "-" ? -value : value;
}

function address(word: string): number {
  const value = /^0x[\da-f]+$/i.test(word) ? Number(word) : Number(integer(word));
  if (value >= 0 && value < ADDRESS_LIMIT) return value;
  throw new SocError(`${word} is outside the 48-bit address space`);
}

function blockSize(word: string): number {
  const size = Number(integer(word));
  if (size >= 0 && size <= MAX_BLOCK) return size;
  throw new SocError(`a block's size must be from 0 to ${formatSize(MAX_BLOCK)}`);
}
