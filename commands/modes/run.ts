import { dirname, join } from "node:path";
import { writeFile } from "../../lib/bridge/write_file.ts";
import { InputError, kindOf, listFolder } from "../library.ts";
import { exitStatusOf, explain, UsageError } from "../shell/failure.ts";
import { isScript } from "../shell/scenario.ts";
import type { Session } from "../shell/session.ts";
import { junitReport, type Outcome } from "./junit.ts";
import { mode, type ModeContext } from "./mode.ts";
import { openRunnable } from "./run_file.ts";

export default mode<{ junit: string }>({
  name: "run",
  summary: "run .ts scenarios and .soc command files, or all in a folder, each on a fresh machine",
  operands: "<file...>",
  options: [{ flags: "--junit <file>", help: "write the results as JUnit XML" }],
  async run(context) {
    const { operands, options, output } = context;
    if (options.junit !== undefined && kindOf(dirname(options.junit)) !== "folder") {
      throw new UsageError(`${options.junit}: its folder does not exist`);
    }
    const outcomes: Outcome[] = [];
    for (const operand of operands) {
      const isFolder = kindOf(operand) === "folder";
      const before = outcomes.length;
      for (const file of isFolder ? filesIn(operand) : [operand]) {
        const outcome = await runOne(file, isFolder, context);
        if (outcome) outcomes.push(outcome);
        if (outcome && !outcome.problem && (isFolder || operands.length > 1)) {
          output.note(`ok: ${file}`);
        }
      }
      if (outcomes.length > before) continue;
      const error = new InputError(`${operand}: holds no scenario or .soc file`);
      output.failure(error);
      outcomes.push({
        file: operand,
        time: 0,
        findings: [],
        problem: { kind: "error", ...explain(error) },
      });
    }
    if (options.junit !== undefined) writeFile(options.junit, junitReport(outcomes));
    return Math.max(
      ...outcomes.map(({ problem }) => !problem ? 0 : problem.kind === "error" ? 2 : 1),
    );
  },
});

function filesIn(folder: string): string[] {
  const { files, folders } = listFolder(folder);
  const visible = (names: string[]): string[] =>
    names.filter((name) => !name.startsWith(".") && name !== "node_modules").sort().map((name) =>
      join(folder, name)
    );
  const isRunnable = (file: string): boolean =>
    /\.soc$/i.test(file) || (isScript(file) && !file.endsWith(".d.ts"));
  return [...visible(files).filter(isRunnable), ...visible(folders).flatMap(filesIn)];
}

/** In a folder, a module that scenarios only import is passed over. */
async function runOne(
  file: string,
  inFolder: boolean,
  { settings, output }: ModeContext<unknown>,
): Promise<Outcome | undefined> {
  let session: Session | undefined;
  let problem: Outcome["problem"];
  try {
    const runnable = await openRunnable(file);
    if (inFolder && !runnable.isScenario) return undefined;
    await runnable.run(settings, output, (started) => session = started);
  } catch (error) {
    output.failure(error);
    problem = { kind: exitStatusOf(error) === 2 ? "error" : "failure", ...explain(error) };
  }
  return { file, time: session?.soc.now ?? 0, findings: session?.soc.findings ?? [], problem };
}
