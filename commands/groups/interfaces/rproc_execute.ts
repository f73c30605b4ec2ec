// The commands for a core that executes its image's own instructions.
import { basename } from "node:path";
import { loadExecution } from "../../../lib/bridge/unicorn/load.ts";
import type { CpuInfo, StackFrame } from "../../../lib/interfaces/remoteproc/mod.ts";
import { hex, readFile } from "../../library.ts";
import { command, option, optional } from "../../shell/command.ts";
import { columns, inRows, type Style } from "../../shell/style.ts";
import { file, upTo } from "../../shell/types.ts";
import { coreOf, processor } from "./select_core.ts";

export const MAX_IMAGE_BYTES = 256 * 2 ** 20;
const REGISTERS_IN_A_ROW = 4;

const name = optional(processor);
const core = option(
  "N",
  upTo(1, "an IPU has two cores"),
  "which of an IPU's two cores; 0 by default",
);

/** What a core is doing, and where. */
export function describeCpu({ activity, where, mode, polls }: CpuInfo): string {
  const spinning = polls.length > 0 ? `spinning on ${polls.join(" and on ")}` : activity;
  return `${spinning} in ${where}${mode === "thread mode" ? "" : `, in ${mode}`}`;
}

function registerRows(registers: Readonly<Record<string, number>>, style: Style): string[][] {
  const cells = Object.entries(registers).map(([name, value]) => [style.dim(name), hex(value, 8)]);
  return inRows(cells, REGISTERS_IN_A_ROW).map((row) => row.flat());
}

function frameLines(frame: StackFrame, index: number, style: Style): string[] {
  const line = frame.file === null ? "" : ` (${frame.file}:${frame.line})`;
  return [
    ...frame.interruptedBy === null ? [] : [style.dim(`    <${frame.interruptedBy}>`)],
    `${`#${index}`.padEnd(3)} ${hex(frame.address, 8)} ${style.name(frame.function ?? "?")}${line}`,
  ];
}

export const commands = [
  command({
    words: "rproc execute",
    summary: "Have a core execute whatever its memory holds, from its next start on.",
    details: "Use this command when you load and release the core yourself, as with --bare; " +
      "`rproc boot --execute` does the same by itself. Unicorn must be installed.",
    args: { name },
    options: { symbols: option("FILE", file, "the ELF file that names its functions and lines") },
    example: "try rproc execute ipu1",
    async run({ soc }, { name, symbols }) {
      const core = coreOf(soc, name);
      const image = symbols === undefined ? undefined : await readFile(symbols, MAX_IMAGE_BYTES);
      await loadExecution(core);
      core.execute({ image, name: symbols && basename(symbols) });
      return { name: core.name };
    },
    show: ({ name }) => `${name} executes from its next start on`,
  }),
  command({
    words: "rproc regs",
    summary: "Show the registers of a core that executes firmware.",
    args: { name },
    options: { core },
    example: "try rproc regs",
    run({ soc }, { name, core: index = 0 }) {
      const core = coreOf(soc, name);
      const registers = core.registers(index);
      return { cpu: core.inspect().cpus![index], registers };
    },
    show: ({ cpu, registers }, style) => [
      `${style.strong(cpu.name)}: ${describeCpu(cpu)}`,
      ...columns(registerRows(registers, style)),
    ],
  }),
  command({
    words: "rproc backtrace",
    summary: "Show the calls and exceptions that have led to where a core is.",
    details: "The backtrace goes beyond the first caller only if the image was built with -g.",
    args: { name },
    options: { core },
    example: "try rproc backtrace",
    run: ({ soc }, { name, core }) => coreOf(soc, name).backtrace(core),
    show: (frames, style) => frames.flatMap((frame, index) => frameLines(frame, index, style)),
  }),
];
