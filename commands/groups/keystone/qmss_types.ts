// What the Navigator's commands have in common.
import { QmssDriver } from "../../../lib/chips/ti/keystone/qmss/driver/driver.ts";
import type { QmssPool } from "../../../lib/chips/ti/keystone/qmss/driver/pool.ts";
import { Qmss } from "../../../lib/chips/ti/keystone/qmss/model.ts";
import { hex, type Soc } from "../../library.ts";
import { option, type Type } from "../../shell/command.ts";
import { upTo } from "../../shell/types.ts";
import { packetOf } from "../interfaces/packets.ts";

const SHELL_POOL = { count: 512, bufferSize: 2048 };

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

export const packetData = packetOf(0x3f_ffff, "a descriptor has 22 bits for a packet's length");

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

/** Rising numbers, with each run as its two ends. */
export function runs(values: readonly number[], step = 1, show: (n: number) => string = String) {
  const parts: string[] = [];
  for (let start = 0, end = 0; start < values.length; start = ++end) {
    while (values[end + 1] === values[end] + step) end++;
    parts.push(show(values[start]) + (end > start ? `..${show(values[end])}` : ""));
  }
  return parts.length > 4 ? `${parts.slice(0, 3).join(", ")}, ...` : parts.join(", ");
}
