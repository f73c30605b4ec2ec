import { basename } from "node:path";
import { loadExecution } from "../../../lib/bridge/unicorn/load.ts";
import { K3RemoteProcessor } from "../../../lib/chips/ti/k3/rproc/driver.ts";
import { K3Core } from "../../../lib/chips/ti/k3/rproc/model.ts";
import { formatSize, hex, readFile, type Soc } from "../../library.ts";
import { command, flag, one, optional } from "../../shell/command.ts";
import { table } from "../../shell/style.ts";
import { file } from "../../shell/types.ts";
import { headline, reportOf } from "../interfaces/rproc.ts";
import { MAX_IMAGE_BYTES } from "../interfaces/rproc_execute.ts";
import { coreOf, letCoreReact, processor } from "../interfaces/select_core.ts";

function k3CoreOf(soc: Soc, name: string | undefined): K3Core {
  return soc.model(K3Core, coreOf(soc, name).name);
}

const PRELOAD = "rproc sample /tmp/echo.elf mcu_m4fss; rproc preload mcu_m4fss /tmp/echo.elf";

export const commands = [
  command({
    words: "rproc preload",
    summary: "Start a K3 core as a boot loader does, for a driver or Linux to attach to.",
    details: "The command needs no driver, " +
      "so it also works with --bare and in `socsh boot --before`.",
    args: { name: one(processor), firmware: one(file) },
    options: { execute: flag("run the image's own instructions") },
    example: PRELOAD,
    board: "am64",
    async run({ soc }, { name, firmware, execute }) {
      const core = k3CoreOf(soc, name);
      const image = await readFile(firmware, MAX_IMAGE_BYTES);
      if (execute) await loadExecution(core);
      core.preload(image, { name: basename(firmware), execute });
      letCoreReact(soc);
      return reportOf(soc, core);
    },
    show: headline,
  }),
  command({
    words: "rproc attach",
    summary: "Attach to a K3 core that is already running, and start rpmsg.",
    args: { name: optional(processor) },
    example: `${PRELOAD}; rproc attach`,
    board: "am64",
    run({ soc }, { name }) {
      const core = k3CoreOf(soc, name);
      soc.driver(K3RemoteProcessor, core.name).attach();
      letCoreReact(soc);
      return reportOf(soc, core);
    },
    show: headline,
  }),
  command({
    words: "rproc rat",
    summary: "List the regions that a K3 core's address translator maps.",
    args: { name: optional(processor) },
    example: "rproc boot mcu_m4fss; rproc rat",
    board: "am64",
    run: ({ soc }, { name }) => k3CoreOf(soc, name).translations(),
    show: (regions, style) =>
      regions.length === 0 ? "no region is enabled" : table(
        style,
        ["REGION", "DEVICE", "PHYSICAL", "SIZE"],
        regions.map(({ index, address, physical, size }) => [
          `${index}`,
          hex(address, 8),
          hex(physical, 8),
          formatSize(size),
        ]),
        [0, 3],
      ),
  }),
];
