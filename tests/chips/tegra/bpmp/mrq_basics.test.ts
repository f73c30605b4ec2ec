// Request and reply bytes are worked out from bpmp-abi.h, as of 2016 and of Linux 6.12.
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { BpmpFirmware } from "socsh";
import { bytes, ids } from "../../../support/machine.ts";
import { ascii, BUFFER, connect } from "./client.ts";

const word = (value) => value.toString(16).padStart(2, "0") + "000000";

describe("who the firmware is", () => {
  it("PING and THREADED_PING shift the challenge left", async () => {
    for (const board of ["tegra186", "tegra194", "tegra234"]) {
      const channel = await connect(board);
      channel.expect(0, "efbeadde", "de7d5bbd");
      channel.expect(9, "efbeadde", "de7d5bbd");
      expect(channel.soc.findings).toEqual([]);
    }
  });

  it("QUERY_TAG writes 32 bytes to the host's buffer, and no more", async () => {
    const channel = await connect();
    channel.bus.writeBytes(BUFFER, new Uint8Array(33).fill(0xff));
    channel.expect(1, "00000090");
    expect(channel.bus.readBytes(BUFFER, 33))
      .toEqual(bytes(ascii("socsh-tegra186") + "00".repeat(18) + "ff"));
  });

  it("QUERY_TAG refuses a pointer that is not to RAM", async () => {
    const channel = await connect();
    channel.expectError(1, "00100000", -14);
    expect(ids(channel.soc)).toEqual(["bpmp/bad-pointer"]);
  });

  it("QUERY_FW_TAG has the tag in its reply", async () => {
    (await connect("tegra234")).expect(71, "", ascii("socsh-tegra234"));
  });

  it("ABI_RATCHET gives 3, and ERANGE to an older caller", async () => {
    const channel = await connect();
    channel.expect(29, "0300", "0300");
    channel.expect(29, "0200", "0300", -34);
  });

  const common = [0, 1, 9, 20, 21, 22, 23, 27, 29, 31, 66, 71];
  const byChip = {
    tegra186: [...common, 4, 5, 7, 8, 11, 19, 25, 26, 28, 64],
    tegra194: [...common, 19, 67, 69, 75],
    tegra234: [...common, 67, 69, 75, 83],
  };
  for (const [board, mrqs] of Object.entries(byChip)) {
    it(`QUERY_ABI says on ${board} just which MRQs have a handler`, async () => {
      const channel = await connect(board);
      for (let mrq = 0; mrq <= 90; mrq++) {
        channel.expect(23, word(mrq), mrqs.includes(mrq) ? "00000000" : "edffffff");
        expect(channel.exchange(mrq, "").code !== -3).toBe(mrqs.includes(mrq));
      }
    });

    it(`any bytes at all get a reply on ${board}`, async () => {
      const channel = await connect(board);
      const small = fc.oneof(fc.nat(20), fc.nat(0xffffffff), fc.constant(BUFFER));
      const subCommand = fc.tuple(fc.nat(700), fc.nat(17)).map(([id, cmd]) => id + cmd * 2 ** 24);
      const words = fc.array(fc.oneof(small, subCommand), { maxLength: 8 });
      const digits = (list) =>
        [...new Uint8Array(Uint32Array.from(list).buffer)]
          .map((byte) => byte.toString(16).padStart(2, "0")).join("");
      fc.assert(
        fc.property(fc.constantFrom(...mrqs), words, (mrq, payload) => {
          expect(channel.exchange(mrq, digits(payload)).code).toBeGreaterThanOrEqual(-140);
        }),
        { seed: 1, numRuns: 1000 },
      );
    });
  }

  it("an MRQ of the ABI that is not modelled is a finding, and an unknown one is not", async () => {
    const channel = await connect("tegra234");
    channel.expectError(200, "", -3);
    expect(channel.soc.findings).toEqual([]);
    channel.expectError(72, "", -3);
    expect(ids(channel.soc)).toEqual(["bpmp/not-modelled"]);
  });
});

describe("modules", () => {
  it("are loaded from host memory, take mail, and are unloaded", async () => {
    const channel = await connect();
    channel.bus.writeBytes(BUFFER, bytes("010203"));
    channel.expect(4, "00000090 03000000", "00000050");
    channel.expectError(11, "00000050 0a", -3);
    channel.soc.model(BpmpFirmware).modules.onMail((mail, { image }) => (
      { data: image.map((byte) => byte + mail[0]) }
    ));
    channel.expect(11, "00000050 0a", "0b0c0d");
    channel.expect(5, "00000050");
    channel.expectError(11, "00000050 0a", -22);
    channel.expectError(5, "00000050", -22);
  });

  it("are refused if empty, too large, or not in RAM", async () => {
    const channel = await connect();
    channel.expectError(4, "00000090 00000000", -22);
    channel.expectError(4, "00000090 00000010", -12);
    channel.expectError(4, "00100000 10000000", -14);
  });
});

describe("the firmware's trace", () => {
  it("TRACE_MODIFY clears, then sets, and returns the mask", async () => {
    const channel = await connect();
    channel.expect(7, "00000000 0c000000", "0c000000");
    channel.expect(7, "0c000000 04000000", "04000000");
  });

  it("WRITE_TRACE returns the bytes written as its error, and says when all are", async () => {
    const channel = await connect();
    channel.expect(7, "00000000 01000000", "01000000");
    channel.expect(0, "01000000", "02000000");
    channel.expect(8, "00000090 04000000", "00000000", 4);
    const { code, data } = channel.exchange(8, "04000090 00010000");
    expect(data[0]).toBe(1);
    expect(new TextDecoder().decode(channel.bus.readBytes(BUFFER, 4 + code)))
      .toMatch(/^\d+ MRQ_PING 0\n$/);
    channel.expectError(8, "00000000 00010000", -22);
  });

  it("TRACE_ITER skips or erases the old events", async () => {
    const channel = await connect();
    channel.expect(7, "00000000 01000000", "01000000");
    for (const command of ["00000000", "01000000"]) {
      channel.expect(0, "01000000", "02000000");
      channel.expect(64, command);
      channel.expect(8, "00000090 00010000", "01000000");
    }
    channel.expectError(64, "02000000", -6);
  });
});

describe("frequencies", () => {
  it("CPU_VHINT fills a cpu_vhint_data of 836 bytes", async () => {
    const channel = await connect();
    const { bus } = channel;
    bus.writeBytes(BUFFER, new Uint8Array(840).fill(0xff));
    channel.expect(28, "00000090 01000000");
    expect(bus.readBytes(BUFFER, 10)).toEqual(bytes("00f04902 0100 0300 9f00"));
    expect(bus.readBytes(BUFFER + 170, 10)).toEqual(bytes("0900 1400 3c00 0100 0100"));
    expect([20, 60].map((index) => bus.read16(BUFFER + 10 + 2 * index))).toEqual([9, 159]);
    expect(bus.readBytes(BUFFER + 834, 4)).toEqual(bytes("0000 ffff"));
    channel.expectError(28, "00000090 02000000", -22);
  });

  it("CPU_NDIV_LIMITS answers for each cluster", async () => {
    const channel = await connect("tegra194");
    channel.expect(67, "03000000", "00f04902 0100 0300 b100 0900");
    channel.expectError(67, "04000000", -22);
  });

  it("EMC_DVFS_LATENCY lists rising rates in kHz, with latencies in ns", async () => {
    (await connect("tegra234")).expect(
      31,
      "",
      "04000000 e01c0300 1c2e0000 00280a00 8d130000 088c2000 7a0b0000 18d03000 410a0000",
    );
  });

  it("BWMGR_INT sets the memory clock from all clients' needs, under a cap", async () => {
    const channel = await connect("tegra234");
    channel.expect(83, "01000000 02000000");
    channel.expectError(83, "01000000 09000000", -19);
    // A floor of 600,000 kHz gives 665.6 MHz, which MRQ_CLK reports for EMC (31) too.
    channel.expect(83, "02000000 01000000 00000000 00000000 c0270900 01", "0040ac2700000000");
    channel.expect(22, "1f000001", "0040ac2700000000");
    channel.expect(83, "02000000 02000000 01000000 00000000 00000000 00", "0040ac2700000000");
    channel.expect(83, "03000000 00cb280c00000000");
    channel.expect(22, "1f000001", "00cb280c00000000");
    channel.expectError(83, "02000000 00000000", -22);
  });
});

describe("UPHY", () => {
  it("switches the PCIe controllers and endpoint PLLs that a chip has", async () => {
    const channel = await connect("tegra194");
    channel.expect(69, "0000 0400 04 01");
    channel.expectError(69, "0000 0400 05 01", -22);
    channel.expect(69, "0000 0300 05");
    channel.expect(69, "0000 0500 05");
    channel.expectError(69, "0000 0300 01", -22);
    channel.expectError(69, "0000 0900", -6);
  });

  it("counts a lane's errors while it is margined", async () => {
    const channel = await connect("tegra234");
    channel.expect(69, "0200 0100 01000000 01000000 12000000 00000000 05000000");
    channel.expect(69, "0200 0200", "0a000000");
    channel.expect(69, "0300 0200", "00000000");
  });
});
