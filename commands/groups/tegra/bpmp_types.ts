import { BpmpFirmware } from "../../../lib/chips/tegra/bpmp/firmware/firmware.ts";
import type { BpmpChip } from "../../../lib/chips/tegra/bpmp/layout/chips.ts";
import { mrqCodes } from "../../../lib/chips/tegra/bpmp/layout/frame.ts";
import type { Type } from "../../shell/command.ts";
import { nameOrId } from "../../shell/types.ts";

function chipNames(
  table: keyof Pick<BpmpChip, "clocks" | "resets" | "domains" | "zones">,
): Type<string | number> {
  return nameOrId(({ soc }) => Object.keys(soc.model(BpmpFirmware).chip[table]));
}

export const clock = chipNames("clocks");
export const resetLine = chipNames("resets");
export const domain = chipNames("domains");
export const zone = chipNames("zones");
export const mrq = nameOrId(() => Object.keys(mrqCodes).map((name) => name.toLowerCase()));
