// What `--help` prints, made from the declarations of the modes and their options.
import { loadModes } from "./modes/index.ts";
import type { Mode, ModeOption } from "./modes/mode.ts";
import { shellMode } from "./modes/shell.ts";
import { breakWords } from "./shell/fit.ts";
import { columns, fitting } from "./shell/style.ts";

const WIDTH = 80;
const AFTERWORD = `\
Without a command it is a shell, on a terminal or on piped standard input.
\`socsh FILE.ts\` runs a file, \`socsh boards\` lists the boards, and
\`socsh help WORD\` explains one of the above, or a command of the shell.

Example:
  socsh --board tegra186 -c 'mrq ping 0xdeadbeef; ring show bpmp 3; trace'`;

export async function helpOf(mode: Mode, globalOptions: readonly ModeOption[]): Promise<string> {
  const summary = breakWords(mode.summary, WIDTH).join("\n");
  const parts = mode === shellMode
    ? [
      "Usage: socsh [options] [command]",
      summary,
      section("Options", globalOptions.map(rowOf)),
      section("Commands", (await loadModes()).map((it) => [usageOf(it), it.summary])),
      AFTERWORD,
    ]
    : [
      `Usage: socsh ${usageOf(mode)}`,
      summary,
      ...mode.options ? [section("Options", mode.options.map(rowOf))] : [],
      section("Global Options", globalOptions.map(rowOf)),
    ];
  return `${parts.join("\n\n")}\n`;
}

const rowOf = ({ flags, help }: ModeOption): string[] => [flags, help];

function usageOf({ name, options, operands }: Mode): string {
  return [name, options && "[options]", operands].filter(Boolean).join(" ");
}

function section(heading: string, rows: readonly (readonly string[])[]): string {
  const lines = fitting(WIDTH, () => columns(rows));
  return [`${heading}:`, ...lines.map((line) => `  ${line}`)].join("\n");
}
