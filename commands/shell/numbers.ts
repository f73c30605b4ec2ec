// Numbers as engineers type them.
import { SocError } from "../library.ts";

interface Quantity {
  readonly name: string;
  /** What each suffix multiplies by. Suffixes match in any letter case. */
  readonly units: Readonly<Record<string, number>>;
  readonly smallest: string;
  readonly examples: string;
  readonly signed?: boolean;
}

const K = 2 ** 10;
const M = 2 ** 20;
const G = 2 ** 30;

export const INTEGER: Quantity = {
  name: "number",
  units: { "": 1, k: K, kib: K, m: M, mib: M, g: G, gib: G },
  smallest: "number",
  examples: "42, 0x3C0_0000, 0b101 or 4KiB",
};

export const DURATION: Quantity = {
  name: "duration",
  units: {
    "": 1,
    ns: 1,
    us: 1e3,
    µs: 1e3,
    μs: 1e3,
    ms: 1e6,
    s: 1e9,
    min: 6e10,
    h: 36e11,
    d: 864e11,
  },
  smallest: "number of nanoseconds",
  examples: "500ns, 2.5us, 10ms or 1s",
};

export const RATE: Quantity = {
  name: "rate",
  units: { "": 1, hz: 1, k: 1e3, khz: 1e3, m: 1e6, mhz: 1e6, g: 1e9, ghz: 1e9 },
  smallest: "number of hertz",
  examples: "32768, 400kHz or 115.2MHz",
};

export const TEMPERATURE: Quantity = {
  name: "temperature",
  units: { "": 1000, c: 1000, "°c": 1000, mc: 1 },
  smallest: "number of thousandths of a degree",
  examples: "95C, -10.5C or 95000mC",
  signed: true,
};

const NUMBER = /^(-?)(?:(0x[\da-f]+|0b[01]+|0o[0-7]+)|(\d+)(?:\.(\d+))?)\s?(\D*)$/;

/** A quantity in its smallest unit, worked out exactly. */
export function parseQuantity(word: string, quantity: Quantity): bigint {
  const match = NUMBER.exec(word.toLowerCase().replace(/(?<=\w)_(?=\w)/g, ""));
  const [, sign, based, whole, fraction = "", unit] = match ?? [];
  const hint = /^[\da-f_]+$/i.test(word) && quantity === INTEGER
    ? `for hexadecimal write 0x${word}`
    : `write it like ${quantity.examples}`;
  // 0100 could be decimal, octal, or hexadecimal pasted from a dump.
  if (!match || !Object.hasOwn(quantity.units, unit) || /^0\d/.test(whole ?? "")) {
    throw new SocError(`"${word}" is not a ${quantity.name}`, { hint });
  }
  if (sign && !quantity.signed) throw new SocError(`${word} is negative`, { hint });
  const scaled = BigInt(based ?? whole + fraction) * BigInt(quantity.units[unit]);
  const divisor = 10n ** BigInt(fraction.length);
  if (scaled % divisor) throw new SocError(`${word} is not a whole ${quantity.smallest}`, { hint });
  return (sign ? -scaled : scaled) / divisor;
}
