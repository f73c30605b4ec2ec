import { describe, expect, it } from "vitest";
import { boot, Device, Gsbi, GsbiDriver, GsbiUart, registers } from "socsh";
import { dts, itWithRealBoards, realBoard } from "../../../support/boards.ts";
import { expectToResume, ids } from "../../../support/machine.ts";
import { shell } from "../../../support/shell.ts";

const CTRL = 0x1a200000;
const UART = 0x1a240000;
const QUP = 0x1a280000;
const CRCI0 = 0x1a400070;
const CRCI1 = 0x1a400074;

const bare = () => boot("apq8064", { bare: true });
const write = (soc, ...pairs) => pairs.forEach(([at, value]) => soc.bus.write32(at, value));
const request = (soc) => soc.interrupts.find(({ device }) => device === "gsbi5");
const uartDma = [[CTRL, 0x40], [UART + 0x3c, 1], [UART + 0x40, 4]];
const spiDma = [[QUP + 8, 0x800], [QUP + 4, 1]];

/** What gsbi_probe writes. */
function probe(soc, base, mode, masks) {
  soc.bus.write32(base, mode << 4);
  masks.forEach((mask, i) => {
    const old = soc.bus.read32(CRCI0 + 4 * i);
    soc.bus.write32(CRCI0 + 4 * i, mode === 3 ? old & ~mask : old | mask);
  });
}

const tree = (tcsr, index, children = "") =>
  dts(`/dts-v1/; / { #address-cells = <1>; #size-cells = <1>;
    t: syscon@1a400000 { compatible = "qcom,tcsr-${tcsr}"; reg = <0x1a400000 0x100>; };
    gsbi@1a200000 { compatible = "qcom,gsbi-v1.0.0"; reg = <0x1a200000 4>; cell-index = <${index}>;
      qcom,mode = <4>; qcom,crci = <1>; syscon-tcsr = <&t>;
      #address-cells = <1>; #size-cells = <1>; ranges; ${children} }; };`);

describe("a GSBI", () => {
  it("takes Linux's probe, and then lets the chosen children answer", async () => {
    const soc = await bare();
    probe(soc, 0x12440000, 2, [0x1800, 0]);
    probe(soc, CTRL, 3, [0x300, 0]);
    probe(soc, 0x16600000, 6, [0, 0xc0]);
    const words = [0x12460004, QUP + 4, 0x16680004, 0x16640008].map((at) => soc.bus.read32(at));
    expect([words, ids(soc)]).toEqual([[4, 4, 4, 0xc], []]);
    expect(soc.models(Gsbi).map((it) => it.info().crci)).toEqual(["uart", "qup", "uart"]);
  });

  it("reaches just the children that each protocol includes", async () => {
    const soc = await bare();
    const reached = [0, 1, 2, 3, 4, 5, 6, 7].map((mode) => {
      write(soc, [CTRL, mode << 4], [0x12440000, mode << 4]);
      return Object.entries({ uart: UART + 8, spi: QUP + 4, i2c: 0x12460004 })
        .filter(([, at]) => soc.bus.read32(at) !== 0).map(([name]) => name).join();
    });
    expect(reached).toEqual(["", "uart,i2c", "i2c", "spi", "uart", "uart", "uart,i2c", ""]);
  });

  it("drops what is sent to a UART that is cut off, and says how to reach it", async () => {
    const soc = await bare();
    const send = [[UART + 0x40, 3], [UART + 0x70, 0x21216968]];
    write(soc, ...send);
    expect(soc.findings).toMatchObject([{ id: "gsbi/child-not-selected", count: 2 }]);
    expect(soc.findings[0].fix).toContain("0x40");
    write(soc, [CTRL, 0x40], ...send);
    expect(soc.model(GsbiUart, "gsbi5_serial").output).toBe("hi!");
  });

  it("has a UART that sends nothing without a count in NCF_TX, and says so", async () => {
    const soc = await boot("apq8064");
    soc.bus.write32(0x16640070, 0x41);
    expect(soc.model(GsbiUart, "gsbi7_serial").output).toBe("");
    expect(ids(soc)).toEqual(["gsbi/uart-without-count"]);
  });

  it("notices a protocol that is not shifted, or is reserved", async () => {
    const soc = await bare();
    write(soc, [CTRL, 4], [CTRL, 0x70], [CTRL, 1], [CTRL, 0]);
    expect(ids(soc)).toEqual(["gsbi/bad-protocol", "gsbi/bad-protocol"]);
  });

  it("notices a switch that takes the pins from a transfer, and no other", async () => {
    const soc = await bare();
    write(soc, [CTRL, 0x40], [UART + 0x40, 8], [CTRL, 0x60], [UART + 0x10, 0x20], [CTRL, 0x30]);
    write(soc, [QUP + 4, 1], [QUP + 0xc, 1], [CTRL, 0x40], [CTRL, 0x30]);
    expect(ids(soc)).toEqual([]);
    write(soc, [QUP + 4, 1], [CTRL, 0x40]);
    expect(ids(soc)).toEqual(["gsbi/switched-while-busy"]);
  });

  it("passes the UART's DMA request once all its bits in the TCSR are set", async () => {
    const soc = await bare();
    write(soc, ...uartDma);
    expect(soc.why().causes)
      .toMatchObject([{ id: "gsbi/crci-misrouted", fix: "set 0x300 at 0x1a400070" }]);
    const levels = [0x1800, 0x100, 0x300].map((bits) => {
      write(soc, [CRCI0, bits]);
      return request(soc).raised;
    });
    expect([levels, soc.why().causes]).toEqual([[false, false, true], []]);
    write(soc, [UART + 0x70, 0x74736574]);
    expect(request(soc).raised).toBe(false);
  });

  it("passes the QUP's request only while its bits, and CTRL's, are clear", async () => {
    const soc = await bare();
    write(soc, [CTRL, 0x30], ...spiDma);
    expect([request(soc).raised, ids(soc)]).toEqual([true, []]);
    write(soc, [CRCI0, 0x300]);
    expect([request(soc).raised, ids(soc)]).toEqual([false, ["gsbi/crci-misrouted"]]);
    write(soc, [CRCI0, 0], [CTRL, 0x31]);
    expect(request(soc).raised).toBe(false);
  });

  it("resumes from a snapshot in the middle of a message", async () => {
    const soc = await bare();
    write(soc, [CRCI0, 0x300], ...uartDma, [UART + 0x40, 6], [UART + 0x70, 0x64636261]);
    expectToResume(soc, await bare(), (machine) => {
      write(machine, [UART + 0x70, 0x6665]);
      return [machine.model(GsbiUart, "gsbi5_serial").output, request(machine).raised];
    });
  });

  it("gates a model of the user's own", async () => {
    class Spi extends Device {
      regs = this.map(registers({ version: { offset: 0x30, reset: 0x2001 } }));
    }
    const devices = [{ kind: "spi", compatible: ["qcom,spi-qup-v1.1.1"], model: Spi }];
    const soc = await boot("apq8064", { devices });
    expect(soc.bus.read32(QUP + 0x30)).toBe(0x2001);
    soc.driver(GsbiDriver, "gsbi5").select("idle");
    expect(soc.bus.read32(QUP + 0x30)).toBe(0);
  });

  it("gives a QUP that has an I2C and an SPI node to the enabled one", async () => {
    const node = (kind, status) =>
      `${kind}@1a280000 { compatible = "qcom,${kind}-qup-v1.1.1"; reg = <0x1a280000 0x1000>;
        status = "${status}"; };`;
    const soc = await boot(tree("ipq8064", 5, node("i2c", "disabled") + node("spi", "okay")));
    write(soc, [CTRL, 0x30]);
    expect([soc.bus.read32(QUP + 4), ids(soc)]).toEqual([4, []]);
  });
});

describe("the GSBI's driver", () => {
  it("sets the bits that each chip's TCSR has for it", async () => {
    const cases = [
      ["apq8064", 6, [0x400, 0x20]],
      ["apq8064", 9, [0, 0]],
      ["msm8960", 10, [0, 0x6000]],
      ["ipq8064", 12, [0xc00000, 0xc00000]],
      ["msm8660", 2, [0xc, 0xc, 0xc, 0xc]],
    ];
    for (const [chip, index, words] of cases) {
      const soc = await boot(tree(chip, index));
      expect(words.map((_, i) => soc.bus.read32(CRCI0 + 4 * i))).toEqual(words);
      expect([soc.bus.read32(CTRL), ids(soc)]).toEqual([0x41, []]);
    }
  });

  it("leaves the other GSBIs' bits alone, and changes nothing on bad input", async () => {
    const sh = await shell({ board: "apq8064" });
    const words = () => [CTRL, CRCI0].map((at) => sh.soc.bus.read32(at));
    await sh.run("gsbi select gsbi5 uart-flow-control --crci uart");
    expect(() => sh.soc.driver(GsbiDriver, "gsbi5").select("spi", { crci: "dma" })).toThrow("CRCI");
    expect(words()).toEqual([0x41, 0x1b00]);
    expect(await sh.json("gsbi select gsbi5 spi")).toMatchObject({ protocol: "spi", crci: "qup" });
    expect(words()).toEqual([0x30, 0x1800]);
  });

  itWithRealBoards("sets up the IFC6410, whose console the boot loader has selected", async () => {
    const board = realBoard("qcom-apq8064-ifc6410");
    const gsbis = [0x12440000, 0x12480000, 0x16200000, 0x16300000, CTRL, 0x16500000, 0x16600000];
    const words = (soc) => [...gsbis, CRCI0, CRCI1].map((at) => soc.bus.read32(at));
    expect(words(await boot(board, { bare: true }))).toEqual([0, 0, 0, 0, 0, 0, 0x60, 0, 0]);
    expect(words(await boot(board))).toEqual([0x20, 0, 0x20, 0x20, 0x30, 0x40, 0x60, 0x1800, 0xc0]);
  });
});
