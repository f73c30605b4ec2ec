import { describe, expect, it } from "vitest";
import { boot, findMailbox, RemoteCore, RemoteProcessor } from "socsh";
import { causes } from "./support.ts";

describe("the far side of a mailbox", () => {
  it("is not blamed while a polling sender has yet to look", async () => {
    const soc = await boot("stih410");
    const channel = findMailbox(soc, "mailbox2:0.1", "tx");
    channel.open("test");
    channel.post(null);
    channel.peer(soc.busOf(channel.farSide)).receive();
    soc.advance(50_000_000);
    expect(causes(soc)).toEqual([]);
    channel.post(null);
    soc.advance(300_000_000);
    expect(causes(soc)).toEqual(["mailbox/not-taken"]);
  });

  it("is not blamed if it has made room, and the interrupt was lost", async () => {
    const soc = await boot("lab");
    const channel = findMailbox(soc, "mbox_test", "tx");
    channel.open("test");
    soc.faults.dropInterrupt(`${channel.link.interrupt.device}.${channel.link.interrupt.name}`, {
      count: Infinity,
    });
    channel.post(1);
    channel.post(2);
    channel.peer(soc.busOf(channel.farSide)).receive();
    soc.advance(50_000_000);
    expect(causes(soc)).toContain("mailbox/interrupt-lost");
    expect(causes(soc)).not.toContain("mailbox/not-taken");
  });
});

describe("a stall of a core", () => {
  it("is no longer listed once the core was reset, and can be injected again", async () => {
    const soc = await boot("lab");
    const core = soc.driver(RemoteProcessor);
    core.boot();
    soc.advance(1_000_000);
    soc.faults.stall(core.name);
    core.recover();
    expect(soc.faults.list()).toEqual([]);
    soc.advance(1_000_000);
    soc.faults.stall(core.name);
    expect(soc.model(RemoteCore).inspect().state).toBe("stalled");
  });
});
