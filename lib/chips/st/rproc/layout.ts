// The co-processors of ST's STi chips. Boot registers are from Linux's st_remoteproc.c, reset lines
// from its reset-stih407.c.
import { windowsOf } from "../../../formats/devicetree/addresses.ts";
import type { TreeNode } from "../../../formats/devicetree/node.ts";
import { fields } from "../../../engine/registers/fields.ts";
import { registers } from "../../../engine/registers/layout.ts";

export interface Variant {
  readonly machine: "st200" | "sh";
  /** The bits of the boot register that hold the address. */
  readonly bootMask: number;
  /** By `reset-names`, in the order of their release. */
  readonly resets: readonly string[];
}

export const variants: Readonly<Record<string, Variant>> = {
  "st,st231-rproc": { machine: "st200", bootMask: 0xffff_ffc0, resets: ["sw_reset"] },
  "st,st40-rproc": { machine: "sh", bootMask: 0x1fff_fffe, resets: ["sw_reset", "pwr_reset"] },
};

export const SYSCFG = "st,stih407-core-syscfg";
/** Where `softResets` begins in the core's system configuration block. */
export const SOFT_RESETS = 0x200;

const standIn = "at boot the ST231s are in reset and all else is not; other bits are only stored";

/** A line is asserted while its bit is 0. */
export const softResets = registers({
  syscfg5128: {
    offset: 0x0,
    reset: 0xffff_fffb,
    fields: fields({ st231Gp1: { bit: 2 } }),
    standIn,
  },
  syscfg5131: {
    offset: 0xc,
    reset: 0xe3ff_ffff,
    fields: fields({ st231Aud: { bit: 26 }, st231Dmu: { bit: 27 }, st231Gp0: { bit: 28 } }),
    standIn,
  },
});

export const control = registers({ bootAddress: { offset: 0, standIn: "its reset value" } });

/** By their numbers in stih407-resets.h. */
const LINES: Readonly<Record<number, readonly ["syscfg5128" | "syscfg5131", number]>> = {
  29: ["syscfg5131", 26],
  30: ["syscfg5131", 27],
  31: ["syscfg5131", 28],
  32: ["syscfg5128", 2],
};

export interface ResetLine {
  readonly syscfg: TreeNode;
  readonly register: "syscfg5128" | "syscfg5131";
  readonly address: number;
  readonly mask: number;
}

/** A core's reset lines, or `undefined` unless all of them are lines of a co-processor. */
export function resetLinesOf(node: TreeNode, { resets }: Variant): ResetLine[] | undefined {
  const syscfg = node.tree.nodes().find(({ compatible }) => compatible.includes(SYSCFG));
  const base = syscfg && windowsOf(syscfg)[0]?.address;
  if (!syscfg || base === undefined) return undefined;
  const all = node.sparseReferences("resets", "#reset-cells");
  const lines = resets.flatMap((name) => {
    const reset = all[node.strings("reset-names").indexOf(name)];
    const line = reset?.node.compatible.includes("st,stih407-softreset") && LINES[reset.cells[0]];
    if (!line) return [];
    const [register, bit] = line;
    return {
      syscfg,
      register,
      address: base + SOFT_RESETS + softResets[register].offset,
      mask: 2 ** bit,
    };
  });
  return lines.length === resets.length ? lines : undefined;
}

/** By ring, its channels' `mbox-names`, as the host sees them. */
export const CHANNELS = [{ rx: "vq0_rx", tx: "vq0_tx" }, { rx: "vq1_rx", tx: "vq1_tx" }];
