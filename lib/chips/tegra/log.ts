// The messages of Linux's drivers for the BPMP and its clients, and of arm-smmu.c.
import type { DeviceTree } from "../../formats/devicetree/node.ts";
import { fields } from "../../engine/registers/fields.ts";
import { hex } from "../../engine/support/format.ts";
import { type Explanation, type LogPattern, moduleName } from "../../platform/log_pattern.ts";
import { errorName } from "./bpmp/layout/frame.ts";

/** What the drivers make of a transfer, by Linux's error number. */
const LINUX_ERRORS: Readonly<Record<string, Omit<Explanation, "modules">>> = {
  "-110": {
    meaning: "ETIMEDOUT: no channel was free in time, or the BPMP did not answer",
    fix: "check the doorbell in mboxes, the HSP's interrupt and the addresses in shmem; " +
      "`socsh decode bpmp` of that memory shows who waits for whom",
  },
  "-22": {
    meaning: "EINVAL: the BPMP refused the request, and the driver has dropped its reason",
    fix: "check the id against this chip's dt-bindings, and that the BPMP's own tree lets the " +
      "CPU use it; the shell's `mrq` shows the firmware's own error",
  },
  "-16": {
    meaning: "EBUSY: every threaded channel was taken, or the resource is in use",
    fix: "look for an earlier request that timed out, and still holds its channel",
  },
  "-11": {
    meaning: "EAGAIN: the request came while the BPMP's driver was suspended",
    fix: "make the request later in resume, or earlier in suspend",
  },
  "-517": {
    meaning: "EPROBE_DEFER: something that it needs has not probed yet",
    fix: "if it never probes, check that the HSP and the SRAM are enabled and have drivers",
  },
};

/** What each message is about. */
const SUBJECTS: readonly (readonly [RegExp, string])[] = [
  [/mailbox|ping|firmware tag/i, "hsp"],
  [/IVC|ping|firmware tag|pool|region/i, "the BPMP's shared memory"],
  [/i2c/i, "the BPMP's I2C bus"],
  [/thermal|zone|trip/i, "the BPMP's thermal zones"],
];

function bpmpModules(words: string): string[] {
  const [, kind, name] = /(clock|power domain) (?:\d+ \()?([\w.-]+)/.exec(words) ?? [];
  const subjects = SUBJECTS.filter(([pattern]) => pattern.test(words)).map(([, name]) => name);
  return [...kind ? [`the ${kind} ${name}`] : [], ...subjects, "bpmp"];
}

/** From arm-smmu.h. */
const status = fields({
  "translation fault": { bit: 1 },
  "access flag fault": { bit: 2 },
  "permission fault": { bit: 3 },
  "external fault": { bit: 4 },
  "TLB match conflict": { bit: 5 },
  "address size fault": { bit: 7 },
});
const syndrome = fields({ isWrite: { bit: 4 } });
const attributes = fields({ stream: { bits: [15, 0] } });
/** Tegra's stream ids have 8 bits; its trees mask the rest. */
const TEGRA_STREAM = 0xff;

function mastersWith(stream: number, tree: DeviceTree | undefined): string[] {
  const ids = [stream, stream & TEGRA_STREAM];
  const nodes = (tree?.nodes() ?? []).filter((node) =>
    node.cells("iommus").some((cell, i) => i % 2 === 1 && ids.includes(cell))
  );
  return nodes.length > 0 ? nodes.map(moduleName) : [`the master with stream id ${hex(stream)}`];
}

export const logPatterns: readonly LogPattern[] = [
  {
    block: "bpmp",
    pattern: /\S*bpmp\S*(?: \S+)?: transaction failed: (?<code>-\d+)/i,
    explain: ({ code }) => ({
      meaning: `the BPMP refused an I2C transfer with its own error ${errorName(Number(code))}`,
      modules: bpmpModules("i2c"),
      fix: "check nvidia,bpmp-bus-id, and that the BPMP's own tree lets the CPU reach that address",
    }),
  },
  {
    block: "bpmp",
    pattern:
      /(?<words>(?:\S*bpmp.*?(?:failed|error)|failed.*?bpmp).*?)[ :=(](?<code>-\d{1,3})\b(?![.:]\d)/i,
    explain: ({ words, code }) => ({
      modules: bpmpModules(words),
      ...LINUX_ERRORS[code] ?? {
        meaning: `error ${code}; if the driver passes on the BPMP's own, it is ${
          errorName(Number(code))
        }`,
        fix: "send the same request with the shell's `mrq`, which says why the firmware refuses it",
      },
    }),
  },
  {
    block: "bpmp",
    pattern: /(?<words>[TR]X shmem pool not found|failed to allocate from [TR]X pool)/,
    explain: ({ words }) => ({
      meaning: "the driver got no memory for its channels to the BPMP",
      modules: bpmpModules(words),
      fix: "shmem must name two areas of 4 KiB in an enabled SRAM, each with `pool`; " +
        "`socsh check` tests that",
    }),
  },
  {
    block: "smmu",
    // Older kernels and vendors' kernels print other fields, and in other orders.
    pattern: /Unhandled context fault: (?<text>.*\biova=0x[\da-f]+(?:,? \w+=(?:0x[\da-f]+|\d+))*)/,
    explain({ text }, tree) {
      const pairs = [...text.matchAll(/(\w+)=(0x[\da-f]+|\d+)/g)];
      const values = Object.fromEntries(
        pairs.map(([, name, value]) => [name.toLowerCase(), value]),
      );
      const { fsr = 0, iova: at, fsynr = values.fsynr0, cbfrsynra: source = values.sid } = values;
      const kinds = Object.entries(status).filter(([, field]) => field.get(Number(fsr)));
      const direction = syndrome.isWrite.get(Number(fsynr)) ? "a write to" : "a read of";
      const access = fsynr === undefined ? "an access to" : direction;
      return {
        meaning: `${kinds.map(([kind]) => kind).join(" and ") || "a fault"} on ${access} the ` +
          `device address ${at}`,
        modules: source ? mastersWith(attributes.stream.get(Number(source)), tree) : [],
        fix: "give the device only addresses from dma_map_*(), mapped in that direction, and " +
          "unmap them only once it has finished",
      };
    },
  },
];
