// What Trusted Firmware-A and U-Boot do differently from Linux.
import { describe, expect, it } from "vitest";
import { boot, BpmpFirmware } from "socsh";
import { ids } from "../../../support/machine.ts";
import { BPMP_DOORBELL, Channel, connect } from "./client.ts";

const SECURE = { tegra186: 0x3004c000, tegra194: 0x4004c000 };

function secureChannel(soc, initiator = "ccplex_tz") {
  const tx = SECURE[soc.board];
  return Object.assign(new Channel(soc), { bus: soc.busOf(initiator), tx, rx: tx + 0x1000 });
}

describe("the secure CPU", () => {
  for (const board of ["tegra186", "tegra194"]) {
    for (const initiator of ["ccplex_tz", "host"]) {
      it(`is answered on its own channel of ${board}, played by ${initiator}`, async () => {
        const soc = await boot(board, { bare: true });
        expect(soc.bus.read32(0x3c90304)).toBe(0x20002);
        secureChannel(soc, initiator).shakeHands().expect(0, "15000000", "2a000000");
        expect([soc.findings, soc.why().causes]).toEqual([[], []]);
      });
    }
  }

  it("rings with bit 1", async () => {
    const soc = await boot("tegra194", { bare: true });
    secureChannel(soc).ring();
    expect(soc.bus.read32(0x3c90308)).toBe(2);
  });

  it("shares the firmware with a running host driver", async () => {
    const soc = await boot("tegra194");
    const seen = [];
    soc.model(BpmpFirmware).onMrq(({ secure }) => seen.push(secure));
    secureChannel(soc).shakeHands().expect(0, "01000000", "02000000");
    expect([soc.bpmp.ping(4), seen, soc.findings]).toEqual([8, [true, undefined], []]);
  });

  it("is told of a request that it did not ring for, and of a reply that it left", async () => {
    const soc = await boot("tegra194", { bare: true });
    const channel = secureChannel(soc).shakeHands();
    channel.post(0);
    expect(soc.why().causes[0]).toMatchObject({
      id: "ivc/frame-without-doorbell",
      initiator: "ccplex_tz",
    });
    channel.ring();
    soc.advance(100_000);
    channel.post(0);
    channel.ring();
    soc.advance(100_000);
    expect(soc.why().causes.map(({ id }) => id)).toEqual(["bpmp/reply-not-taken"]);
  });
});

describe("U-Boot", () => {
  it("powers a domain on with the clock word that means off", async () => {
    const channel = await connect();
    channel.expect(26, "09000000 03000000 03000000 01000000");
    expect(channel.soc.model(BpmpFirmware).power.inspect(9))
      .toMatchObject({ on: true, clocked: false });
    channel.expect(26, "09000000 01000000 01000000 01000000");
    expect(channel.soc.model(BpmpFirmware).power.inspect(9).on).toBe(false);
    channel.expectError(26, "09000000 03000000 03000000 02000000", -22);
  });

  it("reads TRIGGER back, although the firmware has acknowledged in between", async () => {
    const soc = await boot("tegra186", { bare: true });
    soc.bus.write32(BPMP_DOORBELL, 1);
    soc.advance(1_000);
    soc.bus.read32(BPMP_DOORBELL);
    expect(soc.findings).toEqual([]);
    soc.bus.write32(BPMP_DOORBELL, 1);
    soc.busOf("spe").read32(BPMP_DOORBELL);
    expect(ids(soc)).toEqual(["bus/write-only"]);
  });
});
