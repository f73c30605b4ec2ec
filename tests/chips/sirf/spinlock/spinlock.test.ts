import { describe, expect, it } from "vitest";
import { boot } from "socsh";
import { ids } from "../../../support/machine.ts";

describe("Atlas7's spinlock", () => {
  it("grants a lock with a read of 1, and frees it with a write of 0", async () => {
    const soc = await boot("atlas7", { bare: true });
    const m3 = soc.busOf("m3");
    expect([soc.bus.read32(0x13240404), m3.read32(0x13240404)]).toEqual([1, 0]);
    soc.bus.write32(0x13240404, 0);
    expect([m3.read32(0x13240404), ids(soc)]).toEqual([1, []]);
  });

  it("has thirty locks", async () => {
    const soc = await boot("atlas7", { bare: true });
    expect([soc.bus.read32(0x13240478), ids(soc)]).toEqual([1, []]);
    expect([soc.bus.read32(0x1324047c), ids(soc)]).toEqual([0, ["bus/no-such-unit"]]);
  });
});
