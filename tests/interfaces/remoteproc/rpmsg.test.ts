import { describe, expect, it } from "vitest";
import { MICROSECOND, MILLISECOND, RemoteProcessor } from "socsh";
import { bytes, expectToResume, ids, thrown } from "../../support/machine.ts";
import { ipuImage, processor, textOf, utf8 } from "./support.ts";

const CORES = [["lab", "ipu1"], ["dra7", "dsp1"], ["stih410", "st231_gp0"]];

async function booted(program, ...where) {
  const parts = await processor(...where);
  parts.core.play(program);
  parts.host.boot();
  parts.soc.advance(MILLISECOND);
  return { ...parts, rpmsg: parts.host.rpmsg };
}

describe("rpmsg", () => {
  it("lays out rings, descriptors and messages as Linux does for TI's firmware", async () => {
    const { soc, host } = await processor();
    host.boot(ipuImage());
    expect(textOf(host.rpmsg.call("rpmsg-echo", "hi", { endpoint: 0x400 }))).toBe("hi");
    const peek = (address, length) => soc.bus.peek(address, length);
    expect(peek(0x9d000000, 16)).toEqual(bytes("0000049d 00000000 00020000 0200 0000"));
    expect(peek(0x9d004000, 16)).toEqual(bytes("0000069d 00000000 12000000 0000 0000"));
    expect(peek(0x9d001000, 4)).toEqual(bytes("0000 0201"));
    expect(peek(0x9d002000, 20)).toEqual(bytes("0000 0200 00000000 38000000 01000000 12000000"));
    expect(peek(0x9d040000, 56)).toEqual(
      bytes(`1e000000 35000000 00000000 2800 0000 72706d73672d6563686f ${"00".repeat(22)}
        1e000000 00000000`),
    );
    expect(peek(0x9d060000, 18)).toEqual(bytes("00040000 1e000000 00000000 0200 0000 6869"));
    expect(soc.findings).toEqual([]);
  });

  for (const [board, name] of CORES) {
    it(`keeps 60 messages in order through rings of 16 on ${name}, under any seed`, async () => {
      for (const seed of [undefined, 1, 2, 3]) {
        const { soc, host: { rpmsg } } = await processor(board, name, { seed });
        soc.driver(RemoteProcessor, name).boot();
        const sent = Array.from({ length: 60 }, (_, i) => `${i}`.repeat(i));
        const caller = soc.spawn(function* () {
          return textOf(yield* rpmsg.start.call("rpmsg-echo", "aside"));
        });
        for (const text of sent) rpmsg.send("rpmsg-echo", text);
        expect(sent.map(() => textOf(rpmsg.receive()))).toEqual(sent);
        expect(soc.wait(caller)).toBe("aside");
        soc.advance(MILLISECOND);
        expect([soc.why().causes, soc.findings, soc.nextEvent]).toEqual([[], [], undefined]);
      }
    });

    it(`resumes from a snapshot in mid-transfer on ${name}`, async () => {
      const { soc, rpmsg } = await booted(undefined, board, name, { seed: 4 });
      for (const text of "abcdef") rpmsg.send(30, text);
      soc.advance(9 * MICROSECOND);
      expectToResume(soc, (await processor(board, name, { seed: 4 })).soc, (machine) => {
        const host = machine.driver(RemoteProcessor, name);
        expect([..."abcdef"].map(() => textOf(host.rpmsg.receive())).join("")).toBe("abcdef");
        host.recover();
        return textOf(host.rpmsg.call("rpmsg-echo", "anew"));
      });
    });
  }

  it("takes 496 bytes and no more, and says what it waits for", async () => {
    const { rpmsg } = await booted();
    expect(rpmsg.call(30, new Uint8Array(496).fill(9)).data).toEqual(new Uint8Array(496).fill(9));
    expect(thrown(() => rpmsg.send(30, new Uint8Array(497))).message).toContain("at most 496");
    expect(thrown(() => rpmsg.send(-1, "")).message).toContain("address");
    expect(thrown(() => rpmsg.call("echo", "")).message)
      .toContain('ipu1 to announce "echo" (it has "rpmsg-echo")');
  });

  it("reports a message that has no recipient, at either end", async () => {
    const { soc, rpmsg } = await booted((core) => core.send(5, 77, "lost"));
    rpmsg.send(31, "lost");
    soc.advance(MILLISECOND);
    expect(soc.findings.map(({ id, initiator }) => `${id} ${initiator}`))
      .toEqual(["rpmsg/no-recipient ipu1", "rpmsg/no-recipient host"]);
  });

  it("announces and withdraws services", async () => {
    const { soc, rpmsg } = await booted((core) => {
      core.serve("quit", 40, () => core.withdraw(40));
      core.serve(null, 41, () => "unlisted");
    });
    expect(rpmsg.services).toEqual([{ name: "quit", address: 40 }]);
    rpmsg.send("quit", "");
    expect(textOf(rpmsg.call(41, ""))).toBe("unlisted");
    expect([rpmsg.services, soc.findings]).toEqual([[], []]);
  });

  it("announces nothing unless the table offers the name service", async () => {
    const { soc, host } = await processor();
    const image = host.sampleFirmware();
    const device = image.findIndex((_, i) => image.subarray(i, i + 5).join() === "3,0,0,0,7");
    image[device + 12] = 0;
    host.boot(image);
    expect(textOf(host.rpmsg.call(30, "by number"))).toBe("by number");
    expect([host.rpmsg.services, soc.findings]).toEqual([[], []]);
  });

  it("shows the messages that wait in each ring, and disturbs nothing", async () => {
    const { soc, core, rpmsg } = await booted();
    core.stall();
    rpmsg.send(30, "one");
    rpmsg.send(30, Uint8Array.of(1, 2));
    const before = soc.snapshot();
    const waiting = (queue) => queue.slots.filter((it) => it.pending).map((it) => it.text);
    const ring = () => soc.rings().find(({ name }) => name === "ipu1");
    expect(ring()).toMatchObject({ status: "stalled", queues: [{ used: 2 }, { used: 0 }] });
    expect(waiting(ring().queues[0]))
      .toEqual(['descriptor 0: 1024 → 30 "one"', "descriptor 1: 1024 → 30 [01 02]"]);
    expect(soc.snapshot()).toEqual(before);
    soc.faults.dropInterrupt(251, { count: Infinity });
    soc.advance(MILLISECOND);
    core.stall(false);
    soc.advance(MILLISECOND);
    expect(waiting(ring().queues[1])[0]).toBe('descriptor 1: 30 → 1024 "one"');
  });

  it("is not misled by a core that corrupts the used ring", async () => {
    const { soc, rpmsg } = await booted();
    const ipu = soc.busOf("ipu1");
    const kick = () => (ipu.write32(0x68840050, 0), soc.advance(MILLISECOND));
    ipu.write32(0x6000100c, 99);
    ipu.write16(0x60001002, 2);
    kick();
    ipu.write16(0x60001002, 500);
    kick();
    expect(ids(soc)).toEqual(["vring/bad-descriptor", "vring/index-jumped"]);
    expect(rpmsg.services.length).toBe(1);
  });
});

describe("a program that plays a core", () => {
  it("reaches memory through the IOMMU, and its own RAM past it", async () => {
    const { soc, host } = await booted((core) => {
      core.bus.write32(0x20000, 1);
      core.bus.write32(0x20000010, 2);
      core.log(core.resources.map(({ type }) => type).join());
    });
    expect([soc.bus.read32(0x9d120000), soc.bus.read32(0x58820010)]).toEqual([1, 2]);
    expect(host.log()).toBe("vdev,carveout,devmem,devmem,devmem,trace\n");
  });

  it("can be a task, which stalls with its core and ends with it", async () => {
    const ticks = [];
    const { soc, host, core } = await processor();
    host.rpmsg.onMessage(({ data }) => ticks.push(data[0]), { endpoint: 9 });
    core.play(function* (core) {
      for (let n = 0;; n++) {
        yield MILLISECOND;
        core.send(1, 9, Uint8Array.of(n));
      }
    });
    host.boot();
    soc.advance(3 * MILLISECOND);
    core.stall();
    soc.advance(10 * MILLISECOND);
    expect(ticks).toEqual([0, 1]);
    core.stall(false);
    soc.advance(MILLISECOND / 2);
    host.stop();
    soc.advance(MILLISECOND / 4);
    expect([ticks, soc.nextEvent, soc.findings]).toEqual([[0, 1, 2], undefined, []]);
  });

  it("stops at an access that faults", async () => {
    let after = false;
    const { soc, rpmsg, host } = await booted((core) =>
      core.serve("wild", 40, () => {
        core.bus.read32(0x500000);
        after = true;
      })
    );
    expect(thrown(() => rpmsg.call("wild", "")).message).toContain(
      "crashed (mmufault at 0x500000)",
    );
    soc.advance(MILLISECOND);
    expect([after, ids(soc)]).toEqual([false, ["iommu/bus-error"]]);
    expect(host.log()).toBe("crashed: bus error on a read at 0x500000\n");
  });

  it("crashes its core if it throws, and the error comes through once", async () => {
    const { soc, rpmsg, host } = await booted((core) => core.serve("bad", 40, () => 7));
    expect(thrown(() => rpmsg.call("bad", "")).message).toContain("a Uint8Array or a string");
    soc.advance(MILLISECOND);
    expect(host.state).toBe("crashed");
  });

  it("starts its log again when the buffer is full", async () => {
    const { host } = await booted((core) => {
      for (const letter of "abc") core.log(letter.repeat(12_000));
    });
    expect(utf8(host.log())).toEqual(utf8(`${"c".repeat(12_000)}\n`));
  });
});
