import { describe, expect, it } from "vitest";
import {
  boot,
  DmTimerDriver,
  RemoteCore,
  RemoteProcessor,
  WakeupM3,
  WakeupM3Driver,
} from "../../../../../mod.ts";
import { ROOT } from "../../../../support/boards.ts";
import { compile, executing, itWithFirmware } from "../../../../support/firmware.ts";
import { ids } from "../../../../support/machine.ts";

const LINKER_SCRIPT = `SECTIONS {
  .text 0 : { KEEP(*(.vectors)) *(.text*) }
  .resource_table 0x80000 : { KEEP(*(.resource_table)) }
  .bss : { *(.bss*) }
}`;
const image = () =>
  compile(["-T", "m3.ld", `${ROOT}tests/chips/ti/omap/wkup_m3/standby.c`], {
    "m3.ld": LINKER_SCRIPT,
  });

describe("the Wakeup M3 as a remote processor", () => {
  it("is loaded, stopped and started, with TI's firmware still played", async () => {
    const soc = await boot("am335x");
    const loader = soc.driver(RemoteProcessor);
    const states = [() => {}, () => loader.boot(), () => loader.stop()].map((act) => {
      act();
      soc.advance(1_000_000);
      return [soc.model(RemoteCore).inspect().state, soc.model(WakeupM3).inspect().phase];
    });
    expect(states).toEqual([["running", "ready"], ["running", "ready"], ["reset", "in reset"]]);
    expect(soc.driver(WakeupM3Driver).restart()).toBe(0x193);
    expect(ids(soc)).toEqual([]);
  });

  itWithFirmware("executes firmware through a standby that a timer ends", async () => {
    const { soc, ipu: loader } = await executing(image(), { board: "am335x", name: "wkup_m3" });
    const pm = soc.driver(WakeupM3Driver);
    expect(pm.restart()).toBe(0xb944);
    soc.driver(DmTimerDriver, "timer1").set(1e9, { source: "32k" });
    pm.sleep("standby");
    soc.advance(1_000_000);
    expect(soc.model(WakeupM3).inspect())
      .toMatchObject({
        version: 0xb944,
        phase: "asleep",
        state: "standby",
        wakeSources: ["timer1"],
      });
    expect(pm.resume()).toEqual({ outcome: "slept", wokenBy: "timer1" });
    expect(soc.now).toBeGreaterThan(1e9);
    expect(ids(soc)).toEqual([]);

    loader.stop();
    loader.boot();
    expect(pm.restart()).toBe(0x193);
  });
});
