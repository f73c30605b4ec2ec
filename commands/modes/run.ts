import { dirname } from "node:path";
import { writeFile } from "../../lib/bridge/write_file.ts";
import { kindOf, MILLISECOND, SocError } from "../library.ts";
import { UsageError } from "../shell/failure.ts";
import { DURATION, parseQuantity } from "../shell/numbers.ts";
import { junitReport } from "./junit.ts";
import { mode } from "./mode.ts";
import { joinParent } from "./own_process.ts";
import { jobsFor, type RunOptions } from "./run/jobs.ts";

const DAY = 86_400_000;

export default mode<RunOptions>({
  name: "run",
  summary: "run .ts scenarios and .soc command files, or all in a folder, each on a fresh machine",
  operands: "<file...>",
  options: [
    { flags: "--junit <file>", help: "write the results as JUnit XML" },
    { flags: "--report <folder>", help: "write a page of the trace for each file that fails" },
    {
      flags: "--watchdog <duration>",
      help: "fail a file after this much real time (default: 600s, or 20s spent idle; 0: never)",
      parse(word) {
        const milliseconds = Math.ceil(Number(parseQuantity(word, DURATION)) / MILLISECOND);
        if (milliseconds >= 0 && milliseconds <= DAY) return milliseconds;
        throw new SocError("it must be from 0 to 1d");
      },
    },
  ],
  async run(context) {
    if (joinParent()) return await (await import("./run/child.ts")).runJobs(context);
    const { operands, options: { junit, report } } = context;
    if (junit !== undefined && !kindOf(junit) && kindOf(dirname(junit)) !== "folder") {
      throw new UsageError(`${junit}: its folder does not exist`);
    }
    const { supervise } = await import("./run/supervisor.ts");
    let jobs = jobsFor(operands);
    if (report !== undefined) jobs = (await import("./run/report.ts")).withPages(jobs, report);
    const outcomes = await supervise(jobs, context);
    if (junit !== undefined) writeFile(junit, junitReport(outcomes));
    const kinds = outcomes.map(({ problem }) => problem?.kind);
    return kinds.includes("error") ? 2 : kinds.includes("failure") ? 1 : 0;
  },
});
