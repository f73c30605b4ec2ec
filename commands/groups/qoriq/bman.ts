import { BmanDriver } from "../../../lib/chips/qoriq/bman/driver/bman.ts";
import {
  Bman,
  type BufferPoolInfo,
  type Depletion,
} from "../../../lib/chips/qoriq/bman/model/bman.ts";
import { hex, type Soc, SocError } from "../../library.ts";
import { command, flag, many, one, option, optional } from "../../shell/command.ts";
import { counted, inRows, type Style, table } from "../../shell/style.ts";
import { byte, upTo, word32 } from "../../shell/types.ts";
import { letSettle, memoryText, portalOption } from "./qman_words.ts";

const MAX_LISTED = 64;
const PER_ROW = 4;
const pool = one(byte);
const bufferAddress = upTo(2 ** 48 - 1, "a buffer's address has 48 bits");
const count = upTo(1 << 20, "the shell handles no more buffers in one command");

function poolTable(pools: readonly BufferPoolInfo[], style: Style): string[] {
  const side = ({ entry, exit, depleted }: Depletion): string =>
    entry === 0
      ? "-"
      : `below ${entry} until above ${exit}${depleted ? style.warn(": depleted") : ""}`;
  return table(
    style,
    ["POOL", "BUFFERS", "SOFTWARE DEPLETION", "HARDWARE DEPLETION"],
    pools.map((it) => [`${it.pool}`, `${it.buffers}`, side(it.software), side(it.hardware)]),
    [0, 1],
  );
}

function showManager(manager: ReturnType<Bman["inspect"]>, style: Style): string[] {
  const { name, revision, memory, pools } = manager;
  return [
    `${style.strong(name)}: revision ${revision}, ${memoryText("FBPR", memory)}, ` +
    `${counted(memory.freeRecords, "free record")}`,
    ...pools.length > 0 ? poolTable(pools, style) : ["all pools are empty"],
  ];
}

type PoolReport = BufferPoolInfo & { readonly next: readonly number[] };

function poolOf(soc: Soc, pool: number): PoolReport {
  const bman = soc.model(Bman);
  return { ...bman.pool(pool), next: bman.buffers(pool, MAX_LISTED) };
}

function showPool(info: PoolReport, style: Style): string[] {
  return [
    ...poolTable([info], style),
    ...inRows(info.next, PER_ROW).map((row) => row.map((it) => hex(it)).join(" ")),
    ...info.buffers > MAX_LISTED ? [style.dim(`and ${info.buffers - MAX_LISTED} more`)] : [],
  ];
}

const holds = ({ pool, buffers }: { pool: number; buffers: number }): string =>
  `pool ${pool} has ${counted(buffers, "buffer")}`;

export const commands = [
  command({
    words: "bman show",
    summary: "Show BMan's memory, and the pools that are in use.",
    details: "With POOL, the command is the same as `bman pool`.",
    args: { pool: optional(byte) },
    example: "bman seed 3 100; bman show",
    run: ({ soc }, { pool }) => pool === undefined ? soc.model(Bman).inspect() : poolOf(soc, pool),
    show: (result, style) =>
      "next" in result ? showPool(result, style) : showManager(result, style),
  }),
  command({
    words: "bman pool",
    summary: "Show a pool and its buffers, the next to be acquired first.",
    args: { pool },
    example: "bman release 3 0x1000 0x2000; bman pool 3",
    run: ({ soc }, { pool }) => poolOf(soc, pool),
    show: showPool,
  }),
  command({
    words: "bman release",
    summary: "Release buffers to a pool, through a portal's release ring.",
    args: { pool, address: one(bufferAddress), more: many(bufferAddress) },
    options: { portal: portalOption },
    example: "bman release 3 0x1000 0x2000; ring show bman 0",
    run({ soc }, { pool, address, more, portal }) {
      const bman = soc.driver(BmanDriver);
      bman.portal(portal).release(pool, [address, ...more]);
      letSettle(soc);
      return { pool, buffers: bman.count(pool) };
    },
    show: holds,
  }),
  command({
    words: "bman seed",
    summary: "Allocate buffers in RAM, and give them to a pool.",
    args: { pool, count: one(count) },
    options: {
      size: option("BYTES", word32, "the size of each buffer; 2048 by default"),
      portal: portalOption,
    },
    example: "bman seed 3 100 --size 256",
    run({ soc }, { pool, count, size = 2048, portal }) {
      const bman = soc.driver(BmanDriver);
      const port = bman.portal(portal);
      bman.count(pool); // Refuses a bad pool before any memory is taken.
      if (count === 0) throw new SocError("COUNT must be at least 1");
      const address = soc.dma.allocate(count * size);
      port.release(pool, Array.from({ length: count }, (_, i) => address + i * size));
      letSettle(soc);
      return { pool, buffers: bman.count(pool), address };
    },
    show: holds,
  }),
  command({
    words: "bman acquire",
    summary: "Take up to 8 buffers from a pool, through a portal's command register.",
    args: { pool, count: optional(count) },
    options: { portal: portalOption },
    example: "bman seed 3 10; bman acquire 3 2",
    run({ soc }, { pool, count = 1, portal }) {
      const bman = soc.driver(BmanDriver);
      const addresses = bman.portal(portal).acquire(pool, count);
      letSettle(soc);
      if (addresses.length > 0) return { pool, addresses };
      throw new SocError(`${holds({ pool, buffers: bman.count(pool) })}, so BMan gave none`, {
        hint: `\`bman seed ${pool} ${count}\` adds some`,
      });
    },
    show: ({ addresses }) => addresses.map((it) => hex(it)).join(" "),
  }),
  command({
    words: "bman threshold",
    summary: "Set when a pool counts as depleted: below ENTRY buffers, until above EXIT.",
    args: { pool, entry: one(word32), exit: optional(word32) },
    options: {
      hardware: flag("set the thresholds for hardware devices, not those for software portals"),
    },
    example: "bman seed 3 10; bman threshold 3 4 8",
    run({ soc }, { pool, entry, exit, hardware }) {
      soc.driver(BmanDriver).setThresholds(pool, { entry, exit, hardware });
      letSettle(soc);
      return soc.model(Bman).pool(pool);
    },
    show: (info, style) => poolTable([info], style),
  }),
  command({
    words: "bman drain",
    summary: "Act as a device that takes a pool's buffers and keeps them.",
    args: { pool },
    options: { leave: option("COUNT", count, "leave this many buffers in the pool") },
    example: "bman seed 3 10; bman drain 3 --leave 2",
    run({ soc }, { pool, leave }) {
      const bman = soc.model(Bman);
      const taken = bman.drain(pool, leave).length;
      letSettle(soc);
      return { pool, taken, buffers: bman.pool(pool).buffers };
    },
    show: (result) => `took ${result.taken}; ${holds(result)}`,
  }),
];
