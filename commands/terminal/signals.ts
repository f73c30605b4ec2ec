const FATAL_SIGNALS: readonly Deno.Signal[] = ["SIGTERM", "SIGINT", "SIGHUP", "SIGQUIT"];

/** Takes the terminal out of raw mode at a signal, which then ends the process as it would have. */
export function restoreTerminalOnSignals(): void {
  if (Deno.build.os === "windows") return;
  for (const signal of FATAL_SIGNALS) {
    Deno.addSignalListener(signal, function restore() {
      try {
        Deno.stdin.setRaw(false);
        Deno.stderr.writeSync(new TextEncoder().encode("\n"));
      } finally {
        Deno.removeSignalListener(signal, restore);
        Deno.kill(Deno.pid, signal);
      }
    });
  }
}
