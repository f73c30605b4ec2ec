import { basename } from "node:path";
import { loadExecution } from "../../../lib/bridge/unicorn/load.ts";
import { writeFile } from "../../../lib/bridge/write_file.ts";
import {
  RemoteProcessor,
  type RemoteProcessorInfo,
} from "../../../lib/interfaces/remoteproc/driver/processor.ts";
import { readFirmware } from "../../../lib/interfaces/remoteproc/image.ts";
import { RemoteCore } from "../../../lib/interfaces/remoteproc/model/core.ts";
import type { RemoteCoreInfo } from "../../../lib/interfaces/remoteproc/model/state.ts";
import { describeResource } from "../../../lib/interfaces/remoteproc/resources.ts";
import type { RpmsgService } from "../../../lib/interfaces/remoteproc/rpmsg.ts";
import { formatSize, formatTime, hex, readFile, type Soc } from "../../library.ts";
import { command, flag, one, option, optional } from "../../shell/command.ts";
import { columns, counted, type Style, table } from "../../shell/style.ts";
import { file, newFile } from "../../shell/types.ts";
import { commands as forExecution, describeCpu, MAX_IMAGE_BYTES } from "./rproc_execute.ts";
import { bootedCores, coreOf, driverOf, letCoreReact, processor } from "./select_core.ts";

const DID_NOT_RUN = "the image is loaded but does not run: socsh plays the core; see --execute";

/** Both sides' view. They differ when a core fails and the host has not heard. */
interface Report {
  readonly name: string;
  readonly core: RemoteCoreInfo;
  /** `null` if no driver runs it. */
  readonly host: RemoteProcessorInfo | null;
  readonly services: readonly RpmsgService[];
}

export function reportOf(soc: Soc, model: RemoteCore): Report {
  const { name } = model;
  const driver = soc.devicesCalled(name)[0].driver ? soc.driver(RemoteProcessor, name) : undefined;
  const services = driver?.rpmsg.services ?? [];
  return { name, core: model.inspect(), host: driver?.inspect() ?? null, services };
}

/** `brief` leaves out the reason of a core that executes, which is too long for a table. */
function stateOf({ core }: Report, style: Style, { brief = false } = {}): string {
  const { state } = core;
  const reason = brief && core.cpus ? null : core.reason;
  const paint = state === "running" ? style.good : state === "reset" ? style.dim : style.bad;
  return paint(state) + (reason === null ? "" : ` (${reason})`);
}

const servicesOf = ({ services }: Report): string =>
  services.map(({ name, address }) => `${name} at ${address}`).join(", ");

export function headline(report: Report, style: Style): string {
  const services = report.core.state === "running" && servicesOf(report);
  return `${style.strong(report.name)}: ${stateOf(report, style)}${
    services ? `, with ${services}` : ""
  }`;
}

function details(report: Report, style: Style): string[] {
  const { core, host } = report;
  const crash = host?.lastCrash;
  const where = !crash || crash.address === null ? "" : ` at ${hex(crash.address)}`;
  const facts = [
    ["driver", host?.state ?? "none"],
    ...host?.firmware ? [["firmware", host.firmware]] : [],
    ...(core.cpus ?? []).map((cpu, index) => [`core ${index}`, describeCpu(cpu)]),
    ["boot address", hex(core.bootAddress, 8)],
    ...core.table === null ? [] : [["resource table", hex(core.table, 8)]],
    ...crash
      ? [[
        "crashes",
        `${host.crashes}; last ${crash.cause}${where}, after ${formatTime(crash.time)}`,
      ]]
      : [],
  ];
  const memory = (host?.memory ?? []).map((
    { name, address, physical, size },
  ) => [hex(address, 8), hex(physical, 8), formatSize(size), name]);
  return [
    headline(report, style),
    ...[
      ...columns(facts.map(([label, value]) => [style.dim(label), value])),
      ...memory.length > 0 ? table(style, ["DEVICE", "PHYSICAL", "SIZE", "FOR"], memory, [2]) : [],
    ].map((line) => `  ${line}`),
  ];
}

const name = optional(processor);

const changes = [
  {
    verb: "stop",
    summary: "Put a remote processor in reset, and take back its memory and its mappings.",
    example: "rproc boot; rproc stop",
    act: (soc: Soc, name: string) => driverOf(soc, name).stop(),
  },
  {
    verb: "recover",
    summary: "Stop a remote processor, whatever its state, and boot the same image again.",
    example: "rproc boot; rproc crash; rproc recover",
    act: (soc: Soc, name: string) => driverOf(soc, name).recover(),
  },
  {
    verb: "crash",
    summary: "Crash a remote core, as an exception would.",
    example: "rproc boot; rproc crash; rproc log",
    act: (soc: Soc, name: string) => coreOf(soc, name).crash(),
  },
];

export const commands = [
  command({
    words: "rproc list",
    isDefault: true,
    summary: "List the remote processors, with each core's real state and its state in the driver.",
    example: "rproc list",
    run: ({ soc }) => soc.models(RemoteCore).map((core) => reportOf(soc, core)),
    show: (reports, style) =>
      reports.length === 0 ? "this board has no remote processors" : table(
        style,
        ["PROCESSOR", "CORE", "DRIVER", "FIRMWARE", "SERVICES"],
        reports.map((report) => [
          style.name(report.name),
          stateOf(report, style, { brief: true }),
          report.host?.state ?? "none",
          report.host?.firmware ?? "",
          servicesOf(report),
        ]),
      ),
  }),
  command({
    words: "rproc show",
    summary: "Show a remote processor's state, its crashes and the memory that it was given.",
    args: { name },
    example: "rproc boot; rproc show",
    run({ soc }, { name }) {
      const all = soc.models(RemoteCore);
      const isAmbiguous = name === undefined && all.length > 1 && bootedCores(soc).length !== 1;
      return isAmbiguous ? all.map((it) => reportOf(soc, it)) : reportOf(soc, coreOf(soc, name));
    },
    show: (result, style) => [result].flat().flatMap((report) => details(report, style)),
  }),
  command({
    words: "rproc boot",
    summary: "Load firmware into a remote processor, and run until it has started.",
    details: "Without --execute, no instruction of the image runs: an echo service, or a " +
      "script's function, acts in the firmware's place. With --execute, an Arm core runs " +
      "the image on Unicorn.",
    args: { name },
    options: {
      firmware: option("FILE", file, "an ELF file with a resource table; by default a sample"),
      "auto-recover": flag("boot it again after each crash, as Linux does"),
      execute: flag("run the image's own instructions"),
    },
    example: "rproc boot ipu1",
    async run({ soc }, { name, firmware, "auto-recover": autoRecover, execute }) {
      const driver = soc.driver(RemoteProcessor, name);
      const image = firmware === undefined ? undefined : await readFile(firmware, MAX_IMAGE_BYTES);
      const core = coreOf(soc, driver.name);
      if (execute) await loadExecution(core);
      driver.boot(image, { name: firmware && basename(firmware), autoRecover, execute });
      letCoreReact(soc);
      return { ...reportOf(soc, core), ...image && { executes: Boolean(execute) } };
    },
    show: (report, style) => [
      headline(report, style),
      ...report.executes === false ? [style.dim(DID_NOT_RUN)] : [],
    ],
  }),
  ...changes.map(({ verb, summary, example, act }) =>
    command({
      words: `rproc ${verb}`,
      summary,
      args: { name },
      example,
      run({ soc }, { name }) {
        const core = coreOf(soc, name);
        act(soc, core.name);
        letCoreReact(soc);
        return reportOf(soc, core);
      },
      show: headline,
    })
  ),
  command({
    words: "rproc log",
    summary: "Print the firmware's trace buffer.",
    args: { name },
    example: "rproc boot; rproc log",
    run: ({ soc }, { name }) => ({
      text: driverOf(soc, name).log(),
      executes: coreOf(soc, name).inspect().cpus !== undefined,
    }),
    show: ({ text, executes }) =>
      text.trimEnd() || `the trace buffer is empty${executes ? "" : "; the image did not run"}`,
  }),
  ...forExecution,
  command({
    words: "rproc sample",
    summary: "Write a processor's sample firmware to an ELF file.",
    args: { file: one(newFile), name },
    example: "rproc sample /tmp/echo.elf; rproc boot --firmware /tmp/echo.elf",
    run({ soc }, { file, name }) {
      const image = driverOf(soc, name).sampleFirmware();
      writeFile(file, image);
      return { file, size: image.length };
    },
    show: ({ size }) => `${counted(size, "byte")} written`,
  }),
  command({
    words: "rproc inspect",
    summary: "List the segments and the resources of a firmware image.",
    args: { file: one(file) },
    example: "rproc sample /tmp/echo.elf; rproc inspect /tmp/echo.elf",
    async run(_, { file }) {
      const firmware = readFirmware(await readFile(file, MAX_IMAGE_BYTES), file);
      const { machine, entry, table: { address }, resources } = firmware;
      const segments = firmware.segments.map(({ data, ...it }) => ({ ...it, inFile: data.length }));
      return { machine, entry, table: address, segments, resources };
    },
    show: ({ machine, entry, table, segments, resources }) => [
      `${machine}, entry ${hex(entry, 8)}, resource table at ${hex(table, 8)}`,
      ...columns([
        ...segments.map((
          { index, address, size },
        ) => [`segment ${index}`, "load", `${formatSize(size)} at ${hex(address, 8)}`]),
        ...resources.map((it) => [`resource ${it.index}`, it.type, describeResource(it)]),
      ]),
    ],
  }),
];
