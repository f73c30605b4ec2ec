import { dumpFormats, type DumpOptions } from "../../../lib/formats/dump/read_dump.ts";
import { loadDump } from "../../../lib/soc/load_dump.ts";
import { hex } from "../../library.ts";
import { command, one, option, optional } from "../../shell/command.ts";
import { counted } from "../../shell/style.ts";
import { address, file, named } from "../../shell/types.ts";

export const commands = [
  command({
    words: "load",
    summary: "Load a memory dump from a real board, binary or text, into RAM.",
    details: "ADDRESS is where the dump's first byte goes. " +
      "You can leave it out if the dump shows addresses.",
    args: { file: one(file), address: optional(address) },
    options: {
      format: option(
        "TOOL",
        named(() => dumpFormats),
        `the dump's format, if socsh cannot tell: ${dumpFormats.join(", ")}`,
      ),
      "byte-order": option(
        "ORDER",
        named(() => ["little", "big"]),
        "the byte order of the dump's words, if socsh cannot tell",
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
