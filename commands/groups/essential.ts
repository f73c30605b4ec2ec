import type { Group } from "../shell/command.ts";
import { busCommands } from "./board/bus.ts";
import { clockCommands } from "./tegra/clk.ts";
import { coverageCommands } from "./board/coverage.ts";
import { findingCommands } from "./debug/findings.ts";
import { timeCommands } from "./debug/time.ts";
import { traceCommands } from "./debug/trace.ts";
import { doorbellCommands } from "./tegra/doorbell.ts";
import { hspCommands } from "./tegra/hsp.ts";
import { machineCommands } from "./board/devices.ts";
import { mrqCommands } from "./tegra/mrq.ts";
import { ringCommands } from "./board/ring.ts";

/** The commands that a session starts with. They need no more of the library than lib/core.ts. */
export const essentialGroups: readonly Group[] = [
  { title: "The machine", commands: [...machineCommands, ...coverageCommands, ...busCommands] },
  {
    title: "Time and what happened",
    commands: [...timeCommands, ...traceCommands, ...findingCommands],
  },
  { title: "Rings", commands: ringCommands },
  {
    title: "Tegra",
    commands: [...doorbellCommands, ...hspCommands, ...mrqCommands, ...clockCommands],
  },
];
