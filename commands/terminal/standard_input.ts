import { type KeyLender, Keys } from "./keys.ts";
import { restoreTerminalOnSignals } from "./signals.ts";

/** A pipe that says nothing for so long has no more to say before the guest starts. */
const PIPE_SILENCE_MS = 100;
/** No more of a pipe is read while so much waits. */
const MOST_WAITING = 1 << 16;

/** Lends standard input. With `raw`, a terminal passes on every key, Ctrl-C included. */
export function standardInput({ raw }: { readonly raw: boolean }): KeyLender {
  return async (use) => {
    const keys = new Keys(Deno.stdin.isTerminal());
    const isRaw = keys.areLive && raw;
    if (isRaw) {
      Deno.stdin.setRaw(true);
      restoreTerminalOnSignals();
    }
    const lease = { isOver: false };
    feed(keys, lease);
    // What is in a file or a pipe from the start then arrives at the same virtual time in every run.
    while (!keys.areLive && !keys.haveEnded && await keys.arrive(PIPE_SILENCE_MS));
    try {
      return await use(keys);
    } finally {
      lease.isOver = true;
      if (isRaw) Deno.stdin.setRaw(false);
    }
  };
}

async function feed(keys: Keys, lease: { readonly isOver: boolean }): Promise<void> {
  const buffer = new Uint8Array(MOST_WAITING);
  while (!lease.isOver) {
    if (keys.count >= MOST_WAITING) {
      await keys.arrive(PIPE_SILENCE_MS);
      continue;
    }
    const length = await Deno.stdin.read(buffer).catch(() => null);
    if (!length) return keys.end();
    keys.add(buffer.subarray(0, length));
  }
}
