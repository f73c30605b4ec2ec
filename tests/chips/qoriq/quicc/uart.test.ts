import { describe, expect, it } from "vitest";
import { boot, SerialController, UartDriver } from "../../../../mod.ts";
import { expectToResume, ids, thrown } from "../../../support/machine.ts";
import { bare, bdAt, causes, cpmCommand, drain, IMMR, line, setBd, text } from "./support.ts";
import { RX_BDS, RX_DATA, setUpRings, SMC1, SMC1_PRAM, smcUart } from "./support.ts";
import { transmit, TX_BDS, TX_DATA } from "./support.ts";

const received = (soc, index) =>
  text(soc.bus.readBytes(RX_DATA + 0x100 * index, bdAt(soc, RX_BDS + 8 * index)[1]));

describe("an SMC as a UART", () => {
  it("loops a buffer back, and closes each descriptor with its event", async () => {
    const soc = await smcUart();
    transmit(soc, 0, "abcd");
    drain(soc);
    expect([bdAt(soc, TX_BDS), bdAt(soc, RX_BDS)]).toEqual([[0x1000, 4], [0x1000, 4]]);
    expect([received(soc, 0), soc.bus.read8(SMC1 + 6)]).toEqual(["abcd", 0x03]);
    expect(line(soc, "smc1", 4).raised).toBe(true);
    soc.bus.write8(SMC1 + 6, 0x03);
    expect([line(soc, "smc1", 4).raised, ids(soc), causes(soc)]).toEqual([false, [], []]);
  });

  it("takes ten bit times a character, by its generator's divisor", async () => {
    // 66.3552 MHz / 16: CD 35 is 115200 baud, and CD 26 with DIV16 is 9600.
    for (const [brgc, baud] of [[0x10046, 115200], [0x10035, 9600]]) {
      const soc = await smcUart({ change: ({ bus }) => bus.write32(IMMR + 0x9f0, brgc) });
      const start = soc.now;
      transmit(soc, 0, "abcd");
      soc.wait(soc.until(() => bdAt(soc, TX_BDS)[0] === 0x1000));
      expect(soc.now - start).toBe(2000 + Math.floor(40e9 / baud));
    }
  });

  it("closes a buffer that is not full after MAX_IDL, and goes round at WRAP", async () => {
    const soc = await smcUart();
    transmit(soc, 0, "abc");
    transmit(soc, 1, "de");
    drain(soc);
    expect([received(soc, 0), received(soc, 1)]).toEqual(["abcd", "e"]);
    expect(bdAt(soc, RX_BDS + 8)).toEqual([0x3100, 1]);
    setBd(soc, RX_BDS, 0x9000, 0, RX_DATA);
    transmit(soc, 0, "fg");
    drain(soc);
    expect([received(soc, 0), ids(soc)]).toEqual(["fg", []]);
  });

  it("drops what finds no EMPTY descriptor, and flags BSY", async () => {
    const soc = await smcUart();
    transmit(soc, 0, "123456789");
    drain(soc);
    expect([received(soc, 0), received(soc, 1)]).toEqual(["1234", "5678"]);
    expect([soc.bus.read8(SMC1 + 6), ids(soc)]).toEqual([0x07, ["quicc/receiver-busy"]]);
  });

  it("sends a break at STOP TRANSMIT, and nothing more until RESTART TRANSMIT", async () => {
    const soc = await smcUart({ change: ({ bus }) => bus.write16(SMC1_PRAM + 0x30, 1) });
    cpmCommand(soc, 0x0490);
    transmit(soc, 0, "a");
    drain(soc);
    expect([soc.bus.read8(SMC1 + 6), soc.bus.read16(SMC1_PRAM + 0x2e)]).toEqual([0x50, 1]);
    expect(soc.why().causes[0].message).toBe("SMC1 has data to send, but it was stopped");
    cpmCommand(soc, 0x0690);
    drain(soc);
    expect(received(soc, 0)).toBe("a");
  });

  it("flags what arrives at another rate with a framing error", async () => {
    const soc = await smcUart({ mode: 0x4823 });
    const smc = soc.model(SerialController, "smc1");
    smc.inject("a", { baud: 113_000 });
    drain(soc);
    expect([bdAt(soc, RX_BDS), ids(soc)]).toEqual([[0x1100, 1], []]);
    smc.inject("a", { baud: 9600 });
    drain(soc);
    expect([bdAt(soc, RX_BDS + 8), ids(soc)]).toEqual([[0x3010, 1], ["quicc/rate-mismatch"]]);
  });

  it("resumes in mid-buffer from a snapshot", async () => {
    const soc = await smcUart();
    transmit(soc, 0, "abcdef");
    soc.advance(200_000);
    expectToResume(soc, await bare("mpc885"), (it) => {
      drain(it);
      return received(it, 1);
    });
  });
});

describe("a UART that is set up wrongly", () => {
  const write16 = (at, value) => ({ change: ({ bus }) => bus.write16(at, value) });

  it("is told of a ring that the processor cannot walk", async () => {
    for (
      const [options, id] of [
        [{ init: false }, "quicc/ring-not-initialised"],
        [write16(RX_BDS + 8, 0x9000), "quicc/rings-overlap"],
        [write16(SMC1_PRAM, 0x804), "quicc/bad-ring"],
        [{ mode: 0x4837 }, "quicc/not-modelled"],
      ]
    ) expect([...new Set(ids(await smcUart(options)))]).toEqual([id]);
  });

  it("sends nothing, and `why` says what is missing", async () => {
    for (
      const [options, index, words] of [
        [{ mode: 0x4825 }, 0, "it is not enabled"],
        [{ change: ({ bus }) => bus.write32(IMMR + 0x9f0, 0x46) }, 0, "(brg1) does not run"],
        [{ change: ({ bus }) => bus.write32(IMMR + 0xae0, 0x2000) }, 0, "(brg3) does not run"],
        [{}, 1, "is READY, but the processor waits at descriptor 0"],
      ]
    ) {
      const soc = await smcUart(options);
      transmit(soc, index, "a");
      drain(soc);
      expect(bdAt(soc, TX_BDS + 8 * index)[0] & 0x8000).toBe(0x8000);
      expect(soc.why().causes[0].message).toContain(words);
    }
  });

  it("keeps a short message for ever without MAX_IDL, until CLOSE RXBD", async () => {
    const soc = await smcUart(write16(SMC1_PRAM + 0x28, 0));
    transmit(soc, 0, "ab");
    drain(soc);
    expect(bdAt(soc, RX_BDS)[0]).toBe(0x9000);
    expect(causes(soc)).toContain("quicc/buffer-never-closes");
    cpmCommand(soc, 0x0790);
    expect(received(soc, 0)).toBe("ab");
  });

  it("overruns its buffer without MRBLR", async () => {
    const soc = await smcUart(write16(SMC1_PRAM + 6, 0));
    transmit(soc, 0, "abcdef");
    drain(soc);
    expect([received(soc, 0), ids(soc)]).toEqual(["abcdef", ["quicc/no-buffer-length"]]);
  });

  it("is told when READY is set before the length", async () => {
    const soc = await smcUart();
    soc.bus.write16(TX_BDS, 0x9000);
    soc.bus.write16(TX_BDS + 2, 1);
    expect(ids(soc)).toEqual(["quicc/descriptor-not-owned"]);
  });

  it("gets a bus error for a buffer that is not memory", async () => {
    const soc = await smcUart();
    setBd(soc, TX_BDS, 0x9000, 4, 0xc0002000);
    drain(soc);
    expect([soc.bus.read32(IMMR + 0x904), ids(soc)]).toEqual([0xc0002000, ["quicc/bad-buffer"]]);
    expect(bdAt(soc, TX_BDS)[0]).toBe(0x9000);
  });

  it("is told of INIT TX PARAMETERS in the middle of a buffer", async () => {
    const soc = await smcUart();
    transmit(soc, 0, "abcd");
    soc.advance(100_000);
    cpmCommand(soc, 0x0290);
    expect(ids(soc)).toEqual(["quicc/init-in-mid-buffer"]);
  });
});

describe("an SCC as a UART", () => {
  const SCC2 = 0xff000a20;
  const PRAM = 0xff003d00;

  async function sccUart(psmr) {
    const soc = await bare("mpc885");
    soc.bus.write32(IMMR + 0x9f4, 0x10046);
    soc.bus.write32(IMMR + 0xaec, 0x0900);
    setUpRings(soc, PRAM);
    soc.bus.write16(PRAM + 0x38, 2);
    cpmCommand(soc, 0x0040);
    soc.bus.write16(SCC2 + 8, psmr);
    soc.bus.write32(SCC2, 0x00028074);
    return soc;
  }

  it("sends only as many bits as PSMR says", async () => {
    const soc = await sccUart(0x2000);
    soc.bus.write8(TX_DATA, 0xc1);
    setBd(soc, TX_BDS, 0x9000, 1, TX_DATA);
    drain(soc);
    expect([received(soc, 0), soc.bus.read16(SCC2 + 0x10), ids(soc)]).toEqual(["A", 3, []]);
  });

  it("flags and counts a parity that the receiver does not expect", async () => {
    const soc = await sccUart(0x3012);
    transmit(soc, 0, "a");
    drain(soc);
    expect([bdAt(soc, RX_BDS), soc.bus.read16(PRAM + 0x3e)]).toEqual([[0x1008, 1], 1]);
  });

  it("finishes its buffer at GRACEFUL STOP TRANSMIT, and flags GRA", async () => {
    const soc = await sccUart(0x3000);
    transmit(soc, 0, "abc");
    transmit(soc, 1, "d");
    soc.advance(100_000);
    cpmCommand(soc, 0x0540);
    expect(soc.bus.read16(SCC2 + 0x10) & 0x80).toBe(0);
    drain(soc);
    expect([received(soc, 0), soc.bus.read16(SCC2 + 0x10) & 0x80]).toEqual(["abc", 0x80]);
    expect(bdAt(soc, TX_BDS + 8)[0]).toBe(0xb000);
  });
});

describe("the UART driver", () => {
  const UARTS = [["mpc885", "smc1"], ["mpc885", "scc2"], ["p1021", "ucc7"], ["ls1021a", "ucc3"]];
  const message = Uint8Array.from({ length: 300 }, (_, i) => i * 7);

  it("loops more than its rings hold through each kind of controller, under any seed", async () => {
    for (const [i, [board, name]] of UARTS.entries()) {
      const soc = await boot(board, { seed: i + 1 });
      const uart = soc.driver(UartDriver, name);
      uart.configure({ loopback: true });
      uart.write(message);
      expect([uart.read(300), ids(soc)]).toEqual([message, []]);
    }
  });

  it("talks to the far end of the line, and counts a break", async () => {
    const soc = await boot("mpc885");
    const uart = soc.driver(UartDriver, "scc2");
    const far = soc.model(SerialController, "scc2");
    uart.write("ping");
    far.inject("pong");
    expect([text(far.takeOutput()), text(uart.read(4))]).toEqual(["ping", "pong"]);
    uart.configure({ loopback: true });
    uart.sendBreak();
    expect(uart.errors).toEqual({ busy: 0, framing: 0, parity: 0, breaks: 1 });
  });

  it("writes the words that Linux would for 9600 7E2", async () => {
    const soc = await boot("mpc885");
    soc.driver(UartDriver, "smc1").configure({
      baud: 9600,
      dataBits: 7,
      parity: "even",
      stopBits: 2,
    });
    expect([soc.bus.read16(SMC1 + 2), soc.bus.read32(IMMR + 0x9f0)]).toEqual([0x5723, 0x1035e]);
  });

  it("refuses settings that it cannot make, and keeps the old ones", async () => {
    const uart = (await boot("mpc885")).driver(UartDriver, "smc1");
    for (const bad of [{ baud: 10 }, { dataBits: 9 }, { parity: "mark" }, { speed: 1 }]) {
      expect(thrown(() => uart.configure({ loopback: true, ...bad })).name).toBe("SocError");
    }
    expect(uart.settings).toMatchObject({ baud: 115200, loopback: false });
  });

  it("resumes from a snapshot with bytes still on the line", async () => {
    const soc = await boot("p1021");
    soc.model(SerialController, "ucc7").inject(message);
    soc.advance(5_000_000);
    expectToResume(soc, await boot("p1021"), (it) => it.driver(UartDriver).read(300));
  });
});
