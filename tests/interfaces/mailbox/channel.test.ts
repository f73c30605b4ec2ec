import fc from "fast-check";
import { describe, expect, it } from "vitest";
import {
  boot,
  Device,
  Driver,
  findMailbox,
  mailboxes,
  mailboxOf,
  openMailbox,
} from "../../../mod.ts";
import { expectToResume, ids, thrown } from "../../support/machine.ts";
import { boardWith, bootOmap, causes, line, omapNodes } from "./support.ts";

const range = (count) => Array.from({ length: count }, (_, i) => i);

async function omap(options) {
  const soc = await bootOmap(options);
  const channel = openMailbox(soc, "client", "word");
  return { soc, channel, peer: channel.peer(soc.busOf("peer")) };
}

/** The far side takes all that comes, until the machine is idle. */
function drain(soc, peer) {
  const taken = [];
  do for (let message; (message = peer.receive()) !== undefined;) taken.push(message); while (
    soc.step()
  );
  return taken;
}

describe("a channel's transmit queue", () => {
  it("holds twenty messages behind those in the hardware, and keeps their order", async () => {
    const { soc, channel, peer } = await omap();
    for (const n of range(24)) {
      channel.post(n);
      soc.advance(1_000);
    }
    expect(thrown(() => channel.post(24)).message).toMatch(/queue of box:ipu is full: 20 wait/);
    expect(causes(soc)).toEqual(["omap-mailbox/unread", "mailbox/not-taken"]);
    expect(drain(soc, peer)).toEqual(range(24));
    expect(channel.inspect()).toMatchObject({ sent: 24, queued: 0 });
  });

  it("does not send late what was given up", async () => {
    const { soc, channel, peer } = await omap();
    for (const n of range(5)) channel.post(n);
    expect(thrown(() => channel.send(99, { timeout: 5_000 })).message)
      .toMatch(/timed out after 5 µs: the host waits for 0x00000063 to leave box:ipu/);
    channel.post(5);
    expect(drain(soc, peer)).toEqual(range(6));
  });

  it("copies a message, so that its sender may reuse the buffer", async () => {
    const soc = await boot("k2g");
    const channel = openMailbox(soc, "tx1", "bytes");
    const buffer = Uint8Array.of(1);
    channel.post(buffer);
    channel.post(buffer.fill(2));
    buffer.fill(3);
    channel.acknowledge();
    expect(drain(soc, channel.peer(soc.busOf("peer"))).map(([first]) => first)).toEqual([1, 2]);
  });

  it("delivers everything once and in order, both ways, whatever the timing", async () => {
    const soc = await bootOmap({ seed: 7 });
    const channel = openMailbox(soc, "client", "word");
    const peer = channel.peer(soc.busOf("peer"));
    const start = soc.snapshot();
    const steps = fc.array(fc.constantFrom("post", "take", "give", "time"), { maxLength: 80 });
    const property = fc.property(steps, (steps) => {
      soc.restore(start);
      const posted = [];
      const taken = [];
      const given = [];
      steps.forEach((step, n) => {
        if (step === "time") soc.advance(400);
        if (step === "take") taken.push(...[peer.receive()].filter((it) => it !== undefined));
        if (step === "give" && peer.send(n)) given.push(n);
        if (step !== "post" || channel.inspect().queued >= 20) return;
        channel.post(n);
        posted.push(n);
      });
      expect([...taken, ...drain(soc, peer)]).toEqual(posted);
      expect(given.map(() => channel.receive())).toEqual(given);
      expect([channel.inspect().unread, ids(soc)]).toEqual([0, []]);
    });
    fc.assert(property, { seed: 1, numRuns: 40 });
  });
});

describe("a sender learns that its message has gone", () => {
  it("by interrupt", async () => {
    const { soc, channel } = await omap();
    channel.send(1);
    expect([channel.txDone, line(soc, 26).count, soc.now]).toEqual(["interrupt", 1, 500]);
    expect(thrown(() => channel.acknowledge()).message).toMatch(/takes no acknowledgement/);
  });

  it("by polling, which stops when nothing waits", async () => {
    const soc = await boot("cyclone5");
    const channel = openMailbox(soc, "slow:tx", "words");
    const gone = channel.start.send([1, 2]);
    soc.advance(12_000_000);
    expect([channel.txDone, gone.done]).toEqual(["poll", false]);
    channel.peer(soc.busOf("peer")).receive();
    soc.wait(gone);
    expect([soc.now, soc.nextEvent]).toEqual([15_000_000, undefined]);
  });

  it("by its own acknowledgement, which lets the next one go", async () => {
    const soc = await boot("k2g");
    const channel = openMailbox(soc, "tx1", "bytes");
    const count = () => soc.bus.read32(0x028c3404) >> 12;
    const first = channel.start.send(Uint8Array.of(1));
    channel.post(Uint8Array.of(2));
    expect([count(), first.done]).toEqual([1, false]);
    expect(soc.why().causes.at(-1).message)
      .toBe("[01] was sent and never acknowledged; 1 more wait behind it");
    channel.acknowledge();
    expect([count(), first.done]).toEqual([2, true]);
  });

  it("by acknowledgement in place of polling, if the client knows", async () => {
    const soc = await boot("cyclone5");
    const channel = openMailbox(soc, "slow:tx", "words", { knowsTxDone: true });
    const peer = channel.peer(soc.busOf("peer"));
    channel.post([1, 0]);
    channel.post([2, 0]);
    expect([channel.txDone, soc.nextEvent]).toEqual(["acknowledge", undefined]);
    expect([peer.receive(), peer.receive()]).toEqual([[1, 0], undefined]);
    channel.acknowledge();
    expect(peer.receive()).toEqual([2, 0]);
  });
});

describe("a message that arrives", () => {
  it("goes to a waiting receiver, else to the handlers, else into the inbox", async () => {
    const { soc, channel, peer } = await omap();
    const heard = [];
    const stop = channel.onMessage((message) => heard.push(message));
    peer.send(1);
    peer.send(2);
    expect([channel.receive(), heard]).toEqual([1, [2]]);
    stop();
    peer.send(3);
    soc.advance(1_000);
    expect([channel.inspect().unread, channel.receive(), heard]).toEqual([1, 3, [2]]);
  });

  it("is dropped, with a finding, once 256 are unread", async () => {
    const { soc, channel, peer } = await omap();
    for (const n of range(257)) {
      peer.send(n);
      soc.advance(1_000);
    }
    expect(soc.findings.map(({ message }) => message))
      .toEqual(["256 messages wait unread, so 0x00000100 is dropped"]);
    expect(channel.receive()).toBe(0);
  });

  it("waits in the hardware while the channel is closed", async () => {
    const { soc, channel, peer } = await omap();
    const waiting = channel.start.receive();
    channel.close();
    expect(thrown(() => waiting.result).message).toMatch(/was closed/);
    peer.send(8);
    expect(soc.nextEvent).toBeUndefined();
    expect(channel.open("another").receive()).toBe(8);
  });
});

describe("a channel", () => {
  it("has one owner, and refuses what it cannot carry without changing", async () => {
    const soc = await boot("tegra234");
    const tx = findMailbox(soc, "hsp_top0:tx2");
    expect(thrown(() => tx.post(1)).message).toMatch(/is not open/);
    tx.open("first");
    const before = soc.snapshot().data.state;
    expect(thrown(() => tx.open("second")).message).toMatch(/not free: first has it open/);
    expect(thrown(() => tx.receive()).message).toMatch(/carries messages from the host/);
    expect(thrown(() => tx.carrying("bytes")).message).toMatch(/carries a word of 31 bits/);
    for (const bad of [2 ** 31, 1.5, "1", [1], null]) {
      expect(thrown(() => tx.post(bad)).name).toBe("SocError");
    }
    expect(soc.snapshot().data.state).toEqual(before);
  });

  it("resumes from a snapshot in mid-transfer, on a machine that never opened it", async () => {
    const { soc, channel, peer } = await omap({ seed: 3 });
    for (const n of range(9)) channel.post(n);
    peer.send(77);
    expectToResume(soc, await bootOmap({ seed: 3 }), (machine) => {
      const channel = findMailbox(machine, "client");
      return [drain(machine, channel.peer(machine.busOf("peer"))), channel.receive()];
    });
  });

  it("lets go of its interrupt when restored to a time before it was open", async () => {
    const soc = await boot("k2g");
    const before = soc.snapshot();
    const channel = openMailbox(soc, "rx57", "bytes");
    soc.restore(before);
    channel.peer(soc.busOf("peer")).send(Uint8Array.of(1));
    expect([line(soc, 327).raised, soc.nextEvent]).toEqual([true, undefined]);
  });
});

describe("channels are found", () => {
  it("by their own name, by a client's, or by half of one", async () => {
    const soc = await boot("lab");
    const found = (...args) => findMailbox(soc, ...args).name;
    expect([found("hsp:rx3"), found("pmmc:rx"), found("rx57"), found("ipu1"), found("pmmc", "tx")])
      .toEqual(["hsp:rx3", "msgmgr:rx5", "msgmgr:rx57", "mailbox5:ipu1-ipc3x", "msgmgr:tx0"]);
    expect(thrown(() => found("pmmc")).hint).toBe("name one: msgmgr:tx0, msgmgr:rx5");
    expect(thrown(() => found("pmc:rx")).hint).toMatch(/pmmc:rx/);
  });

  it("nowhere on a bare machine", async () => {
    const soc = await boot("k2g", { bare: true });
    expect(mailboxes(soc)).toEqual([]);
    expect(thrown(() => findMailbox(soc, "pmmc")).hint).toMatch(/bare/);
  });

  it("by a driver, through its node's mboxes and mbox-names", async () => {
    const bootWith = (kind, which) => {
      class Client extends Driver {
        constructor(context) {
          super(context);
          mailboxOf(context, kind, which).open(this.name);
        }
      }
      const model = class extends Device {};
      const devices = [{ kind: "client", compatible: ["acme,client"], model, driver: Client }];
      const nodes = omapNodes().replace(
        "<&box &sub>;",
        '<&box 99>, <&box &sub>; mbox-names = "a", "b";',
      );
      return boot(boardWith(nodes), { devices });
    };
    expect(findMailbox(await bootWith("word", "b"), "box:ipu").owner).toBe("client");
    await expect(bootWith("bytes", 1)).rejects.toThrow(/which carries no "bytes"/);
    await expect(bootWith("word", "a")).rejects.toThrow(/<0x63> of .* which is no channel/);
    await expect(bootWith("word", "c")).rejects.toThrow(/has no "c" in mbox-names/);
    await expect(bootWith("word", 2)).rejects.toThrow(/has no entry 2 in mboxes/);
  });
});
