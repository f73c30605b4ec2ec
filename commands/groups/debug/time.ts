import { formatTime, SECOND, type Soc, Stopped, type TraceEntry } from "../../library.ts";
import type { Trigger } from "../../shell/breakpoints.ts";
import { command, option, optional } from "../../shell/command.ts";
import type { Session } from "../../shell/session.ts";
import type { Style } from "../../shell/style.ts";
import { duration, word32 } from "../../shell/types.ts";
import { SCREENFUL, traceLines } from "./trace.ts";
import { condition } from "./triggers.ts";

const LONGEST_SETTLING = 10 * SECOND;

interface Run {
  readonly now: number;
  readonly elapsed: number;
  readonly idle: boolean;
  /** What ended it early, if anything did. */
  readonly stopped: string | null;
  readonly trace: readonly TraceEntry[];
  readonly omitted: number;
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

function traced(session: Session, run: () => string | void): Run {
  const { soc } = session;
  const start = soc.now;
  const first = soc.trace.next;
  let stopped: string | null;
  try {
    stopped = run() ?? null;
  } catch (error) {
    if (!(error instanceof Stopped)) throw error;
    stopped = session.interpreter.noteStop(error);
  }
  const trace = soc.trace.entries(Math.max(first, soc.trace.next - SCREENFUL));
  const omitted = soc.trace.next - first - trace.length;
  return {
    now: soc.now,
    elapsed: soc.now - start,
    idle: soc.nextEvent === undefined,
    stopped,
    trace,
    omitted,
  };
}

function show({ now, idle, stopped, trace, omitted }: Run, style: Style): string[] {
  return [
    ...omitted > 0 ? [style.dim(`(${omitted} more before these; see \`trace --all\`)`)] : [],
    ...traceLines(trace, style),
    stopped
      ? `stopped at ${formatTime(now)}: ${stopped}`
      : `now ${formatTime(now)}${idle ? ", idle" : ""}`,
  ];
}

export const commands = [
  command({
    words: "run",
    summary: "Advance virtual time, and print what happened.",
    details: "Without a duration it runs until the machine is idle, but for 10 s at most. " +
      "CONDITION is `irq`, `mrq` or `finding`, perhaps with `:WHICH`, or a place as for `watch`, " +
      "perhaps with `=VALUE`; if it does not come within the duration, `run` fails and says why.",
    args: { duration: optional(duration) },
    options: { until: option("CONDITION", condition, "only until this happens") },
    example: "doorbell ring bpmp; run 25ms",
    run: (session, { duration, until }) =>
      traced(session, () => {
        if (until) return runUntil(session.soc, until, duration);
        return duration === undefined ? settle(session.soc) : session.soc.advance(duration);
      }),
    show,
  }),
  command({
    words: "step",
    summary: "Run the next event, or so many, and print what happened.",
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
    summary: "Show virtual time.",
    example: "time",
    run: ({ soc }) => ({ now: soc.now, nextEvent: soc.nextEvent ?? null }),
    show: ({ now, nextEvent }) =>
      `${formatTime(now)}, ${
        nextEvent === null ? "idle" : `next event in ${formatTime(nextEvent - now)}`
      }`,
  }),
];
