import { loadDriver, type NativeDriver } from "../../lib/bridge/native/api.ts";
import { isMainProcessor, takeOverMaster } from "../../lib/bridge/native/master.ts";
import { type Finding, MILLISECOND, SocError, WaitError } from "../library.ts";
import { exitStatusOf } from "../shell/failure.ts";
import { DURATION, parseQuantity } from "../shell/numbers.ts";
import { Session } from "../shell/session.ts";
import { mode } from "./mode.ts";

const CALLERS = 3;

const duration = (word: string): number => Number(parseQuantity(word, DURATION));

interface Options {
  as: string;
  timeout: number;
  watchdog: number;
  before: string[];
  after: string[];
}

export default mode<Options>({
  name: "native",
  summary: "run a C driver's socsh_main, from a shared object or a .c file, on a bare machine",
  operands: "<file>",
  options: [
    {
      flags: "--as <initiator>",
      help: "run as another processor, such as ipu1, while socsh's drivers act as the host",
    },
    {
      flags: "--timeout <duration>",
      help: "stop the driver after this much virtual time (default: 10s)",
      parse: (word) => within(word, 1, Number.MAX_SAFE_INTEGER, "1ns to 104d"),
    },
    {
      flags: "--watchdog <duration>",
      help: "stop the driver after this much real time without a call to socsh (default: 3s; " +
        "0: never)",
      parse: (word) => Math.ceil(within(word, 0, duration("1d"), "0 to 1d") / MILLISECOND),
    },
    {
      flags: "--before <commands>",
      help: "run shell commands before the driver starts, such as `rproc boot ipu1`",
      repeats: true,
    },
    {
      flags: "--after <commands>",
      help: "run shell commands at the end, even after a failure, such as `trace`",
      repeats: true,
    },
  ],
  async run(
    { operands: [file], options: { before = [], after = [], ...options }, settings, output },
  ) {
    const { as = "host" } = options;
    const bare = settings.bare || isMainProcessor(as);
    const session = await Session.start(output, { ...settings, bare });
    let status = 0;
    try {
      // Otherwise a core's own firmware would answer what these commands send.
      await takeOverMaster(session.soc, as);
      for (const line of before) await session.runLine(line);
      runMain(session, await loadDriver(session.soc, file, { ...options, alone: true }));
      await session.finish();
      output.result({ file, now: session.soc.now, findings: session.soc.findings });
    } catch (error) {
      output.failure(error);
      status = exitStatusOf(error);
    }
    if (status === 2) return status;
    for (const line of after) await session.runLine(line);
    return status;
  },
});

/** Shows each finding with the place that the driver had reached. */
function runMain(session: Session, driver: NativeDriver): void {
  const { soc, output } = session;
  const places = new Map<Finding, readonly string[]>();
  soc.onFinding((finding) => places.set(finding, driver.backtrace()));
  let told: readonly Finding[] = [];
  try {
    const result = driver.call("socsh_main");
    if (result === 0) return;
    soc.why();
    throw new SocError(`socsh_main returned ${result}`);
  } catch (error) {
    if (!(error instanceof WaitError)) throw error;
    told = [...error.causes];
    const hint = error.hint ?? "`--after trace` shows what led here; --timeout sets the limit";
    throw new SocError(error.message, { hint, cause: error });
  } finally {
    session.verdict.markShown([...places.keys()]);
    for (const [finding, frames] of places) {
      if (told.some(({ message }) => message === finding.message)) continue;
      output.finding({ ...finding, where: undefined });
      if (frames.length > 0) output.note(`  driver: ${frames.slice(0, CALLERS).join(", from ")}`);
    }
  }
}

function within(word: string, min: number, max: number, range: string): number {
  const value = duration(word);
  if (value >= min && value <= max) return value;
  throw new SocError(`it must be from ${range}`);
}
