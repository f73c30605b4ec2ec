import { type LowPowerState, WakeupM3Driver } from "../../../lib/chips/ti/omap/wkup_m3/driver.ts";
import { WakeupM3, type WakeupM3Info } from "../../../lib/chips/ti/omap/wkup_m3/firmware.ts";
import type { WakeSource } from "../../../lib/chips/ti/omap/wkup_m3/layout.ts";
import { formatTime, hex } from "../../library.ts";
import { command, one, option, optional } from "../../shell/command.ts";
import { duration, named } from "../../shell/types.ts";

const board = "am335x";

const OUTCOMES = {
  slept: "woken",
  failed: "a power domain stayed on; woken",
  aborted: "the MPU never stopped",
};

function summary(info: WakeupM3Info): string[] {
  const { version, phase, state, status, wakeSources, wokenBy, stalled } = info;
  return [
    `firmware ${hex(version)}: ${phase}${state ? ` (${state})` : ""}, status ${status}`,
    ...stalled ? ["stalled by a fault"] : [],
    ...wakeSources.length > 0 ? [`wake sources: ${wakeSources.join(", ")}`] : [],
    ...wokenBy ? [`last woken by ${wokenBy}`] : [],
  ];
}

export const commands = [
  command({
    words: "pm show",
    summary: "Show what the Wakeup M3 is doing.",
    example: "pm show",
    board,
    run: ({ soc }) => soc.model(WakeupM3).inspect(),
    show: summary,
  }),
  command({
    words: "pm sleep",
    summary: "Have the Wakeup M3 put the MPU to sleep.",
    details: "STATE is deep-sleep, standby or idle.",
    args: { state: one(named(() => ["deep-sleep", "standby", "idle"])) },
    example: "pm sleep standby",
    board,
    run({ soc }, { state }) {
      soc.driver(WakeupM3Driver).sleep(state as LowPowerState);
      return soc.model(WakeupM3).inspect();
    },
    show: summary,
  }),
  command({
    words: "pm wake",
    summary: "Wait until the MPU is woken, and resume.",
    details: "If you give a SOURCE, such as uart0 or gpio0, that source wakes the MPU now.",
    args: { source: optional(named(({ soc }) => soc.model(WakeupM3).inspect().wakeSources)) },
    options: { timeout: option("DURATION", duration, "wait this long instead of 10 s") },
    example: "timer set timer1 2s --source 32k; pm sleep deep-sleep; pm wake",
    board,
    run({ soc }, { source, timeout }) {
      const m3 = soc.model(WakeupM3);
      const driver = soc.driver(WakeupM3Driver);
      if (source !== undefined) m3.wake(source as WakeSource);
      return { ...driver.resume({ timeout }), now: soc.now };
    },
    show: ({ outcome, wokenBy, now }) =>
      `${OUTCOMES[outcome]}${wokenBy ? ` by ${wokenBy}` : ""}; now ${formatTime(now)}`,
  }),
  command({
    words: "pm restart",
    summary: "Reset the Wakeup M3, and wait for its firmware's version.",
    example: "pm restart",
    board,
    run: ({ soc }) => ({ version: soc.driver(WakeupM3Driver).restart() }),
    show: ({ version }) => `firmware ${hex(version)}`,
  }),
];
