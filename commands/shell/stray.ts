// A script can fail where nobody is catching: in a timer, in a promise that nobody awaits or that
// nothing will settle, or by ending the process. Each of these is that script's failure.
import { SocError } from "../library.ts";
import { inScript, isCalledByScript } from "./failure.ts";

let blame: ((error: unknown) => void) | undefined;
/** Set while somebody waits for the event loop to have nothing left to do. */
let onIdle: (() => void) | undefined;
let onExit: ((error: SocError) => void) | undefined;
let hasRunScript = false;

/** Sends such failures to the `guarded` call under way, or else to `otherwise`. */
export function catchStrays(otherwise: (error: unknown) => void): void {
  const report = (event: Event, error: unknown): void => {
    event.preventDefault();
    (blame ?? otherwise)(error);
  };
  addEventListener("unhandledrejection", (event) => {
    report(event, inScript(event.reason, "a promise that nothing awaited"));
  });
  addEventListener("error", (event) => report(event, inScript(event.error, "a callback")));
  addEventListener("beforeunload", (event) => {
    if (!onIdle) return report(event, neverSettles());
    event.preventDefault();
    setImmediate(onIdle);
  });
}

function neverSettles(): SocError {
  return new SocError("a script awaits a promise that nothing will settle", {
    hint: "virtual time runs in a blocking call, or for `await` of an operation or soc.delay()",
  });
}

export function exitedEarly(status: number): SocError {
  return new SocError(`the script ends the process, with status ${status}`, {
    hint: "return to pass, and throw to fail",
  });
}

/** Sets who is told, as the process ends, that a script has ended it. The last one set counts. */
export function onExitByScript(listener: (error: SocError) => void): void {
  onExit = listener;
  addEventListener("unload", blameExit);
}

/** `Deno.exit` sends the `unload` event itself, so its caller is still on the stack. */
function blameExit(): void {
  const error = exitedEarly(Deno.exitCode);
  if (isCalledByScript(error)) onExit!(error);
}

/** To be called before any code of the user's runs. */
export function noteScript(): void {
  hasRunScript = true;
}

/** Ends the process as planned, after one more turn in which a stray failure can still be seen. */
export async function exit(status: number): Promise<never> {
  // Only a script can have left a timer that is due, and the first timer is slow to set up.
  await new Promise((resolve) => hasRunScript ? setTimeout(resolve) : setImmediate(resolve));
  removeEventListener("unload", blameExit);
  Deno.exit(status || Deno.exitCode);
}

/** Fails the `guarded` call under way. */
export function failGuarded(error: unknown): void {
  blame?.(error);
}

export async function guarded<T>(action: () => Promise<T>): Promise<T> {
  const outer = blame;
  const stray = new Promise<never>((_, reject) => blame = reject);
  try {
    const result = await Promise.race([action(), stray]);
    // A rejection is only known to be stray at the end of its turn.
    await Promise.race([new Promise((resolve) => setImmediate(resolve)), stray]);
    return result;
  } finally {
    blame = outer;
  }
}

/** Waits for the timers and promises that scripts have left. Tells whether they ended in time. */
export function leftoversEnd(milliseconds: number): Promise<boolean> {
  return new Promise((resolve) => {
    const end = (isIdle: boolean): void => {
      clearTimeout(timer);
      if (onIdle === idle) onIdle = undefined;
      resolve(isIdle);
    };
    const idle = onIdle = (): void => end(true);
    const timer = setTimeout(() => end(false), milliseconds);
    Deno.unrefTimer(timer);
  });
}
