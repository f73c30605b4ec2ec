import { checkRange } from "../../../../engine/support/errors.ts";
import { hex } from "../../../../engine/support/format.ts";
import { rules } from "./rules.ts";
import * as tables from "./tables.ts";
import { type IommuMapping, type IommuWalk, ROOT_SIZE, roundDown } from "./tables.ts";
import { decoder } from "../../../../platform/decoder.ts";

/** What an IOMMU's tables say. */
export interface PageTables {
  readonly ttb: number;
  readonly mappings: IommuMapping[];
  /** The second-level tables that the dump lacks: the device addresses of each, and its place. */
  readonly missing: { address: number; table: number }[];
  readonly walk: IommuWalk | null;
}

/** An OMAP IOMMU's first-level table, and any second-level ones at their addresses. */
export const iommu = decoder({
  cpu: "little",
  takes: ["ttb", "walk"],
  decode({ dump, options, report, note }): PageTables {
    const memory = dump.sorted();
    const read: tables.WordReader = (address) => memory.word(address);
    const [first] = dump.pieces;
    const given = options.ttb ?? first.address;
    if (given >= 2 ** 32) {
      const hint = "give the physical address with --at: the tables hold physical addresses";
      throw dump.error(`is at ${hex(given)}, where the MMU cannot reach`, hint);
    }
    const ttb = roundDown(checkRange("the TTB", given, 0, 2 ** 32), ROOT_SIZE);
    // A short dump may be any part of a table, but a whole table begins where it was dumped from.
    if (given !== ttb && (options.ttb !== undefined || first.bytes.length >= ROOT_SIZE)) {
      report(rules.tableMisaligned, { ttb: given, used: ttb });
    }

    const missing: PageTables["missing"] = [];
    let entries = 0;
    let judged = NaN;
    for (const { address, steps } of tables.walks(read, ttb, 0, 2 ** 32)) {
      const last = steps.at(-1)!;
      if (steps[0].descriptor !== null && address % 2 ** 20 === 0) entries++;
      if (last.level === 2 && last.descriptor === null) {
        missing.push({ address, table: roundDown(last.address, tables.TABLE_SIZE) });
      }
      const copy = last.address >>> 6 === judged ? undefined : tables.missingCopy(read, last);
      if (copy === undefined || read(copy) === undefined) continue;
      judged = last.address >>> 6;
      report(rules.notRepeated, { ...last, descriptor: last.descriptor!, copy });
    }
    if (entries === 0) throw dump.error(`has no entry of a first-level table at ${hex(ttb)}`);
    if (entries < ROOT_SIZE / 4) {
      note(`the dump has ${entries} of the ${ROOT_SIZE / 4} first-level entries`);
    }
    const walk = options.walk === undefined
      ? null
      : tables.walk(read, ttb, checkRange("a device address", options.walk, 0, 2 ** 32 - 1));
    return { ttb, mappings: tables.mappingsOf(read, ttb), missing, walk };
  },
});
