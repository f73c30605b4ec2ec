import type { LazyGroup } from "../../shell/command.ts";

export const tegra: LazyGroup = {
  title: "Tegra",
  files: [
    { words: ["doorbell"], load: () => import("./doorbell.ts") },
    { words: ["hsp"], load: () => import("./hsp.ts") },
    { words: ["mrq"], load: () => import("./mrq.ts") },
    { words: ["clk"], load: () => import("./clk.ts") },
    { words: ["resets", "power"], load: () => import("./power.ts") },
    { words: ["thermal"], load: () => import("./thermal.ts") },
    { words: ["debugfs"], load: () => import("./debugfs.ts") },
    { words: ["bpmp"], load: () => import("./bpmp.ts") },
  ],
};
