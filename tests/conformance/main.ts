// Runs drivers of Linux 6.12, unmodified, on its own boards' trees, and prints a line for each.
// Words on the command line select lines by name.
import { checkGuests } from "./boot/checks.ts";
import { buildKernel } from "./build.ts";
import { nameOf, run } from "./check.ts";
import { checkTools, findLinux, Missing } from "./source.ts";
import { loadSuites } from "./suite.ts";
import { checkTrees, type Result } from "./trees.ts";

const suites = await loadSuites();

const isChosen = (name: string): boolean =>
  Deno.args.length === 0 || Deno.args.some((word) => name.includes(word));

async function* results(
  linux: string,
  folder: string,
): AsyncGenerator<Result & { skipped?: boolean }> {
  for (const suite of suites) {
    let image: string | undefined;
    for (const check of suite.checks.filter(({ driver }) => isChosen(driver))) {
      image ??= buildKernel(suite, linux, folder);
      const problems = await run(check, linux, image);
      const chips = new Set(
        check.boards.map((board) =>
          /(keystone-|fsl-|qcom-|socfpga_)?([^-_]+)/.exec(nameOf(board))![2]
        ),
      );
      const passed = problems.length === 0;
      const detail = passed ? `${check.shows} (${[...chips].join(", ")})` : problems.join("\n  ");
      yield { name: check.driver, passed, detail };
    }
  }
  if (isChosen("trees")) yield* await checkTrees(linux);
  yield* checkGuests(isChosen);
}

async function main(folder: string): Promise<number> {
  checkTools();
  const sources = suites.flatMap((suite) => suite.sources);
  const { linux, version } = findLinux(Deno.env.get("LINUX_SRC"), sources);
  console.error(`Linux ${version}`);
  const outcomes = [];
  for await (const { name, passed, skipped, detail } of results(linux, folder)) {
    const verdict = skipped ? "skip" : passed ? "ok  " : "FAIL";
    console.log(`${verdict} ${name.padEnd(22)} ${detail}`);
    outcomes.push(passed);
  }
  if (outcomes.length === 0) throw new Missing(`no driver is called ${Deno.args.join(" or ")}`);
  return outcomes.every(Boolean) ? 0 : 1;
}

// Deep enough to find the line of a check under the engine's frames.
Error.stackTraceLimit = 50;
const folder = Deno.makeTempDirSync({ prefix: "socsh-conformance-" });
try {
  Deno.exitCode = await main(folder);
} catch (error) {
  if (!(error instanceof Missing)) throw error;
  console.error(`error: ${error.message}`);
  Deno.exitCode = 2;
} finally {
  Deno.removeSync(folder, { recursive: true });
}
