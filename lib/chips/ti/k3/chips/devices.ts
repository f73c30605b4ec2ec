// From a table of ids to the devices and clocks that the firmware serves. Every rate is a stand-in.
import type { ChipDevice, Clock, Source } from "../../keystone/sci/layout/chip.ts";
import { K3_OSCILLATOR } from "../../omap/timer/layout.ts";

const MHZ = 1_000_000;

/** By name: the id, how many clock ids it has, and its multiplexers as `ID=FIRST..LAST`. */
export type DeviceTable = Readonly<
  Record<string, readonly [id: number, clocks: number, multiplexers?: string]>
>;

export const sources: Readonly<Record<string, Source>> = {
  hfosc0: { rate: K3_OSCILLATOR.rate },
  "32k": { rate: 32_768 },
  uart: { rate: 48 * MHZ },
  r5f: { rate: 800 * MHZ },
  m4f: { rate: 400 * MHZ },
  a53: { rate: 1000 * MHZ, range: { min: 200 * MHZ, max: 1400 * MHZ, step: 50 * MHZ } },
  pll: { rate: 250 * MHZ },
};

/** What feeds all the clocks of a kind of device. The others have `pll`. */
const FEEDS: readonly (readonly [RegExp, string])[] = [
  [/uart\d+$/, "uart"],
  [/r5fss\d_core\d$/, "r5f"],
  [/m4fss\d_core\d$/, "m4f"],
  [/^a53ss0_core/, "a53"],
];
const TIMER = /timer\d+$/;

/** Stand-in: what the chip cannot run without. */
const ESSENTIAL = /^(dmsc0|sms0|a53ss0|a53ss0_core_0|gicss0|ddr16ss0|mailbox0|spinlock0|board0)$/;

export function devicesOf(table: DeviceTable): ChipDevice[] {
  return Object.entries(table).map(([name, [id, count, multiplexers = ""]]) => {
    const source = FEEDS.find(([pattern]) => pattern.test(name))?.[1] ?? "pll";
    const clocks = Array.from(
      { length: count },
      (_, clock): Clock => ({ name: `clk${clock}`, source, divider: 1 }),
    );
    for (const [, clock, first, last] of multiplexers.matchAll(/(\d+)=(\d+)\.\.(\d+)/g)) {
      const length = Number(last) - Number(first) + 1;
      const parents = Array.from({ length }, (_, i) => Number(first) + i);
      clocks[Number(clock)] = { name: `clk${clock}`, parents };
    }
    if (TIMER.test(name)) nameTimerClocks(name, clocks);
    return { id, name, clocks, essential: ESSENTIAL.test(name) };
  });
}

/** A timer counts its last multiplexer, whose first input is the crystal. */
function nameTimerClocks(timer: string, clocks: Clock[]): void {
  const id = clocks.findLastIndex((clock) => "parents" in clock);
  const counted = clocks[id];
  if (!counted || !("parents" in counted)) return;
  const { parents } = counted;
  const slow = parents[timer.startsWith("timer") ? 1 : 5];
  clocks[id] = { name: "tclk", parents };
  clocks[parents[0]] = { name: "hfosc0", source: "hfosc0", divider: 1 };
  if (slow !== undefined) clocks[slow] = { name: "clk32k", source: "32k", divider: 1 };
}
