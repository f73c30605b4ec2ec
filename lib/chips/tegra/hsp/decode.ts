import { hex } from "../../../engine/support/format.ts";
import type { Job } from "../../../platform/decoder.ts";
import { rules } from "../dump_rules.ts";
import { common, doorbell, masters, mayPoll } from "./layout.ts";
import type { Hsp } from "./model.ts";
import { rules as hspRules } from "./rules.ts";

/** Finds what is wrong in an HSP's registers, as they were dumped from a board. */
export function checkHspDump(
  hsp: Hsp,
  modelled: number,
  valueAt: (address: number) => number | undefined,
  report: Job["report"],
): void {
  const real = valueAt(hsp.address + common.intDimensioning.offset);
  if (real !== undefined && real !== modelled) {
    report(rules.dimensions, { device: hsp.name, found: hex(real, 8), modelled: hex(modelled, 8) });
  }
  for (const { name, address } of hsp.doorbells()) {
    const enable = address + doorbell.enable.offset;
    const unheard = (valueAt(address + doorbell.raw.offset) ?? 0) & ~(valueAt(enable) ?? -1);
    for (const [master, { mask, shift: bit }] of Object.entries(masters)) {
      if (!(unheard & mask) || mayPoll(name, master)) continue;
      report(hspRules.ringWhileDisabled, { doorbell: name, master, bit, enable });
    }
  }
}
