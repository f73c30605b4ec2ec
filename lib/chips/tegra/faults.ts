import { byDelay, checkDelay, type Occasions } from "../../engine/diagnostics/upsets.ts";
import { checkRange, SocError } from "../../engine/support/errors.ts";
import { lookUp } from "../../engine/support/suggest.ts";
import type { FaultTarget } from "../../platform/family.ts";
import { bpmpErrors, errorName, mrqCode, mrqName } from "./bpmp/layout/frame.ts";
import { doorbells } from "./hsp/layout.ts";
import type { Hsp } from "./hsp/model.ts";

/** What `soc.faults` can do to a Tegra. */
export interface TegraFaults {
  /** Loses a ring of the doorbell of `owner`, such as `bpmp`. */
  dropDoorbell(owner: string, occasions?: Occasions): number;
  /** Makes a ring of a doorbell arrive late. */
  delayDoorbell(owner: string, nanoseconds: number, occasions?: Occasions): number;
  /** Answers an MRQ, or `any`, with an error instead of carrying it out; by default BPMP_EIO. */
  failMrq(mrq: string | number, options?: Occasions & { readonly err?: number }): number;
}

export function tegraFaults(soc: FaultTarget): TegraFaults {
  function upsetDoorbell(verb: string, owner: string, delay: number, when?: Occasions): number {
    const index = lookUp("doorbell", owner, doorbells);
    const hsps = soc.modelsOfKind("hsp") as Hsp[];
    if (!hsps.some(({ dimensions }) => index < dimensions.doorbells)) {
      throw new SocError(`the board ${soc.board} has no doorbells`);
    }
    const what = `${verb} a ring of the ${owner.toLowerCase()} doorbell${byDelay(delay)}`;
    return soc.internals.upsets.add(what, `doorbell ${index}`, delay, when);
  }

  return {
    dropDoorbell: (owner, occasions) => upsetDoorbell("drop", owner, Infinity, occasions),
    delayDoorbell: (owner, nanoseconds, occasions) =>
      upsetDoorbell("delay", owner, checkDelay(nanoseconds), occasions),
    failMrq(mrq, { err = bpmpErrors.EIO, ...occasions } = {}) {
      if (soc.modelsOfKind("bpmp").length === 0) {
        throw new SocError(`the board ${soc.board} has no bpmp`, {
          hint: "`devices` lists what is modelled",
        });
      }
      const code = mrq === "any" ? mrq : mrqCode(mrq);
      checkRange(
        "an error number",
        err,
        -(2 ** 31),
        -1,
        "the BPMP's errors are negative, in 32 bits",
      );
      const what = `fail ${code === "any" ? "an MRQ" : mrqName(code)} with ${errorName(err)}`;
      return soc.internals.upsets.add(what, `mrq ${code}`, err, occasions);
    },
  };
}
