// Ids from Linux's dt-bindings. On Tegra186 UARTA is clock 0x37 and reset 0x2f, PLLP_OUT0 is 0x10d,
// PLLC 0x201, CLK_32K 0x260, CLK_M 0x261 and OSC 0x264; VIC is power domain 0xc.
import { describe, expect, it } from "vitest";
import { BpmpFirmware } from "socsh";
import { ascii, connect } from "./client.ts";

const RESET = 20;
const CLK = 22;
const PG_READ_STATE = 25;
const PG_UPDATE_STATE = 26;
const PG = 66;
const UARTA_PARENTS = "0d010000 01020000 61020000 60020000";

describe("MRQ_CLK", () => {
  it("GET_RATE gives PLLP_OUT0's 408 MHz", async () => {
    (await connect()).expect(CLK, "0d0100 01", "0096511800000000");
  });

  it("SET_RATE takes its rate at offset 8, and ROUND_RATE changes nothing", async () => {
    const channel = await connect();
    channel.expect(CLK, "370000 02 00000000 c0320a0300000000", "c0320a0300000000"); // 51 MHz
    channel.expect(CLK, "370000 03 00000000 00e1f50500000000", "8065140600000000"); // 100 to 102
    channel.expect(CLK, "370000 01", "c0320a0300000000");
    channel.expectError(CLK, "370000 02 00000000 ffffffffffffffff", -22);
  });

  it("SET_PARENT keeps the divider, so the rate follows", async () => {
    const channel = await connect();
    channel.expect(CLK, "370000 04", "0d010000");
    channel.expect(CLK, "370000 05 61020000", "61020000");
    channel.expect(CLK, "370000 04", "61020000");
    channel.expect(CLK, "370000 01", "003e490000000000"); // 19.2 MHz / 4
    channel.expectError(CLK, "370000 05 64020000", -22);
    channel.expectError(CLK, "640200 04", -22);
  });

  it("counts enables, and runs a parent while a child needs it", async () => {
    const channel = await connect();
    const pllc = () => channel.soc.model(BpmpFirmware).clocks.inspect("pllc").running;
    channel.expect(CLK, "370000 05 01020000", "01020000");
    channel.expect(CLK, "370000 07");
    channel.expect(CLK, "370000 07");
    channel.expect(CLK, "370000 08");
    channel.expect(CLK, "370000 06", "01000000");
    expect(pllc()).toBe(true);
    channel.expect(CLK, "370000 08");
    channel.expect(CLK, "370000 06", "00000000");
    expect(pllc()).toBe(false);
  });

  it("GET_ALL_INFO has the name at offset 73", async () => {
    const channel = await connect();
    const unused = "00000000".repeat(12);
    channel.expect(
      CLK,
      "370000 0e",
      `03000000 0d010000 ${UARTA_PARENTS} ${unused} 04 ${ascii("uarta")}`,
    );
    channel.expect(CLK, "640200 0e", `04000000 ${"00000000".repeat(17)} 00 ${ascii("osc")}`);
  });

  it("GET_MAX_CLK_ID and GET_FMAX_AT_VMIN", async () => {
    const channel = await connect();
    channel.expect(CLK, "000000 0f", "6f020000");
    channel.expect(CLK, "370000 10", "00cb280c00000000");
  });

  it("has the sub-commands 9 to 13 on Tegra186 alone", async () => {
    const channel = await connect();
    channel.expect(CLK, "370000 09", "03000000");
    channel.expect(CLK, "370000 0a", `04000000 ${UARTA_PARENTS}`);
    channel.expect(CLK, "370000 0b", "04");
    channel.expect(CLK, "370000 0c 01", "01020000");
    channel.expectError(CLK, "370000 0c 04", -22);
    channel.expect(CLK, "370000 07");
    channel.expect(CLK, "370000 07");
    channel.expect(CLK, "370000 0d");
    channel.expect(CLK, "370000 06", "00000000");
    (await connect("tegra234")).expectError(CLK, "9b0000 09", -6);
  });

  it("refuses a bad id or sub-command", async () => {
    const channel = await connect();
    channel.expectError(CLK, "700200 01", -22);
    channel.expectError(CLK, "370000 11", -6);
    channel.expectError(CLK, "370000 00", -6);
  });

  it("knows UARTA as 155 on the later chips", async () => {
    for (const board of ["tegra194", "tegra234"]) {
      const { data } = (await connect(board)).exchange(CLK, "9b0000 0e");
      expect(new TextDecoder().decode(data.subarray(73, 79))).toBe("uarta\0");
    }
  });
});

describe("MRQ_RESET", () => {
  it("asserts, deasserts and pulses a line", async () => {
    const channel = await connect();
    const uarta = () => channel.soc.model(BpmpFirmware).resets.inspect("uarta");
    channel.expect(RESET, "01000000 2f000000");
    expect(uarta()).toMatchObject({ asserted: true, count: 1 });
    channel.expect(RESET, "02000000 2f000000");
    expect(uarta()).toMatchObject({ asserted: false, count: 1 });
    channel.expect(RESET, "03000000 2f000000");
    expect(uarta()).toMatchObject({ asserted: false, count: 2 });
  });

  it("has Tegra186's 193 lines, and no more", async () => {
    const channel = await connect();
    channel.expect(RESET, "04000000", "c0000000");
    channel.expectError(RESET, "01000000 c1000000", -22);
    channel.expectError(RESET, "05000000 2f000000", -6);
  });
});

describe("power domains", () => {
  it("PG_UPDATE_STATE counts power-ons, and PG_READ_STATE shows the logic", async () => {
    const channel = await connect();
    const on = "01000000 03000000 00000000";
    const off = "03000000 01000000 00000000";
    channel.expect(PG_READ_STATE, "0c000000", "00000000 00000000");
    for (const change of [on, on, off]) channel.expect(PG_UPDATE_STATE, `0c000000 ${change}`);
    channel.expect(PG_READ_STATE, "0c000000", "00000000 01000000");
    channel.expect(PG_UPDATE_STATE, `0c000000 ${off}`);
    channel.expect(PG_READ_STATE, "0c000000", "00000000 00000000");
    channel.expectError(PG_UPDATE_STATE, "0c000000 01000000 02000000 00000000", -22);
    channel.expectError(PG_READ_STATE, "63000000", -22);
  });

  it("MRQ_PG sets and gets states and names", async () => {
    const channel = await connect("tegra234");
    channel.expect(PG, "00000000 00000000 03000000");
    channel.expectError(PG, "00000000 00000000 05000000", -19);
    channel.expect(PG, "03000000 1d000000", ascii("vic"));
    channel.expect(PG, "01000000 1d000000 01000000");
    channel.expect(PG, "02000000 1d000000", "01000000");
    channel.expectError(PG, "01000000 1d000000 02000000", -22);
    (await connect("tegra194")).expect(PG, "04000000", "1b000000");
  });

  it("the running state keeps a domain's clocks on", async () => {
    const channel = await connect();
    const vic = () => channel.soc.model(BpmpFirmware).clocks.inspect("vic").running;
    channel.expect(PG, "01000000 0c000000 02000000");
    channel.expect(PG, "02000000 0c000000", "02000000");
    expect(vic()).toBe(true);
    channel.expect(PG, "01000000 0c000000 00000000");
    expect(vic()).toBe(false);
  });
});
