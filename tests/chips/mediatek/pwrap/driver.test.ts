import { describe, expect, it } from "vitest";
import { boot, PmicWrapper, PmicWrapperDriver } from "socsh";
import { ids, thrown } from "../../../support/machine.ts";
import { shell } from "../../../support/shell.ts";
import { linux } from "./linux.ts";

describe("the PMIC wrapper's driver", () => {
  it("leaves the registers as Linux's initialisation does, under any seed", async () => {
    const settings = (soc) =>
      soc.registers("pwrap").filter(({ name }) => !/CMD|RDATA/.test(name))
        .map(({ name, value }) => [name, value]);
    for (const board of ["mt8135", "mt8173"]) {
      const reference = await boot(board, { bare: true });
      linux(reference, board).run("reset");
      linux(reference, board).probe();
      for (const seed of [undefined, 1, 2, 3]) {
        const soc = await boot(board, { seed });
        soc.driver(PmicWrapperDriver).init();
        expect([settings(soc), ids(soc)]).toEqual([settings(reference), []]);
      }
    }
  });

  it("lets tasks take turns, so that no update is lost", async () => {
    for (const seed of [1, 2, 3]) {
      const soc = await boot("mt8173", { seed });
      const pmic = soc.driver(PmicWrapperDriver);
      for (const bit of [1, 2, 4, 8]) pmic.start.update(0x226, bit, 0xffff);
      soc.join();
      expect([soc.model(PmicWrapper).peek(0x226), ids(soc)]).toEqual([0xf, []]);
    }
  });

  it("throws away the late data of a read that failed, and logs the watchdog", async () => {
    const soc = await boot("mt8173");
    const pmic = soc.driver(PmicWrapperDriver);
    soc.faults.stall("pwrap");
    expect(thrown(() => pmic.read(0x100)).causes).toMatchObject([{ id: "pwrap/stalled" }]);
    soc.faults.clear();
    expect(pmic.read(0xbc0a)).toBe(0x5aa5);
    expect(pmic.errors).toMatchObject([{ flags: 1, causes: ["watchdog"] }]);
  });

  it("refuses bad arguments, and a wrapper that is not initialised", async () => {
    const soc = await boot("mt8173");
    const pmic = soc.driver(PmicWrapperDriver);
    expect(() => pmic.read(0x101)).toThrow("no register at 0x0101");
    expect(() => pmic.write(0x226, 0x10000)).toThrow("value");
    expect(() => soc.model(PmicWrapper).poke(0x100, 1)).toThrow("read-only");
    expect(soc.now).toBe(0);
    linux(soc).run("reset");
    expect(() => pmic.read(0x100)).toThrow("not initialised");
    pmic.init();
    expect([pmic.read(0x100), ids(soc)]).toEqual([0x97, []]);
  });

  it("serves the pmic commands", async () => {
    const sh = await shell({ board: "mt8135" });
    await sh.run("pmic write 0x226 0xff00; pmic write 0x226 0x0f0f --mask 0xff");
    expect(await sh.json("pmic read 0x226")).toEqual({ address: 0x226, value: 0xff0f });
    await sh.run("write 0x1000f0ac 1; run 1ms");
    expect(await sh.run("pmic")).toContain("interrupt: wacs2UnexpectedClear");
  });
});
