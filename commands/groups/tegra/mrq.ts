import { errorName, mrqCode, mrqName } from "../../../lib/chips/tegra/bpmp/layout/frame.ts";
import { BpmpFirmware } from "../../../lib/chips/tegra/bpmp/firmware/firmware.ts";
import { hex, hexBytes, type Soc, SocError, withoutTrailingZeros } from "../../library.ts";
import { command, flag, many, one, option, optional } from "../../shell/command.ts";
import { columns } from "../../shell/style.ts";
import { duration, word32 } from "../../shell/types.ts";
import { mrq } from "./bpmp_types.ts";

const timeout = option("DURATION", duration, "how long to wait; 10 s by default");

const pings = [
  ["ping", "ping", "Ping the BPMP on the atomic channel."],
  ["threaded-ping", "threadedPing", "Ping a thread of the BPMP on a threaded channel."],
] as const;
const tags = [
  ["query-tag", "queryTag", "Ask for the firmware's tag through host memory."],
  ["query-fw-tag", "queryFirmwareTag", "Ask for the firmware's tag in the reply."],
] as const;

function payloadOf(values: readonly number[], bytes: boolean): Uint8Array {
  const tooWide = values.find((value) => bytes && value > 0xff);
  if (tooWide !== undefined) {
    throw new SocError(`${hex(tooWide)} is not a byte`, { hint: "leave out --bytes" });
  }
  return Uint8Array.from(
    bytes ? values : values.flatMap((word) => [0, 8, 16, 24].map((at) => word >>> at)),
  );
}

function mrqsOf(soc: Soc): { mrq: number; name: string }[] {
  return soc.model(BpmpFirmware).chip.mrqs
    .map((name) => ({ mrq: mrqCode(name), name: `MRQ_${name}` }))
    .sort((a, b) => a.mrq - b.mrq);
}

function showMrqs(all: ReturnType<typeof mrqsOf>): string[] {
  return columns(all.map(({ mrq, name }) => [`${mrq}`, name]), [0]);
}

export const commands = [
  ...pings.map(([word, call, summary]) =>
    command({
      words: `mrq ${word}`,
      summary,
      details: "The reply is the challenge, 1 by default, shifted left by one.",
      args: { challenge: optional(word32) },
      options: { timeout },
      example: `mrq ${word} 0xdeadbeef`,
      run({ soc }, { challenge = 1, timeout }) {
        const start = soc.now;
        return {
          reply: soc.bpmp[call](challenge, { timeout }),
          challenge,
          elapsed: soc.now - start,
        };
      },
      show: ({ reply }) => `reply ${hex(reply, 8)}`,
    })
  ),
  ...tags.map(([word, call, summary]) =>
    command({
      words: `mrq ${word}`,
      summary,
      example: `mrq ${word}`,
      run: ({ soc }) => ({ tag: soc.bpmp[call]() }),
      show: ({ tag }) => tag,
    })
  ),
  command({
    words: "mrq query-abi",
    summary: "Ask whether the firmware has an MRQ.",
    args: { mrq: one(mrq) },
    example: "mrq query-abi clk",
    run: ({ soc }, { mrq }) => (
      { mrq: mrqCode(mrq), name: mrqName(mrqCode(mrq)), supported: soc.bpmp.supports(mrq) }
    ),
    show: ({ name, supported }) => `${name} is ${supported ? "" : "not "}supported`,
  }),
  command({
    words: "mrq list",
    summary: "List the MRQs of this chip's firmware.",
    example: "mrq list",
    run: ({ soc }) => mrqsOf(soc),
    show: showMrqs,
  }),
  command({
    words: "mrq show",
    summary: "Show an MRQ's number and name, or those of all.",
    args: { mrq: optional(mrq) },
    example: "mrq show clk",
    run({ soc }, { mrq }) {
      const kept = mrqsOf(soc).filter((it) => mrq === undefined || it.mrq === mrqCode(mrq));
      if (kept.length > 0) return kept;
      throw new SocError(`this chip's firmware has no ${mrqName(mrqCode(mrq!))}`);
    },
    show: showMrqs,
  }),
  command({
    words: "mrq raw",
    summary: "Send any MRQ, by name or number.",
    details: "The payload is little-endian words. An error in the reply is shown, " +
      "but does not fail the command.",
    args: { mrq: one(mrq), payload: many(word32) },
    options: {
      bytes: flag("take the payload as bytes instead of words"),
      atomic: flag("use the atomic channel"),
      timeout,
    },
    example: "mrq raw clk 0x01000037",
    run: ({ soc }, { mrq, payload, bytes, atomic, timeout }) => ({
      mrq: mrqCode(mrq),
      ...soc.bpmp.transfer(mrq, payloadOf(payload, bytes), { atomic, timeout }),
    }),
    show({ err, data }, style) {
      const used = data.subarray(0, Math.ceil(withoutTrailingZeros(data).length / 4) * 4);
      const status = err < 0 ? style.bad(`err ${errorName(err)}`) : `err ${err}`;
      return used.length > 0 ? `${status}, data ${hexBytes(used)}` : status;
    },
  }),
];
