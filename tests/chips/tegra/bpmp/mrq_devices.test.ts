// Request and reply bytes are worked out from bpmp-abi.h, as of 2016 and of Linux 6.12.
import { describe, expect, it } from "vitest";
import { BpmpFirmware } from "socsh";
import { bytes, ids } from "../../../support/machine.ts";
import { ascii, BUFFER, Channel, connect } from "./client.ts";

const DEBUGFS = 19;
const I2C = 21;
const CLK = 22;
const THERMAL = 27;
const DEBUG = 75;

describe("MRQ_THERMAL", () => {
  it("reports zones and temperatures in thousandths of a degree", async () => {
    const channel = await connect();
    channel.expect(THERMAL, "00000000 02000000");
    channel.expectError(THERMAL, "00000000 09000000", -19);
    channel.expect(THERMAL, "03000000", "07000000");
    channel.soc.model(BpmpFirmware).thermal.setTemperature("cpu", -1000);
    channel.expect(THERMAL, "01000000 02000000", "18fcffff");
    channel.expect(THERMAL, "04000000 02000000", "289a0100");
    channel.expectError(THERMAL, "01000000 00000000", -2);
    channel.expectError(THERMAL, "01000000 07000000", -22);
  });

  it("sends HOST_TRIP_REACHED on channel 13, once for each trip that is set", async () => {
    const channel = await connect();
    const { soc } = channel;
    const incoming = new Channel(soc, 13).shakeHands();
    const heat = (temperature) => {
      soc.model(BpmpFirmware).thermal.setTemperature("gpu", temperature);
      soc.advance(100_000);
    };
    channel.expect(THERMAL, "02000000 03000000 00000000 905f0100 01000000"); // 0 to 90 degrees
    heat(89_999);
    expect(incoming.waiting).toBe(false);
    heat(90_000);
    const { code, flags, data } = incoming.take();
    expect([code, flags & 1, data.subarray(0, 8)]).toEqual([27, 1, bytes("64000000 03000000")]);
    expect(soc.why().causes.map(({ id }) => id)).toEqual(["bpmp/request-not-answered"]);
    incoming.post(0, "", 0);
    incoming.ring();
    heat(95_000);
    expect(incoming.waiting).toBe(false);
    expect(soc.why().causes).toEqual([]);
  });
});

describe("MRQ_I2C", () => {
  it("writes and reads the register file of the tree's PMIC", async () => {
    const channel = await connect();
    channel.expect(I2C, "01000000 05000000 09000000 3c00 0000 0300 10cafe");
    channel.expect(
      I2C,
      "01000000 05000000 0d000000 3c00 0000 0100 10 3c00 0100 0200",
      "02000000 cafe",
    );
  });

  it("fails for an absent address, another bus, or a message that is cut short", async () => {
    const channel = await connect();
    channel.expectError(I2C, "01000000 05000000 06000000 5000 0100 0100", -140);
    channel.expect(I2C, "01000000 05000000 06000000 5000 0110 0100", "01000000 ff"); // IGNORE_NAK
    channel.expectError(I2C, "01000000 01000000 06000000 3c00 0100 0100", -19);
    channel.expectError(I2C, "01000000 05000000 07000000 3c00 0000 0300 10", -22);
    channel.expectError(I2C, "01000000 05000000 06000000 3c00 0100 7500", -22);
  });

  it("reaches a script's device, with ten-bit addresses, NOSTART and RECV_LEN", async () => {
    const channel = await connect();
    const seen = [];
    const answers = [[2], [0xaa, 0xbb]];
    channel.soc.model(BpmpFirmware).i2c.attach(0x123, {
      write: (data) => {
        seen.push([...data]);
      },
      read: () => answers.shift(),
      stop: () => seen.push("stop"),
    }, { tenBit: true });
    const messages = "2301 1000 0100 01  2301 1040 0100 02  2301 1104 0100";
    channel.expect(I2C, `01000000 05000000 14000000 ${messages}`, "03000000 02aabb");
    expect(seen).toEqual([[1, 2], "stop"]);
  });
});

describe("MRQ_DEBUGFS", () => {
  const text = ({ bus }, length) => new TextDecoder().decode(bus.readBytes(BUFFER + 0x100, length));

  it("reads and writes live files through host memory", async () => {
    const channel = await connect();
    channel.bus.writeBytes(BUFFER, bytes(ascii("clk/uarta/rate")));
    channel.bus.writeBytes(BUFFER + 0x100, bytes(ascii("51000000")));
    channel.expect(
      DEBUGFS,
      "02000000 00000090 0e000000 00010090 08000000",
      "00000000 00000000 08000000",
    );
    channel.expect(CLK, "370000 01", "c0320a0300000000");
    channel.expect(
      DEBUGFS,
      "01000000 00000090 0e000000 00010090 40000000",
      "00000000 00000000 09000000",
    );
    expect(text(channel, 9)).toBe("51000000\n");
  });

  it("refuses what is missing, a folder, a read-only file and a bad pointer", async () => {
    const channel = await connect();
    channel.bus.writeBytes(BUFFER, bytes(ascii("clk/clk_tree")));
    channel.expectError(DEBUGFS, "01000000 00000090 02000000 00010090 40000000", -2);
    channel.expectError(DEBUGFS, "01000000 00000090 03000000 00010090 40000000", -21);
    channel.expectError(DEBUGFS, "02000000 00000090 0c000000 00010090 01000000", -13);
    expect(channel.soc.findings).toEqual([]);
    channel.expectError(DEBUGFS, "01000000 00000090 0c000000 00100000 40000000", -14);
    expect(ids(channel.soc)).toEqual(["bpmp/bad-pointer"]);
  });

  it("dumps the tree as depth, mode and name, within the 512 KiB that Linux offers", async () => {
    const channel = await connect();
    const { code, data } = channel.exchange(DEBUGFS, "03000000 00000090 00000800");
    expect(code).toBe(0);
    expect(new DataView(data.buffer).getUint32(8, true)).toBeGreaterThan(10_000);
    const start = bytes(
      `00000000 00010000 ${ascii("tag\0")} 00000000 00020000 ${ascii("clk\0")}` +
        `01000000 00010000 ${ascii("clk_tree\0")}`,
    );
    expect(channel.bus.readBytes(BUFFER, start.length)).toEqual(start);
    channel.expectError(DEBUGFS, "03000000 00000090 00010000", -12);
  });
});

describe("MRQ_DEBUG", () => {
  it("opens, reads and closes a file, one at a time", async () => {
    const channel = await connect("tegra234");
    channel.expect(DEBUG, `00000000 ${ascii("/tag")}`, "01000000 0f000000");
    channel.expectError(DEBUG, `00000000 ${ascii("/tag")}`, -16);
    channel.expect(DEBUG, "02000000 01000000", `0f000000 ${ascii("socsh-tegra234\n")}`);
    channel.expect(DEBUG, "04000000 01000000");
    channel.expectError(DEBUG, "02000000 01000000", -22);
  });

  it("writes a file, and lists a folder as mode and name", async () => {
    const channel = await connect("tegra194");
    channel.expect(DEBUG, `01000000 ${ascii("/reset/uarta/state")}`, "01000000 6c000000");
    channel.expect(DEBUG, "03000000 01000000 01000000 31");
    channel.expect(DEBUG, "04000000 01000000");
    expect(channel.soc.model(BpmpFirmware).resets.inspect(100).asserted).toBe(true);
    channel.expect(DEBUG, `00000000 ${ascii("/reset/uarta")}`, "02000000 14000000");
    channel.expect(
      DEBUG,
      "02000000 02000000",
      `14000000 80010000 ${ascii("state\0")} 00010000 ${ascii("count\0")}`,
    );
  });
});
