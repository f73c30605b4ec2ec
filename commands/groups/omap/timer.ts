import { OmapControl } from "../../../lib/chips/ti/omap/control/model.ts";
import { DmTimerDriver, type TimerSetting } from "../../../lib/chips/ti/omap/timer/driver.ts";
import type { DmTimerInfo } from "../../../lib/chips/ti/omap/timer/info.ts";
import { DmTimer } from "../../../lib/chips/ti/omap/timer/model.ts";
import { formatRate, formatTime, hex, unknownName } from "../../library.ts";
import { command, flag, one, option, optional, type Type } from "../../shell/command.ts";
import { columns, counted, type Style, table } from "../../shell/style.ts";
import { duration, named, upTo, word32 } from "../../shell/types.ts";

const timerName = named(({ soc }) => soc.models(DmTimer).map(({ name }) => name));
const timer = one(timerName);

function choice<const T extends string>(what: string, words: readonly T[]): Type<T> {
  return {
    parse(word) {
      if (words.includes(word as T)) return word as T;
      throw unknownName(what, word, words);
    },
    complete: () => words,
  };
}

const clockOptions = {
  source: option("CLOCK", named(() => ["sys", "32k"]), "count this clock, such as sys or 32k"),
  prescaler: option(
    "N",
    upTo(256, "the prescaler divides by 2 to the power of 1 to 8"),
    "divide the clock by this power of two",
  ),
};

const clockOf = (
  { source, rate, prescaler }: Pick<DmTimerInfo, keyof typeof clockOptions | "rate">,
) =>
  `${source ?? "unknown"} ${rate > 0 ? `at ${formatRate(rate)}` : "(off)"}` +
  (prescaler > 1 ? ` / ${prescaler}` : "");

const ticksOf = (setting: TimerSetting): string =>
  `${formatTime(setting.period)}: ${counted(setting.ticks, "tick")} of ${clockOf(setting)}`;

const timeOr = (time: number | null, none = ""): string => time === null ? none : formatTime(time);

function overview(timers: readonly DmTimerInfo[], style: Style): string[] {
  return table(
    style,
    ["TIMER", "MODE", "CLOCK", "COUNT", "PERIOD", "IRQS"],
    timers.map((it) => [
      style.name(it.name),
      it.mode,
      clockOf(it),
      hex(it.count, 8),
      timeOr(it.period),
      `${it.interrupts}`,
    ]),
    [5],
  );
}

function details(it: DmTimerInfo, style: Style): string[] {
  const level = (high: boolean): string => high ? "high" : "low";
  const rows = [
    ["clock", clockOf(it)],
    ["count", hex(it.count, 8)],
    ["period", timeOr(it.period)],
    ["duty", timeOr(it.duty)],
    ["next overflow", it.nextOverflow === null ? "" : `in ${formatTime(it.nextOverflow)}`],
    ["overflows", `${it.overflows}`],
    ["interrupts", `${it.interrupts}`],
    ["enabled", it.enabled.join(", ")],
    ["pending", style.warn(it.pending.join(", "))],
    ["pins", `input ${level(it.input)}, output ${level(it.output)}`],
  ];
  return [
    `${style.strong(it.name)} at ${hex(it.address, 8)}: ${it.mode}`,
    ...columns(rows.filter(([, value]) => value).map(([name, value]) => [`  ${name}`, value])),
  ];
}

export const commands = [
  command({
    words: "timer show",
    summary: "Show the timers, or one in detail.",
    args: { timer: optional(timerName) },
    example: "timer set timer3 10ms --periodic; run 25ms; timer show timer3",
    run({ soc }, { timer }) {
      const all = soc.models(DmTimer);
      return (timer === undefined && all.length > 0 ? all : [soc.model(DmTimer, timer)])
        .map((it) => it.inspect())
        .sort((a, b) => a.name.length - b.name.length || (a.name < b.name ? -1 : 1));
    },
    show: (all, style) => all.length === 1 ? details(all[0], style) : overview(all, style),
  }),
  command({
    words: "timer set",
    summary: "Make a timer interrupt after a time, once or periodically.",
    args: { timer, period: one(duration) },
    options: {
      periodic: flag("interrupt at the end of every period, not just once"),
      ...clockOptions,
    },
    example: "timer set timer3 10ms --periodic; run 25ms",
    run: ({ soc }, { timer, period, periodic = false, ...clock }) => ({
      timer,
      periodic,
      ...soc.driver(DmTimerDriver, timer).set(period, { periodic, ...clock }),
    }),
    show: (it) => `${it.timer} interrupts ${it.periodic ? "every" : "in"} ${ticksOf(it)}`,
  }),
  command({
    words: "timer start",
    summary: "Make a timer count from 0, without interrupts.",
    args: { timer },
    options: clockOptions,
    example: "timer start timer12; run 1d; timer show timer12",
    run: ({ soc }, { timer, ...clock }) => (
      { timer, ...soc.driver(DmTimerDriver, timer).runFree(clock) }
    ),
    show: (it) => `${it.timer} counts ${clockOf(it)}`,
  }),
  ...([
    ["stop", "Stop a timer."],
    ["trigger", "Start a timer's period afresh."],
  ] as const).map(([verb, summary]) =>
    command({
      words: `timer ${verb}`,
      summary,
      args: { timer },
      example: `timer set timer3 10ms; run 4ms; timer ${verb} timer3`,
      run({ soc }, { timer }) {
        const driver = soc.driver(DmTimerDriver, timer);
        driver[verb]();
        return { timer, count: driver.count() };
      },
      show: ({ timer, count }) => `${timer} is at ${hex(count, 8)}`,
    })
  ),
  command({
    words: "timer compare",
    summary: "Make a timer interrupt when it reaches a count.",
    details: "Without COUNT, the command turns the match interrupt off.",
    args: { timer, count: optional(word32) },
    example: "timer start timer3; timer compare timer3 20000; run 2ms",
    run({ soc }, { timer, count = null }) {
      soc.driver(DmTimerDriver, timer).compare(count);
      return { timer, count };
    },
    show: ({ timer, count }) =>
      count === null ? `${timer} no longer compares` : `${timer} interrupts at ${hex(count, 8)}`,
  }),
  command({
    words: "timer pwm",
    summary: "Make a timer's output active for a part of each period.",
    args: { timer, period: one(duration), duty: one(duration) },
    options: { inverted: flag("make the output active low"), ...clockOptions },
    example: "timer pwm timer4 1ms 250us; run 100us; timer show timer4",
    run({ soc }, { timer, period, duty, ...options }) {
      const setting = soc.driver(DmTimerDriver, timer).pwm(period, duty, options);
      return { timer, ...setting, duty: soc.model(DmTimer, timer).inspect().duty };
    },
    show: (it) => `${it.timer} is active for ${timeOr(it.duty)} in every ${ticksOf(it)}`,
  }),
  command({
    words: "timer capture",
    summary: "Make a timer record its count at edges of its input.",
    details: "EDGE is rising, falling or both.",
    args: { timer, edge: one(choice("edge", ["rising", "falling", "both"])) },
    options: { pair: flag("interrupt at every second edge, with both counts"), ...clockOptions },
    example: "timer capture timer4 rising; run 1ms; timer input timer4 high; run 1ms",
    run: ({ soc }, { timer, edge, ...options }) => (
      { timer, ...soc.driver(DmTimerDriver, timer).capture(edge, options) }
    ),
    show: (it) => `${it.timer} counts ${clockOf(it)}`,
  }),
  command({
    words: "timer input",
    summary: "Drive a timer's capture input high or low.",
    args: { timer, level: one(choice("level", ["high", "low"])) },
    example: "timer capture timer4 both; timer input timer4 high; regs timer4 tcar",
    run({ soc }, { timer, level }) {
      soc.model(DmTimer, timer).setInput(level === "high");
      return { timer, input: level === "high" };
    },
    show: ({ timer, input }) => `the input of ${timer} is ${input ? "high" : "low"}`,
  }),
  command({
    words: "timer security",
    needs: ["scm"],
    summary: "Show or set whether the chip is high-security, which reserves its secure timers.",
    details: "TYPE is gp, for general purpose, or hs.",
    args: { type: optional(choice("device type", ["gp", "hs"])) },
    example: "timer security hs",
    run({ soc }, { type }) {
      const control = soc.model(OmapControl);
      if (type) control.highSecurity = type === "hs";
      return { highSecurity: control.highSecurity };
    },
    show: ({ highSecurity }) => `a ${highSecurity ? "high-security" : "general-purpose"} device`,
  }),
];
