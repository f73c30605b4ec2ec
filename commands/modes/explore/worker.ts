import type { Delay } from "../../library.ts";
import { exitStatusOf, explain } from "../../shell/failure.ts";
import { Output } from "../../shell/output.ts";
import { type Settings, settingsOf } from "../../shell/settings.ts";
import { catchStrays, exitedEarly } from "../../shell/stray.ts";
import { openRunnable, type Runnable } from "../run_file.ts";
import type { Failure, Trial } from "./trial.ts";

/** A run with more varied delays than this is still replayed by its seed, but not reduced. */
const MAX_DELAYS = 200_000;
/** How long a scenario's timers may go on after it has returned, in milliseconds. */
const GRACE = 250;

const scope = self as unknown as Worker;
const nowhere = { colour: false, write: (): void => {} };
const output = new Output(nowhere, nowhere, false);
let opened: Promise<[Runnable, Settings]> | undefined;

/** Waits for a scenario's timers and awaits, so that what they throw fails this seed, not the next. */
async function leftoversEnd(): Promise<void> {
  const deadline = performance.now() + GRACE;
  do await new Promise((resolve) => setImmediate(resolve)); while (
    process.getActiveResourcesInfo().length > 0 && performance.now() < deadline
  );
}

async function attempt({ file, shared, seed, delays: fixed }: Trial): Promise<Failure | null> {
  const delays: Delay[] = [];
  let ids = "";
  try {
    const [runnable, settings] =
      await (opened ??= Promise.all([openRunnable(file), settingsOf(shared)]));
    await runnable.run({ ...settings, seed, delays: fixed }, output, ({ soc }) => {
      soc.onDelay((delay) => delays.length < MAX_DELAYS && delays.push(delay));
      if (settings.strict) soc.onFinding(({ id, message }) => ids ||= `\n  ${message} [${id}]`);
    }, leftoversEnd);
    return null;
  } catch (error) {
    const { message, hint } = explain(error);
    return {
      message: message.includes(ids) ? message : message + ids,
      hint,
      status: exitStatusOf(error),
      delays,
    };
  }
}

Error.stackTraceLimit = 50;
console.log =
  console.info =
  console.warn =
  console.error =
    (): void => {};
catchStrays(() => {});
// An exit would end this thread, and leave the trial without an answer.
Deno.exit = process.exit = (status: unknown = 0): never => {
  throw exitedEarly(Number(status));
};
scope.onmessage = async ({ data }) => scope.postMessage(await attempt(data));
