import type { LazyGroup } from "../../shell/command.ts";

export const tegra: LazyGroup = {
  title: "Tegra",
  files: [
    { words: ["doorbell"], needs: ["hsp"], load: () => import("./doorbell.ts") },
    { words: ["hsp"], needs: ["hsp"], load: () => import("./hsp.ts") },
    { words: ["mrq"], needs: ["bpmp"], load: () => import("./mrq.ts") },
    { words: ["clk"], needs: ["bpmp"], load: () => import("./clk.ts") },
    { words: ["resets", "power"], needs: ["bpmp"], load: () => import("./power.ts") },
    { words: ["thermal"], needs: ["bpmp"], load: () => import("./thermal.ts") },
    { words: ["debugfs"], needs: ["bpmp"], load: () => import("./debugfs.ts") },
    { words: ["bpmp"], needs: ["bpmp"], load: () => import("./bpmp.ts") },
  ],
};
