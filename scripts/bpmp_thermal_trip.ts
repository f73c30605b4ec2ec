// A governor that slows a clock when the BPMP says that the CPU is hot, and restores it afterwards.
import assert from "node:assert/strict";
import { BpmpFirmware, formatRate, MILLISECOND, type Soc, type Steps } from "socsh";

export const board = "tegra186";

const COOL = 70_000;
const HOT = 90_000;
const NEVER = 200_000;
const SLOW = 512_000_000;
const FAST = 1_920_000_000;
const CLOCK = "nafll_mcpu";

export default function (soc: Soc): void {
  const { thermal, clocks } = soc.bpmp;

  function* govern(zone: string): Steps<void> {
    const temperature = yield* thermal.start.temperature(zone);
    const hot = temperature >= HOT;
    const rate = yield* clocks.start.setRate(CLOCK, hot ? SLOW : FAST);
    console.log(`${zone} is at ${temperature / 1000} °C: ${formatRate(rate)}`);
    // A trip fires once, so each must arm the next.
    yield* hot
      ? thermal.start.setTrip(zone, COOL, NEVER)
      : thermal.start.setTrip(zone, -NEVER, HOT);
  }

  // The handler runs in interrupt context and cannot wait for replies, so it starts a task.
  soc.bpmp.onThermalTrip((zone) => soc.spawn(() => govern(zone), { name: "governor" }));
  soc.wait(soc.spawn(() => govern("cpu")));

  const world = soc.model(BpmpFirmware).thermal;
  for (
    const [temperature, rate] of [[85_000, FAST], [95_000, SLOW], [80_000, SLOW], [65_000, FAST]]
  ) {
    world.setTemperature("cpu", temperature);
    soc.advance(MILLISECOND);
    assert.equal(clocks.getRate(CLOCK), rate);
  }
}
