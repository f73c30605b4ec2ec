import { Hsp } from "../../../lib/chips/tegra/hsp/model.ts";
import { HspPort } from "../../../lib/chips/tegra/hsp/port.ts";
import { type Bus, only, type Soc, SocError } from "../../library.ts";
import { option } from "../../shell/command.ts";
import { named } from "../../shell/types.ts";
import { asOption } from "../board/bus.ts";

export const hspOption = option(
  "HSP",
  named(({ soc }) => soc.models(Hsp).map(({ name }) => name)),
  "which HSP, if the board has several",
);

export const portOptions = { hsp: hspOption, as: asOption };

/** The HSP that is named, or else the board's only one with doorbells. */
export function hspWithDoorbells(soc: Soc, name: string | undefined): Hsp {
  const all = name === undefined && soc.models(Hsp).length > 0
    ? soc.models(Hsp)
    : [soc.model(Hsp, name)];
  const tops = all.filter(({ dimensions }) => dimensions.doorbells > 0);
  if (tops.length === 0) throw new SocError(`${all[0].name} has no doorbells`);
  return only(tops, "the hsp");
}

/** These commands work registers and never wait, so they need no driver and any master can use them. */
export function portOf(soc: Soc, hsp: Hsp, as: Bus = soc.bus): HspPort {
  return new HspPort(as, hsp.address, hsp);
}
