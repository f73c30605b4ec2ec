import { decodeDump, type DumpKind } from "../../lib/soc/decode/decode.ts";
import type { DecodeOptions } from "../../lib/soc/decode/options.ts";
import { InputError, SocError } from "../library.ts";
import { UsageError } from "../shell/failure.ts";
import { INTEGER, parseQuantity } from "../shell/numbers.ts";
import { decodedLines, kinds } from "./decode_lines.ts";
import { mode } from "./mode.ts";

function integer(word: string): number {
  const value = parseQuantity(word, INTEGER);
  if (value < 2n ** 48n) return Number(value);
  throw new SocError("the limit is 2^48");
}

/** As for a file. */
const MAX_INPUT_BYTES = 64 * 2 ** 20;

async function standardInput(): Promise<Uint8Array> {
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  let size = 0;
  for await (const chunk of Deno.stdin.readable) {
    if ((size += chunk.length) > MAX_INPUT_BYTES) {
      throw new InputError("standard input: larger than the limit of 64 MiB");
    }
    chunks.push(chunk);
  }
  return await new Blob(chunks).bytes();
}

export default mode<DecodeOptions>({
  name: "decode",
  summary: `explain memory or a log from a real board: ${Object.keys(kinds).join(", ")}`,
  operands: "<kind> <file...>",
  options: [
    {
      flags: "--at <address>",
      help: "the address of a dump's first byte; give one for each file",
      parse: integer,
      repeats: true,
    },
    {
      flags: "--format <tool>",
      help: "the dump's format, if socsh cannot tell: binary, xxd, hexdump, od, md, devmem or gdb",
    },
    {
      flags: "--byte-order <order>",
      help: "the byte order of the dump's words, if socsh cannot tell: little or big",
    },
    { flags: "--frames <n>", help: "ivc: the number of frames in a queue", parse: integer },
    { flags: "--frame-size <bytes>", help: "ivc: the size of a frame", parse: integer },
    {
      flags: "--entry-size <bytes>",
      help: "accumulator: the size of an entry, 4, 8 or 16",
      parse: integer,
    },
    { flags: "--counted", help: "accumulator: the list begins with a count" },
    { flags: "--multi-queue", help: "accumulator: each entry names its queue" },
    { flags: "--ttb <address>", help: "iommu: where the first-level table is", parse: integer },
    { flags: "--walk <address>", help: "iommu: follow this device address", parse: integer },
    { flags: "--device <name>", help: "regs, resources: the device that the dump comes from" },
  ],
  async run({ operands: [kind, ...files], options, settings, output }) {
    const sources = [];
    for (const file of files) sources.push(file === "-" ? await standardInput() : file);
    const decoded = await decodeDump(kind as DumpKind, sources, { ...settings, ...options })
      .catch((error) => {
        const isUsage = error instanceof SocError && !(error instanceof InputError);
        throw isUsage ? new UsageError(error.message, error) : error;
      });
    for (const note of decoded.notes) output.note(`note: ${note}`);
    output.result(decoded, decodedLines);
    return settings.strict && decoded.findings.length > 0 ? 1 : 0;
  },
});
