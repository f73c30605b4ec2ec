import { type Bus, hex, hexBytes, type RegisterInfo, SocError } from "../../library.ts";
import { command, many, one, option, optional, type Type } from "../../shell/command.ts";
import type { Style } from "../../shell/style.ts";
import { address, initiator, upTo, wide } from "../../shell/types.ts";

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
const options = { size: option("BYTES", size, "1, 2, 4 or 8; 4 by default"), as: asOption };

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

function dumpRows(
  { address, bytes }: { address: number; bytes: Uint8Array },
  style: Style,
): string[] {
  const rows: string[] = [];
  let previous: string | undefined;
  for (let at = 0; at < bytes.length; at += ROW) {
    const row = bytes.subarray(at, at + ROW);
    const digits = `${hexBytes(row.subarray(0, 8))}  ${hexBytes(row.subarray(8))}`.padEnd(3 * ROW);
    const text = String.fromCharCode(
      ...row.map((byte) => byte >= 0x20 && byte < 0x7f ? byte : 0x2e),
    );
    const repeats = digits === previous && at + ROW < bytes.length;
    if (!repeats) rows.push(`${style.dim(hex(address + at, 8))}  ${digits}  |${text}|`);
    else if (rows.at(-1) !== "*") rows.push("*");
    previous = digits;
  }
  return rows;
}

export const commands = [
  command({
    words: "read",
    summary: "Read from the bus, side effects and all.",
    details: "An address is a number, a device or a register, and may end in +OFFSET.",
    args: { address: one(address) },
    options,
    example: "read hsp.INT_DIMENSIONING",
    run({ soc }, { address, size = 4, as = soc.bus }) {
      const register = soc.registerAt(address);
      const value = read(as, address, size);
      return {
        value,
        hex: hex(value, 2 * size),
        address,
        size,
        register: registerName(register),
        summary: register?.value === value ? register.summary : "",
      };
    },
    show: ({ hex, register, summary }, style) =>
      [hex, style.name(register ?? ""), summary].filter(Boolean).join("  "),
  }),
  command({
    words: "write",
    summary: "Write to the bus.",
    details: "MORE values go to the addresses that follow. It takes no time: `run` lets the " +
      "machine react.",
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
    summary: "Show memory or registers as bytes, without side effects.",
    details: "LENGTH is 64 by default. A `*` stands for rows that repeat the one above.",
    args: { address: one(address), length: optional(upTo(16 * 2 ** 20)) },
    options: { as: asOption },
    example: "mrq ping 1; dump 0x3004e300 256",
    run({ soc }, { address, length = 64, as = soc.bus }) {
      if (as.isMapped(address, length)) return { address, bytes: as.peek(address, length) };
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
