// A script's promises that nobody awaits, or that nothing will settle, are that script's failure.
import { SocError } from "../library.ts";
import { inScript } from "./failure.ts";

let blame: ((error: unknown) => void) | undefined;

/** Sends such failures to the `guarded` call under way, or else to `otherwise`. */
export function catchStrays(otherwise: (error: unknown) => void): void {
  globalThis.onunhandledrejection = (event) => {
    event.preventDefault();
    (blame ?? otherwise)(inScript(event.reason, "a promise that nothing awaited"));
  };
  addEventListener("beforeunload", (event) => {
    event.preventDefault();
    const hint = "virtual time runs only in soc.advance(), soc.wait() and drivers' blocking calls";
    (blame ?? otherwise)(
      new SocError("a script awaits a promise that nothing will settle", { hint }),
    );
  });
}

export async function guarded<T>(action: () => Promise<T>): Promise<T> {
  const stray = new Promise<never>((_, reject) => blame = reject);
  try {
    const result = await Promise.race([action(), stray]);
    // A rejection is only known to be stray at the end of its turn.
    await Promise.race([new Promise((resolve) => setImmediate(resolve)), stray]);
    return result;
  } finally {
    blame = undefined;
  }
}
