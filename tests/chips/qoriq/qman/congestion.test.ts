import { describe, expect, it } from "vitest";
import { boot, Qman } from "../../../../mod.ts";
import { bare, cpuOf, idsOf, inBothLayouts, range, verdict } from "../dpaa/raw.ts";

/** Initializes or modifies group 33. `words` are the record's, from the green curve on. */
const group = (
  portal,
  verb,
  mask,
  { curves = [0, 0, 0], enables = 0, targets = 0, tail = 0, threshold = 0, frames = 0 },
) =>
  portal.command(
    verb << 24 | mask,
    ...curves,
    enables,
    targets,
    tail << 24 | threshold,
    frames << 24 | 33,
  );
const targetOf = (cpu, on) =>
  cpu.chip.pool1 === 0x21 ? (on ? 0x4000_0000 : 0) : on ? 0x8001_0000 : 0x1_0000;
const member = { parked: true, control: 0x400, group: 33 };
const countOf = (portal) => portal.command(0x5800_0000, 0, 0, 0, 0, 0, 0, 33)[9];

describe("a congestion group", () => {
  inBothLayouts("notifies its target above the threshold, and again below 7/8 of it", (cpu) => {
    const portal = cpu.probeQman().qportal(0);
    const target = cpu.qportal(1);
    group(portal, 0x50, 0x1a, {
      enables: 1,
      targets: targetOf(cpu, true),
      threshold: 200 << 5 | 3,
    });
    portal.init(5, member);
    const after = (act) => {
      act();
      const heard = [portal, target].map((it) => it.in("isr") >> 20 & 1);
      target.out("isr", 0x10_0000);
      return [...heard, portal.command(0x5900_0000)[9]];
    };
    const take = (count) => () => {
      portal.out("vdqcr", 0x4000_0005 | count << 24);
      return portal.drain();
    };
    expect(after(() => portal.fill(5, range(16)))).toEqual([0, 0, 0]);
    expect(after(() => portal.fill(5, [16]))).toEqual([0, 1, 0x4000_0000]);
    expect(after(take(3))).toEqual([0, 0, 0x4000_0000]);
    expect(after(take(1))).toEqual([0, 1, 0]);
    expect([countOf(portal), verdict(cpu.soc)]).toEqual([1300, []]);
  });

  it("rejects frames for all its queues while congested, if it drops tails", async () => {
    const portal = (await bare()).probeQman().qportal();
    group(portal, 0x50, 0x7, { tail: 1, threshold: 2 << 5, frames: 1 });
    portal.init(5, member);
    portal.init(6, member);
    portal.fill(5, range(3));
    portal.fill(6, [9]);
    expect(portal.messages()).toMatchObject([{ verb: 1, code: 0, fqid: 6, id: 9 }]);
    expect([countOf(portal), verdict(portal.soc)]).toEqual([3, []]);
  });

  it("counts each frame's overhead too, and follows a queue to another group", async () => {
    const portal = (await bare()).probeQman().qportal();
    portal.init(5, member);
    portal.command(0x4000_0100, 5, 0, 0, 0x4018);
    portal.fill(5, range(2));
    expect(countOf(portal)).toBe(248);
    portal.init(5, { ...member, group: 34 });
    expect([countOf(portal), portal.soc.model(Qman).group(34).count]).toEqual([0, 248]);
  });

  it("takes a count from a test write", async () => {
    const portal = (await bare()).probeQman().qportal();
    const words = portal.command(0x5200_0001, 5, 0, 0, 0, 0, 0, 33);
    expect([words[6] >> 16, words[8], words[9]]).toEqual([1, 1, 5]);
  });

  async function wred(seed, verb) {
    const portal = cpuOf(await boot("ls1046a", { bare: true, seed })).probeQman().qportal();
    // From 32 frames the chance rises by 4/256 a frame, to one half at 64.
    const curve = 64 << 24 | 64 << 12 | 4 << 6 | 31;
    group(portal, 0x50, 0x481, { curves: [curve, 0, 0], enables: 1 << 24, frames: 1 });
    portal.init(5, member);
    portal.fill(5, range(120), { verb });
    const messages = portal.messages();
    expect(messages.filter(({ code }) => code !== 0x10)).toEqual([]);
    return idsOf(messages);
  }

  it("drops early by the curve of a frame's colour, as the seed has it", async () => {
    const dropped = await wred(1, 1);
    expect(dropped[0]).toBeGreaterThan(32);
    expect(dropped.slice(-10)).toEqual(range(10, 110));
    expect(120 - dropped.length).toBeGreaterThan(64);
    expect(await wred(1, 1)).toEqual(dropped);
    expect(await wred(2, 1)).not.toEqual(dropped);
    expect(await wred(1, 0x09)).toEqual([]);
  });

  inBothLayouts(
    "that is deleted while it has queues goes on counting them, and names them",
    (cpu) => {
      const portal = cpu.probeQman().qportal();
      const create = () =>
        group(portal, 0x50, 0xf, { targets: targetOf(cpu, true), tail: 1, frames: 1 });
      const remove = () => group(portal, 0x51, 0x8, { targets: targetOf(cpu, false) });
      create();
      portal.init(5, member);
      portal.init(6, member);
      remove();
      expect(cpu.soc.findings).toMatchObject([
        {
          id: "qman/group-deleted-with-queues",
          message: expect.stringContaining("queues 5, 6 still"),
        },
      ]);
      // The next user's first frame is lost to what the old queues hold.
      create();
      portal.fill(5, [1]);
      portal.init(7, member);
      portal.fill(7, [2]);
      expect(portal.messages()).toMatchObject([{ fqid: 7, code: 0 }]);

      cpu.soc.clearFindings();
      portal.out("vdqcr", 5);
      portal.drain();
      for (const id of [5, 6, 7]) {
        portal.alter(0x4a, id);
        portal.alter(0x4b, id);
      }
      remove();
      portal.messages();
      expect(verdict(cpu.soc)).toEqual([]);
    },
  );

  it("loses its count if initialized with frames, silently only in Linux's wipe", async () => {
    const portal = (await bare()).probeQman().qportal();
    portal.init(5, member);
    portal.fill(5, [1]);
    group(portal, 0x50, 0, {});
    expect([countOf(portal), verdict(portal.soc)]).toEqual([0, []]);
    portal.fill(5, [2]);
    group(portal, 0x50, 2, { threshold: 0xfff });
    expect(verdict(portal.soc)).toEqual(["qman/group-initialized-with-frames"]);
  });
});

describe("a queue's own tail drop", () => {
  it("rejects frames while it is above its threshold", async () => {
    const portal = (await bare()).probeQman().qportal();
    portal.init(5, { parked: true, control: 0x200, td: 125 << 5 | 1 });
    portal.fill(5, range(5));
    expect(portal.messages().map(({ id, code }) => [id, code])).toEqual([[3, 0x50], [4, 0x50]]);
  });
});

describe("a device on a direct-connect portal", () => {
  inBothLayouts("gets the frames of its channel, with the queue's contexts", (cpu) => {
    const portal = cpu.probeQman().qportal();
    portal.command(0x4100_0013, 5, 0, cpu.chip.caam << 3, 0, 0xb, 1, 2);
    portal.fill(5, [0x1000]);
    expect(cpu.soc.why().causes[0].message).toContain("nobody dequeues from caam");
    expect(cpu.soc.model(Qman).directPortal("caam").dequeue()).toMatchObject(
      { fqid: 5, contextA: 0x1_0000_0002n, contextB: 0xb, frame: { address: 0x1000, length: 100 } },
    );
  });

  inBothLayouts("has its rejected frames go to software, unless DCP_CFG returns them", (cpu) => {
    const portal = cpu.probeQman().qportal(1);
    const send = (device) =>
      cpu.soc.model(Qman).directPortal(device).enqueue(5, { address: 9, length: 1 }, {
        colour: "red",
      });
    cpu.bus.write32(cpu.chip.qman + 0x320, 1);
    portal.init(5, { parked: true, control: 0x200 });
    expect([send("fman0"), send("fman0"), portal.messages()]).toEqual([
      null,
      "queue-tail-drop",
      [],
    ]);
    send("caam");
    expect(portal.messages()).toMatchObject([{ verb: 0x20, stat: 0x82, code: 0x50, id: 9 }]);
  });
});
