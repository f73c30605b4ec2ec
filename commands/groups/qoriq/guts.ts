import {
  AlarmDriver,
  GutsDriver,
  RcpmDriver,
  ScfgDriver,
} from "../../../lib/chips/qoriq/guts/driver.ts";
import { Guts } from "../../../lib/chips/qoriq/guts/model/guts.ts";
import { Rcpm } from "../../../lib/chips/qoriq/guts/model/rcpm.ts";
import { Scfg } from "../../../lib/chips/qoriq/guts/model/scfg.ts";
import { formatTime, hex, type Soc } from "../../library.ts";
import { command, one } from "../../shell/command.ts";
import { columns, table } from "../../shell/style.ts";
import { duration, named, oneOf, upTo } from "../../shell/types.ts";
import { settle } from "../debug/time.ts";
import { drivenLevel, levelOf } from "./gpio.ts";

/** Enough for the chip to wake, under any seed. */
const WAKING = 100_000;
const SWITCHES = [["enable", true], ["disable", false]] as const;

const block = named(({ soc }) => soc.model(Guts).inspect().blocks.map(({ name }) => name));
const source = named(({ soc }) => soc.model(Rcpm).inspect().sources.map(({ name }) => name));

/** A source also goes by its device's kind or path, as `alarm` does on a tree without labels. */
function sourceCalled(soc: Soc, word: string): string {
  const device = soc.devices().find(({ kind, path }) => word === kind || word === path);
  const { sources } = soc.model(Rcpm).inspect();
  return sources.find(({ name }) => name === device?.name)?.name ?? word;
}

export const commands = [
  command({
    words: "guts show",
    summary: "Show the chip's version, and the modelled blocks that DEVDISR can stop.",
    example: "guts show",
    board: "ls1021a",
    run: ({ soc }) => soc.model(Guts).inspect(),
    show: ({ svr, chip, revision, blocks }, style) => [
      `${style.strong(chip ?? "an unknown chip")}, revision ${revision} (SVR ${hex(svr, 8)})`,
      ...columns(
        blocks.map((
          { name, enabled },
        ) => [`  ${name}`, enabled ? "enabled" : style.warn("disabled")]),
      ),
    ],
  }),
  ...SWITCHES.map(([verb, enabled]) =>
    command({
      words: `guts ${verb}`,
      summary: enabled ? "Let a block's clock run again." : "Stop a block's clock in DEVDISR.",
      args: { block: one(block) },
      example: `guts ${verb} qe`,
      board: "ls1021a",
      run({ soc }, { block }) {
        soc.driver(GutsDriver).setEnabled(block, enabled);
        return { block, enabled };
      },
      show: ({ block }) => `${block} is ${verb}d`,
    })
  ),
  command({
    words: "guts reset",
    summary: "Request a reset through RSTCR, and reboot the machine as the board would.",
    example: "guts reset",
    board: "ls1021a",
    async run(session) {
      session.soc.driver(GutsDriver).requestReset();
      const { resetRequested } = session.soc.model(Guts);
      if (resetRequested) await session.target.reboot();
      return { reset: resetRequested };
    },
    show: ({ reset }) => reset ? "the board has reset the chip" : "the request did not arrive",
  }),
  command({
    words: "scfg show",
    summary: "List the external interrupt pins.",
    example: "scfg show",
    board: "ls1021a",
    run: ({ soc }) => soc.model(Scfg).pins(),
    show: (pins, style) =>
      table(
        style,
        ["PIN", "GIC", "ACTIVE", "BOARD", "LINE"],
        pins.map(({ pin, interrupt, activeLow, level, raised }) => [
          `IRQ${pin}`,
          `${interrupt}`,
          activeLow ? "low" : "high",
          `${level ?? "-"}`,
          raised ? style.warn("raised") : "-",
        ]),
      ),
  }),
  command({
    words: "scfg polarity",
    summary: "Set in INTPCR whether a pin is active low or high.",
    args: {
      pin: one(upTo(31, "INTPCR has a bit for each pin")),
      active: one(oneOf("polarity", ["low", "high"])),
    },
    example: "scfg polarity 2 low",
    board: "ls1021a",
    run({ soc }, { pin, active }) {
      soc.driver(ScfgDriver).setActiveLow(pin, active === "low");
      return { pin, activeLow: active === "low" };
    },
    show: ({ pin, activeLow }) => `IRQ${pin} is active ${activeLow ? "low" : "high"}`,
  }),
  command({
    words: "scfg drive",
    summary: "Drive an external interrupt pin to 0 or 1 from outside, or stop driving it.",
    args: { pin: one(upTo(31, "INTPCR has a bit for each pin")), level: one(drivenLevel) },
    example: "scfg drive 1 0; irq",
    board: "ls1021a",
    run({ soc }, { pin, level }) {
      soc.model(Scfg).drive(pin, levelOf(level));
      return soc.model(Scfg).pins().find((it) => it.pin === pin)!;
    },
    show: ({ pin, level, raised }) =>
      `IRQ${pin} is ${level === null ? "free" : `at ${level}`}${raised ? ", and raised" : ""}`,
  }),
  command({
    words: "rcpm show",
    summary: "Say whether the chip sleeps, and list its wake-up sources.",
    example: "rcpm show",
    board: "ls1021a",
    run: ({ soc }) => soc.model(Rcpm).inspect(),
    show: ({ asleep, wokenBy, sources }, style) => [
      asleep ? style.warn("asleep") : `awake${wokenBy ? `, last woken by ${wokenBy}` : ""}`,
      ...columns(sources.map(({ name, masks, enabled }) => [
        `  ${name}`,
        masks.map((mask) => hex(mask, 8)).join(" "),
        enabled ? style.good("can wake") : "powered down in sleep",
      ])),
    ],
  }),
  ...SWITCHES.map(([verb, enabled]) =>
    command({
      words: `rcpm ${verb}`,
      summary: `${enabled ? "Let a device wake" : "Keep a device from waking"} the chip.`,
      args: { source: one(source) },
      example: `rcpm ${verb} alarm`,
      board: "ls1021a",
      run({ soc }, { source }) {
        soc.driver(RcpmDriver).setWakeup(sourceCalled(soc, source), enabled);
        return { source, enabled };
      },
      show: ({ source }) => `${source} ${enabled ? "can" : "cannot"} wake the chip`,
    })
  ),
  command({
    words: "rcpm alarm",
    summary: "Set the alarm timer, in steps of 4 ms.",
    args: { delay: one(duration) },
    example: "rcpm alarm 2s",
    board: "ls1021a",
    run: ({ soc }, { delay }) => ({ delay: soc.driver(AlarmDriver).set(delay) }),
    show: ({ delay }) => `in ${formatTime(delay)}`,
  }),
  command({
    words: "rcpm sleep",
    summary: "Put the chip to sleep, and run until it wakes.",
    details: "If nothing is going to wake the chip, the command fails and the chip stays asleep.",
    example: "rcpm enable alarm; rcpm alarm 2s; rcpm sleep",
    board: "ls1021a",
    run({ soc }) {
      const slept = soc.driver(RcpmDriver).sleep();
      return { slept, wokenBy: soc.model(Rcpm).inspect().wokenBy };
    },
    show: ({ slept, wokenBy }) => `woken by ${wokenBy} after ${formatTime(slept)}`,
  }),
  command({
    words: "rcpm signal",
    summary: "Trigger a wake-up source that has no model, or `external` for an interrupt pin.",
    args: { source: one(source) },
    example: "rcpm signal external",
    board: "ls1021a",
    run({ soc }, { source }) {
      const woke = soc.model(Rcpm).signal(sourceCalled(soc, source));
      if (woke) settle(soc, WAKING);
      return { woke, asleep: soc.model(Rcpm).inspect().asleep };
    },
    show: ({ woke, asleep }) => `the chip ${woke ? "wakes" : asleep ? "sleeps on" : "is awake"}`,
  }),
];
