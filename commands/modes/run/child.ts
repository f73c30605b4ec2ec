// The process in which the users' files run, one after another, for as long as none leaves a trace.
import { nodeFs } from "../../../lib/soc/files.ts";
import { SocError } from "../../library.ts";
import { inScript } from "../../shell/failure.ts";
import type { Session } from "../../shell/session.ts";
import {
  exitedEarly,
  failGuarded,
  guarded,
  leftoversEnd,
  onExitByScript,
} from "../../shell/stray.ts";
import type { Outcome } from "../junit.ts";
import type { ModeContext } from "../mode.ts";
import { inFile, openRunnable } from "../run_file.ts";
import { type Answer, ANSWERS, type Job, JOBS, problemOf, type RunOptions } from "./jobs.ts";

/** How long a scenario's timers may go on after it has returned, and after it has failed, in ms. */
const GRACE = { passed: 5_000, failed: 100 };
/** After this many seconds in which neither virtual time nor any code runs, nothing will. */
const LONGEST_SLEEP = { loading: 5, running: 20 };
/** A second in which the process uses less of the CPU than this, in microseconds, is slept. */
const SLEEPING_CPU = 50_000;

export async function runJobs(context: ModeContext<RunOptions>): Promise<number> {
  const jobs: Job[] = JSON.parse(nodeFs().readFileSync(JOBS, "utf8"));
  const home = Deno.cwd();
  for (const job of jobs) {
    send("");
    const answer = await runJob(job, context);
    const isLast = answer.isLast || Deno.cwd() !== home;
    send(`${JSON.stringify({ ...answer, isLast })};`);
    if (isLast) break;
  }
  // What a scenario has left behind gets no further turn.
  Deno.exit(0);
}

function send(line: string): void {
  nodeFs().writeFileSync(ANSWERS, `${line}\n`);
}

async function runJob(job: Job, context: ModeContext<RunOptions>): Promise<Answer> {
  const { settings, output, operands, options } = context;
  const { file, folder } = job;
  const report = job.page === undefined ? undefined : await import("./report.ts");
  let session: Session | undefined;
  const onBoot = (started: Session): void => {
    session = started;
    report?.keepLongTrace(started.soc);
  };
  const outcome = (problem?: Outcome["problem"]): Outcome => (
    { file, time: session?.soc.now ?? 0, findings: session?.soc.findings ?? [], problem }
  );
  const failure = (error: unknown): Outcome => {
    output.failure(error);
    report?.writePage(job, session?.soc, error, output);
    return outcome(problemOf(error));
  };
  onExitByScript((error) => {
    session?.verdict.showFindings();
    send(`${JSON.stringify({ outcome: failure(inScript(error, file)), isLast: true })};`);
  });
  const stopWatching = options.watchdog === undefined && failIfAsleep(() => session?.soc.now);
  let isLast = false;
  const settle = async (): Promise<void> => {
    isLast = !await leftoversEnd(GRACE.passed);
    if (isLast) output.note(`note: ${file} has left a timer or a program running`);
    if (Deno.exitCode !== 0) throw exitedEarly(Deno.exitCode);
  };
  try {
    const runnable = await guarded(() => openRunnable(file))
      .catch((error) => Promise.reject(inFile(error, file)));
    if (folder !== undefined && !runnable.isScenario) return { isLast: !await leftoversEnd(0) };
    await runnable.run(settings, output, onBoot, settle);
    if (folder !== undefined || operands.length > 1) output.note(`ok: ${file}`);
    return { outcome: outcome(), isLast };
  } catch (error) {
    const failed = failure(error);
    const hasEnded = await guarded(() => leftoversEnd(GRACE.failed)).catch(() => false);
    return { outcome: failed, isLast: !hasEnded || Deno.exitCode !== 0 };
  } finally {
    onExitByScript(() => {});
    if (stopWatching) stopWatching();
  }
}

/** A timer that ticks for ever hides that nothing will settle a promise. Returns a way to stop. */
function failIfAsleep(virtualTime: () => number | undefined): () => void {
  let time = virtualTime();
  let cpu = process.cpuUsage();
  let slept = 0;
  const timer = setInterval(() => {
    const { user, system } = process.cpuUsage(cpu);
    slept = user + system < SLEEPING_CPU && virtualTime() === time ? slept + 1 : 0;
    time = virtualTime();
    cpu = process.cpuUsage();
    const limit = time === undefined ? LONGEST_SLEEP.loading : LONGEST_SLEEP.running;
    if (slept === limit) failGuarded(asleep(limit));
  }, 1000);
  Deno.unrefTimer(timer);
  return () => clearInterval(timer);
}

function asleep(seconds: number): SocError {
  return new SocError(`it has awaited something for ${seconds} s in which nothing ran`, {
    hint: "if it waits for another program, set a limit with --watchdog",
  });
}
