import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { boot, MessageManager, MsgmgrDriver, MsgmgrPort, openMailbox } from "../../../../../mod.ts";
import { causes, line } from "../../../../interfaces/mailbox/support.ts";
import { bytes, ids, thrown } from "../../../../support/machine.ts";

// The first data registers of queues 1 and 2 in proxy 0, of 56 in proxy 1, and of 57 in proxy 2.
const TX1 = 0x02a000c0;
const TX2 = 0x02a00140;
const TX56 = 0x02a11c40;
const RX57 = 0x02a21cc0;
const ALL = Array.from({ length: 16 }, (_, word) => word);

async function bare() {
  const soc = await boot("k2g", { bare: true });
  return {
    soc,
    far: new MsgmgrPort(soc.busOf("peer"), soc.model(MessageManager).addresses),
    state: (queue) => soc.bus.read32(0x028c3400 + 4 * queue),
    write: (base, words, value = (word) => word + 1) =>
      words.forEach((word) => soc.bus.write32(base + 4 * word, value(word))),
    read: (base, words) => words.map((word) => soc.bus.read32(base + 4 * word)),
  };
}

describe("the Message Manager", () => {
  it("sends with the write of the last word, and counts entries from bit 12", async () => {
    const { soc, far, state, write } = await bare();
    write(TX1, ALL.slice(0, 15));
    expect(state(1)).toBe(0);
    write(TX1, [15]);
    write(TX1, ALL);
    expect([state(1), state(2)]).toEqual([0x2000, 0]);
    expect([...new Uint32Array(far.take(1).buffer)]).toEqual(ALL.map((word) => word + 1));
    expect([state(1), ids(soc)]).toEqual([0x1000, []]);
  });

  it("consumes with the read of the last word, and interrupts while any is left", async () => {
    const { soc, far, state, read } = await bare();
    far.send(57, bytes("01020304"));
    far.send(57, bytes("05"));
    soc.registers("msgmgr");
    expect([read(RX57, [0, 1]), state(57)]).toEqual([[0x04030201, 0], 0x2000]);
    expect([read(RX57, ALL)[0], line(soc, 327).raised]).toEqual([0x04030201, true]);
    expect([read(RX57, [0, 15])[0], line(soc, 327).raised]).toEqual([5, false]);
    expect([line(soc, 324).count, ids(soc)]).toEqual([0, []]);
  });

  it("holds 128 messages in all queues together", async () => {
    const { soc, far, state, write } = await bare();
    for (let n = 0; n < 127; n++) far.send(n < 100 ? 40 : 63, bytes("01"));
    write(TX1, ALL);
    write(TX2, ALL);
    expect([state(40), state(63), state(1), state(2)]).toEqual([100 << 12, 27 << 12, 1 << 12, 0]);
    expect(soc.findings[0].message).toMatch(
      /100 of them in queue 40; the new message to queue 2 is lost/,
    );
    far.take(40);
    write(TX2, ALL);
    expect(state(2)).toBe(1 << 12);
  });

  it("survives any accesses, and never holds more than was sent", async () => {
    const { soc } = await bare();
    const start = soc.snapshot();
    const buses = [soc.bus, soc.busOf("peer")];
    const access = fc.tuple(
      fc.constantFrom(0, 1, 2, 7, 62, 63).map((proxy) => 0x02a00000 + (proxy << 16)),
      fc.constantFrom(0, 1, 5, 57, 63, 64, 511),
      fc.constantFrom(0, 0x40, 0x42, 0x44, 0x7c),
      fc.constantFrom(...buses),
      fc.option(fc.nat(0xffff_ffff)),
    );
    const property = fc.property(fc.array(access, { minLength: 60, maxLength: 60 }), (accesses) => {
      soc.restore(start);
      for (const [proxy, queue, offset, bus, value] of accesses) {
        if (value === null) bus.read32(proxy + 0x80 * queue + offset);
        else bus.write32(proxy + 0x80 * queue + offset, value);
      }
      soc.advance(10_000_000);
      const held = soc.model(MessageManager).inspect().flatMap(({ messages }) => messages);
      const sends = accesses.filter(([, , offset, , value]) => offset === 0x7c && value !== null);
      expect(held.length).toBeLessThanOrEqual(sends.length);
      expect(soc.nextEvent).toBeUndefined();
    });
    fc.assert(property, { seed: 1, numRuns: 30 });
  });
});

describe("mistakes with the Message Manager", () => {
  it("writing only the words needed sends the proxy's old ones, of any queue", async () => {
    const { soc, far, write } = await bare();
    write(TX1, ALL, (word) => word === 2 || word === 9 ? 0xdead0000 + word : 0);
    write(TX2, [0, 1, 15], () => 7);
    expect([...new Uint32Array(far.take(2).buffer, 0, 4)]).toEqual([7, 7, 0xdead0002, 0]);
    expect(soc.findings.map(({ message }) => message)).toEqual([
      "the message to queue 2 carries old words from proxy 0: " +
      "word 2 (0xdead0002), word 9 (0xdead0009)",
    ]);
  });

  it("skipping words is none where they hold zeros, as in another proxy", async () => {
    const { soc, far, write } = await bare();
    write(TX1, ALL);
    write(TX56, [0, 15]);
    expect([far.take(56)[4], ids(soc)]).toEqual([0, []]);
  });

  it("an access narrower than 32 bits sends nothing and consumes nothing", async () => {
    const { soc, far, state } = await bare();
    far.send(57, bytes("01"));
    soc.bus.write8(TX1 + 0x3c, 1);
    soc.bus.read16(RX57 + 0x3e);
    soc.busOf("peer").write8(0x02de00fc, 1);
    expect([state(1), state(57), ids(soc)]).toEqual([0, 0x1000, Array(3).fill("bus/bad-size")]);
  });

  it("words are written or read out of order", async () => {
    const { soc, far, write, read } = await bare();
    write(TX1, [1, 0, ...ALL.slice(2)]);
    write(TX56, [15]);
    far.send(57, bytes("01"));
    read(RX57, [0, 3, 2, 15]);
    expect(soc.findings.map(({ message }) => message)).toEqual([
      "word 0 of queue 1 in proxy 0 was written after word 1",
      "word 15 of queue 56 in proxy 1 was written before word 0",
      "word 2 of queue 57 in proxy 2 was read after word 3",
    ]);
  });

  it("two senders share a proxy without a lock", async () => {
    const { soc, far, write } = await bare();
    write(TX1, [0], () => 0x11);
    write(TX2, ALL, () => 0x22);
    write(TX1, ALL.slice(1), () => 0x11);
    expect([far.take(1)[0], ids(soc)]).toEqual([0x22, [
      "msgmgr/proxy-shared",
      "msgmgr/stale-words",
    ]]);
  });

  it("a queue is reached through the wrong proxy, or the wrong way", async () => {
    const { soc, state, write, read } = await bare();
    write(0x02a100c0, ALL);
    write(0x02de00c0, [15]);
    write(RX57, [15]);
    read(TX1, [0]);
    expect([state(1), state(57), soc.findings[0].fix])
      .toEqual([0, 0, "the host reaches queue 1 through proxy 0"]);
    expect(ids(soc))
      .toEqual(["msgmgr/wrong-proxy", "msgmgr/wrong-proxy", "bus/read-only", "bus/write-only"]);
  });

  it("an empty queue is read, and gives the last message again", async () => {
    const { soc, far, read } = await bare();
    far.send(57, bytes("2a"));
    read(RX57, ALL);
    expect([read(RX57, [0]), ids(soc)]).toEqual([[42], ["msgmgr/read-empty"]]);
  });

  it("the last word is left out, or nobody reads the queue", async () => {
    const { soc, far, write, read } = await bare();
    write(TX1, [0, 1]);
    far.send(57, bytes("01"));
    read(RX57, [0]);
    expect(soc.why().causes.map(({ fix }) => fix.match(/0x\w+/)[0])).toEqual([
      "0x2a000fc",
      "0x2a21cfc",
    ]);
    write(TX1, [15]);
    read(RX57, [15]);
    expect(causes(soc)).toEqual(["msgmgr/unread"]);
  });
});

describe("the Message Manager's driver", () => {
  it("pads with zeros, so that a short message follows a long one cleanly", async () => {
    const soc = await boot("k2g", { seed: 2 });
    const tx = openMailbox(soc, "tx56", "bytes");
    const rx = openMailbox(soc, "rx57", "bytes");
    for (const message of [new Uint8Array(64).fill(0xff), bytes("010203")]) {
      tx.send(message, { acknowledge: true });
      rx.peer(soc.busOf("peer")).send(tx.peer(soc.busOf("peer")).receive());
      expect(rx.receive()).toEqual(Uint8Array.from({ length: 64 }, (_, i) => message[i] ?? 0));
    }
    expect(ids(soc)).toEqual([]);
  });

  it("refuses a queue that the host has no proxy for, and a message that is too long", async () => {
    const { port } = (await boot("k2g")).driver(MsgmgrDriver);
    expect(thrown(() => port.send(5, bytes("01"))).message).toMatch(/no proxy to send to queue 5/);
    expect(thrown(() => port.take(64)).message).toMatch(/from 0 to 63/);
    expect(thrown(() => port.send(1, new Uint8Array(65))).message).toMatch(/up to 64 bytes/);
    expect(port.count(1)).toBe(0);
  });
});
