// The host is played by hand, on a bare machine. Rings are as in Linux's virtio_ring.h.
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { boot, MILLISECOND, readFirmware, RemoteCore } from "socsh";
import { bytes, ids } from "../../../../support/machine.ts";
import { devmem, ipuImage, MIB, rpmsgDevice } from "../../../../interfaces/remoteproc/support.ts";

const RSTCTRL = 0x4ae06510;
const RSTST = 0x4ae06514;
const MMU = 0x58882000;
const TO_IPU = 0x48840058;
const FROM_IPU = 0x48840050;
const CODE = 0x9d100000;
const RX = 0x9d000000;
const TX = 0x9d002000;
const BUFFERS = 0x9d004000;
const AVAIL = 0x40;
const USED = 0x1000;
const HELLO = bytes("00040000 1e000000 00000000 0200 0000 6869");

/** Everything but the release of the core, for rings of four. */
async function loaded() {
  const soc = await boot("dra7", { bare: true });
  const { bus } = soc;
  const { table, resources } = readFirmware(ipuImage([
    rpmsgDevice(4, [RX, TX]),
    devmem("vrings", 0x60000000, RX, MIB),
    devmem("l4", 0x68800000, 0x48800000, MIB),
  ]));
  bus.write32(CODE + 4, 0x401);
  bus.writeBytes(CODE + 0x3000, table.bytes);
  for (const [index, to] of [[0, CODE], [0x600, RX], [0x688, 0x48800000]]) {
    bus.write32(0x80004000 + 4 * index, to | 2);
  }
  for (const [offset, value] of [[0x4c, 0x80004000], [0x88, 1], [0x44, 6]]) {
    bus.write32(MMU + offset, value);
  }
  const device = CODE + 0x3000 + resources[0].offset;
  bus.write32(device + 16, 1);
  const run = () => {
    soc.advance(MILLISECOND);
    const kicks = [];
    for (; bus.read32(0x488400d0) > 0; soc.advance(MILLISECOND)) kicks.push(bus.read32(FROM_IPU));
    return kicks;
  };
  return {
    soc,
    bus,
    run,
    core: soc.model(RemoteCore, "ipu1"),
    status: (value) => bus.write8(device + 24, value),
    kick: (word) => (bus.write32(TO_IPU, word), run()),
    causes: () => soc.why().causes.map(({ id }) => id),
    offer(ring, head, address, size, flags) {
      [address, 0, size, flags].forEach((word, i) => bus.write32(ring + 16 * head + 4 * i, word));
      const index = bus.read16(ring + AVAIL + 2);
      bus.write16(ring + AVAIL + 4 + 2 * (index % 4), head);
      bus.write16(ring + AVAIL + 2, index + 1);
    },
  };
}

/** With the echo announced, `spare` empty buffers left, and a request in memory. */
async function online(spare = 3) {
  const rig = await loaded();
  rig.bus.write32(RSTCTRL, 0);
  for (let i = 0; i <= spare; i++) rig.offer(RX, i, BUFFERS + 512 * i, 512, 2);
  rig.status(7);
  expect(rig.kick(0)).toEqual([0]);
  rig.bus.writeBytes(BUFFERS + 0x800, HELLO);
  return rig;
}

describe("an IPU's reset and start", () => {
  it("follow RSTCTRL, and show in RSTST", async () => {
    const { soc, bus, core, run } = await loaded();
    expect([bus.read32(RSTCTRL), bus.read32(RSTST)]).toEqual([3, 4]);
    bus.write32(RSTCTRL, 1);
    expect(core.inspect().state).toBe("reset");
    bus.write32(RSTCTRL, 0);
    run();
    expect([bus.read32(RSTST), core.inspect().state]).toEqual([7, "running"]);
    bus.write32(RSTCTRL, 7);
    bus.write32(RSTCTRL, 3);
    expect([core.inspect().state, bus.read32(MMU + 0x44), soc.findings]).toEqual(["reset", 0, []]);
  });

  it("need the MMU out of reset first", async () => {
    const { soc, bus, core } = await loaded();
    bus.write32(RSTCTRL, 7);
    expect(bus.read32(MMU)).toBe(0);
    bus.write32(RSTCTRL, 4);
    expect(ids(soc)).toEqual(["rproc/mmu-in-reset", "rproc/released-before-mmu"]);
    expect(core.inspect().state).toBe("reset");
  });

  it("need vectors at address 0, mapped and loaded", async () => {
    for (
      const [address, id] of [[CODE + 4, "rproc/nothing-to-run"], [0x80004000, "iommu/bus-error"]]
    ) {
      const { soc, bus, core, run } = await loaded();
      bus.write32(address, 0);
      bus.write32(RSTCTRL, 0);
      run();
      expect([ids(soc), core.inspect().state]).toEqual([[id], "crashed"]);
    }
  });

  it("end in a silent stall if bus-error-back is off and the mailbox is not mapped", async () => {
    const { soc, bus, core, run, causes, kick } = await loaded();
    bus.write32(MMU + 0x88, 0);
    bus.write32(0x80004000 + 4 * 0x688, 0);
    bus.write32(RSTCTRL, 0);
    run();
    expect([core.inspect().state, causes()]).toEqual(["stalled", ["iommu/stalled"]]);
    expect(soc.findings[0].message).toContain("0x68840118 is a translation fault: L1[0x688]");
    bus.write32(0x80004000 + 4 * 0x688, 0x48800002);
    bus.write32(MMU + 0x18, 2);
    expect(kick(0xffffff03)).toEqual([0xffffff04]);
  });
});

describe("an IPU whose MMU is disabled while it runs", () => {
  it("crashes at its next access, and cannot even say so", async () => {
    const { soc, bus, core, kick } = await online();
    bus.write32(MMU + 0x44, 0);
    expect([kick(1), core.inspect().state]).toEqual([[], "crashed"]);
    expect(ids(soc)).toEqual(["rproc/mmu-off-under-core"]);
  });
});

describe("a DSP's boot register", () => {
  it("counts only while the core is in reset", async () => {
    const soc = await boot("dra7", { bare: true });
    soc.bus.write32(0x90000400, 1);
    soc.bus.write32(0x4a00255c, 0x90000400 >>> 10);
    soc.bus.write32(0x4ae06410, 0);
    soc.bus.write32(0x4a00255c, 0);
    soc.advance(MILLISECOND);
    expect(soc.model(RemoteCore, "dsp1").inspect().state).toBe("running");
    expect(ids(soc)).toEqual(["rproc/boot-address-late"]);
  });
});

describe("a host that works the rings by hand", () => {
  it("gets its echo, with no finding", async () => {
    const { soc, bus, offer, kick, causes } = await online();
    offer(TX, 2, BUFFERS + 0x800, 18, 0);
    expect(kick(1)).toEqual([1, 0]);
    expect(bus.peek(TX + USED, 8)).toEqual(bytes("0000 0100 02000000"));
    expect(bus.peek(RX + USED + 12, 8)).toEqual(bytes("01000000 12000000"));
    expect(bus.peek(BUFFERS + 512, 18)).toEqual(bytes("1e000000 00040000 00000000 0200 0000 6869"));
    expect([causes(), soc.findings]).toEqual([[], []]);
  });

  it("gets no kick on a ring where it asks for none", async () => {
    const { bus, offer, kick } = await online();
    bus.write16(TX + AVAIL, 1);
    offer(TX, 0, BUFFERS + 0x800, 18, 0);
    expect(kick(1)).toEqual([0]);
  });

  it("gets every answer although it lets the FIFO fill", async () => {
    const { soc, bus, run } = await online();
    for (let i = 0; i < 5; i++) {
      bus.write32(TO_IPU, 0xffffff03);
      soc.advance(MILLISECOND);
    }
    expect([run(), soc.findings]).toEqual([Array(5).fill(0xffffff04), []]);
  });

  it("can ask for a crash, and is refused a suspend", async () => {
    const { kick, soc } = await online();
    expect([kick(0xffffff10), kick(0xffffff05), soc.findings]).toEqual([
      [0xffffff13],
      [0xffffff02],
      [],
    ]);
  });

  it("is told of a status that it has not set, then of a kick that it has not sent", async () => {
    const { bus, status, kick, causes } = await loaded();
    bus.write32(RSTCTRL, 0);
    status(3);
    kick(0);
    expect(causes()).toEqual(["vring/host-not-ready"]);
    status(7);
    expect(causes()).toEqual(["vring/missing-kick"]);
  });

  it("is told of a message without a kick, or with a kick of the other ring", async () => {
    const { offer, kick, causes } = await online();
    offer(TX, 0, BUFFERS + 0x800, 18, 0);
    expect([kick(0), causes()]).toEqual([[], ["vring/missing-kick"]]);
    expect([kick(1), causes()]).toEqual([[1, 0], []]);
  });

  it("is told that the core has no buffer to answer in", async () => {
    const { offer, kick, causes } = await online(0);
    offer(TX, 0, BUFFERS + 0x800, 18, 0);
    expect([kick(1), causes()]).toEqual([[1], ["rpmsg/no-receive-buffer"]]);
    offer(RX, 0, BUFFERS, 512, 2);
    expect([kick(0), causes()]).toEqual([[0], []]);
  });

  const message = BUFFERS + 0x800;
  const mistakes = [
    ["a length without the header", "rpmsg/malformed", ({ offer }) => offer(TX, 0, message, 2, 0)],
    ["a length short of the data", "rpmsg/malformed", ({ offer }) => offer(TX, 0, message, 17, 0)],
    ["the wrong direction", "vring/bad-descriptor", ({ offer }) => offer(TX, 0, message, 18, 2)],
    ["a head past the ring", "vring/bad-descriptor", ({ offer }) => offer(TX, 9, message, 18, 0)],
    ["one descriptor twice", "vring/bad-descriptor", ({ offer }) => {
      for (const head of [0, 1, 0]) offer(TX, head, message, 18, 0);
    }],
    ["an index that jumps", "vring/index-jumped", ({ bus }) => bus.write16(TX + AVAIL + 2, 0xffff)],
    ["its place kept in the used index", "vring/used-index-written", ({ bus, offer }) => {
      bus.write16(RX + USED + 2, 0);
      offer(TX, 0, message, 18, 0);
    }],
    ["an address as a kick", "rproc/unknown-kick", ({ kick }) => kick(message)],
  ];
  for (const [name, id, commit] of mistakes) {
    it(`is told of ${name}`, async () => {
      const rig = await online();
      commit(rig);
      rig.kick(1);
      expect(ids(rig.soc)).toEqual([id]);
    });
  }

  it("crashes the core with a buffer that it cannot see", async () => {
    const { soc, offer, kick } = await online();
    offer(TX, 0, 0x90000000, 18, 0);
    expect(kick(1)).toEqual([0xffffff02]);
    expect(ids(soc)).toEqual(["vring/bad-descriptor", "iommu/bus-error"]);
  });

  it("cannot make the model throw or spin, whatever it writes", async () => {
    const { soc, bus, kick, offer } = await online();
    offer(TX, 0, message, 18, 0);
    const start = soc.snapshot();
    const base = fc.constantFrom(
      RX,
      RX + AVAIL,
      RX + USED,
      TX,
      TX + AVAIL,
      TX + USED,
      message,
      CODE + 0x301c,
    );
    const value = fc.oneof(fc.nat(5), fc.nat(0xffff), fc.constant(0xffff));
    const scribble = (writes) => {
      soc.restore(start);
      for (const [address, half, word] of writes) bus.write16(address + 2 * half, word);
      kick(1);
      soc.why();
      soc.rings();
      expect(soc.nextEvent).toBeUndefined();
    };
    const writes = fc.array(fc.tuple(base, fc.nat(15), value), { minLength: 1, maxLength: 8 });
    fc.assert(fc.property(writes, scribble), { seed: 7, numRuns: 200 });
  });
});
