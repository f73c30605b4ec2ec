// The messages of Linux's omap-iommu.c, and of remoteproc_core.c for the same fault.
import type { DeviceTree } from "../../../../formats/devicetree/node.ts";
import { hex } from "../../../../engine/support/format.ts";
import { type LogPattern, moduleName, registersOf } from "../../../../platform/log_pattern.ts";
import { faults, faultWords, type IommuFaultKind, mastersOf } from "./layout.ts";

/** Whose MMU lies at each address, by Linux's dra7.dtsi, dra74x.dtsi and omap4.dtsi. */
const OWNERS: Readonly<Record<string, string>> = {
  "40d01000": "dsp1",
  "40d02000": "dsp1's EDMA",
  "41501000": "dsp2",
  "41502000": "dsp2's EDMA",
  "58882000": "ipu1",
  "55082000": "ipu2, or the IPU of OMAP4 and OMAP5",
  "4a066000": "dsp",
};
/** The low bits of a descriptor, which are 0 if it maps nothing. */
const DESCRIPTOR_TYPE = 3;
const NULL_PAGE = 0x1000;

function mastersBehind(address: string | undefined, tree: DeviceTree | undefined): string[] {
  if (address === undefined) return [];
  const mmu = tree?.nodes().find((node) =>
    node.has("#iommu-cells") && registersOf(node)[0]?.address === parseInt(address, 16)
  );
  const masters = mmu ? mastersOf(mmu).map(moduleName) : [];
  return masters.length > 0 ? masters : [OWNERS[address] ?? `the master behind ${address}.mmu`];
}

function fixFor(address: number): string {
  return address < NULL_PAGE
    ? "the firmware has probably followed a null pointer; its trace buffer may say where"
    : `if the firmware is meant to use ${hex(address)}, add a carveout or devmem entry for it to ` +
      "its resource table; `socsh decode resources` shows what that has";
}

function stateOfTables(first: string | undefined, second: string | undefined): string {
  if (first === undefined) return "";
  const entry = parseInt(second ?? first, 16);
  const level = second === undefined ? "first" : "second";
  return entry & DESCRIPTOR_TYPE
    ? `; its ${level}-level entry ${hex(entry, 8)} is valid now, so the MMU saw an older one`
    : `; its ${level}-level entry maps nothing`;
}

export const iommuPatterns: readonly LogPattern[] = [
  {
    block: "iommu",
    pattern: new RegExp(
      "(?:(?<mmu>[\\da-f]{8})\\.mmu: )?errs:(?<errors>0x[\\da-f]+) da:(?<at>0x[\\da-f]+)" +
        "(?:.*?\\*pgd:[0p]x(?<first>[\\da-f]+))?(?:.*?\\*pte:0x(?<second>[\\da-f]+))?",
    ),
    explain({ mmu, errors, at, first, second }, tree) {
      const kinds = (Object.keys(faultWords) as IommuFaultKind[])
        .filter((kind) => faults[kind].get(Number(errors))).map((kind) => faultWords[kind]);
      return {
        meaning: `${kinds.join(" and ") || "a fault"} at the device address ${hex(Number(at), 8)}` +
          stateOfTables(first, second),
        modules: mastersBehind(mmu, tree),
        fix: fixFor(Number(at)),
      };
    },
  },
  {
    block: "iommu",
    pattern: /(?:(?<device>[\da-f]+\.[\w-]+): )?iommu fault: da (?<at>0x[\da-f]+)/,
    explain: ({ device, at }) => ({
      meaning:
        `a remote core used the device address ${hex(Number(at), 8)}, which its IOMMU does ` +
        "not map; Linux takes that as a crash",
      modules: mastersBehind(/^(\w+)\.mmu$/.exec(device)?.[1], undefined).concat(
        device && !device.endsWith(".mmu") ? [device] : [],
      ),
      fix: fixFor(Number(at)),
    }),
  },
];
