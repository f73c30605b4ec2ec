import { formatTime, SECOND, type Soc, Stopped, type TraceEntry } from "../../library.ts";
import type { Trigger } from "../../shell/breakpoints.ts";
import { command, option, optional } from "../../shell/command.ts";
import type { Session } from "../../shell/session.ts";
import type { Style } from "../../shell/style.ts";
import { duration, word32 } from "../../shell/types.ts";
import { type Repeat, repeatLines, sumUp } from "./repeats.ts";
import { SCREENFUL, traceLines } from "./trace.ts";
import { condition } from "./triggers.ts";

const LONGEST_SETTLING = 10 * SECOND;
/** A run with more entries than this is summed up. */
const LISTED_IN_FULL = 20;
const MOST_SUMMED = 100_000;
/** In milliseconds of real time. */
const PROGRESS_INTERVAL = 250;

interface Run {
  readonly now: number;
  readonly elapsed: number;
  readonly idle: boolean;
  /** What ended it early, if anything did. */
  readonly stopped: string | null;
  readonly trace: readonly TraceEntry[];
  readonly omitted: number;
  /** Of a long run in which events came again: each once, as far as the trace has kept them. */
  readonly repeats: readonly Repeat[];
}

/** Runs until no event is left, or for `limit` nanoseconds if some never stop coming. */
export function settle(soc: Soc, limit = LONGEST_SETTLING): void {
  const end = soc.now + limit;
  // A look first: a spinning driver may have something to start.
  soc.advance(0);
  while (soc.nextEvent !== undefined && soc.now < end) {
    soc.advance(Math.min(soc.nextEvent, end) - soc.now);
  }
}

function runUntil(soc: Soc, trigger: Trigger, timeout: number | undefined): string {
  let reached = trigger.holds?.(soc) || undefined;
  const disarm = trigger.arm(soc, (what) => reached ??= what);
  const wait = soc.until(() => reached, { what: trigger.text, timeout });
  try {
    return soc.wait(wait);
  } finally {
    disarm();
    wait.resolve("");
  }
}

/** Tells a terminal now and then how far a run has come. Returns a function that ends that. */
function showProgress(session: Session, duration: number | undefined): () => void {
  const { soc, output, checkpoint } = session;
  const start = soc.now;
  let due = performance.now() + 2 * PROGRESS_INTERVAL;
  session.checkpoint = () => {
    checkpoint();
    if (performance.now() < due) return;
    due = performance.now() + PROGRESS_INTERVAL;
    const elapsed = Number((soc.now - start).toPrecision(3));
    const share = duration
      ? ` of ${formatTime(duration)} (${Math.floor(100 * elapsed / duration)}%)`
      : "";
    output.progress(`running: ${formatTime(elapsed)}${share}; Ctrl-C stops`);
  };
  return () => {
    session.checkpoint = checkpoint;
    output.progress("");
  };
}

function traced(session: Session, run: () => string | void, duration?: number): Run {
  const { soc } = session;
  const start = soc.now;
  const first = soc.trace.next;
  const endProgress = showProgress(session, duration);
  let stopped: string | null;
  try {
    stopped = run() ?? null;
  } catch (error) {
    if (!(error instanceof Stopped)) throw error;
    stopped = session.interpreter.noteStop(error);
  } finally {
    endProgress();
  }
  const kept = soc.trace.entries(Math.max(first, soc.trace.next - MOST_SUMMED));
  const trace = kept.slice(-SCREENFUL);
  const repeats = kept.length > LISTED_IN_FULL ? sumUp(kept, LISTED_IN_FULL) : [];
  return {
    now: soc.now,
    elapsed: soc.now - start,
    idle: soc.nextEvent === undefined,
    stopped,
    trace,
    omitted: soc.trace.next - first - trace.length,
    // A summary hides the order of events, so it must at least halve them.
    repeats: repeats.length <= Math.min(SCREENFUL, kept.length / 2) ? repeats : [],
  };
}

function eventLines({ trace, omitted, repeats }: Run, style: Style): string[] {
  if (repeats.length === 0) {
    const more = omitted > 0
      ? [style.dim(`(${omitted} more before these; see \`trace --all\`)`)]
      : [];
    return [...more, ...traceLines(trace, style)];
  }
  const total = trace.length + omitted;
  const summed = repeats.reduce((sum, { times }) => sum + times, 0);
  const which = summed < total ? `the last ${summed} of ${total}` : total;
  return [
    style.dim(`(${which} events, summed up; \`trace\` has them in order)`),
    ...repeatLines(repeats, style),
  ];
}

function show(run: Run, style: Style): string[] {
  const { now, idle, stopped } = run;
  return [
    ...eventLines(run, style),
    stopped
      ? `stopped at ${formatTime(now)}: ${stopped}`
      : `now ${formatTime(now)}${idle ? ", idle" : ""}`,
  ];
}

export const commands = [
  command({
    words: "run",
    summary: "Advance virtual time, and print what happened.",
    details: "Without DURATION, time advances until the machine is idle, but by 10 s at most. " +
      "CONDITION is `irq`, `mrq` or `finding`, optionally followed by `:WHICH`; or an " +
      "address, register or field as for `watch`, optionally followed by `=VALUE`. If " +
      "the condition is not met within the duration, `run` fails and says why.",
    args: { duration: optional(duration) },
    options: { until: option("CONDITION", condition, "stop as soon as this condition is met") },
    example: "doorbell ring bpmp; run 25ms",
    run: (session, { duration, until }) =>
      traced(session, () => {
        if (until) return runUntil(session.soc, until, duration);
        return duration === undefined ? settle(session.soc) : session.soc.advance(duration);
      }, duration),
    show,
  }),
  command({
    words: "step",
    summary: "Run the next event, or COUNT events, and print what happened.",
    args: { count: optional(word32) },
    example: "doorbell ring bpmp; step",
    run: (session, { count = 1 }) =>
      traced(session, () => {
        for (let left = count; left > 0 && session.soc.step();) left--;
      }),
    show,
  }),
  command({
    words: "time",
    isDefault: true,
    summary: "Show virtual time.",
    example: "time",
    run: ({ soc }) => ({ now: soc.now, nextEvent: soc.nextEvent ?? null }),
    show: ({ now, nextEvent }) =>
      `${formatTime(now)}, ${
        nextEvent === null ? "idle" : `next event in ${formatTime(nextEvent - now)}`
      }`,
  }),
];
