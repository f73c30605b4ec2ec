import { groupBy } from "../engine/support/group_by.ts";
import type { Soc } from "./soc.ts";

/** `absent` is declared, but answers with a finding, as does every offset that is not declared. */
export type CoverageStatus = "modelled" | "stand-in" | "absent";

/** How much of a device is modelled. */
export interface Coverage {
  readonly device: string;
  /** `null` for a device that has no model at all. */
  readonly kind: string | null;
  /** What its model makes up, beyond single registers. */
  readonly standIns: readonly string[];
  /** An array of registers is one entry. */
  readonly registers: readonly {
    readonly name: string;
    readonly address: number;
    readonly count: number;
    readonly status: CoverageStatus;
    /** What about it is a stand-in. */
    readonly standIn: string | null;
  }[];
}

export function coverageOf(soc: Soc): Coverage[] {
  const banks = groupBy(soc.internals.banks, ({ device }) => device);
  return soc.devices({ all: true }).map(({ name: device, kind, standIns }) => ({
    device,
    kind,
    standIns,
    registers: (banks.get(device) ?? []).flatMap((bank) => bank.declarations())
      .map(({ name, count, first: { address, access, standIn } }) => {
        const status = access === "not-modelled" ? "absent" : standIn ? "stand-in" : "modelled";
        return { name, address, count, status, standIn } as const;
      }),
  }));
}
