import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Bman, BmanDriver, boot, Qman, QmanDriver } from "../../../../mod.ts";
import { boardSource, dts, itWithRealBoards, realBoard } from "../../../support/boards.ts";
import { expectToResume, ids, thrown } from "../../../support/machine.ts";
import { range, verdict } from "../dpaa/raw.ts";

async function start(board = "ls1046a", seed) {
  const soc = await boot(board, { seed });
  const qman = soc.driver(QmanDriver);
  return { soc, qman, model: soc.model(Qman), portal: qman.portal(0) };
}

const frame = (address) => ({ address, length: 64 });
const addresses = (all) => all.map((it) => (it.frame ?? it).address);
const send = (portal, fqid, all) => all.forEach((address) => portal.enqueue(fqid, frame(address)));

describe("the QMan driver", () => {
  for (const board of ["p4080ds", "fsl-ls1046a-rdb"]) {
    itWithRealBoards(`boots ${board} idle, and carries a frame between its portals`, async () => {
      const { soc, qman, portal } = await start(realBoard(board));
      expect([soc.nextEvent, soc.findings, qman.portals.length]).toEqual([undefined, [], 10]);
      qman.queues.initialize(5, { channel: "portal9" });
      send(portal, 5, [7]);
      expect(qman.portal(9).receive().frame.address).toBe(7);
      expect(verdict(soc)).toEqual([]);
    });
  }

  it("writes Linux's struct qm_fd, and reads every field back", async () => {
    const { soc, qman, portal } = await start("p4080");
    const sent = {
      address: 0xab_dead_beef,
      length: 0x1234,
      offset: 0x40,
      pool: 7,
      format: "table",
      status: 9,
    };
    qman.queues.initialize(5, { contextB: 0xc0ffee });
    portal.enqueue(5, sent, { tag: 3, colour: "red" });
    expect(range(8).map((i) => soc.bus.read32(0xf_f420_0000 + 4 * i)))
      .toEqual([0x9100_0000, 0, 5, 3, 0x0007_00ab, 0xdead_beef, 0x8400_1234, 9]);
    expect(portal.receive()).toMatchObject({
      fqid: 5,
      frame: sent,
      context: 0xc0ffee,
      empty: true,
    });
  });

  it("takes a queue through its life", async () => {
    const { soc, qman: { queues }, portal } = await start();
    queues.initialize(5, { parked: true, channel: "pool3", workQueue: 1 });
    send(portal, 5, range(40));
    expect(addresses(portal.dequeue(5, 20))).toEqual(range(20));
    queues.schedule(5);
    expect(queues.query(5))
      .toEqual({
        state: "truly-scheduled",
        channel: "pool3",
        workQueue: 1,
        frames: 20,
        bytes: 1280,
      });
    expect(queues.workQueues("pool3")).toEqual([0, 1, 0, 0, 0, 0, 0, 0]);
    expect(addresses(queues.shutDown(5))).toEqual(range(20, 20));
    expect([queues.query(5).state, portal.pools, verdict(soc)]).toEqual(["out-of-service", [], []]);
  });

  it("keeps scheduled frames for later when a volatile dequeue has to pass them", async () => {
    const { qman, portal } = await start();
    qman.queues.initialize(5);
    qman.queues.initialize(6, { parked: true });
    send(portal, 5, range(20));
    send(portal, 6, [99]);
    expect(addresses(portal.dequeue(6))).toEqual([99]);
    expect(range(20).map(() => portal.receive().frame.address)).toEqual(range(20));
  });

  it("keeps the frames of an abandoned volatile dequeue out of the next", async () => {
    const { soc, qman, portal } = await start();
    for (const fqid of [5, 6]) qman.queues.initialize(fqid, { parked: true });
    send(portal, 5, range(5));
    send(portal, 6, [99]);
    portal.start.dequeue(5);
    soc.restore(soc.snapshot());
    expect(addresses(portal.dequeue(6))).toEqual([99]);
    expect([addresses(range(5).map(() => portal.poll())), verdict(soc)]).toEqual([range(5), []]);
  });

  it("lets a handler forward a frame and consume it in one command", async () => {
    const { soc, qman, portal, model } = await start("p4080", 9);
    qman.queues.initialize(5, { holdActive: true });
    qman.queues.initialize(6, { parked: true });
    portal.onFrame((it) => {
      portal.tryEnqueue(6, it.frame, { consume: it });
    });
    send(qman.portal(1), 5, range(20));
    soc.advance(100_000);
    expect([addresses(model.frames(6)), verdict(soc)]).toEqual([range(20), []]);
  });

  it("says why a retirement does not end", async () => {
    const { qman, portal } = await start();
    qman.queues.initialize(5, { channel: "fman0.2" });
    send(portal, 5, [1]);
    expect(thrown(() => qman.queues.retire(5)).message).toContain("nobody dequeues from fman0.2");
  });

  it("parks a queue through a handler, and tells of it", async () => {
    const { soc, qman, portal } = await start();
    qman.queues.initialize(5);
    portal.onFrame(() => "park");
    qman.queues.forceEligible(5);
    soc.advance(5000);
    expect(portal.messages()).toEqual([{ kind: "parked", fqid: 5, notEmpty: false }]);
  });

  it("takes no interrupt while a handler keeps a delivery", async () => {
    const { soc, qman, portal } = await start();
    const kept = [];
    qman.queues.initialize(5, { holdActive: true });
    portal.onFrame((delivery) => {
      kept.push(delivery);
      return "keep";
    });
    send(portal, 5, [1, 2]);
    soc.advance(50_000);
    expect([addresses(kept), soc.nextEvent]).toEqual([[1], undefined]);
    portal.consume(kept[0]);
    soc.advance(5000);
    expect(addresses(kept)).toEqual([1, 2]);
  });

  it("serves handlers that were attached after the snapshot that is restored", async () => {
    const { soc, qman, portal, model } = await start();
    const seen = [];
    qman.queues.initialize(5);
    qman.queues.initialize(6, { channel: "caam" });
    send(portal, 5, [1]);
    send(portal, 6, [2]);
    const before = soc.snapshot();
    portal.onFrame((it) => {
      seen.push(it);
    });
    model.directPortal("caam").serve((it) => seen.push(it));
    soc.restore(before);
    soc.advance(10_000);
    expect(addresses(seen)).toEqual([2, 1]);
  });

  it("knows the smaller QMan of the P1023, and revision 3 on PowerPC", async () => {
    const p4080 = boardSource("p4080");
    const small = await start(dts(`${p4080} / { compatible = "fsl,P1023RDB"; };`));
    expect(small.model.channels.filter((it) => it.startsWith("pool"))).toHaveLength(3);
    expect(thrown(() => small.qman.groups.query(64)).message).toContain("from 0 to 63");
    expect(thrown(() => small.soc.driver(BmanDriver).count(8)).message).toContain("from 0 to 7");
    small.soc.bus.write32(0xf_f430_0054, 0x4100_0040);
    expect(ids(small.soc)).toEqual(["qman/no-such-channel"]);

    const { soc, qman, model } = await start(dts(`${p4080} &qman { reg = <0x318000 0x2000>; };`));
    qman.queues.initialize(5, { channel: 0x401 });
    expect([soc.bus.read32(0xf_fe31_8bf8), model.queue(5).channel]).toEqual([0x0a01_0301, "pool1"]);
  });

  it("coalesces interrupts", async () => {
    const { soc, qman, portal } = await start();
    const times = [];
    qman.queues.initialize(5);
    portal.coalesce({ frames: 3, time: 50_000 });
    portal.onFrame(() => {
      times.push(Math.floor(soc.now / 10_000));
    });
    send(portal, 5, range(4));
    soc.advance(10_000);
    send(portal, 5, [4]);
    soc.advance(100_000);
    expect(times).toEqual([0, 0, 0, 0, 6]);
  });

  for (const board of ["p4080", "ls1046a"]) {
    it(`tells the chosen portals of congestion on ${board}`, async () => {
      const { soc, qman, portal, model } = await start(board, 3);
      const heard = [];
      qman.groups.configure(200, { threshold: 1, notify: [1] });
      qman.groups.configure(200, { threshold: 2, unit: "frames", tailDrop: true, notify: [2, 3] });
      for (const n of [1, 2]) qman.portal(n).onCongestion(200, (it) => heard.push([n, it]));
      soc.advance(10_000);
      qman.queues.initialize(5, { parked: true, group: 200 });
      send(portal, 5, range(4));
      soc.advance(10_000);
      expect(qman.groups.query(200)).toMatchObject({ congested: true, count: 3, threshold: 2 });
      expect(qman.groups.congested()).toEqual([200]);
      expect(model.directPortal("fman0").isCongested(200)).toBe(true);
      expect(portal.messages()).toMatchObject([{
        reason: "group-tail-drop",
        frame: { address: 3 },
      }]);
      qman.queues.shutDown(5);
      soc.advance(10_000);
      qman.groups.delete(200);
      expect([heard, model.inspect().groups, verdict(soc)]).toEqual([
        [[2, true], [2, false]],
        [],
        [],
      ]);
    });
  }

  it("encodes a WRED curve that drops as often as it was asked to", async () => {
    const { qman, model } = await start("ls1046a", 5);
    const wred = { yellow: { min: 10, max: 30, chance: 0.5 } };
    qman.groups.configure(0, { threshold: 100, unit: "frames", wred });
    qman.queues.initialize(5, { channel: "caam", group: 0 });
    const fman = model.directPortal("fman0");
    const caam = model.directPortal("caam");
    for (const i of range(20)) fman.enqueue(5, frame(i));
    const dropped = range(1000)
      .filter((i) => fman.enqueue(5, frame(i), { colour: "yellow" }) ?? !caam.dequeue());
    expect(dropped.length).toBeGreaterThan(200);
    expect(dropped.length).toBeLessThan(300);
  });

  it("lets a script hold a queue back", async () => {
    const { soc, qman, portal, model } = await start();
    qman.queues.initialize(5);
    soc.faults.starve("qman", 5);
    send(portal, 5, [1]);
    expect(thrown(() => portal.receive()).causes).toMatchObject([{ id: "qman/queue-stopped" }]);
    expect(addresses(model.frames(5))).toEqual([1]);
    soc.faults.clear();
    expect([portal.receive().frame.address, soc.why().causes]).toEqual([1, []]);
  });

  it("names the bits of an error interrupt", async () => {
    const { soc, qman, portal } = await start();
    const errors = [];
    qman.onError((names) => errors.push(names));
    send(portal, 5, [1]);
    soc.advance(5000);
    expect([errors, soc.nextEvent]).toEqual([[["enqueueState"]], undefined]);
  });

  it("refuses bad input before it touches the portal", async () => {
    const { soc, qman, portal, model } = await start();
    const before = soc.snapshot().data.state;
    for (
      const [call, words] of [
        [() => qman.queues.initialize(0), "from 1 to 131071"],
        [() => qman.queues.initialize(5, { channel: "fman1.0" }), "no channel"],
        [() => qman.queues.initialize(5, { orderPoint: { window: 48 } }), "power of two"],
        [() => qman.queues.initialize(5, { contextA: 1 }), "bigint"],
        [() => qman.groups.configure(256, { threshold: 1 }), "congestion group"],
        [
          () =>
            qman.groups.configure(1, {
              threshold: 1,
              wred: { red: { min: 1, max: 9, chance: 2 } },
            }),
          "chance",
        ],
        [() => portal.enqueue(5, { address: 2 ** 40, length: 1 }), "address"],
        [() => portal.enqueue(5, { address: 0, length: 1 << 20 }), "length"],
        [() => portal.enqueue(5, null), "needs a frame"],
        [() => portal.listen([16]), "pool channel"],
        [() => qman.portal(4), "no portal 4"],
        [() => model.directPortal("pme"), "no direct-connect portal"],
      ]
    ) {
      expect(thrown(call)).toMatchObject({
        name: "SocError",
        message: expect.stringContaining(words),
      });
    }
    expect(soc.snapshot().data.state).toEqual(before);
  });

  it("throws what QMan refuses", async () => {
    const { soc, qman } = await start();
    expect(thrown(() => qman.queues.schedule(5)).message).toContain("wrong state (0xf2)");
    expect(ids(soc)).toEqual(["qman/command-refused"]);
  });

  it("resumes from a snapshot with frames, a command and a notice under way", async () => {
    const { soc, qman, portal } = await start("p4080", 2);
    const twin = await start("p4080", 2);
    qman.groups.configure(1, { threshold: 100 });
    qman.queues.initialize(5, { group: 1, holdActive: true, orderPoint: {} });
    for (const sequence of [3, 1, 2, 0, 5, 4]) {
      portal.tryEnqueue(5, frame(sequence), { order: { point: 5, sequence } });
    }
    soc.step();
    qman.queues.start.schedule(9).whenDone(() => {});
    expectToResume(soc, twin.soc, (machine) => {
      machine.advance(10_000);
      const own = machine.driver(QmanDriver);
      const seen = range(6).map(() => own.portal(0).receive().frame.address);
      expect(seen).toEqual(range(6));
      return own.queues.query(5);
    });
  });
});

describe("frames and buffers", () => {
  const flow = fc.record({
    order: fc.constantFrom("dedicated", "held", "restored"),
    workQueue: fc.nat(7),
    credit: fc.constantFrom(0, 200),
    frames: fc.integer({ min: 1, max: 25 }),
  });

  it("are never lost, doubled or reordered within a queue", async () => {
    const property = async (board, seed, flows, delays) => {
      const { soc, qman, model } = await start(board, seed);
      const bman = soc.driver(BmanDriver);
      const buffers = soc.model(Bman);
      const all = range(100).map((i) => 0x1000 * (i + 1));
      bman.portal(0).release(1, all);
      const out = flows.map(() => []);
      const sent = flows.map(() => []);
      flows.forEach(({ order, workQueue, credit }, i) => {
        const channel = order === "dedicated" ? `portal${i}` : `pool${1 + i % 2}`;
        const orderPoint = order === "restored" ? {} : undefined;
        qman.queues.initialize(10 + i, {
          channel,
          workQueue,
          credit,
          holdActive: order === "held",
          orderPoint,
        });
        qman.queues.initialize(20 + i, { channel: `fman0.${i}`, contextB: i });
      });
      // Each core forwards what it gets, taking its time. The device frees the buffers.
      for (const portal of qman.portals) {
        portal.listen([1, 2]);
        soc.spawn(function* () {
          for (let n = portal.index;; n++) {
            const got = yield* portal.start.receive({ keep: true });
            const order = flows[got.fqid - 10].order === "restored"
              ? { point: got.fqid, sequence: got.sequence }
              : undefined;
            yield delays[n % delays.length];
            yield* portal.start.enqueue(got.fqid + 10, got.frame, { order, consume: got });
          }
        }, { background: true });
      }
      model.directPortal("fman0").serve(({ frame, contextB }) => {
        out[contextB].push(frame.address);
        buffers.release(frame.pool, [frame.address]);
      });
      flows.forEach(({ frames }, i) =>
        soc.spawn(function* () {
          while (sent[i].length < frames) {
            const [address] = yield* bman.portal(i % 2).start.acquire(1);
            sent[i].push(address);
            yield* qman.portal(i % 2).start.enqueue(10 + i, { address, length: 90, pool: 1 });
          }
        })
      );
      soc.join();
      soc.advance(1_000_000);
      expect(out).toEqual(sent);
      expect(buffers.buffers(1).sort((a, b) => a - b)).toEqual(all);
      expect(verdict(soc)).toEqual([]);
    };
    await fc.assert(
      fc.asyncProperty(
        fc.constantFrom("p4080", "ls1046a"),
        fc.nat(),
        fc.array(flow, { minLength: 1, maxLength: 4 }),
        fc.array(fc.nat(3000), { minLength: 1, maxLength: 5 }),
        property,
      ),
      { seed: 11, numRuns: 12 },
    );
  });
});
