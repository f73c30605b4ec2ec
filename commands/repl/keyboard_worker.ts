/// <reference lib="deno.worker" />
// Owns the terminal's input. A command keeps the main thread busy, so only another thread can see
// Ctrl-C; and it must come as a key, since a signal would also end npx and whatever else started us.
import { restoreTerminalOnSignals } from "../terminal/signals.ts";
import { BUSY, CTRL_C, CTRL_Z, LENT, PRESSES } from "./keys.ts";

const say = (text: string): number => Deno.stderr.writeSync(new TextEncoder().encode(text));

self.onmessage = async ({ data: shared }: MessageEvent<Int32Array | "close">) => {
  if (shared === "close") {
    Deno.stdin.setRaw(false);
    return self.postMessage("closed");
  }
  Deno.stdin.setRaw(true);
  // This thread sees a signal even during a command.
  restoreTerminalOnSignals();
  self.postMessage("ready");
  const buffer = new Uint8Array(4096);
  for (let length; (length = await Deno.stdin.read(buffer).catch(() => null));) {
    const keys = buffer.slice(0, length);
    if (Atomics.load(shared, LENT)) await standAside(shared);
    else if (keys.includes(CTRL_Z)) suspend();
    else if (keys.includes(CTRL_C) && Atomics.load(shared, BUSY)) interrupt(shared);
    else self.postMessage(keys);
  }
  self.postMessage("end");
};

async function standAside(shared: Int32Array): Promise<void> {
  self.postMessage("lent");
  await Atomics.waitAsync(shared, LENT, 1).value;
}

function interrupt(shared: Int32Array): void {
  const earlier = Atomics.add(shared, PRESSES, 1);
  self.postMessage("interrupt");
  if (earlier === 1) {
    say("\nthe command does not call the machine, so it cannot be stopped; Ctrl-C again quits\n");
  }
  if (earlier < 2) return;
  Deno.stdin.setRaw(false);
  Deno.kill(Deno.pid, "SIGINT");
}

function suspend(): void {
  if (Deno.build.os === "windows") return;
  Deno.stdin.setRaw(false);
  // The whole process group, as the terminal would. It takes effect a moment later.
  Deno.kill(0, "SIGTSTP");
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100);
  Deno.stdin.setRaw(true);
  self.postMessage("redraw");
}
