import { describe, expect, it } from "vitest";
import { boot, consoles, findConsole, WaitError } from "socsh";

// Tegra186's UARTA: its registers are four bytes apart.
const THR = 0x3100000 + 4 * 0;
const IER = 0x3100000 + 4 * 1;
const IIR = 0x3100000 + 4 * 2;
const LCR = 0x3100000 + 4 * 3;
const MCR = 0x3100000 + 4 * 4;
const LSR = 0x3100000 + 4 * 5;
const MSR = 0x3100000 + 4 * 6;

async function tegra() {
  const soc = await boot("tegra186", { bare: true });
  const print = (text) => new TextEncoder().encode(text).forEach((it) => soc.bus.write8(THR, it));
  return { soc, bus: soc.bus, port: findConsole(soc), print, line: soc.interruptsCalled(112)[0] };
}

describe("an 8250", () => {
  it("prints what is written to THR, as UTF-8 and without carriage returns", async () => {
    const { soc, bus, port, print } = await tegra();
    expect(bus.read8(LSR)).toBe(0x60);
    print("21 °C\r\n");
    expect(port.output).toBe("21 °C\n");
    expect(soc.findings).toEqual([]);
  });

  it("takes the divisor, and prints nothing, while DLAB is set", async () => {
    const { soc, bus, port } = await tegra();
    bus.write32(LCR, 0x83);
    bus.write32(THR, 0xdd);
    bus.write32(IER, 0x01);
    expect([bus.read32(THR), bus.read32(IER)]).toEqual([0xdd, 1]);
    expect(soc.why().notes.join()).toContain("DLAB");
    bus.write32(LCR, 0x03);
    expect([bus.read32(IER), port.output]).toEqual([0, ""]);
  });

  it("interrupts while typed bytes wait", async () => {
    const { bus, port, line } = await tegra();
    bus.write32(IIR, 0x07);
    port.send("ab");
    expect([line.raised, bus.read32(LSR)]).toEqual([false, 0x61]);
    bus.write32(IER, 0x01);
    expect([line.raised, bus.read32(IIR)]).toEqual([true, 0xc4]);
    expect([bus.read32(THR), bus.read32(THR)]).toEqual([0x61, 0x62]);
    expect([line.raised, bus.read32(IIR)]).toEqual([false, 0xc1]);
  });

  it("interrupts for an empty transmitter until IIR is read, and again after each byte", async () => {
    const { bus, line, print } = await tegra();
    bus.write32(IER, 0x02);
    expect([line.raised, bus.read32(IIR), line.raised]).toEqual([true, 0x02, false]);
    print("x");
    expect(line.raised).toBe(true);
  });

  it("passes the loopback test of Linux's autoconfig", async () => {
    const { bus, port } = await tegra();
    bus.write32(MCR, 0x1a);
    bus.write32(THR, 0x55);
    expect([bus.read32(MSR) & 0xf0, bus.read32(THR), port.output]).toEqual([0x90, 0x55, ""]);
  });

  it("keeps EFR apart from FCR on DRA7", async () => {
    const { bus } = await boot("dra7", { bare: true });
    bus.write32(0x4802000c, 0xbf);
    bus.write32(0x48020008, 0x11);
    expect(bus.read32(0x48020008)).toBe(0x11);
    bus.write32(0x4802000c, 0x03);
    expect(bus.read32(0x48020008)).toBe(0x01);
  });

  it("has its registers a byte apart on the LS1046A", async () => {
    const soc = await boot("ls1046a", { bare: true });
    soc.bus.write8(0x21c0500, 0x41);
    expect([soc.bus.read8(0x21c0505), findConsole(soc).output]).toEqual([0x60, "A"]);
  });
});

describe("a console's terminal", () => {
  it("finds each pattern after the one before", async () => {
    const { port, print } = await tegra();
    print("t=1\nt=22\n");
    expect(port.expect(/t=(\d+)/)).toEqual({ match: "t=1", groups: ["1"], before: "" });
    expect(port.expect(/t=(\d+)/).groups).toEqual(["22"]);
    expect(() => port.expect("t=")).toThrow(WaitError);
  });

  it("waits for a pause before it matches part of a line", async () => {
    const { soc, port, print } = await tegra();
    soc.spawn(function* () {
      for (const digit of "123") {
        print(digit);
        yield 1_000;
      }
    });
    expect(port.expect(/\d+/).match).toBe("123");
  });

  it("is part of a snapshot", async () => {
    const { soc, port, print } = await tegra();
    print("one");
    const snapshot = soc.snapshot();
    print("two");
    soc.restore(snapshot);
    expect(port.output).toBe("one");
  });

  it("is refused by name where there is none", async () => {
    const { soc } = await tegra();
    expect(consoles(soc).map(({ name }) => name)).toEqual(["uarta"]);
    expect(() => findConsole(soc, "uartb")).toThrow(/console/);
    const other = await boot("atlas7");
    expect(() => findConsole(other)).toThrow("no console");
  });
});
