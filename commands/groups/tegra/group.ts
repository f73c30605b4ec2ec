import type { LazyGroup } from "../../shell/command.ts";

export const tegra: LazyGroup = {
  title: "Tegra",
  files: [
    {
      words: ["doorbell"],
      about: "Doorbells",
      needs: ["hsp"],
      load: () => import("./doorbell.ts"),
    },
    {
      words: ["hsp"],
      about: "Mailboxes and semaphores",
      needs: ["hsp"],
      load: () => import("./hsp.ts"),
    },
    {
      words: ["mrq"],
      about: "Requests to the BPMP",
      needs: ["bpmp"],
      load: () => import("./mrq.ts"),
    },
    { words: ["clk"], about: "Clocks", needs: ["bpmp"], load: () => import("./clk.ts") },
    { words: ["resets"], about: "Reset lines", needs: ["bpmp"], load: () => import("./power.ts") },
    { words: ["power"], about: "Power domains", needs: ["bpmp"], load: () => import("./power.ts") },
    {
      words: ["thermal"],
      about: "Thermal zones",
      needs: ["bpmp"],
      load: () => import("./thermal.ts"),
    },
    {
      words: ["debugfs"],
      about: "The BPMP's files",
      needs: ["bpmp"],
      load: () => import("./debugfs.ts"),
    },
    {
      words: ["bpmp"],
      about: "The BPMP's firmware",
      needs: ["bpmp"],
      load: () => import("./bpmp.ts"),
    },
  ],
};
