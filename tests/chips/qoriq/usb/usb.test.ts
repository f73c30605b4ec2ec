// Offsets and bits are those of Linux's fsl_qe_udc.h and cpm.h.
import { boot } from "socsh";
import { UsbController, UsbDriver } from "socsh/qoriq";
import { describe, expect, it } from "vitest";
import { expectToResume, ids } from "../../../support/machine.ts";
import { bare, bdAt, boardWith, causes, cpm2Command, drain } from "../quicc/support.ts";
import { line, setBd, text } from "../quicc/support.ts";

const MURAM = 0xf0000000;
const SIMR_L = 0xf0010c20;
const USB = 0xf0011b60;
const USMOD = USB + 0;
const USADR = USB + 1;
const USCOM = USB + 2;
const USEP0 = USB + 4;
const USBER = USB + 0x10;
const USBMR = USB + 0x14;
const RX = MURAM + 0x200;
const TX = MURAM + 0x220;
const GET_DEVICE = [0x80, 6, 0, 1, 0, 0, 18, 0];
const counting = (length) => Uint8Array.from({ length }, (_, i) => i);

/** Endpoint 0 of a device, with two descriptors each way. */
async function device() {
  const soc = await bare("mpc8272");
  const { bus } = soc;
  bus.write16(MURAM + 0x8b00, 0x100);
  for (const [at, value] of [[0, 0x200], [2, 0x220], [6, 68], [8, 0x200], [10, 0x220]]) {
    bus.write16(MURAM + 0x100 + at, value);
  }
  setBd(soc, RX, 0x9000, 0, 0x1000);
  setBd(soc, RX + 8, 0xb000, 0, 0x1100);
  setBd(soc, TX + 8, 0x2000, 0, 0);
  bus.write16(USBMR, 0x02f7);
  bus.write32(SIMR_L, 1 << 5);
  bus.write8(USMOD, 1);
  const usb = soc.model(UsbController);
  const token = (token, more) => usb.host.transact({ token, address: 0, endpoint: 0, ...more });
  return { soc, bus, usb, token };
}

/** The default is READY, INTR, LAST, TC, CNF and DATA1. */
function offer(soc, bytes, status = 0x9ec0) {
  soc.bus.writeBytes(0x2000, Uint8Array.from(bytes));
  setBd(soc, TX, status, bytes.length, 0x2000);
}

describe("USB as a device", () => {
  it("stores a SETUP with its CRC, and interrupts", async () => {
    const { soc, bus, token } = await device();
    expect(token("setup", { data: GET_DEVICE })).toEqual({ handshake: "ack" });
    expect([bdAt(soc, RX), [...bus.readBytes(0x1000, 10)]])
      .toEqual([[0x1c80, 10], [...GET_DEVICE, 0xe0, 0xf4]]);
    expect([bus.read16(USBER), line(soc, "usb", 11).raised, ids(soc)]).toEqual([1, true, []]);
  });

  it("answers an IN with NAK until STR has loaded the packet", async () => {
    const { soc, bus, token } = await device();
    offer(soc, [1, 2, 3]);
    expect([token("in").handshake, causes(soc)]).toEqual(["nak", ["usb/not-started"]]);
    bus.write8(USCOM, 0x80);
    expect(token("in")).toEqual({ handshake: "ack", data: Uint8Array.of(1, 2, 3), toggle: 1 });
    expect([bdAt(soc, TX)[0], bus.read16(USBER) & 2]).toEqual([0x1ec0, 2]);
  });

  it("flags a time-out without the host's ACK, and waits for RESTART TX ENDPOINT", async () => {
    const { soc, bus, token } = await device();
    offer(soc, [1]);
    bus.write8(USCOM, 0x80);
    token("in", { acknowledge: false });
    expect([bdAt(soc, TX)[0] & 0x8004, bus.read16(USBER) & 0x10]).toEqual([0x0004, 0x10]);
    setBd(soc, TX + 8, 0xbec0, 1, 0x2000);
    bus.write8(USCOM, 0x80);
    expect([token("in").handshake, causes(soc)]).toEqual(["nak", ["quicc/transmitter-stuck"]]);
    cpm2Command(soc, 0x2e60000b);
    expect(token("in").handshake).toBe("ack");
  });

  it("answers only its own address, and as USEP says", async () => {
    const { bus, token } = await device();
    bus.write8(USADR, 5);
    expect(token("out").handshake).toBe("none");
    const answers = [0x1, 0x2, 0x3].map((rhs) => {
      bus.write16(USEP0, rhs);
      return token("out", { address: 5 }).handshake;
    });
    expect(answers).toEqual(["none", "nak", "stall"]);
  });

  it("flags a reset of the bus and the start of a frame", async () => {
    const { bus, usb } = await device();
    usb.resetBus();
    usb.startFrame(0x123);
    expect([bus.read16(USBER), bus.read16(MURAM + 0x8b10)]).toEqual([0x0208, 0x8123]);
  });

  it("reports buffers that are not handed back, and a packet without its CRC", async () => {
    const { soc, bus, token } = await device();
    expect([0, 1, 0].map((toggle) => token("out", { toggle }).handshake)).toEqual([
      "ack",
      "ack",
      "nak",
    ]);
    offer(soc, [1, 2, 3], 0x9ac0);
    bus.write8(USCOM, 0x80);
    expect([token("in").handshake, ids(soc)]).toEqual(["none", [
      "quicc/receiver-busy",
      "usb/bad-packet",
    ]]);
  });

  it("reports an endpoint without parameters, and test mode", async () => {
    const soc = await bare("mpc8272");
    soc.bus.write8(USMOD, 1);
    soc.model(UsbController).host.transact({ token: "in", address: 0, endpoint: 0 });
    soc.bus.write8(USMOD, 5);
    expect(ids(soc)).toEqual(["usb/no-parameters", "quicc/not-modelled"]);
  });
});

describe("USB as a host", () => {
  it("runs a transaction for each descriptor of 12 bytes, as Linux's fhci-tds.c fills it", async () => {
    const { soc, bus, usb } = await device();
    const seen = [];
    usb.plug(({ token, address, endpoint }) => {
      seen.push([token, address, endpoint]);
      return { handshake: seen.length === 1 ? "ack" : "nak", data: Uint8Array.of(7, 8), toggle: 1 };
    });
    bus.write16(USEP0, 0x0030);
    bus.write8(USMOD, 3);
    for (const [at, wrap] of [[TX, 0], [TX + 12, 0x2000]]) {
      bus.write16(at + 8, 0x8000 | 2 << 7 | 9);
      setBd(soc, at, 0x9e00 | wrap, 66, 0x2000);
    }
    bus.write8(USCOM, 0x80);
    drain(soc);
    expect(seen).toEqual([["in", 9, 2], ["in", 9, 2]]);
    expect([bdAt(soc, TX)[1], [...bus.readBytes(0x2000, 2)]]).toEqual([4, [7, 8]]);
    expect([bdAt(soc, TX)[0] & 0x80ff, bdAt(soc, TX + 12)[0] & 0x803f, ids(soc)]).toEqual([
      0xc0,
      0x10,
      [],
    ]);
  });
});

for (const board of ["mpc8272", "mpc8360"]) {
  describe(`the driver for the USB of ${board}`, () => {
    it("is enumerated as a device, and moves bulk data both ways", async () => {
      const soc = await boot(board, { seed: 2 });
      const driver = soc.driver(UsbDriver);
      const usb = soc.model(UsbController);
      driver.enable("device");
      driver.onRequest(({ request }) => request === 0x42 ? counting(128) : undefined);
      usb.resetBus();
      const descriptor = usb.host.control({ type: 0x80, request: 6, value: 0x100, length: 64 });
      expect([descriptor.length, descriptor[7]]).toEqual([18, 64]);
      usb.host.control({ type: 0, request: 5, value: 7 });
      usb.host.control({ type: 0, request: 9, value: 1 });
      expect(usb.host.control({ type: 0xc0, request: 0x42, length: 200 })).toEqual(counting(128));
      expect(() => usb.host.control({ type: 0xc0, request: 0x43, length: 1 })).toThrow("STALL");
      usb.host.write(1, counting(1000));
      driver.queue(driver.receive(1000));
      expect([usb.host.read(2, 1000), usb.inspect().address, ids(soc)]).toEqual([
        counting(1000),
        7,
        [],
      ]);
    });

    it("talks to a device as a host, and goes on from a snapshot", async () => {
      const soc = await boot(board);
      const twin = await boot(board);
      const { host } = soc.driver(UsbDriver);
      soc.driver(UsbDriver).enable("host");
      expect(() => host.write(1, "nobody")).toThrow("got no answer");
      soc.model(UsbController).plug();
      host.control({ type: 0, request: 5, value: 3 });
      host.write(1, "echo");
      expectToResume(soc, twin, (it) => {
        expect([text(it.driver(UsbDriver).host.read(2, 64)), ids(it)]).toEqual(["echo", []]);
      });
    });
  });
}

describe("the USB of the first CPM", () => {
  it("takes the place of SCC1, and sends a packet again that the host has not acknowledged", async () => {
    const node = `usb@a00 {
      compatible = "fsl,cpm1-usb"; reg = <0xa00 0x18>, <0x3c00 0x100>;
      interrupts = <30>; interrupt-parent = <&cpic>;
    };`;
    const soc = await boot(boardWith("mpc885", `&cpm { ${node} };`));
    const { host } = soc.model(UsbController);
    soc.driver(UsbDriver).enable("device");
    soc.driver(UsbDriver).queue("hi");
    host.transact({ token: "in", address: 0, endpoint: 2, acknowledge: false });
    expect([text(host.read(2, 64)), ids(soc)]).toEqual(["hi", []]);
  });
});

describe("a script at the other end of USB", () => {
  it("is told what it got wrong", async () => {
    const soc = await boot("mpc8272");
    const driver = soc.driver(UsbDriver);
    const usb = soc.model(UsbController);
    expect(() => driver.queue("x")).toThrow("usb is off");
    expect(() => usb.host.transact({ token: "ping", address: 0, endpoint: 0 })).toThrow("ping");
    expect(() => usb.host.control({ type: 0x80, request: 6, data: [1] })).toThrow("bit 7");
    driver.enable("host");
    expect(() => usb.resetBus()).toThrow("is a host itself");
    usb.plug(() => ({ handshake: "yes" }));
    expect(() => driver.host.write(1, "x")).toThrow("must answer with a handshake");
  });
});
