import { describe, expect, it } from "vitest";
import { expectToResume, ids } from "../../../../support/machine.ts";
import { bare, causes, COMMAND, descriptor, INTD, LIST, withQueues } from "../qmss/support.ts";

const running = async () => (await withQueues()).startPdsp();
const count = (nav, channel) => nav.read(INTD + 0x300 + 4 * channel);
const CONTROL = 0x2a0_f000;

/** Channel 47 on queue 704, with pages of so many entries. */
async function accumulating(entries, mode) {
  const nav = await running();
  expect(nav.command(0x812f, 0, LIST, entries << 16 | 704, mode)).toBe(1);
  nav.line = nav.soc.interrupts.find(({ number }) => number === 226);
  nav.give = (...numbers) => numbers.forEach((n) => nav.push(704, descriptor(n), 10 + n));
  return nav;
}

describe("the accumulator's commands", () => {
  it("give every return code, and a finding for each but 1 and 4", async () => {
    const nav = await running();
    const enable = (channel, shape, mode = 0) =>
      nav.command(0x8100 | channel, 1, LIST, shape, mode);
    expect([nav.command(0x8000), enable(0, 0x2_02c0), nav.soc.findings]).toEqual([4, 1, []]);
    expect([nav.command(0x9900), enable(48, 0x2_02c0), enable(0, 0x2_02c0)]).toEqual([2, 3, 5]);
    expect([enable(1, 0x2_4000), enable(1, 0x2_02c1, 1 << 21), enable(1, 0x1_02c0)]).toEqual([
      6,
      6,
      7,
    ]);
    expect(new Set(ids(nav.soc))).toEqual(new Set(["pdsp/command-refused"]));
    expect([nav.command(0x8000), nav.read(COMMAND)]).toEqual([1, 0x0100_0000]);
  });

  it("know 16, 32 or 48 channels, of which the 16 have the low-priority interrupts", async () => {
    const nav = await withQueues();
    for (const [build, last] of [["acc48", 47], ["acc32", 31], ["acc16", 15]]) {
      nav.model.pdsp(0).choose(build);
      nav.startPdsp();
      const codes = [last + 1, last].map((it) => nav.command(0x8100 | it, 0, LIST, 0x2_02c0));
      expect(codes).toEqual([3, 1]);
    }
    nav.push(704, descriptor(0));
    nav.settle();
    expect(nav.words(INTD + 0x200, 2)).toEqual([0, 0x8000]);
  });

  it("take a page of no more bytes than the build has room for", async () => {
    const nav = await withQueues();
    const limits = [["acc48", 0, 80], ["acc48", 2, 20], ["acc32", 0, 90], ["acc16", 1, 61]];
    for (const [build, entrySize, most] of limits) {
      nav.model.pdsp(0).choose(build);
      nav.startPdsp();
      const enable = (entries) =>
        nav.command(0x8100, 0, LIST, entries << 16 | 704, entrySize << 18);
      expect([enable(most + 1), enable(most)]).toEqual([7, 1]);
    }
  });

  it("set up barriers, which pass each descriptor to the queue that it names", async () => {
    const nav = await running();
    expect([nav.command(0x8500, 2101 << 16 | 2100), nav.command(0x8600, 2102)]).toEqual([1, 1]);
    for (const n of [0, 1, 2]) {
      nav.write(descriptor(n) + 4, 0xabcd_0000 | 2200);
      nav.write(descriptor(n) + 40, 2300);
      nav.push(2100 + n, descriptor(n), 60);
    }
    nav.settle();
    expect(nav.read(0x2a4_0004 + 16 * 2200)).toBe(120);
    expect([nav.drain(2200), nav.drain(2300), nav.soc.findings]).toEqual([[0, 2], [1], []]);
  });

  it("are those of the firmware whose magic number TI's image has", async () => {
    const nav = await withQueues();
    const images = { acc16: 0x8001_1001, "qos-scheduler": 0x8010_0000, acc32: 0x8001_2000 };
    for (const [firmware, magic] of Object.entries(images)) {
      nav.write(CONTROL, 1);
      nav.write(0x2a1_0000, 0x2100_0300, magic);
      nav.write(CONTROL, 2);
      nav.settle();
      expect(nav.model.pdsp(0).inspect().firmware).toBe(firmware);
    }
    expect(nav.words(COMMAND + 0x18, 2)).toEqual([0x8001_2000, 0x0100_000b]);
  });

  it("mix when one is written before the last one's byte has cleared", async () => {
    const nav = await running();
    for (const [channel, queue] of [[0, 704], [1, 705]]) {
      nav.write(COMMAND + 4, 0, LIST, 2 << 16 | queue, 0);
      nav.write(COMMAND, 0x8100 | channel);
    }
    nav.settle();
    expect(nav.model.pdsp(0).inspect().accumulator.channels).toMatchObject([{ channel: 1 }]);
    expect(nav.soc.findings).toMatchObject([
      {
        id: "pdsp/command-while-busy",
        message: expect.stringContaining("(0x81) was not yet clear"),
      },
    ]);
  });

  it("name a list that is not memory", async () => {
    const nav = await running();
    nav.command(0x8100, 0, 0x1000, 0x2_02c0);
    expect(ids(nav.soc)).toEqual(["acc/bad-list"]);
  });
});

describe("a list", () => {
  it("has entries of D, of C and D, or of A to D, and a terminator or a count", async () => {
    const a = descriptor(0);
    const b = descriptor(1);
    const formats = [
      [0x00_0000, [a, b, 0]],
      [0x10_0000, [2, a, b]],
      [0x04_0000, [10, a, 11, b, 0, 0]],
      [0x14_0000, [2, 0, 10, a, 11, b]],
      [0x08_0000, [2, 21, 10, a, 1, 11, 11, b, 0, 0, 0, 0]],
      [0x18_0000, [2, 0, 0, 0, 2, 21, 10, a, 1, 11, 11, b]],
    ];
    for (const [mode, words] of formats) {
      const nav = await accumulating(3, mode);
      nav.write(LIST, ...Array(13).fill(7));
      nav.give(0, 1);
      nav.settle();
      expect([nav.words(LIST, words.length + 1), nav.line.count]).toEqual([[...words, 7], 1]);
    }
  });

  it("of several queues takes them in turn, names them, and leaves masked ones alone", async () => {
    const nav = await running();
    nav.command(0x8100, 0b101, LIST, 4 << 16 | 8192, 0x24_0000);
    [8192, 8192, 8193, 8194].forEach((queue, n) => nav.push(queue, descriptor(n), 64));
    nav.settle();
    expect(nav.words(LIST, 6))
      .toEqual([
        0x2000_0040,
        descriptor(0),
        0x2002_0040,
        descriptor(3),
        0x2000_0040,
        descriptor(1),
      ]);
    expect(nav.drain(8193)).toEqual([2]);
  });

  it("goes from ping to pong, and never over a page that the host still has", async () => {
    const nav = await accumulating(2, 0);
    nav.give(0, 1, 2);
    nav.settle();
    expect(nav.words(LIST, 3)).toEqual([descriptor(0), 0, descriptor(1)]);
    expect([nav.count(704), nav.line.count, causes(nav.soc)]).toEqual([1, 1, [
      "acc/not-acknowledged",
    ]]);
    nav.acknowledge(47);
    nav.settle();
    expect([nav.words(LIST, 4), nav.line.count]).toEqual([[descriptor(2), 0, descriptor(1), 0], 2]);
  });

  it("that is begun is handed over when its channel is disabled", async () => {
    const nav = await accumulating(8, 0);
    nav.give(0);
    nav.settle();
    expect([nav.line.count, causes(nav.soc)]).toEqual([0, ["acc/list-not-full"]]);
    nav.command(0x802f);
    expect([nav.words(LIST, 2), nav.line.count]).toEqual([[descriptor(0), 0], 1]);
  });

  it("stays empty if the queue's threshold hides its descriptors", async () => {
    const nav = await accumulating(2, 0);
    nav.write(0x2a4_2c0c, 0x83);
    nav.give(0);
    nav.settle();
    expect([nav.count(704), causes(nav.soc)]).toEqual([1, ["acc/wrong-threshold"]]);
  });

  it("goes on alike after a snapshot with the timer running", async () => {
    const nav = await accumulating(3, 0x2_0002);
    const twin = await bare();
    nav.give(0, 1, 2);
    nav.settle();
    expectToResume(nav.soc, twin.soc, (soc) => {
      soc.bus.write32(INTD + 0x3bc, 1);
      soc.advance(100_000);
      return soc.bus.readBytes(LIST, 24);
    });
  });
});

describe("pacing", () => {
  /** When the interrupt comes, in µs, for packets 30 and 70 µs after the channel was enabled. */
  async function interruptTime(mode, constant) {
    const nav = await accumulating(8, mode << 16 | 4);
    const { soc } = nav;
    const start = soc.now;
    let time = null;
    soc.onInterruptChange(() => time ??= Math.floor((soc.now - start) / 1000));
    if (constant) nav.command(0x8200, constant);
    for (const [n, at] of [30_000, 70_000].entries()) {
      soc.advance(start + at - soc.now);
      nav.give(n);
    }
    soc.advance(1_000_000);
    expect(soc.nextEvent).toBeUndefined();
    return time;
  }

  it("counts 25 µs ticks from the last interrupt, the first or the last packet", async () => {
    const times = await Promise.all([0, 1, 2, 3].map((mode) => interruptTime(mode)));
    expect(times).toEqual([null, 100, 130, 170]);
  });

  it("follows the timer constant: 3500 is 20 µs", async () => {
    expect(await interruptTime(2, 3500)).toBe(110);
  });
});

describe("the interrupt distributor", () => {
  it("counts up to 3, subtracts what is written, and clears on 0", async () => {
    const nav = await accumulating(2, 0);
    for (let n = 0; n < 5; n++) nav.write(INTD + 0x204, 0x8000);
    const counts = [2, 0].map((amount) => [count(nav, 47), nav.write(INTD + 0x3bc, amount)][0]);
    expect([...counts, count(nav, 47), nav.read(INTD + 0x204), nav.line.count]).toEqual([
      3,
      1,
      0,
      0,
      1,
    ]);
  });

  it("holds the next interrupt back until the EOI", async () => {
    const nav = await accumulating(2, 0);
    nav.give(0, 1);
    nav.settle();
    nav.write(INTD + 0x3bc, 1);
    nav.write(INTD + 0x10, 47);
    nav.settle();
    expect([nav.line.count, causes(nav.soc)]).toEqual([1, ["acc/missing-eoi"]]);
    nav.write(INTD + 0x10, 49);
    expect(nav.line.count).toBe(2);
  });

  it("fires again after an EOI without an acknowledgement", async () => {
    const nav = await accumulating(2, 0);
    nav.give(0);
    nav.settle();
    nav.write(INTD + 0x10, 49);
    expect([nav.line.count, ids(nav.soc)]).toEqual([2, ["acc/eoi-before-acknowledge"]]);
  });
});

describe("a command that can have no effect", () => {
  it("succeeds, but is named: an empty mask, or a special queue that does not exist", async () => {
    const nav = await running();
    const codes = [[0x8100, 0, LIST, 4 << 16 | 704, 0x20_0000], [0x8300, 0x4000], [0x8400, 0x4001]]
      .map((words) => nav.command(...words));
    expect([codes, nav.soc.findings.map(({ message }) => message)]).toEqual([[1, 1, 1], [
      "channel 0 of pdsp0 is multi-queue with a mask of 0, and so watches no queue",
      "pdsp0 reclaims from queue 16384, which does not exist",
      "pdsp0 takes diversions from queue 16385, which does not exist",
    ]]);
  });
});

describe("the special queues", () => {
  it("reclaim a chain buffer by buffer, or whole, to either end", async () => {
    const nav = await running();
    nav.command(0x8300, 900);
    nav.push(4002, descriptor(9));
    nav.fill(0, new Uint8Array(1), { next: descriptor(1), flags: 0x8000 });
    nav.fill(1, new Uint8Array(1), { flags: 0x4000 });
    nav.fill(2, new Uint8Array(1), { next: descriptor(3) });
    [0, 2].forEach((n) => nav.push(900, descriptor(n)));
    nav.settle();
    expect([nav.drain(4002), nav.read(descriptor(0) + 20)]).toEqual([[1, 9, 0, 2], 0]);
  });

  it("carry out the diversion in a descriptor's time stamp", async () => {
    const nav = await running();
    nav.command(0x8400, 902 << 16 | 901);
    nav.push(10, descriptor(1));
    nav.write(descriptor(0) + 32, 11 << 16 | 10);
    nav.push(901, descriptor(0));
    nav.settle();
    expect([nav.drain(11), nav.drain(902), nav.soc.findings]).toEqual([[1], [0], []]);
  });
});

describe("a PDSP", () => {
  it("shows that it runs, and keeps its instructions while it does", async () => {
    const nav = await running();
    nav.write(0x2a1_0000, 1);
    expect([nav.read(CONTROL), nav.read(0x2a1_0000)]).toEqual([0x8003, 0x2100_0400]);
    expect(ids(nav.soc)).toEqual(["pdsp/load-while-running"]);
  });

  it("never answers if it starts with no image, or with a new one and no reset", async () => {
    const empty = await bare();
    const reloaded = await running();
    reloaded.write(CONTROL, 1);
    reloaded.write(0x2a1_0000, 5);
    for (const nav of [empty, reloaded]) {
      nav.write(COMMAND, 0xffff_ffff);
      nav.write(CONTROL, 3);
      nav.settle();
      expect([nav.read(COMMAND), ids(nav.soc)]).toEqual([0xffff_ffff, ["pdsp/bad-start"]]);
      expect(causes(nav.soc)).toEqual(["pdsp/not-running"]);
    }
  });

  it("does nothing while stalled, catches up after, and forgets all on a restart", async () => {
    const nav = await accumulating(2, 0);
    nav.soc.faults.stall("qmss");
    nav.give(0);
    nav.settle();
    expect(nav.soc.why().causes[0].message).toBe("a descriptor waits for pdsp0, which is stalled");
    nav.soc.faults.clear();
    nav.settle();
    nav.soc.faults.restart("qmss");
    nav.settle();
    expect([nav.line.count, nav.command(0x802f)]).toEqual([1, 4]);
  });
});
