import { type Bus, hex, hexBytes, type RegisterInfo, type Soc, SocError } from "../../library.ts";
import { command, many, one, option, optional, type Type } from "../../shell/command.ts";
import { columns, inRows, type Style } from "../../shell/style.ts";
import { address, initiator, positive, upTo, wide } from "../../shell/types.ts";

const ROW = 16;

const size: Type<number> = {
  parse(word) {
    if (["1", "2", "4", "8"].includes(word)) return Number(word);
    throw new SocError(`"${word}" is not a size`, { hint: "sizes are in bytes: 1, 2, 4 or 8" });
  },
  complete: () => ["1", "2", "4", "8"],
};

export const asOption = option(
  "INITIATOR",
  initiator,
  "act as this bus master instead of the host",
);
const count = positive(upTo(65536, "`dump` is the command for more"));
const options = {
  size: option("BYTES", size, "the width of the access in bytes: 1, 2, 4 or 8; 4 by default"),
  as: asOption,
};

function read(bus: Bus, address: number, size: number): number | bigint {
  if (size === 8) return bus.read64(address);
  return size === 4 ? bus.read32(address) : size === 2 ? bus.read16(address) : bus.read8(address);
}

function write(bus: Bus, address: number, size: number, value: bigint): void {
  if (size === 8) bus.write64(address, value);
  else bus[size === 4 ? "write32" : size === 2 ? "write16" : "write8"](address, Number(value));
}

function registerName(register: RegisterInfo | undefined): string | null {
  return register ? `${register.device}.${register.name}` : null;
}

/** The words of `size` bytes that some bytes make in a bus's byte order. */
function wordsIn(bytes: Uint8Array, size: number, { byteOrder }: Bus): (number | bigint)[] {
  return Array.from({ length: bytes.length / size }, (_, i) => {
    const word = bytes.slice(i * size, (i + 1) * size);
    const value = BigInt(`0x${hexBytes(byteOrder === "little" ? word.reverse() : word, "")}`);
    return size === 8 ? value : Number(value);
  });
}

interface Dump {
  readonly address: number;
  readonly bytes: Uint8Array;
  readonly size: number;
  /** The bytes as words, unless `size` is 1. */
  readonly values: readonly (number | bigint)[] | null;
}

/** The digits of the row that begins `at` so many bytes, padded to the width of a full one. */
function digitsOf({ bytes, size, values }: Dump, at: number): string {
  if (values === null) {
    const halves = [at, at + ROW / 2].map((from) => hexBytes(bytes.subarray(from, from + ROW / 2)));
    return halves.join("  ").padEnd(3 * ROW);
  }
  const words = values.slice(at / size, (at + ROW) / size).map((it) => hex(it, 2 * size).slice(2));
  return words.join(" ").padEnd(2 * ROW + ROW / size - 1);
}

function dumpRows(dump: Dump, style: Style): string[] {
  const { address, bytes } = dump;
  // A longer address does without its 0x, so that a row still fits 80 columns.
  const label = (at: number): string => hex(at, 8).slice(address + bytes.length > 2 ** 32 ? 2 : 0);
  const rows: string[] = [];
  let previous: string | undefined;
  for (let at = 0; at < bytes.length; at += ROW) {
    const digits = digitsOf(dump, at);
    const text = String.fromCharCode(
      ...bytes.subarray(at, at + ROW).map((byte) => byte >= 0x20 && byte < 0x7f ? byte : 0x2e),
    );
    const repeats = digits === previous && at + ROW < bytes.length;
    if (!repeats) rows.push(`${style.dim(label(address + at))}  ${digits}  |${text}|`);
    else if (rows.at(-1) !== "*") rows.push("*");
    previous = digits;
  }
  return rows;
}

interface Reading {
  readonly value: number | bigint;
  readonly hex: string;
  readonly address: number;
  readonly size: number;
  readonly register: string | null;
  readonly summary: string;
}

function readOne(soc: Soc, bus: Bus, address: number, size: number): Reading {
  const register = soc.registerAt(address);
  const value = read(bus, address, size);
  return {
    value,
    hex: hex(value, 2 * size),
    address,
    size,
    register: registerName(register),
    summary: register?.value === value ? register.summary : "",
  };
}

/** Registers get a line each, with their names; memory gets rows. */
function showReadings(all: readonly Reading[], style: Style): string[] {
  const cells = (
    { hex, register, summary }: Reading,
  ): string[] => [hex, style.name(register ?? ""), summary];
  const place = ({ address }: Reading): string => style.dim(`${hex(address, 8)}:`);
  if (all.length === 1) return columns([cells(all[0])]);
  if (all.some(({ register }) => register)) {
    return columns(all.map((it) => [place(it), ...cells(it)]));
  }
  const perRow = Math.min(8, ROW / all[0].size);
  return inRows(all, perRow).map((row) => [place(row[0]), ...row.map(({ hex }) => hex)].join(" "));
}

export const commands = [
  command({
    words: "read",
    summary: "Read an address or a register, with a real read's side effects.",
    details: "ADDRESS is a number, a device or a register, and may end in +OFFSET. " +
      "COUNT values are read from consecutive addresses.",
    args: { address: one(address), count: optional(count) },
    options,
    example: "read hsp.INT_DIMENSIONING",
    run({ soc }, { address, count = 1, size = 4, as = soc.bus }) {
      const readings = Array.from(
        { length: count },
        (_, i) => readOne(soc, as, address + i * size, size),
      );
      return {
        ...readings[0],
        values: readings.map(({ value }) => value),
        more: readings.slice(1),
      };
    },
    show: (first, style) => showReadings([first, ...first.more], style),
  }),
  command({
    words: "write",
    summary: "Write one or more values to an address or a register.",
    details: "MORE values go to the addresses that follow. A write takes no virtual time, " +
      "so use `run` to let the machine react.",
    args: { address: one(address), value: one(wide), more: many(wide) },
    options,
    example: "write 0x3c90300 1",
    run({ soc }, { address, value, more, size = 4, as = soc.bus }) {
      const values = [value, ...more];
      const tooWide = values.find((value) => value >> BigInt(8 * size));
      if (tooWide !== undefined) {
        throw new SocError(`${hex(tooWide)} does not fit ${8 * size} bits`, {
          hint: "--size sets the width in bytes",
        });
      }
      values.forEach((value, i) => write(as, address + i * size, size, value));
      return { value, values, address, size, register: registerName(soc.registerAt(address)) };
    },
    show({ value, values, address, size, register }, style) {
      const place = [hex(address, 8), style.name(register ?? "")].join(" ").trimEnd();
      return values.length === 1
        ? `wrote ${hex(value, 2 * size)} to ${place}`
        : `wrote ${values.length} values of ${8 * size} bits from ${place} on`;
    },
  }),
  command({
    words: "dump",
    summary: "Show memory or registers as bytes or words, without side effects.",
    details:
      "LENGTH is in bytes, and 64 by default. A `*` stands for rows that repeat the one above.",
    args: {
      address: one(address),
      length: optional(upTo(16 * 2 ** 20, "more would only flood the screen")),
    },
    options: { size: option("BYTES", size, "show words of 2, 4 or 8 bytes"), as: asOption },
    example: "mrq ping 1; dump 0x3004e300 256",
    run({ soc }, { address, length: wanted = 64, size = 1, as = soc.bus }): Dump {
      const length = Math.ceil(wanted / size) * size;
      if (as.isMapped(address, length)) {
        const bytes = as.peek(address, length);
        return { address, bytes, size, values: size > 1 ? wordsIn(bytes, size, as) : null };
      }
      throw new SocError(
        `not all of ${hex(address)}..${hex(address + length - 1)} is memory or registers`,
        {
          hint: "`map` and `regs` show what is where",
        },
      );
    },
    show: dumpRows,
  }),
];
