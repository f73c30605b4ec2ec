// What the Navigator's commands have in common.
import { Qmss, QmssDriver, type QmssPool } from "../../../lib/chips/ti/keystone/mod.ts";
import { hex, hexBytes, type Soc, SocError } from "../../library.ts";
import { option, type Type } from "../../shell/command.ts";
import { upTo } from "../../shell/types.ts";

const SHELL_POOL = { count: 512, bufferSize: 2048 };
const SHOWN_BYTES = 32;

export const modelOf = (soc: Soc): Qmss => soc.model(Qmss);
export const driverOf = (soc: Soc): QmssDriver => soc.driver(QmssDriver);
export const pointer = (address: number): string => hex(address, 8);

export const queueNumber: Type<number> = {
  ...upTo(16383, "a queue's number has 14 bits"),
  complete: ({ soc }) => modelOf(soc).busyQueues().map(String),
};

/** Values with commas between them. */
export function listOf<T>(type: Type<T>): Type<T[]> {
  return { parse: (word, session) => word.split(",").map((item) => type.parse(item, session)) };
}

/** A packet: a length, for bytes that count up; `hex:` and digits; or `text:` and text. */
export const packetData: Type<Uint8Array> = {
  parse(word, session) {
    if (word.startsWith("text:")) return new TextEncoder().encode(word.slice("text:".length));
    if (/^\d/.test(word)) {
      return Uint8Array.from({
        length: upTo(0x3f_ffff, "a descriptor has 22 bits for a packet's length").parse(
          word,
          session,
        ),
      }, (_, i) => i);
    }
    const digits = /^hex:((?:[\da-f]{2}[\s:_]?)*)$/i.exec(word)?.[1];
    if (digits !== undefined) {
      return Uint8Array.from(digits.match(/[\da-f]{2}/gi) ?? [], (pair) => parseInt(pair, 16));
    }
    throw new SocError(`"${word}" is not a packet`, {
      hint: "give a length such as 1500, bytes such as hex:0a0b0c, or text:hello",
    });
  },
};

export const PACKET_DETAILS = "DATA is a length, for bytes that count up; or hex:0a0b; or text:hi.";

export const pdspOption = option("ID", upTo(0xffff), "the PDSP; by default the first that fits");

export const poolOption = option(
  "NAME",
  { parse: (word) => word, complete: ({ soc }) => driverOf(soc).pools().map(({ name }) => name) },
  "where descriptors come from; by default the pool `shell`, made on first use",
);

export function poolOf(soc: Soc, name = "shell"): QmssPool {
  const driver = driverOf(soc);
  const exists = driver.pools().some((pool) => pool.name === name);
  return exists || name !== "shell" ? driver.pool(name) : driver.createPool(name, SHELL_POOL);
}

/** The first bytes of a packet. */
export function preview(data: Uint8Array): string {
  return hexBytes(data.subarray(0, SHOWN_BYTES)) + (data.length > SHOWN_BYTES ? " ..." : "");
}

/** Rising numbers, with each run as its two ends. */
export function runs(values: readonly number[], step = 1, show: (n: number) => string = String) {
  const parts: string[] = [];
  for (let start = 0, end = 0; start < values.length; start = ++end) {
    while (values[end + 1] === values[end] + step) end++;
    parts.push(show(values[start]) + (end > start ? `..${show(values[end])}` : ""));
  }
  return parts.length > 4 ? `${parts.slice(0, 3).join(", ")}, ...` : parts.join(", ");
}
