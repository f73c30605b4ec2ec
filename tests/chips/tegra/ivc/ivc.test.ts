// The layout is that of Linux's ivc.c: txCount at 0, state at 4, rxCount at 0x40, frames from 0x80.
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { boot, IvcChannel, IvcMonitor, Machine } from "socsh";
import { ids } from "../../../support/machine.ts";

const A = 0x1_0000;
const B = 0x2_0000;

function pair(shape, notify = () => {}) {
  const machine = new Machine();
  machine.addRam("ram", 0, 0x10_0000);
  const end = (tx, rx, peer) =>
    new IvcChannel(machine, { tx, rx, ...shape, notify: (why) => notify(peer, why) });
  return { bus: machine.bus, ends: [end(A, B, 1), end(B, A, 0)] };
}

describe("an IVC channel", () => {
  it("puts frames after a header of 128 bytes, a multiple of 64 apart", () => {
    const { bus, ends: [near, far] } = pair({ frames: 3, frameSize: 100 });
    near.send(Uint8Array.of(1));
    near.send(Uint8Array.of(2));
    far.receive();
    expect([0, 0x40, 0x80, 0x100].map((at) => bus.read32(A + at))).toEqual([2, 1, 1, 2]);
  });

  it("notifies when the queue stops being empty or full, and not otherwise", () => {
    const reasons = [];
    const { ends: [near, far] } = pair({ frames: 2, frameSize: 64 }, (_, why) => reasons.push(why));
    expect([1, 2, 3].map((n) => near.send(Uint8Array.of(n)))).toEqual([true, true, false]);
    expect([1, 2, 3].map(() => far.receive()?.[0])).toEqual([1, 2, undefined]);
    expect(reasons).toEqual(["sent", "received"]);
  });

  it("is a FIFO of any size across the counters' wrap", () => {
    const steps = fc.array(fc.boolean(), { minLength: 30, maxLength: 80 });
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 7 }), fc.nat(8), steps, (frames, before, sends) => {
        const { bus, ends: [near, far] } = pair({ frames, frameSize: 64 });
        for (const at of [0, 0x40]) bus.write32(A + at, 0xffff_ffff - before);
        const expected = [];
        sends.forEach((send, i) => {
          if (!send) return expect(far.receive()?.[0]).toBe(expected.shift());
          expect(near.send(Uint8Array.of(i))).toBe(expected.length < frames);
          if (expected.length < frames) expected.push(i);
        });
      }),
      { seed: 1 },
    );
  });

  for (const own of [0, 1, 2]) {
    for (const peer of [0, 1, 2]) {
      it(`is established by a reset from the states ${own} and ${peer}, in any order`, () => {
        const counters = fc.array(fc.nat(0xffff_ffff), { minLength: 4, maxLength: 4 });
        const resets = fc.constantFrom([0], [1], [0, 1]);
        fc.assert(
          fc.property(counters, resets, fc.infiniteStream(fc.nat(1)), (left, resetting, turns) => {
            const rung = [false, false];
            const { bus, ends } = pair({ frames: 2, frameSize: 64 }, (to) => rung[to] = true);
            [A, A + 0x40, B, B + 0x40].forEach((address, i) => bus.write32(address, left[i]));
            bus.write32(A + 4, own);
            bus.write32(B + 4, peer);
            for (const side of resetting) ends[side].reset();
            for (let step = 0; step < 200 && rung.includes(true); step++) {
              const side = turns.next().value;
              if (!rung[side]) continue;
              rung[side] = false;
              ends[side].notified();
            }
            const words = [A, B].flatMap((queue) =>
              [0, 4, 0x40].map((at) => bus.read32(queue + at))
            );
            expect([words, rung]).toEqual([[0, 0, 0, 0, 0, 0], [false, false]]);
          }),
          { seed: 1, numRuns: 30 },
        );
      });
    }
  }

  it("refuses queues that overlap, are misaligned or are not in RAM", () => {
    const machine = new Machine();
    machine.addRam("ram", 0, 0x1000);
    const open = (tx, rx) => () => new IvcChannel(machine, { tx, rx, frames: 2, frameSize: 64 });
    expect(open(0, 0xc0)).toThrow("overlap");
    expect(open(0, 0x810)).toThrow("not aligned");
    expect(open(0, 0x1000)).toThrow("not in RAM");
  });
});

describe("an IVC monitor", () => {
  const TX = 0x8000_0000;
  const RX = 0x8000_1000;
  async function monitored() {
    const soc = await boot("tegra186", { bare: true });
    const shape = { frames: 4, frameSize: 64 };
    const ends = [{ bus: soc.bus, tx: TX }, { bus: soc.busOf("spe"), tx: RX }];
    new IvcMonitor(soc, { name: "mine", ends, ...shape });
    const near = new IvcChannel(soc, { tx: TX, rx: RX, ...shape });
    const far = new IvcChannel(soc, { tx: RX, rx: TX, bus: ends[1].bus, ...shape });
    for (const byte of [1, 2, 3]) near.send(Uint8Array.of(byte));
    far.receive();
    return soc;
  }

  it("shows the slots", async () => {
    const soc = await monitored();
    const [queue] = soc.rings().find(({ name }) => name === "mine").queues;
    expect(queue).toMatchObject({ from: "host", to: "spe", used: 2, readIndex: 1, writeIndex: 3 });
    expect(queue.slots.map(({ pending, text }) => [pending, text]))
      .toEqual([[false, "[01]"], [true, "[02]"], [true, "[03]"], [false, null]]);
    expect(soc.findings).toEqual([]);
  });

  const mistakes = {
    "ivc/wrong-owner": [TX + 0x40, 2],
    "ivc/frame-overwritten": [TX + 0xc0, 9],
    "ivc/bad-state": [TX + 4, 0x0100_0000],
  };
  for (const [id, [address, value]] of Object.entries(mistakes)) {
    it(`reports ${id}`, async () => {
      const soc = await monitored();
      soc.bus.write32(address, value);
      expect(ids(soc)).toEqual([id]);
    });
  }
});
