import { dumpFormats, type DumpOptions } from "../../../lib/formats/dump/read_dump.ts";
import { loadDump } from "../../../lib/soc/load_dump.ts";
import { hex } from "../../library.ts";
import { command, one, option, optional } from "../../shell/command.ts";
import { counted } from "../../shell/style.ts";
import { address, file, named } from "../../shell/types.ts";

export const commands = [
  command({
    words: "load",
    summary: "Put a real board's memory, raw or as a dump's text, into RAM.",
    details: "ADDRESS is where its first byte goes. A dump that shows addresses needs none.",
    args: { file: one(file), address: optional(address) },
    options: {
      format: option("TOOL", named(() => dumpFormats), `${dumpFormats.join(", ")}, if in doubt`),
      "byte-order": option(
        "ORDER",
        named(() => ["little", "big"]),
        "that of its words, if in doubt",
      ),
    },
    example: "load scripts/stuck_handshake.txt; why",
    run({ soc, output }, { file, address: at, format, "byte-order": byteOrder }) {
      const loaded = loadDump(soc, file, { at, ...{ format, byteOrder } as DumpOptions });
      for (const note of loaded.notes) output.note(`note: ${note}`);
      return loaded;
    },
    show: ({ ranges }) =>
      ranges.map(({ address, size }) => `${counted(size, "byte")} at ${hex(address, 8)}`),
  }),
];
