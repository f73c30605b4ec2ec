// The kinds of word that commands take.
import {
  type Bus,
  formatSize,
  hex,
  kindOf,
  only,
  type Soc,
  SocError,
  unknownName,
} from "../library.ts";
import type { Type } from "./command.ts";
import { DURATION, INTEGER, parseQuantity, RATE, TEMPERATURE } from "./numbers.ts";
import type { Session } from "./session.ts";

function bounded(
  quantity: typeof INTEGER,
  max: number,
  limit: (word: string) => string,
): Type<number> {
  return {
    parse(word) {
      const value = parseQuantity(word, quantity);
      if (value <= max) return Number(value);
      throw new SocError(`${word} is too large`, { hint: `the limit is ${limit(word)}` });
    },
  };
}

/** `value` in the base in which `word` was typed. */
function inBaseOf(word: string, value: number): string {
  if (/^0b/i.test(word)) return `0b${value.toString(2)}`;
  if (/^0x/i.test(word)) return hex(value);
  return /ib$/i.test(word) && value % 1024 === 0 ? formatSize(value) : `${value}`;
}

/** A number from 0 to `max`. `why` completes "the limit is MAX, as"; a full count of bits needs none. */
export function upTo(max: number, why?: string): Type<number> {
  const bits = Math.log2(max + 1);
  const reason = why ?? (Number.isInteger(bits) ? `it has ${bits} bits` : undefined);
  return bounded(INTEGER, max, (word) => inBaseOf(word, max) + (reason ? `, as ${reason}` : ""));
}

/** A count that cannot be 0. */
export function positive(type: Type<number>): Type<number> {
  return {
    parse(word, session) {
      const value = type.parse(word, session);
      if (value > 0) return value;
      throw new SocError(`${word} is too small`, { hint: "a count is at least 1" });
    },
  };
}

export const byte = upTo(0xff);
export const word32 = upTo(0xffff_ffff);
export const wide: Type<bigint> = { parse: (word) => parseQuantity(word, INTEGER) };
export const duration = bounded(
  DURATION,
  Number.MAX_SAFE_INTEGER,
  () => "104 days, as time counts nanoseconds in 53 bits",
);
export const rate = bounded(RATE, Number.MAX_SAFE_INTEGER, () => "2^53 Hz, as a rate has 53 bits");
export const temperature = bounded(
  TEMPERATURE,
  2 ** 31 - 1,
  () => "2147483 °C, as the firmware counts thousandths in 31 bits",
);
export const text: Type<string> = { parse: (word) => word };

/** A word that the library checks, with suggestions for Tab. */
export function named(names: (session: Session) => readonly string[]): Type<string> {
  return { parse: (word) => word, complete: names };
}

/** One of a few fixed words, in any letter case. */
export function oneOf<W extends string>(what: string, words: readonly W[]): Type<W> {
  return {
    parse(typed) {
      const word = words.find((word) => word.toLowerCase() === typed.toLowerCase());
      if (word === undefined) throw unknownName(what, typed, words);
      return word;
    },
    complete: () => words,
  };
}

/** Like `named`, but a number stands for an id. */
export function nameOrId(names: (session: Session) => readonly string[]): Type<string | number> {
  return {
    parse: (word, session) => /^\d/.test(word) ? word32.parse(word, session) : word,
    complete: names,
  };
}

export const device = named(({ soc }) => soc.devices().flatMap(({ name, kind }) => [name, kind!]));

export const initiator: Type<Bus> = {
  parse: (word, { soc }) => soc.busOf(word),
  complete: ({ soc }) => soc.initiators,
};

export const file: Type<string> = {
  parse: (word, session) => session.files.locate(expandHome(word)),
  complete(_session, prefix) {
    const folder = prefix.slice(0, prefix.lastIndexOf("/") + 1);
    const hidden = prefix[folder.length] === ".";
    return Array.from(Deno.readDirSync(expandHome(folder) || "."), ({ name }) => name)
      .filter((name) => hidden || !name.startsWith("."))
      .map((name) => folder + name)
      .filter((path) => path.startsWith(prefix))
      .map((path) => kindOf(expandHome(path)) === "folder" ? `${path}/` : path);
  },
};

/** A file to write. */
export const newFile: Type<string> = {
  ...file,
  parse: (word, session) => session.files.locate(expandHome(word), "write"),
};

export function expandHome(path: string): string {
  return path.replace(/^~(?=\/)/, () => Deno.env.get("HOME") ?? "~");
}

const plainAddress = upTo(2 ** 48 - 1, "an address has 48 bits");

/** A number, a device or a register, and perhaps `+OFFSET`. */
export const address: Type<number> = {
  parse(word, session) {
    const [, base, offset = "0"] = /^(.+?)(?:\+(\d\w*))?$/s.exec(word) ?? [word, word];
    const start = /^[\d-]/.test(base)
      ? plainAddress.parse(base, session)
      : place(session.soc, base);
    return start + plainAddress.parse(offset, session);
  },
  complete({ soc }, prefix) {
    const registers = Map.groupBy(
      soc.registers(undefined, { brief: true }),
      ({ device }) => device,
    );
    return soc.devices().flatMap(({ name, kind }) =>
      [name, kind!].flatMap((alias) => {
        if (!registers.has(name)) return alias;
        return prefix.includes(".")
          ? registers.get(name)!.map((it) => `${alias}.${it.name}`)
          : `${alias}.`;
      })
    );
  },
};

function place(soc: Soc, word: string): number {
  const isDevice = soc.devices({ all: true }).some(({ name }) => name === word);
  try {
    if (!isDevice) return soc.register(word).address;
  } catch (error) {
    if (word.includes(".") || /^[A-Z][A-Z\d_]*[G-Z][A-Z\d_]*$/.test(word)) throw error;
    if (/^[\da-f_]{4,}$/i.test(word)) return Number(parseQuantity(word, INTEGER));
  }
  const { name, address } = only(soc.devicesCalled(word), `"${word}"`);
  if (address === null) {
    throw new SocError(`${name} has no address`, { hint: "`map` lists those that do" });
  }
  return address;
}
