// The process that owns the verdict. It runs none of the users' files: a child does, and whenever
// that exits, crashes or hangs, the file under way has failed and a new child takes the rest.
import { createInterface } from "node:readline";
import type { Readable, Writable } from "node:stream";
import { InputError, kindOf, SocError } from "../../library.ts";
import type { Outcome } from "../junit.ts";
import type { ModeContext } from "../mode.ts";
import { startAgain } from "../own_process.ts";
import {
  type Answer,
  ANSWERS,
  type Job,
  JOBS,
  likelyScenariosIn,
  problemOf,
  type RunOptions,
} from "./jobs.ts";

const DEFAULT_WATCHDOG = 600_000;
/** How long answers may still arrive from a child that has ended, in milliseconds. */
const LAST_WORDS = 500;
/** The status of a child whose reader has left, as `head` does. */
const BROKEN_PIPE = 141;

export async function supervise(
  jobs: readonly Job[],
  context: ModeContext<RunOptions>,
): Promise<Outcome[]> {
  const { operands, output } = context;
  const failed = (file: string, error: SocError): Outcome => {
    output.failure(error);
    return { file, time: 0, findings: [], problem: problemOf(error) };
  };
  const outcomes: (Outcome | undefined)[] = [];
  while (outcomes.length < jobs.length) {
    const { answers, ending } = await runChild(jobs.slice(outcomes.length), context);
    outcomes.push(...answers.map(({ outcome }) => outcome));
    if (answers.at(-1)?.isLast || outcomes.length === jobs.length) continue;
    const job = jobs[outcomes.length];
    const error = new SocError(`${job.file}: ${ending.message}`, { hint: ending.hint });
    outcomes.push(failed(job.file, error));
    if (job.page) (await import("./report.ts")).writePage(job, undefined, error, output);
  }
  const folders = operands.filter((operand) => kindOf(operand) === "folder");
  const hasRun = new Set(outcomes.map((outcome) => outcome?.file));
  for (const file of folders.flatMap(likelyScenariosIn).filter((file) => !hasRun.has(file))) {
    output.note(`note: ${file} was not run: it has no \`export default function (soc)\``);
  }
  const empty = folders.filter((operand) =>
    !jobs.some(({ folder }, i) => folder === operand && outcomes[i])
  );
  return [
    ...outcomes.filter((outcome) => outcome !== undefined),
    ...empty.map((it) => failed(it, new InputError(`${it}: holds no scenario or .soc file`))),
  ];
}

/** Runs jobs until the child ends. `ending` is what to say of a job that it left unanswered. */
async function runChild(
  jobs: readonly Job[],
  { options: { watchdog = DEFAULT_WATCHDOG, junit } }: ModeContext<RunOptions>,
): Promise<{ answers: Answer[]; ending: SocError }> {
  const child = startAgain(["inherit", "inherit", "inherit", "pipe", "pipe"]);
  (child.stdio[JOBS] as Writable).on("error", () => {}).end(`${JSON.stringify(jobs)}\n`);
  let hasHung = false;
  let timer: ReturnType<typeof setTimeout> | undefined;
  const rearm = (): void => {
    clearTimeout(timer);
    if (watchdog > 0) timer = setTimeout(() => hasHung = child.kill("SIGKILL"), watchdog);
  };
  const answers: Answer[] = [];
  const lines = createInterface(child.stdio[ANSWERS] as Readable).on("line", (line) => {
    // An empty line says that a job has begun, and one that is cut short that the child has died.
    if (line.endsWith(";")) answers.push(JSON.parse(line.slice(0, -1)));
    rearm();
  });
  const closed = new Promise((resolve) => lines.on("close", resolve));
  const [status, signal] = await new Promise<[number | null, string | null]>((resolve, reject) => {
    child.on("exit", (...ending) => resolve(ending)).on("error", reject);
  });
  // A program that a scenario has started may hold the pipe open.
  await Promise.race([closed, new Promise((resolve) => setTimeout(resolve, LAST_WORDS))]);
  clearTimeout(timer);
  if (status === BROKEN_PIPE && junit === undefined) Deno.exit(status);
  const ending = hasHung
    ? new SocError(`no result after ${watchdog / 1000} s of real time`, {
      hint:
        "it loops or awaits for ever, and a loop on soc.now or on an operation's `done` runs no time; " +
        "--watchdog sets the limit",
    })
    : new SocError(`its process ended ${signal ? `by ${signal}` : `with status ${status}`}`);
  return { answers, ending };
}
