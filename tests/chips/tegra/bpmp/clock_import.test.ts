import { describe, expect, it } from "vitest";
import { boot, BpmpFirmware, InputError } from "socsh";
import { thrown } from "../../../support/machine.ts";

// Made up, in the layouts of Linux 4.9, of Linux 6.12 and of the firmware.
const TABLES = {
  "an old clk_summary": `
   clock                 enable_cnt  prepare_cnt        rate   req_rate   accuracy   phase
--------------------------------------------------------------------------------------------
 osc                              2            2    38400000   38400000          0 0
    pll_c                         1            1   460800000  460800000          0 0
       uarta                      1            1     1843200    1843200          0 0
 xclk                             0            0    24000000   24000000          0 0
`,
  "a new clk_summary": `root@board:~# cat /sys/kernel/debug/clk/clk_summary
                enable  prepare  protect                              duty  hardware
   clock         count    count    count       rate  accuracy phase  cycle    enable  consumer
----------------------------------------------------------------------------------------------
 osc                2       2        0     38400000    0        0    50000      Y   deviceless
    pll_c           1       1        0     460800000   0        0    50000      Y     deviceless
       uarta        1       1        0     1843200     0        0    50000      Y       serial
                                                                                        other
 xclk               0       0        0     24000000    0        0    50000      Y   deviceless
`,
  "a clk_tree": `clock                      on       rate bpmp  mrq  vdd
---------------------------------------------------------
osc                         1   38400000    2    0
    pll_c                   1  460800000    1    0
        uarta               1    1843200    0    1  vdd_core@600000
xclk                        0   24000000    0    0
`,
};

describe("importing clocks", () => {
  for (const [kind, table] of Object.entries(TABLES)) {
    it(`takes parents and rates from ${kind}, and rates still follow`, async () => {
      const soc = await boot("tegra186");
      const { clocks } = soc.model(BpmpFirmware);
      expect(clocks.import(table)).toEqual({ imported: 3, skipped: ["xclk"] });
      expect(clocks.isStandIn).toBe(false);
      expect(soc.bpmp.clocks.info("uarta")).toMatchObject({ parent: "pllc", rate: 1_843_200 });
      soc.bpmp.clocks.setRate("pllc", 921_600_000);
      expect(soc.bpmp.clocks.getRate("uarta")).toBe(3_686_400);
    });
  }

  it("reads the firmware's own clk_tree back unchanged", async () => {
    const soc = await boot("tegra234");
    const table = soc.bpmp.debugfs.read("clk/clk_tree");
    expect(soc.model(BpmpFirmware).clocks.import(table).skipped).toEqual([]);
    expect(soc.bpmp.debugfs.read("clk/clk_tree")).toBe(table);
  });

  it("changes nothing if a line is bad, and names the line", async () => {
    const soc = await boot("tegra186");
    const { clocks } = soc.model(BpmpFirmware);
    const error = thrown(() => clocks.import(TABLES["a clk_tree"].replace("1843200", "1.8M"), "t"));
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(/^t:5: /);
    expect(clocks.inspect("pllc").rate).toBe(600_000_000);
    expect(() => clocks.import("hello")).toThrow("no clock table");
  });
});
