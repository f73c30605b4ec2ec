import { describe, expect, it } from "vitest";
import { boot, RemoteCore, RemoteProcessor } from "../../../../mod.ts";
import { K3SciDriver, K3SciFirmware, SecureProxyPort } from "../../../../lib/chips/ti/k3/mod.ts";
import { bytes, ids } from "../../../support/machine.ts";
import { bare, PROXY, R5F } from "./support.ts";

const isAck = (reply) => (reply[4] & 2) !== 0;

describe("K3's TI-SCI", () => {
  it("lays processor control out as Linux's ti_sci.h does", async () => {
    const { soc, ask } = await bare();
    expect(isAck(ask("00c0 0c 01 02000000 01"))).toBe(true);
    expect(isAck(ask("00c1 0c 02 02000000 01 00001070 00000000 00200000 00100000"))).toBe(true);
    expect(isAck(ask("01c1 0c 03 02000000 01 01000000 00000000"))).toBe(true);
    expect(ask("00c4 0c 04 02000000 01").subarray(0, 29)).toEqual(
      bytes("00c4 0c 04 02000000 01 00001070 00000000 00280000 01000000 04000000"),
    );
    expect(ids(soc)).toEqual([]);
  });

  it("puts four bytes before the header on a secure host's threads", async () => {
    const { ask } = await bare();
    expect(ask("00000000 00c0 0a 07 02000000 01", 9).subarray(0, 12))
      .toEqual(bytes("00000000 00c0 0a 07 02000000"));
  });

  it("lets one host at a time control a processor", async () => {
    const { soc, ask } = await bare();
    const halt = (host) => `01c1 ${host} 01 02000000 01 01000000 00000000`;
    expect(isAck(ask(halt("0c")))).toBe(false);
    expect(ids(soc)).toEqual(["sci/processor-not-owned"]);
    ask("00c0 0c 01 02000000 01");
    expect(isAck(ask("00c0 0d 01 02000000 01", 15))).toBe(false);
    ask("05c0 0c 01 02000000 01 0d");
    expect([isAck(ask(halt("0c"))), isAck(ask(halt("0d"), 15))]).toEqual([false, true]);
    ask("01c0 0d 01 02000000 01", 15);
    expect(soc.model(K3SciFirmware).processors()[0]).toMatchObject({ owner: null, halted: true });
  });

  it("refuses a request with another host's id", async () => {
    const { soc, ask } = await bare();
    expect(isAck(ask("0200 0d 01 02000000"))).toBe(false);
    expect(ids(soc)).toEqual(["sci/wrong-host"]);
  });

  it("refuses, and names, a request that it does not serve", async () => {
    const { soc, ask } = await bare();
    expect(isAck(ask("8012 0c 01 02000000"))).toBe(false);
    expect(soc.findings).toMatchObject([
      { id: "sci/not-served", message: expect.stringContaining("RM_PSIL_PAIR") },
    ]);
  });

  it("refuses lock-step on AM64, and a processor that is not there", async () => {
    const soc = await boot("am64");
    const { processors } = soc.driver(K3SciDriver);
    processors.request(1);
    expect(() => processors.configure(1, 0, { set: 0x100 })).toThrow(/refused/);
    expect(() => processors.status(0x55)).toThrow(/refused/);
    expect(() => processors.status("r5fss0_core9")).toThrow("no processor is called");
    expect(new Set(ids(soc))).toEqual(new Set(["sci/bad-processor-config"]));
  });

  it("serves a remote core on its own threads, and counts its vote for a device", async () => {
    const soc = await boot("am64");
    soc.driver(RemoteProcessor, R5F).boot();
    soc.advance(1_000_000);
    const port = new SecureProxyPort(soc.model(RemoteCore, R5F).bus, PROXY);
    const ask = (digits) => {
      port.send(3, bytes(digits));
      return soc.wait(soc.until(() => port.take(2)));
    };
    // Device 153 is main_uart2, and the flag 0x400 claims it for this host alone.
    expect(isAck(ask("0002 24 01 02040000 99000000 00000000 02"))).toBe(true);
    expect(ids(soc)).toEqual([]);
    expect(() => soc.driver(K3SciDriver).devices.setState(153, "on")).toThrow(/refused/);
  });
});
