import { describe, expect, it } from "vitest";
import { boot, GpioDriver, GpioPort, QeDriver, QmcDriver, QuiccEngine } from "../../../../mod.ts";
import { SerialController, TsaDriver, UartDriver, writeQeFirmware } from "../../../../mod.ts";
import { itWithRealBoards, realBoard } from "../../../support/boards.ts";
import { ids, thrown } from "../../../support/machine.ts";
import { bare, boardWith, causes, drain, line, MURAM, QE, qeCommand } from "../quicc/support.ts";
import { setUpRings, text, transmit } from "../quicc/support.ts";

const UCC7 = QE + 0x2600;
const PAGE = MURAM + 0x1000;
const TX_RING = MURAM + 0x1220;
const IADD = QE;
const IDATA = QE + 4;
const IREADY = QE + 0xc;
const CIVEC = QE + 0x80 + 4;
const CIPNR = QE + 0x80 + 0xc;
const CIPYCC = QE + 0x80 + 0x14;
const CIMR = QE + 0x80 + 0x20;
const CICNR = QE + 0x80 + 0x28;
const CHIVEC = QE + 0x80 + 0x60;

/** UCC7 on BRG6 in loop-back, in the order of Linux's ucc_uart. */
function startUart(soc, { assign = true, gumrL = 0x28074 } = {}) {
  soc.bus.write32(QE + 0x654, 0x10000 | 108 << 1);
  soc.bus.write8(UCC7 + 0x90, 0x10);
  if (assign) qeCommand(soc, 0x00c0_0016, 0x1000);
  soc.bus.write32(QE + 0x414, 0x22);
  setUpRings(soc, PAGE, { muram: MURAM, offset: 0x1200 });
  soc.bus.write16(UCC7 + 8, 0x3000);
  soc.bus.write16(UCC7 + 0x14, 0x03);
  if (assign) qeCommand(soc, 0x00c0_0100);
  soc.bus.write32(UCC7, gumrL);
}

function loopBack(soc) {
  transmit(soc, 0, "abcd", TX_RING);
  drain(soc);
  return text(soc.bus.readBytes(0x1000, 4));
}

describe("a UCC", () => {
  it("is a UART once it has a page, a clock and its parameters", async () => {
    const soc = await bare("p1021");
    startUart(soc);
    expect([loopBack(soc), ids(soc)]).toEqual(["abcd", []]);
    expect(soc.model(SerialController, "ucc7").inspect().tx)
      .toEqual({ enabled: true, clock: "brg6", baud: 114_679 });
  });

  it("stays idle without a page, or in fast mode", async () => {
    const pageless = await bare("p1021");
    startUart(pageless, { assign: false });
    expect([loopBack(pageless), ids(pageless)]).toEqual(["\0\0\0\0", ["qe/no-parameter-page"]]);
    const fast = await bare("p1021");
    fast.bus.write8(UCC7 + 0x90, 0x03);
    fast.bus.write32(UCC7, 0x10);
    expect(ids(fast)).toEqual(["qe/guemr-reserved-bit", "quicc/not-modelled"]);
  });

  it("is a Soft-UART only with microcode", async () => {
    for (const [ready, found] of [[0x8000_0000, []], [0, ["qe/soft-uart-without-microcode"]]]) {
      const soc = await bare("p1021");
      soc.bus.write32(IREADY, ready);
      soc.bus.write32(UCC7 + 4, 0x4000);
      soc.bus.write16(PAGE + 0x90, 0x0030);
      soc.bus.write8(PAGE + 0xc5, 0x80);
      startUart(soc, { gumrL: 0x8072 });
      expect([loopBack(soc), ids(soc)]).toEqual([ready ? "abcd" : "\0\0\0\0", found]);
    }
  });

  it("is a QMC only after PUSHSCHED for both threads", async () => {
    const soc = await bare("p1021");
    qeCommand(soc, 0x0040_0016, 0x1000);
    qeCommand(soc, 0x0040_000f, 0x80);
    soc.bus.write32(QE + 0x2200, 0x32);
    expect(soc.findings.map(({ message }) => message))
      .toEqual([expect.stringContaining("the rx thread of UCC3 was never started")]);
  });
});

describe("the QUICC Engine's commands", () => {
  it("assign pages to UCCs and to threads, until a reset", async () => {
    const soc = await bare("p1021");
    qeCommand(soc, 0x00c0_0016, 0x1000);
    qeCommand(soc, 0x0c << 17 | 0x12, 0x2040);
    expect(soc.model(QuiccEngine).pages()).toEqual([
      { owner: "ucc7", snum: 0x60, offset: 0x1000 },
      { owner: "thread", snum: 0x0c, offset: 0x2040 },
    ]);
    qeCommand(soc, 0x8000_0000);
    expect([soc.model(QuiccEngine).pages(), ids(soc)]).toEqual([[], []]);
  });

  it("say what is wrong with a page or a SNUM", async () => {
    for (
      const [command, data, words] of [
        [0x0040_0016, 0xffe91100, "is outside MURAM"],
        [0x0040_0016, 0x2010, "is not aligned"],
        [0x0040_0016, 0x10c0, "overlaps that of UCC7"],
        [0x08 << 17 | 0x12, 0x2000, "no thread has the SNUM 0x08"],
        [0x0040_0100, 0, "UCC3 has no parameter page"],
        [0x00c0_000c, 0, "not in QMC mode"],
      ]
    ) {
      const soc = await bare("p1021");
      startUart(soc);
      qeCommand(soc, command, data);
      expect(soc.findings.map(({ message }) => message)).toEqual([expect.stringContaining(words)]);
    }
  });
});

describe("the QUICC Engine's interrupt controller", () => {
  async function asking() {
    const soc = await bare("p1021");
    startUart(soc);
    loopBack(soc);
    return soc;
  }
  const lines = (soc) => [63, 60].map((number) => line(soc, "qeic", number).raised);
  const vectors = ({ bus }) => [CHIVEC, CIVEC].map((at) => bus.read32(at) >>> 26);

  it("passes a UCC's request on the low line while it is unmasked and lasts", async () => {
    const soc = await asking();
    expect([soc.bus.read32(CIPNR), causes(soc)]).toEqual([0x0020_0000, ["quicc/interrupt-masked"]]);
    soc.bus.write32(CIMR, 0x0020_0000);
    expect([lines(soc), vectors(soc)]).toEqual([[false, true], [0, 42]]);
    soc.bus.write16(UCC7 + 0x10, 0xffff);
    expect([lines(soc), vectors(soc)]).toEqual([[false, false], [0, 0]]);
  });

  it("moves the first of a group to the high line", async () => {
    const soc = await asking();
    [[CIMR, 0x0020_0000], [CIPYCC, 0x4430_9770], [CICNR, 0x8000]].forEach((it) =>
      soc.bus.write32(...it)
    );
    expect([lines(soc), vectors(soc)]).toEqual([[true, false], [42, 0]]);
  });
});

describe("the instruction RAM", () => {
  const image = writeQeFirmware({
    id: "test",
    microcodes: [{ iramOffset: 0x100, code: [0x11, 0x22], traps: [0, 0x8000_0104], eccr: 7 }],
  });

  it("gets an image's code, traps and ECCR from the driver", async () => {
    const soc = await boot("p1021");
    soc.driver(QeDriver).upload(image);
    soc.bus.write32(IADD, 0x8008_0100);
    expect([IDATA, IDATA, IREADY, QE + 0x4104, QE + 0x41f0].map((at) => soc.bus.read32(at)))
      .toEqual([0x11, 0x22, 0x8000_0000, 0x8000_0104, 7]);
    expect([soc.bus.read16(QE + 0x138), ids(soc), causes(soc)]).toEqual([0x0800, [], []]);
  });

  it("gets the image that the tree brings, at probe", async () => {
    const digits = [...image].map((it) => it.toString(16).padStart(2, "0")).join(" ");
    const more = `&qe { fw { compatible = "fsl,qe-firmware"; fsl,firmware = [${digits}]; }; };`;
    const soc = await boot(boardWith("p1021", more));
    expect([soc.driver(QeDriver).firmware, soc.model(QuiccEngine).microcode()])
      .toEqual(["test", { ready: true, segments: [{ offset: 0x100, code: [0x11, 0x22] }] }]);
  });

  it("gets nothing of an image for more RISCs than the chip has", async () => {
    const soc = await boot("p1021");
    const two = writeQeFirmware({ id: "two", microcodes: [{ code: [1] }, { code: [2] }] });
    expect(thrown(() => soc.driver(QeDriver).upload(two)).message).toContain("is for 2 RISCs");
    expect(soc.model(QuiccEngine).microcode()).toEqual({ ready: false, segments: [] });
  });

  it("tells a loader that forgets the base, the increment or IREADY", async () => {
    for (
      const [iadd, code, found] of [
        [0x8000_0000, [], ["qe/iram-address"]],
        [0x0008_0000, [2], ["qe/iram-no-increment", "qe/microcode-not-ready"]],
        [0x8008_0000, [1, 2], ["qe/microcode-not-ready"]],
      ]
    ) {
      const soc = await bare("p1021");
      [[IADD, iadd], [IDATA, 1], [IDATA, 2]].forEach((it) => soc.bus.write32(...it));
      expect(soc.model(QuiccEngine).microcode().segments.flatMap((it) => it.code)).toEqual(code);
      expect([...new Set([...ids(soc), ...causes(soc)])]).toEqual(found);
    }
  });
});

describe("SNUMs", () => {
  it("come from Linux's table in order, each once, until they are put back", async () => {
    const qe = (await boot("p1021")).driver(QeDriver);
    const all = Array.from({ length: 28 }, () => qe.getSnum());
    expect([all.slice(0, 4), all.slice(13, 16), all.at(-1)])
      .toEqual([[0x04, 0x05, 0x0c, 0x0d], [0x35, 0x88, 0x89], 0xe9]);
    expect(thrown(() => qe.getSnum()).message).toBe("all 28 SNUMs are taken");
    qe.putSnum(0x88);
    expect(thrown(() => qe.putSnum(0x88)).message).toBe("the SNUM 0x88 is not taken");
    expect(qe.getSnum()).toBe(0x88);
  });

  it("come from the tree's own list, if it has one", async () => {
    const soc = await boot(boardWith("p1021", "&qe { fsl,qe-snums = /bits/ 8 <0x44 0x45>; };"));
    expect(soc.driver(QeDriver).snums().map(({ snum }) => snum)).toEqual([0x44, 0x45]);
  });
});

describe("the QUICC Engine's ports", () => {
  it("have two bits of direction a pin", async () => {
    const soc = await boot("p1021");
    const gpio = soc.driver(GpioDriver);
    gpio.set(17, 0);
    gpio.configure(17, "output");
    soc.model(GpioPort, "portc").drive(0, 0);
    expect([soc.bus.read32(0xffee014c), soc.bus.read32(0xffee0144)]).toEqual([
      0x1000_0000,
      0x7fff_bfff,
    ]);
  });

  it("are set from the pio-map of an enabled node", async () => {
    const { bus } = await boot("p1021");
    expect([bus.read32(0xffee012c), bus.read32(0xffee0134)]).toEqual([0x01c0_0000, 0x0140_0000]);
  });
});

describe("a QUICC Engine", () => {
  it("is big-endian under a little-endian CPU", async () => {
    const soc = await boot("ls1021a");
    expect(soc.bus.readBytes(0x2402200, 4)).toEqual(Uint8Array.of(0x00, 0x02, 0x80, 0x34));
  });

  it("serves its UART and its QMC side by side", async () => {
    const soc = await boot("p1021", { seed: 5 });
    const uart = soc.driver(UartDriver);
    uart.configure({ loopback: true });
    soc.driver(TsaDriver).setLoopback(1, true);
    uart.start.write("one");
    expect([text(soc.driver(QmcDriver).channel(1).exchange("two")), text(uart.read(3)), ids(soc)])
      .toEqual(["two", "one", []]);
  });

  it("may be disabled and have no address", async () => {
    const more = '&qe { status = "disabled"; /delete-property/ reg; /delete-property/ ranges; };';
    expect((await boot(boardWith("p1021", more))).models(QuiccEngine)).toEqual([]);
  });

  it("has its ports even if a bank's reg cannot be translated, as on the KMETER1", async () => {
    const soc = await boot(boardWith(
      "ls1021a",
      `/ { par_io@9001400 {
      reg = <0x9001400 0x100>; num-ports = <3>; #address-cells = <1>; #size-cells = <0>;
      gpio-controller@30 { compatible = "fsl,mpc8323-qe-pario-bank"; reg = <0x1430 0x18>; };
    }; };`,
    ));
    expect([soc.bus.read32(0x9001434), ids(soc)]).toEqual([0xffff_ffff, []]);
  });

  itWithRealBoards("of the P1021MDS, which has no node for UCC7, has that UART", async () => {
    const soc = await boot(realBoard("p1021mds"));
    startUart(soc);
    expect([loopBack(soc), ids(soc)]).toEqual(["abcd", []]);
  });
});
