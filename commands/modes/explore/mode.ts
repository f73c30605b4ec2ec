import { type Delay, formatTime, InputError, SocError } from "../../library.ts";
import { optionWords } from "../../shell/command_file.ts";
import { UsageError } from "../../shell/failure.ts";
import { DURATION, INTEGER, parseQuantity } from "../../shell/numbers.ts";
import type { Settings } from "../../shell/settings.ts";
import { columns, counted, type Style } from "../../shell/style.ts";
import { mode } from "../mode.ts";
import { Progress } from "./progress.ts";
import { reduce } from "./reduce.ts";
import { type Failure, Tester, type Trial } from "./trial.ts";

const DEFAULT_SEEDS = 200;

interface Shard {
  readonly index: number;
  readonly count: number;
}

interface Report {
  readonly file: string;
  /** How many seeds passed, before the first that failed. */
  readonly passed: number;
  readonly failure: null | {
    readonly seed: number;
    readonly message: string;
    /** `null` if the failure does not come back when its delays are given by name. */
    readonly delays: readonly Delay[] | null;
    readonly replay: string;
  };
}

function positive(word: string): number {
  const value = parseQuantity(word, INTEGER);
  if (value >= 1 && value < 2 ** 32) return Number(value);
  throw new SocError("it must be from 1 to 2^32 - 1");
}

function shard(word: string): Shard {
  const [index, count] = /^(\d+)\/(\d+)$/.exec(word)?.slice(1).map(Number) ?? [];
  if (index >= 1 && index <= count) return { index, count };
  throw new SocError("write it like 2/4, counting from 1");
}

export default mode<{ seeds: number; shard: Shard; jobs: number; watchdog: number }>({
  name: "explore",
  summary: "run a scenario under many legal timings, and minimize the first failure",
  operands: "<file>",
  options: [
    {
      flags: "--seeds <n>",
      help: `try the seeds from 1 to this (default: ${DEFAULT_SEEDS})`,
      parse: positive,
    },
    {
      flags: "--shard <i/n>",
      help: "try only every nth seed, starting with the ith",
      parse: shard,
    },
    {
      flags: "--jobs <n>",
      help: "use this many threads (default: one for each core)",
      parse: positive,
    },
    {
      flags: "--watchdog <duration>",
      help: "fail a seed after this much real time (default: 60s)",
      parse: (word) => positive(String(parseQuantity(word, DURATION) / 1_000_000n)),
    },
  ],
  async run({ operands: [file], options, settings, output }) {
    if (settings.seed !== undefined || settings.delays) {
      throw new UsageError("explore chooses the seeds itself", { hint: "give --seeds N" });
    }
    const {
      seeds = DEFAULT_SEEDS,
      shard = { index: 1, count: 1 },
      jobs = navigator.hardwareConcurrency,
      watchdog = 60_000,
    } = options;
    const total = Math.floor((seeds - shard.index) / shard.count) + 1;
    if (total === 0) {
      throw new UsageError(
        `shard ${shard.index}/${shard.count} has none of ${counted(seeds, "seed")}`,
      );
    }
    const seedAt = (n: number): number => shard.index + n * shard.count;
    const { devices: _, deviceFiles: devices, ...rest } = settings;
    const trial = (seed: number): Trial => ({
      file,
      seed,
      watchdog: Math.min(watchdog, 2 ** 31 - 1),
      shared: { ...rest, devices } as Trial["shared"],
    });
    const progress = new Progress(total);
    const first = await firstFailure(
      total,
      Math.min(jobs, total, 256),
      (n) => trial(seedAt(n)),
      progress,
    );
    const failure = first &&
      await explain(trial(seedAt(first.n)), first.failure, settings, progress);
    progress.show();
    output.result<Report>({ file, passed: first?.n ?? total, failure: failure ?? null }, show);
    return failure ? 1 : 0;
  },
});

/** Trials are handed out in order, so when the last thread ends, the lowest failure is known. */
async function firstFailure(
  total: number,
  jobs: number,
  trialAt: (n: number) => Trial,
  progress: Progress,
): Promise<{ n: number; failure: Failure } | undefined> {
  const failed: { n: number; failure: Failure }[] = [];
  let next = 0;
  const work = async (tester: Tester): Promise<void> => {
    while (next < total && failed.length === 0) {
      const n = next++;
      const failure = await tester.run(trialAt(n));
      if (failure) failed.push({ n, failure });
      progress.tick();
    }
  };
  await Promise.all(Array.from({ length: jobs }, () => withTester(work)));
  const first = failed.sort((a, b) => a.n - b.n).at(0);
  if (first?.failure.status !== 2) return first;
  progress.show();
  throw new InputError(first.failure.message, { hint: first.failure.hint });
}

async function withTester<T>(use: (tester: Tester) => Promise<T>): Promise<T> {
  const tester = new Tester();
  try {
    return await use(tester);
  } finally {
    tester.close();
  }
}

async function explain(
  trial: Trial,
  found: Failure,
  settings: Settings,
  progress: Progress,
): Promise<Report["failure"]> {
  const { file, seed } = trial;
  const byName = (delays: readonly Delay[]): Record<string, number> =>
    Object.fromEntries(delays.map(({ name, actual }) => [name, actual]));
  const all = found.delays;
  progress.show(`seed ${seed} fails; reducing its ${counted(all?.length ?? 0, "delay")}`);
  let { message } = found;
  // A thread of its own, in which the scenario's module is as fresh as in a replay.
  const delays = !all ? null : await withTester(async (tester) => {
    let stuck = false;
    const fails = async (subset: readonly Delay[]): Promise<boolean> => {
      const failure = stuck ? null : await tester.run({ ...trial, delays: byName(subset) });
      stuck ||= failure !== null && !failure.delays;
      if (failure && !stuck) message = failure.message;
      return failure !== null && !stuck;
    };
    return await fails(all) ? await reduce(all, fails) : null;
  });
  const options = optionWords({ ...settings, seed, delays: delays ? byName(delays) : undefined });
  const words = ["socsh", "run", file, ...settings.strict ? ["--strict"] : [], ...options];
  return { seed, message, delays, replay: words.map(quoted).join(" ") };
}

function quoted(word: string): string {
  return /^[\w./=:@+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

function show({ file, passed, failure }: Report, style: Style): string[] {
  if (!failure) return [`${file}: ${style.good(`${counted(passed, "seed")} passed`)}`];
  const { seed, message, delays, replay } = failure;
  const rows = delays?.map((
    { name, nominal, actual },
  ) => [`  ${name}`, formatTime(actual), style.dim(`instead of ${formatTime(nominal)}`)]);
  return [
    `${style.bad(`seed ${seed} fails`)}: ${message}`,
    !rows
      ? "it could not be reduced; a scenario must keep no state outside its function"
      : rows.length > 0
      ? `it takes only ${rows.length === 1 ? "this delay" : "these delays"}:`
      : "it fails with the nominal timing too",
    ...columns(rows ?? [], [1]),
    `replay: ${replay}`,
  ];
}
