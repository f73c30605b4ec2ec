// Registers are from Linux's st_remoteproc.c, reset-stih407.c and mailbox-sti.c.
import { describe, expect, it } from "vitest";
import { boot, findMailbox, MILLISECOND, readTree, RemoteCore } from "socsh";
import { checkStiMailbox } from "../../../../lib/chips/st/mailbox/check.ts";
import { checkStCore } from "../../../../lib/chips/st/rproc/check.ts";
import { boardSource, dts, itWithRealBoards, realBoard } from "../../../support/boards.ts";
import { ids, thrown } from "../../../support/machine.ts";
import {
  carveout,
  checked,
  devmem,
  everyTree,
  ipuImage,
  MIB,
} from "../../../interfaces/remoteproc/support.ts";
import { processor, textOf } from "../../../interfaces/remoteproc/support.ts";

const SYSCFG_5131 = 0x092b020c;
const GP0_BOOT = 0x092b022c;
const DELTA_BOOT = 0x092b0224;
const GP0 = 1 << 28;
const DELTA = 1 << 27;
const source = boardSource("stih410");

const image = (entry, resources = []) =>
  ipuImage(resources, {
    machine: "st200",
    entry,
    segments: [{ address: 0x45000040, data: Uint8Array.of(1) }],
    tableAddress: 0x45001000,
  });

describe("an ST231", () => {
  async function bare() {
    const soc = await boot("stih410", { bare: true });
    const release = (bit) => soc.bus.write32(SYSCFG_5131, soc.bus.read32(SYSCFG_5131) | bit);
    const states =
      () => (soc.advance(MILLISECOND), soc.models(RemoteCore).map((it) => it.inspect().state));
    soc.bus.write32(0x45000040, 1);
    return { soc, bus: soc.bus, release, states };
  }

  it("runs from its boot address for as long as its own reset bit is set", async () => {
    const { soc, bus, release, states } = await bare();
    expect(bus.read32(SYSCFG_5131) & (GP0 | DELTA)).toBe(0);
    bus.write32(GP0_BOOT, 0x45000040);
    release(GP0);
    expect(states()).toEqual(["running", "reset"]);
    bus.write32(SYSCFG_5131, bus.read32(SYSCFG_5131) & ~GP0);
    expect([states(), soc.findings]).toEqual([["reset", "reset"], []]);
  });

  it("locks up if it is released before its boot address is set", async () => {
    const { soc, bus, release, states } = await bare();
    bus.write32(DELTA_BOOT, 0x44000000);
    release(DELTA);
    bus.write32(DELTA_BOOT, 0x45000040);
    expect(states()).toEqual(["reset", "crashed"]);
    expect(ids(soc)).toEqual(["rproc/boot-address-late", "rproc/nothing-to-run"]);
  });

  it("ignores the low six bits of its boot address", async () => {
    const { soc, bus } = await bare();
    bus.write32(GP0_BOOT, 0x45000064);
    expect(soc.findings[0].message).toBe("st231_gp0 will start at 0x45000040, not at 0x45000064");
  });

  async function bothCores(board, names) {
    const { soc, host, core } = await processor(board, names[0]);
    const other = soc.driver(host.constructor, names[1]);
    for (const it of [host, other]) it.boot();
    expect([GP0_BOOT, DELTA_BOOT, SYSCFG_5131].map((at) => soc.bus.read32(at)))
      .toEqual([0x45000000, 0x44000000, 0xfbffffff]);
    expect(textOf(host.rpmsg.call("rpmsg-echo", "gp0"))).toBe("gp0");
    core.crash();
    expect(textOf(other.rpmsg.call("rpmsg-echo", "delta"))).toBe("delta");
    expect([host.state, soc.findings]).toEqual(["running", []]);
    expect(thrown(() => host.rpmsg.call(30, "")).message).toContain(
      "has crashed (crash on demand)",
    );
    host.recover();
    expect(textOf(host.rpmsg.call("rpmsg-echo", "again"))).toBe("again");
  }

  it("is booted beside the other, and crashes without the host's knowing", () =>
    bothCores("stih410", ["st231_gp0", "st231_delta"]));
  itWithRealBoards(
    "is so on the B2260's own tree",
    () => bothCores(realBoard("stih410-b2260"), ["st231-gp0", "st231-delta"]),
  );

  it("takes firmware only within its memory region", async () => {
    const { soc, host } = await processor("stih410", "st231_gp0");
    const before = soc.snapshot().data.state;
    const refusals = [
      [image(0x45000044), "entry point 0x45000044"],
      [
        image(0x45000040, [carveout("far", 0x46000000, MIB)]),
        '0 (carveout "far") wants 0x46000000',
      ],
      [
        image(0x45000040, [carveout("any", 0xffffffff, MIB), devmem("io", 0, 0, MIB)]),
        "needs an IOMMU",
      ],
      [image(0x45000040, [carveout("any", 0xffffffff, MIB), carveout("", 0, 0)]), "is empty"],
    ];
    for (const [bad, words] of refusals) {
      expect(thrown(() => host.boot(bad)).message).toContain(words);
    }
    expect(soc.snapshot().data.state).toEqual(before);
    host.boot(image(0x45000040, [carveout("text", 0x45000000, MIB)]));
    expect(soc.bus.read8(0x45000040)).toBe(1);
  });
});

describe("an ST40", () => {
  it("runs only with both of its resets released, from an address below 512 MiB", async () => {
    const st40 =
      `&st231_gp0 { compatible = "st,st40-rproc"; resets = <&softreset 31>, <&softreset 32>;
      reset-names = "sw_reset", "pwr_reset"; };`;
    const soc = await boot(dts(source + st40), { bare: true });
    const core = soc.model(RemoteCore, "st231_gp0");
    soc.bus.write32(GP0_BOOT, 0x45000002);
    soc.bus.write32(SYSCFG_5131, GP0);
    expect(core.inspect()).toMatchObject({ state: "reset", bootAddress: 0x05000002 });
    soc.bus.write32(0x092b0200, 4);
    expect([core.inspect().state, ids(soc)]).toEqual(["starting", ["st-rproc/boot-address-cut"]]);
  });
});

describe("the STi mailbox", () => {
  it("interrupts for a channel that is both rung and enabled", async () => {
    const soc = await boot("stih410", { bare: true });
    const { bus } = soc;
    const line = soc.interrupts.find(({ number }) => number === 1);
    bus.write32(0x08f00028, 0x80000001);
    expect([bus.read32(0x08f00008), line.raised]).toEqual([0x80000001, false]);
    expect(soc.why().causes).toMatchObject([{ id: "sti-mailbox/ring-not-enabled" }]);
    bus.write32(0x08f00088, 0x80000000);
    expect([bus.read32(0x08f00068), line.raised]).toEqual([0x80000000, true]);
    bus.write32(0x08f00048, 0x80000000);
    expect([bus.read32(0x08f00008), line.raised]).toEqual([1, false]);
    bus.write32(0x08f000a8, 0x80000000);
    expect(bus.read32(0x08f00068)).toBe(0);
  });

  it("offers its channels to any client while the core is offline", async () => {
    const soc = await boot("stih410");
    const [rx, tx] = ["mailbox0:0.2", "mailbox2:0.1"].map((it) =>
      findMailbox(soc, it).open("test")
    );
    const far = soc.busOf("st231_gp0");
    rx.peer(far).send(null);
    expect(rx.receive()).toBeNull();
    const sending = tx.start.send(null);
    soc.advance(250 * MILLISECOND);
    expect([sending.done, tx.peer(far).receive()]).toEqual([false, null]);
    soc.wait(sending);
    expect(soc.now).toBe(500 + 300 * MILLISECOND);
  });
});

describe("ST's nodes", () => {
  const all = (tree) => [
    ...checked(checkStCore, tree, /^st,st\d+-rproc$/),
    ...checked(checkStiMailbox, tree, /^st,stih407-mailbox$/),
  ];
  const found = (change) => all(readTree(dts(source + change)));

  it("pass the checks on every tree that we have", async () => {
    for (const tree of await everyTree()) expect(all(tree)).toEqual([]);
  });

  it("are checked for their properties, and for what they share", () => {
    expect(found(`/ { x { compatible = "st,st40-rproc"; mbox-names = "vq0_rx"; }; };`))
      .toEqual(Array(6).fill("rproc/bad-property"));
    expect(found("&st231_delta { resets = <&softreset 31>; st,syscfg = <&syscfg_core 0x22c>; };"))
      .toEqual(["rproc/claimed-twice", "rproc/claimed-twice"]);
    const channels = "<&mailbox0 0 2>, <&mailbox3 4 1>, <&mailbox0 0 1>, <&mailbox3 0 0>";
    expect(found(`&st231_delta { mboxes = ${channels}; };`))
      .toEqual(["sti-mailbox/bad-channel", "sti-mailbox/bad-channel"]);
    expect(found(`/ { box { compatible = "st,stih407-mailbox"; }; };`).length).toBe(3);
  });
});
