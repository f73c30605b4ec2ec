import { mrqCode, mrqName } from "../../../lib/chips/tegra/bpmp/layout/frame.ts";
import { BpmpFirmware } from "../../../lib/chips/tegra/bpmp/firmware/firmware.ts";
import type { Trigger } from "../../shell/breakpoints.ts";

export { mrq } from "./bpmp_types.ts";

export function onMrq(which?: number | string): Trigger {
  const code = which === undefined ? undefined : mrqCode(which);
  return {
    text: code === undefined ? "any MRQ" : mrqName(code),
    arm: (soc, hit) =>
      soc.model(BpmpFirmware).onMrq(({ mrq, channel }) => {
        if (mrq === (code ?? mrq)) hit(`the BPMP takes ${mrqName(mrq)} from channel ${channel}`);
      }),
  };
}
