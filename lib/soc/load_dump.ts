import { type Dump, MAX_DUMP_BYTES } from "../formats/dump/dump.ts";
import { type DumpOptions, readDump } from "../formats/dump/read_dump.ts";
import { ADDRESS_LIMIT } from "../engine/bus/address_map.ts";
import { checkRange, InputError, SocError } from "../engine/support/errors.ts";
import { hex } from "../engine/support/format.ts";
import type { ByteOrder } from "../engine/bus/initiator.ts";
import type { Machine } from "../engine/machine.ts";
import { pathOf, readFileNow } from "./files.ts";

/** The path of a dump, or its bytes. */
export type DumpSource = string | URL | Uint8Array;

/** How to load a dump. */
export interface LoadDumpOptions extends DumpOptions {
  /** Where its first byte goes. A dump that shows addresses needs none. */
  readonly at?: number;
}

/** What `loadDump` has done. */
export interface LoadedDump {
  readonly ranges: { address: number; size: number }[];
  /** What was taken for granted in reading it. */
  readonly notes: readonly string[];
}

/** A dump's file, read but not yet understood. */
export interface DumpFile {
  readonly file: string;
  readonly bytes: Uint8Array;
}

export function openDump(source: DumpSource): DumpFile {
  if (source instanceof Uint8Array) return { file: "dump", bytes: source };
  if (typeof source !== "string" && !(source instanceof URL)) {
    throw new InputError("a dump is a path, or its bytes in a Uint8Array");
  }
  return { file: pathOf(source), bytes: readFileNow(source, MAX_DUMP_BYTES) };
}

export function dumpIn(
  { file, bytes }: DumpFile,
  options: LoadDumpOptions & { cpu?: ByteOrder },
): Dump {
  const dump = readDump(bytes, file, options);
  const { at } = options;
  return at === undefined ? dump : dump.movedTo(checkRange("an address", at, 0, ADDRESS_LIMIT - 1));
}

/**
 * Puts memory that was captured on a board into a machine's RAM: all of it, or nothing. No time
 * passes, and nobody is blamed for the writes.
 *
 * ```ts
 * import { boot, loadDump } from "socsh";
 * const soc = await boot("tegra186");
 * loadDump(soc, new TextEncoder().encode("80000000: deadbeef    ...."));
 * soc.bus.read32(0x8000_0000); // 0xdeadbeef
 * ```
 */
export function loadDump(
  soc: Machine,
  source: DumpSource,
  options: LoadDumpOptions = {},
): LoadedDump {
  const { bus, internals } = soc;
  const dump = dumpIn(openDump(source), { ...options, cpu: bus.byteOrder });
  const { file, start, pieces, notes } = dump.sorted();
  if (start === 0 && options.at === undefined) {
    throw new SocError(`${file} does not say where it belongs`, { hint: "give the address" });
  }
  const ranges = pieces.map(({ address, bytes }) => ({ address, size: bytes.length }));
  for (const { address, size } of ranges) {
    if (address + size <= ADDRESS_LIMIT && bus.isRam(address, size)) continue;
    throw new SocError(`not all of ${hex(address)}..${hex(address + size - 1)} is RAM`, {
      hint: "`map` shows what is where; for registers there is `socsh decode regs`",
    });
  }
  internals.findings.without(() =>
    pieces.forEach(({ address, bytes }) => bus.writeBytes(address, bytes))
  );
  return { ranges, notes };
}
