import { describe, expect, it } from "vitest";
import { Qman } from "../../../../mod.ts";
import { bare, idsOf, inBothLayouts, range, verdict } from "../dpaa/raw.ts";

/** Fills queues, given as id: [options, frames], and returns the order that they are served in. */
async function served(queues, sdqcr = 0x0100_8000, weights = 0) {
  const cpu = (await bare()).probeQman();
  const portal = cpu.qportal();
  cpu.bus.write32(0xf_fe31_8600, weights);
  portal.out("sdqcr", 0);
  for (const [id, [options, count]] of Object.entries(queues)) {
    portal.init(Number(id), options);
    portal.fill(Number(id), range(count));
  }
  portal.out("sdqcr", sdqcr);
  return portal.drain().map(({ fqid }) => fqid).join("");
}

async function twoPortals(control) {
  const cpu = (await bare()).probeQman();
  const portals = [cpu.qportal(0), cpu.qportal(1)];
  for (const portal of portals) portal.out("sdqcr", 0x0100_4000);
  portals[0].init(5, { channel: 0x21, control });
  return { soc: cpu.soc, portals };
}

describe("QMan's scheduler", () => {
  it("serves work queues 0 and 1 strictly first, then the medium tier, then the low", async () => {
    const queues = { 1: [{ wq: 7 }, 2], 2: [{ wq: 3 }, 2], 3: [{ wq: 1 }, 2], 4: [{ wq: 0 }, 2] };
    expect(await served(queues)).toBe("44332211");
  });

  it("lets the work queues of a tier take turns by their weights", async () => {
    const queues = { 2: [{ wq: 2 }, 6], 3: [{ wq: 3 }, 3] };
    expect(await served(queues)).toBe("232323222");
    expect(await served(queues, undefined, 0x0020_0000)).toBe("232223223");
  });

  it("gives the low tier a turn after so many of the medium one", async () => {
    const queues = { 2: [{ wq: 2 }, 6], 5: [{ wq: 5 }, 2] };
    expect(await served(queues, undefined, 0x0200_0000)).toBe("22522522");
  });

  it("lets the queues of a work queue take turns of one dequeue, or of their credit", async () => {
    expect(await served({ 1: [{}, 4], 2: [{}, 4] })).toBe("12121212");
    expect(await served({ 1: [{}, 4], 2: [{}, 4] }, 0x2100_8000)).toBe("11122212");
    expect(await served({ 1: [{ credit: 200 }, 4], 2: [{}, 4] })).toBe("11211222");
    expect(await served({ 1: [{}, 4], 2: [{}, 4] }, 0x0300_8000)).toBe("11112222");
  });

  it("chooses among channels by priority, unless the dedicated one has precedence", async () => {
    const queues = {
      1: [{ wq: 6 }, 2],
      2: [{ channel: 0x21, wq: 2 }, 2],
      3: [{ channel: 0x2f, wq: 2 }, 2],
    };
    expect(await served(queues, 0x0100_c001)).toBe("232311");
    expect(await served(queues, 0x1100_c001)).toBe("112323");
  });

  it("takes from one work queue alone when SDQCR names it", async () => {
    const queues = { 1: [{ channel: 0x22, wq: 1 }, 2], 2: [{ channel: 0x22, wq: 5 }, 2] };
    expect(await served(queues, 0x4100_0025)).toBe("22");
  });

  for (const [type, order] of [[1, [1, 2, 1, 1]], [2, [1, 1, 1, 2]]]) {
    it(`${type === 1 ? "ends" : "finishes"} a turn for urgent work with type ${type}`, async () => {
      const portal = (await bare()).probeQman().qportal(0, 0x0212_0000);
      portal.out("sdqcr", type << 24 | 0x8000);
      portal.init(1, { credit: 1000 });
      portal.init(2, { wq: 0 });
      portal.fill(1, range(3));
      portal.fill(2, [0]);
      expect(portal.drain().map(({ fqid }) => fqid)).toEqual(order);
    });
  }

  inBothLayouts("counts the queues in each work queue", (cpu) => {
    const portal = cpu.probeQman().qportal();
    for (const [id, wq] of [[1, 0], [2, 6], [3, 6]]) {
      portal.init(id, { channel: cpu.chip.pool1, wq });
      portal.fill(id, [0]);
    }
    expect(portal.command(0x4600_0000 | cpu.chip.pool1 << 3).slice(8)).toEqual([
      1,
      0,
      0,
      0,
      0,
      0,
      2,
      0,
    ]);
    expect(portal.command(0x4700_0000).slice(8)).toEqual(Array(8).fill(0));
  });

  it("stops a queue with XOFF, and starts it with XON", async () => {
    const portal = (await bare()).probeQman().qportal();
    portal.init(5);
    portal.alter(0x4e, 5);
    portal.fill(5, [1]);
    expect([portal.query(5).state, portal.drain()]).toEqual([2, []]);
    portal.alter(0x4d, 5);
    expect(idsOf(portal.drain())).toEqual([1]);
  });
});

describe("a queue in a pool channel", () => {
  it("is spread over the portals", async () => {
    const { portals } = await twoPortals(0);
    for (const id of range(6)) portals[0].fill(5, [id]);
    expect(portals.map((it) => idsOf(it.drain()))).toEqual([[1, 3, 5], [0, 2, 4]]);
  });

  it("stays with one portal while that holds an entry of it", async () => {
    const { portals: [other, holder] } = await twoPortals(2);
    other.fill(5, range(3));
    const entry = holder.next();
    expect([entry.stat, other.query(5).state, other.drain()]).toEqual([0x50, 5, []]);
    holder.out("dcap", entry.slot);
    holder.soc.advance(1000);
    expect([other.next()?.id, holder.next()]).toEqual([1, undefined]);
  });

  it("is let go by the enqueue that consumes its entry, and not before", async () => {
    const { soc, portals: [other, holder] } = await twoPortals(2);
    other.init(6, { parked: true });
    other.fill(5, [0]);
    holder.enqueue(6, 0, { dca: 0x80 | holder.next().slot });
    expect(soc.model(Qman).queue(5).portal).toBe(1);
    soc.advance(1000);
    expect([other.query(5).state, other.query(6).frames, holder.in("dqCi")]).toEqual([2, 1, 1]);
    expect(verdict(soc)).toEqual([]);
  });

  it("is parked on request when it is held, with a message", async () => {
    const { soc, portals: [other, holder] } = await twoPortals(2);
    other.fill(5, range(3));
    holder.out("dcap", 0x40 | holder.next().slot);
    expect(holder.messages()[0].words.slice(0, 4)).toEqual([0xa400_0000, 0, 5, 0xb005]);
    expect([other.query(5), verdict(soc)]).toEqual([{ state: 4, frames: 2, bytes: 200 }, []]);
  });

  it("shows up held and without a frame when forced, so that it can be parked", async () => {
    const { portals: [other, holder] } = await twoPortals(0);
    other.alter(0x49, 5);
    other.soc.advance(1000);
    const { stat, slot } = holder.next();
    holder.out("dcap", 0x40 | slot);
    expect([stat, other.query(5).state]).toEqual([0xe0, 4]);
  });

  it("retires only when its holder lets go", async () => {
    const { portals: [other, holder] } = await twoPortals(2);
    other.fill(5, [0]);
    expect([other.alter(0x4a, 5), other.messages()]).toEqual([0xf8, []]);
    holder.drain();
    expect(other.messages()).toMatchObject([{ verb: 0x21, stat: 0 }]);
  });

  for (const [control, rest] of [[0, 0], [4, 5]]) {
    it(`${control ? "leaves" : "waits for"} a full portal, by AVOIDBLOCK`, async () => {
      const { portals: [other, first] } = await twoPortals(0);
      other.init(6, { parked: true, channel: 0x21, credit: 0x7fff, control });
      other.fill(6, range(20));
      other.out("sdqcr", 0);
      other.alter(0x48, 6);
      other.soc.advance(2000);
      other.out("sdqcr", 0x0100_4000);
      expect([other.drain().length, first.in("dqPi")]).toEqual([rest, 0x1f]);
    });
  }
});

describe("an order restoration point", () => {
  /** Sends [number, options] pairs, with the number as the frame's address. */
  async function through(order, sends) {
    const portal = (await bare()).probeQman().qportal();
    portal.init(9, { parked: true, control: 0x100, order });
    portal.init(5);
    for (const [number, { verb = 3, flags = 0 } = {}] of sends.map((it) => [it].flat())) {
      portal.enqueue(5, number, { verb, orp: 9, sequence: flags | number });
    }
    const passed = idsOf(portal.drain());
    return { portal, passed, rejected: portal.messages().map(({ id, code }) => [id, code]) };
  }

  it("keeps early frames back until their turn", async () => {
    const { portal, passed } = await through(0, [2, 1, 4, 0, 3]);
    expect([passed, verdict(portal.soc)]).toEqual([[0, 1, 2, 3, 4], []]);
    expect(portal.command(0x4500_0000, 9)[2] & 0xffff).toBe(5);
  });

  it("skips a hole, and keeps the fragments of one number together", async () => {
    const more = { flags: 0x4000 };
    expect((await through(0, [2, [0, more], [1, { verb: 2 }], 0])).passed).toEqual([0, 0, 2]);
  });

  it("jumps to a number that it is told to expect, and wraps after 14 bits", async () => {
    const jump = (to) => [to, { verb: 2, flags: 0x8000 }];
    const sends = [3, jump(0x1fff), jump(0x3ffe), 0, 0x3fff, 0x3ffe];
    expect((await through(0, sends)).passed).toEqual([3, 0x3ffe, 0x3fff, 0]);
  });

  it("rejects frames beyond its window, and late ones", async () => {
    expect(await through(0, [32, 0, 0])).toMatchObject({
      passed: [0],
      rejected: [[32, 0x30], [0, 0x40]],
    });
    expect((await through(0x08, [32])).rejected).toEqual([]);
  });

  it("gives up on missing frames with auto-advance, and can accept them late", async () => {
    expect(await through(0x07, [1, 2, 33, 0])).toMatchObject({ passed: [1, 2, 0], rejected: [] });
  });

  it("is named when it waits for a number that never comes", async () => {
    const { portal: { soc } } = await through(0, [1, 2]);
    expect(soc.why().causes.map(({ message }) => message))
      .toEqual(["order restoration point 9 holds 2 enqueues back until sequence number 0 arrives"]);
  });

  it("rejects what it has kept back when it retires, and then says so", async () => {
    const { portal } = await through(0, [1]);
    expect(portal.command(0x4a00_0000, 9)[0] & 0xff_ff00).toBe(0xf0_0200);
    portal.enqueue(5, 7, { verb: 3, orp: 9 });
    expect(portal.messages().map(({ verb, code }) => [verb, code]))
      .toEqual([[0x22, 0], [3, 0x60], [0x23, 0], [3, 0x60]]);
  });

  it("must have been initialized as one", async () => {
    const { portal } = await through(0, []);
    portal.enqueue(5, 0, { verb: 3, orp: 5 });
    expect([portal.messages()[0].code, verdict(portal.soc)]).toEqual([0x70, [
      "qman/no-order-point",
    ]]);
  });
});
