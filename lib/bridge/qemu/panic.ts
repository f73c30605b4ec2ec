// Notices a kernel's panic by its words on a console: see Linux's kernel/panic.c.
import type { Machine } from "../../engine/machine.ts";
import { MILLISECOND } from "../../engine/support/units.ts";
import type { Entry } from "../../engine/time/scheduler.ts";
import { consoles } from "../../interfaces/console/directory.ts";

/** The words begin a line, after the time and the task if the kernel prints those. */
const FIRST_LINE = /^(?:\[[^\]]*\] ?)*Kernel panic - not syncing: (.*)/;
const LONGEST_LINE = 512;
/** Time enough for the backtrace that follows. */
const LAST_WORDS = 100 * MILLISECOND;
const LINE_FEED = 0x0a;

export interface PanicWatcher {
  began(reason: string): void;
  /** Called once the kernel has had its say. */
  ended(): void;
}

/** Returns a function to stop. */
export function watchForPanic(machine: Machine, watcher: PanicWatcher): () => void {
  const { scheduler, host } = machine.internals;
  let end: Entry | undefined;
  const finish = (): void => {
    end = undefined;
    watcher.ended();
  };
  const stops = consoles(machine).map((port) => {
    let line = "";
    return port.onOutput((byte, from) => {
      if (from !== host || end) return;
      if (byte !== LINE_FEED) {
        if (line.length < LONGEST_LINE) line += String.fromCharCode(byte);
        return;
      }
      const reason = FIRST_LINE.exec(line.trim())?.[1];
      line = "";
      if (reason === undefined) return;
      watcher.began(reason);
      end = scheduler.add(LAST_WORDS, { run: finish });
    });
  });
  return () => {
    for (const stop of stops) stop();
    if (end) scheduler.remove(end);
  };
}
