import { describe, expect, it } from "vitest";
import { Qman } from "../../../../mod.ts";
import { bare, idsOf, inBothLayouts, line, onAllTrees, range, verdict } from "../dpaa/raw.ts";

async function ready(cfg) {
  const cpu = (await bare()).probeQman();
  return { cpu, soc: cpu.soc, portal: cpu.qportal(0, cfg) };
}

describe("QMan", () => {
  onAllTrees("passes the sequence of Linux's self-test", (cpu) => {
    const { soc } = cpu.probeQman();
    const portal = cpu.qportal();
    const frameAt = (n) => {
      const address = BigInt.asUintN(40, 0xab_dead_beefn << BigInt(n));
      return [
        Number(address >> 32n),
        Number(address & 0xffff_ffffn),
        0x4000_ffff - n,
        0xfeed_f00d + n,
      ];
    };
    let sent = 0;
    let seen = 0;
    const sendTen = () =>
      range(10).forEach(() => portal.put(0x0100_0000, 0, 1, 2, ...frameAt(sent++)));
    /** Waits for the interrupt, as the driver does, and returns the entries' status bytes. */
    const receive = () => {
      soc.wait(soc.until(() => portal.line.raised));
      expect(portal.in("isr") & 0x2_0000).toBeTruthy();
      const entries = portal.drain();
      portal.out("isr", 0x2_ffff);
      for (const { words } of entries) expect(words.slice(2)).toEqual([1, 2, ...frameAt(seen++)]);
      return entries.map(({ stat }) => stat);
    };

    expect(portal.command(0x4000_0013, 1, 0, 4, 0, 2)[0]).toBe(0xc0f0_0000);
    sendTen();
    portal.out("vdqcr", 1);
    expect(receive()).toEqual([...Array(9).fill(0x12), 0x93]);
    sendTen();
    portal.out("vdqcr", 0x0400_0001);
    expect(receive()).toEqual([0x12, 0x12, 0x12, 0x12, 0x12, 0x13]);
    portal.out("vdqcr", 0x0600_0001);
    expect(receive()).toEqual([0x12, 0x12, 0x12, 0x93]);
    sendTen();
    expect(portal.alter(0x48, 1)).toBe(0xf0);
    expect(receive()).toEqual([...Array(9).fill(0x10), 0x90]);
    expect(portal.command(0x4a00_0000, 1)[0] & 0x7fff_ffff).toBe(0x4af0_0000);
    soc.wait(soc.until(() => portal.line.raised));
    expect(portal.messages()).toMatchObject([{ verb: 0x22, stat: 0, fqid: 1 }]);
    expect(portal.alter(0x4b, 1)).toBe(0xf0);
    expect(portal.query(1).state).toBe(0);
    expect([seen, verdict(soc), cpu.bus.read32(cpu.chip.qman + 0xe00)]).toEqual([30, [], 0]);
  });

  it("has the revision that Linux prints on Layerscape, and stashing registers by it", async () => {
    const arm = await bare("ls1046a");
    expect(arm.words(0x188_0bf8, 2)).toEqual([0x0a01_0302, 1]);
    arm.bus.write32(0x188_1094, 0x1_0000);
    const powerpc = await bare("p4080");
    expect(powerpc.bus.read32(0xf_fe31_8bf8)).toBe(0x0a01_0102);
    powerpc.bus.write32(0xf_fe31_8094, 0x1_0000);
    expect([...arm.soc.findings, ...powerpc.soc.findings]).toEqual([]);
  });

  it("gives a queue's descriptor back as it was set", async () => {
    const { portal } = await ready();
    portal.command(0x4000_00ff, 7, 0x0000_3d09, 0x0602_010b, 0x1234_0c85, 0xb, 0xa1, 0xa2);
    portal.command(0x4000_0100, 7, 0, 0, 0x0000_40f0);
    expect(portal.command(0x4400_0000, 7).slice(2, 9))
      .toEqual([0x3d09, 0x0602_010b, 0x1234_0c85, 0xb, 0xa1, 0xa2, 0x40f0_0000]);
  });

  it("initializes a run of queues with one command", async () => {
    const { portal } = await ready();
    portal.command(0x4000_0000, 10, 0x0002_0000);
    expect(range(5, 9).map((id) => portal.query(id).state)).toEqual([0, 4, 4, 4, 0]);
  });

  it("ends Linux's scan of all queues without a finding", async () => {
    const { soc, portal } = await ready();
    expect([0, 0xffff, 0x1_0000].map((id) => portal.alter(0x45, id))).toEqual([0xf0, 0xf0, 0xf1]);
    expect(verdict(soc)).toEqual([]);
  });

  inBothLayouts("retires a queue in a work queue only when that gets its turn", (cpu) => {
    const portal = cpu.probeQman().qportal();
    portal.init(5, { channel: cpu.chip.pool1 + 1 });
    expect(portal.query(5).state).toBe(2);
    portal.fill(5, range(5));
    expect(portal.query(5)).toEqual({ state: 3, frames: 5, bytes: 500 });
    expect(portal.alter(0x4a, 5)).toBe(0xf8);
    expect([portal.query(5).state, portal.messages()]).toEqual([0xb, []]);
    expect(cpu.soc.why().causes[0].message).toMatch(/nobody dequeues from pool2.*retirement/);
    cpu.soc.clearFindings();

    // The rest is how Linux shuts a queue down.
    portal.out("sdqcr", 0x0300_2000);
    expect(idsOf(portal.drain())).toEqual([0]);
    expect(portal.messages()).toMatchObject([{ verb: 0x21, stat: 1, fqid: 5 }]);
    for (const last of [0x13, 0x93]) {
      portal.out("vdqcr", 0x0300_0005);
      portal.out("vdqcr", 0x0300_0005);
      expect(portal.drain().at(-1).stat).toBe(last);
    }
    expect([portal.alter(0x4b, 5), verdict(cpu.soc)]).toEqual([0xf0, []]);
  });

  it("answers a volatile dequeue of an empty queue with an entry that has no frame", async () => {
    const { portal } = await ready();
    portal.init(5, { parked: true });
    portal.out("vdqcr", 5);
    expect(portal.drain()).toMatchObject([{ verb: 0x60, stat: 0x83, fqid: 5 }]);
  });

  it("takes just so many frames with EXACT, and numbers them", async () => {
    const { portal } = await ready();
    portal.init(5, { parked: true });
    portal.fill(5, range(9));
    portal.out("vdqcr", 0x4400_0005);
    expect(portal.drain().map(({ sequence }) => sequence)).toEqual([0, 1, 2, 3]);
  });

  for (const [bit, order] of [[0, [5, 6]], [0x8000_0000, [6, 5]]]) {
    it(`serves ${bit ? "SDQCR" : "VDQCR"} first, as VDQCR's top bit says`, async () => {
      const { portal } = await ready();
      portal.init(5, { parked: true });
      portal.init(6);
      portal.enqueue(5, 1);
      portal.enqueue(6, 1);
      portal.out("vdqcr", bit + 5);
      expect(portal.drain().map(({ fqid }) => fqid)).toEqual(order);
    });
  }

  inBothLayouts("takes enqueues by either producer index", (cpu) => {
    cpu.probeQman();
    for (const mode of [0, 1]) {
      const portal = cpu.qportal(mode, mode << 24 | 0xf2_0000);
      portal.init(5 + mode, { channel: mode });
      portal.fill(5 + mode, [1, 2]);
      expect(portal.drain()).toEqual([]);
      cpu.bus.write32(mode ? portal.ce + cpu.chip.cached.pi : portal.ci + portal.regs.pi, 2);
      expect(idsOf(portal.drain())).toEqual([1, 2]);
    }
    expect(verdict(cpu.soc)).toEqual([]);
  });

  inBothLayouts("frees DQRR and MR by either consumer index, and publishes its own", (cpu) => {
    const { cached } = cpu.probeQman().chip;
    for (const mode of [0, 1]) {
      const portal = cpu.qportal(mode, 0x0240_0000 | mode << 16 | mode << 8);
      const write = (name, value) =>
        mode ? cpu.bus.write32(portal.ce + cached[name], value) : portal.out(name, value);
      portal.init(5 + mode, { channel: mode });
      portal.fill(5 + mode, range(20));
      for (const round of range(5)) {
        const pi = (0x14 + 4 * round) & 0x1f;
        expect([portal.in("dqPi"), cpu.bus.read32(portal.ce + cached.dqPi)]).toEqual([pi, pi]);
        expect(idsOf(range(4).map(() => portal.next()))).toEqual(range(4, 4 * round));
        write("dqCi", pi & 15);
        cpu.soc.advance(1000);
      }
      portal.init(9 + mode, { parked: true, control: 0x200 });
      portal.fill(9 + mode, range(11));
      expect(cpu.bus.read32(portal.ce + cached.mrPi)).toBe(15);
      expect(idsOf(portal.messages((ci) => write("mrCi", ci)))).toEqual(range(10, 1));
    }
    expect(verdict(cpu.soc)).toEqual([]);
  });

  it("moves the consumer index past entries that were consumed out of turn", async () => {
    const { portal } = await ready();
    portal.init(5);
    portal.fill(5, range(4));
    const after = (word) => {
      portal.out("dcap", word);
      return portal.in("dqCi");
    };
    expect([after(2), after(0), after(0xffff_0100)]).toEqual([0, 1, 4]);
  });

  inBothLayouts("dequeues once for each write to PDQCR in pull mode", (cpu) => {
    const portal = cpu.probeQman().qportal(0, 0x02f6_0000);
    portal.init(5);
    portal.init(6, { parked: true });
    portal.fill(5, range(4));
    portal.fill(6, [9]);
    const pull = (word) => {
      portal.out("pdqcr", word);
      return portal.drain().map((it) => [it.id, it.stat]);
    };
    expect(portal.drain()).toEqual([]);
    expect(pull(0x2100_8000)).toEqual([[0, 0x10], [1, 0x10], [2, 0x11]]);
    expect(pull(0x0100_8000)).toEqual([[3, 0x91]]);
    expect(pull(0x0100_8000)).toEqual([[0, 0x01]]);
    expect(pull(0x8000_0006)).toEqual([[9, 0x93]]);
    expect(verdict(cpu.soc)).toEqual([]);
  });

  inBothLayouts("interrupts above the DQRR threshold, or after the period", (cpu) => {
    const portal = cpu.probeQman().qportal();
    portal.init(5);
    portal.fill(5, range(12));
    expect(portal.line.raised).toBe(false);
    portal.fill(5, [12]);
    expect(portal.line.raised).toBe(true);
    portal.drain();
    portal.out("isr", 0xffff_ffff);
    expect(cpu.soc.nextEvent).toBeUndefined();
    portal.fill(5, [13]);
    cpu.soc.advance(98_000);
    expect(portal.line.raised).toBe(false);
    cpu.soc.advance(2000);
    portal.out("isr", 0xffff_ffff);
    expect(portal.in("isr")).toBe(0x2_0000);
  });

  it("has causes for messages, a done enqueue, a low EQCR and channels with work", async () => {
    const { portal } = await ready();
    const causes = (act) => {
      portal.out("isr", 0xffff_ffff);
      act();
      return portal.in("isr");
    };
    portal.init(5, { parked: true, control: 0x200 });
    portal.init(6, { channel: 0x23 });
    expect(causes(() => portal.fill(5, [0], { verb: 5 }))).toBe(0x8_0000);
    expect(causes(() => portal.fill(5, range(4)))).toBe(0);
    expect(causes(() => portal.fill(5, [0]))).toBe(0x1_0000);
    portal.messages();
    expect(causes(() => portal.fill(6, [0]))).toBe(0x1000);
    expect(causes(() => portal.out("itr", 1))).toBe(0x4_1000);
  });

  it("stops enqueues when its records run out, and goes on after a dequeue", async () => {
    const cpu = (await bare()).probeQman(12);
    const portal = cpu.qportal();
    portal.init(5, { parked: true });
    portal.fill(5, range(145));
    expect([portal.query(5).frames, cpu.bus.read32(0xf_fe31_8400)]).toEqual([142, 64]);
    expect(cpu.bus.read32(0xf_fe31_8e00)).toBe(0x0480_0000);
    expect(verdict(cpu.soc)).toEqual(["dpaa/private-memory-full"]);
    portal.out("vdqcr", 5);
    expect(idsOf(portal.drain())).toEqual(range(145));
  });
});

describe("a mistake with QMan", () => {
  const mistake = (name, id, commit, cfg) =>
    it(`${name} gives ${id}`, async () => {
      const { cpu, soc, portal } = await ready(cfg);
      commit(portal, cpu);
      soc.advance(200_000);
      expect(verdict(soc)).toEqual([id]);
    });
  const captured = (cpu) => cpu.words(0xf_fe31_8a00, 2);

  mistake(
    "polling the message ring without following the valid bit",
    "qman/messages-unread",
    (portal, cpu) => {
      for (const id of range(9, 1)) {
        portal.init(id);
        portal.alter(0x4a, id);
        if (id < 9) portal.messages();
      }
      // On the second lap, a driver that still waits for a 1 sees nothing.
      expect(cpu.bus.read8(portal.ce + 0x2000)).toBe(0x22);
      cpu.soc.advance(200_000);
      const [{ message, fix }] = cpu.soc.why().causes;
      expect(message).toContain("1 message that nobody has consumed: queue 9 is retired (FQRNI)");
      expect(fix).toContain(
        "slot 0 at 0xff4202000 again: the entry is new when bit 7 of the verb is 0",
      );
      portal.messages();
      expect(cpu.soc.why().causes).toEqual([]);
    },
  );
  mistake("never consuming DQRR", "qman/frames-unread", (portal) => {
    portal.init(5);
    portal.fill(5, range(20));
    expect(portal.query(5).frames).toBe(5);
  });
  mistake("a maximum fill of 0", "qman/dequeue-ring-closed", (portal) => {
    portal.init(5);
    portal.enqueue(5, 0);
  }, 0x0202_0000);
  mistake("an SDQCR without a type", "qman/channel-not-dequeued", (portal) => {
    portal.out("sdqcr", 0x8000);
    portal.init(5);
    portal.enqueue(5, 0);
  });
  mistake("an enqueue before the initialization", "qman/enqueue-to-closed-queue", (_, cpu) => {
    const portal = cpu.qportal(3);
    portal.enqueue(5, 0xabc);
    expect(portal.messages()[0].words).toEqual([
      0x8100_0000,
      0x2000_0000,
      5,
      0x7a6,
      0,
      0xabc,
      100,
      0,
    ]);
    expect(captured(cpu)).toEqual([4, 0x0300_0005]);
  });
  mistake("a little-endian queue id", "qman/no-such-queue", (portal, cpu) => {
    portal.enqueue(0x0001_0000, 0);
    portal.messages();
    expect(captured(cpu)).toEqual([1, 0x1_0000]);
  });
  mistake("4 GiB in one queue", "qman/queue-overflow", (portal) => {
    portal.init(5, { parked: true });
    portal.fill(5, range(9), { length: 0x5fff_ffff });
    expect(portal.messages()).toMatchObject([{ code: 0x20, id: 8 }]);
  });
  mistake("a management verb in EQCR", "qman/invalid-verb", (portal) => portal.put(0x4100_0000));
  mistake("an unknown command", "qman/invalid-verb", (portal, cpu) => {
    expect([portal.alter(0x42, 1), captured(cpu)[0]]).toEqual([0xff, 0x1_0000]);
  });
  mistake("OOS without retiring", "qman/command-refused", (portal) => {
    expect([portal.init(5), portal.alter(0x4b, 5), portal.init(5)]).toEqual([0xf0, 0xf2, 0xf2]);
    portal.soc.clearFindings();
    expect(portal.alter(0x48, 5)).toBe(0xf2);
  });
  mistake("OOS without draining", "qman/command-refused", (portal) => {
    portal.init(5, { parked: true });
    portal.fill(5, [1]);
    expect(portal.command(0x4a00_0000, 5)[0] & 0xff_ff00).toBe(0xf0_0100);
    expect(portal.alter(0x4b, 5)).toBe(0xf3);
    portal.messages();
  });
  mistake("a pool channel of the other revision", "qman/command-refused", (portal) => {
    expect(portal.init(5, { channel: 0x401 })).toBe(0xf4);
  });
  mistake("an FQD memory that was not cleared", "qman/fqd-not-cleared", (portal, cpu) => {
    cpu.bus.write32(0x1100_0000 + 5 * 64 + 8, 0xdead_beef);
    expect(portal.init(5)).toBe(0xf2);
  });
  mistake(
    "using the PFDR memory for something else",
    "dpaa/private-memory-overwritten",
    (portal, cpu) => {
      portal.init(5, { parked: true });
      portal.fill(5, [0x1000]);
      cpu.bus.writeBytes(0x1200_0200, line(0, 0x666));
      portal.out("vdqcr", 5);
      expect(idsOf(portal.drain())).toEqual([0x666]);
    },
  );
  mistake("setting the records up twice", "qman/bad-pfdr-command", (_, cpu) => {
    cpu.bus.write32(0xf_fe31_8b00, 0x0100_0000);
    cpu.soc.advance(5000);
    expect(cpu.bus.read32(0xf_fe31_8b00)).toBe(0xff00_0000);
  });
  mistake("VDQCR for a scheduled queue", "qman/dequeue-from-scheduled-queue", (portal, cpu) => {
    portal.init(5);
    portal.out("vdqcr", 5);
    expect([portal.drain(), captured(cpu)]).toEqual([[], [0x400, 5]]);
  });
  mistake("a second VDQCR too soon", "qman/dequeue-in-progress", (portal) => {
    portal.init(5, { parked: true });
    portal.out("vdqcr", 5);
    portal.out("vdqcr", 6);
    expect(portal.drain()).toMatchObject([{ fqid: 5 }]);
  });
  mistake("PDQCR in push mode", "dpaa/wrong-mode", (portal) => portal.out("pdqcr", 0x0100_8000));
  mistake("the consumer index in DCA mode", "dpaa/wrong-mode", (portal) => portal.out("dqCi", 1));
  mistake("consuming twice", "qman/consumed-nothing", (portal) => {
    portal.init(5);
    portal.fill(5, [1]);
    portal.drain();
    portal.out("dcap", 0);
  });
  mistake("an index beyond the messages", "qman/consumed-nothing", (portal) => {
    portal.out("mrCi", 1);
    expect(portal.in("mrCi")).toBe(0);
  });
  mistake("clearing a DQRR entry", "dpaa/hardware-owned", (portal, cpu) => {
    portal.init(5);
    portal.fill(5, [1]);
    cpu.bus.write8(portal.ce + 0x1000, 0);
    expect(idsOf(portal.drain())).toEqual([1]);
  });
  mistake("parking a queue that is not held", "qman/park-not-held", (portal) => {
    portal.init(5);
    portal.fill(5, [1]);
    portal.out("dcap", 0x40);
    expect(portal.query(5).state).toBe(2);
  });
  mistake("leaving a queue XOFF", "qman/queue-stopped", (portal) => {
    portal.init(5);
    portal.alter(0x4e, 5);
    portal.fill(5, [1]);
  });

  it("using a portal before the memories are set up names the one that is missing", async () => {
    const cpu = await bare();
    const portal = cpu.qportal();
    expect(portal.init(5)).toBe(0xf1);
    portal.fill(5, [1]);
    expect(portal.in("ci")).toBe(0);
    expect(cpu.soc.findings.map(({ message }) => message.match(/FQD|PFDR/)[0])).toEqual([
      "FQD",
      "PFDR",
    ]);
  });

  it("records beyond the PFDR memory are refused", async () => {
    const { soc, bus } = await bare();
    bus.write32(0xf_fe31_8c24, 0x1000_0000);
    bus.write32(0xf_fe31_8c30, 0x8000_000b);
    bus.write32(0xf_fe31_8b04, 8);
    bus.write32(0xf_fe31_8b08, 64);
    bus.write32(0xf_fe31_8b00, 1 << 24);
    soc.advance(5000);
    expect([bus.read32(0xf_fe31_8b00), verdict(soc)]).toEqual([0xf800_0000, [
      "qman/bad-pfdr-command",
    ]]);
    expect(soc.model(Qman).inspect().pfdr.freeRecords).toBe(0);
  });

  it("on revision 3 the portal of an error is in ECIR2", async () => {
    const cpu = (await bare("ls1046a")).probeQman();
    cpu.qportal(2).fill(5, [0]);
    expect([0xa00, 0xa04, 0xa0c].map((it) => cpu.bus.read32(0x188_0000 + it))).toEqual([4, 5, 2]);
  });
});
