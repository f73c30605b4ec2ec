// Clients other than Linux: U-Boot's keystone_nav.c, and TI's qmss_drv.c and cppi_drv.c with the
// addresses of its cslr_device.h.
import { describe, expect, it } from "vitest";
import { dts, itWithRealBoards, realBoard } from "../../../../support/boards.ts";
import { expectToResume, ids } from "../../../../support/machine.ts";
import { bare, BUFFERS, descriptor, DESCRIPTORS, LIST, ramp, withQueues } from "./support.ts";

const keystone2 = {
  links: 0x10_0000,
  config: 0x2a0_2000,
  regions: 0x2a0_3000,
  queues: 0x2a8_0000,
  cloud: 0x23a8_0000,
  pool: 4000,
};
const chips = {
  k2hk: { ...keystone2, dma: [0x200_4000, 0x200_4400, 0x200_4800, 0x200_5000], send: [8, 648] },
  k2e: { ...keystone2, dma: [0x2418_6000, 0x2418_7000, 0x2418_8000, 0x2418_9000], send: [0, 896] },
  k2g: {
    links: 0x402_0000,
    config: 0x404_0000,
    regions: 0x408_0000,
    queues: 0x40c_0000,
    cloud: 0x40c_0000,
    pool: 112,
    dma: [0x401_0000, 0x401_1000, 0x401_2000, 0x401_3000],
    send: [5, 5],
  },
};

/** One manager, one QM base, and the management window for both push and pop. */
async function asUBoot(board, { links, config, regions, queues, cloud, pool, dma, send }) {
  const { soc, model, read, write } = await bare(board);
  const [global, tx, rx, flows] = dma;
  const [channel, queue] = send;
  const free = pool + 1;
  const received = pool + 2;
  const push = (queue, address) => write(queues + 16 * queue + 12, address + 7);
  const pop = (queue) => read(queues + 16 * queue + 12) - 7;
  write(config + 0xc, links, 256 * 8 - 1, 0, 0, 0);
  write(regions, DESCRIPTORS, 0, 0x7_0003);
  [0, 1].forEach((n) => push(pool, descriptor(n)));
  write(pop(pool) + 12, 1520, BUFFERS, 0, 1520, BUFFERS);
  push(free, descriptor(0));
  write(flows, 0x6000_0000 | received, 0, 0, free << 16 | free, free << 16 | free, 0, 0, 0);
  write(rx, 0x8000_0000);
  write(global + 8, 0);
  write(global + 0x10, cloud);
  write(tx + 32 * channel, 0x8000_0000);

  model.dma().tap.listen(({ data }) => model.dma().feed(data));
  soc.bus.writeBytes(BUFFERS + 0x1000, ramp(60));
  write(pop(pool), 60, 0, pool, 60, BUFFERS + 0x1000);
  push(queue, descriptor(1));
  soc.advance(100_000);
  expect([pop(received), pop(pool), read(descriptor(0))]).toEqual([...[0, 1].map(descriptor), 60]);
  expect(soc.bus.readBytes(BUFFERS, 60)).toEqual(ramp(60));

  const controls = [tx + 32 * channel, rx];
  for (const control of controls) write(control, read(control) | 0x4000_0000);
  soc.advance(100_000);
  write(config + 0xc, 0, 0, 0, 0, 0);
  write(regions, 0, 0, 0);
  expect([controls.map((it) => read(it) >>> 31), soc.findings]).toEqual([[0, 0], []]);
}

describe("raw register writes in U-Boot's order", () => {
  it("send and receive a packet, and shut all down", () => asUBoot("k2hk", chips.k2hk));

  itWithRealBoards("do the same on the trees of K2E and K2G", async () => {
    for (const chip of ["k2e", "k2g"]) {
      await asUBoot(realBoard(`keystone-${chip}-evm`), chips[chip]);
    }
  });
});

/** The start index, the setup and only then the base. */
function insertRegion(nav, at, base, index, setup) {
  nav.write(at + 4, index, setup);
  nav.write(at, base);
}

describe("raw register writes in the order of TI's library", () => {
  it("take a packet through the second infrastructure DMA to a second PDSP", async () => {
    const nav = await bare();
    for (const config of [0x2a0_2000, 0x2a0_4000]) {
      nav.write(config + 0xc, 0x10_0000, 0x7fff, 0);
      insertRegion(nav, config + 0x1000, DESCRIPTORS, 0, 0x7_0000);
    }
    nav.model.pdsp(2).choose("acc32");
    nav.startPdsp(2);
    nav.write(0x2a2_8004, 0, LIST, 2 << 16 | 8896, 0);
    nav.write(0x2a2_8000, 0x8100);
    nav.write(0x2a0_a010, 0x23a8_0000, 0x23a9_0000, 0x23aa_0000, 0x23ab_0000);
    for (const control of [0x2a0_a400, 0x2a0_a800]) nav.write(control, 0x8000_0000);
    nav.write(0x2a0_b000 + 32 * 22, 8896, 0, 0, 4001 << 16);
    nav.free([1]).fill(0, ramp(40));
    nav.soc.bus.write64(0x23aa_3208, 0x9000_0007_0000_0028n);
    nav.settle();
    expect([nav.read(0x2a2_8000) >>> 24, nav.read(0x2a0_d300)]).toEqual([1, 1]);
    expect([nav.words(LIST, 2), nav.payload(1)]).toEqual([[descriptor(1) + 7, 0], ramp(40)]);
    expect(nav.soc.findings).toEqual([]);
  });

  it("are told of regions that overlap, although the base comes last", async () => {
    const nav = await withQueues();
    insertRegion(nav, 0x2a0_3000, 0x8800_0000, 0, 0x7_0000);
    nav.write(0x2a0_3010, 0x8900_0000, 32, 0x7_0000);
    expect(nav.soc.findings).toEqual([]);
    insertRegion(nav, 0x2a0_3020, 0x8a00_0000, 0x4000, 0x7_0000);
    expect(nav.soc.findings[0].message).toBe("regions 12 and 2 of qmgr0 share linking RAM");
  });
});

describe("an infrastructure DMA that the tree describes", () => {
  it("signals starvation to its own distributor, like one that it leaves out", async () => {
    const overlay = dts(`/dts-v1/; /plugin/; &{/soc@0/knav_dmas@0} {
      dma_qm { reg = <0x2a08000 0x100>, <0x2a08400 0x400>, <0x2a08800 0x400>,
                     <0x2a08c00 0x80>, <0x2a09000 0x800>; };
    };`);
    const nav = await withQueues("k2hk", { overlay: [overlay] });
    const counts = Object.entries({ dma_qm: 0x2a0_8000, dma_qm1: 0x2a0_a000 }).map(([name, at]) => {
      nav.write(at + 0x10, 0x23a8_0000);
      nav.write(at + 0x800, 0x8000_0000);
      nav.write(at + 0x1000, 4003, 0, 0, 4001 << 16);
      nav.model.dma(name).feed(ramp(8));
      nav.settle();
      return [0x2a0_c3c0, 0x2a0_d3c0].map(nav.read);
    });
    expect(counts).toEqual([[1, 0], [1, 1]]);
  });
});

describe("a queue proxy", () => {
  it("keeps each bus master's packet size until that master's push", async () => {
    const nav = await withQueues();
    const twin = await bare();
    nav.write(0x2ae_0008, 100);
    nav.soc.busOf("qmss").write32(0x2ae_0008, 0x8000_0000 | 30);
    nav.write(0x2ae_000c, descriptor(0));
    expectToResume(
      nav.soc,
      twin.soc,
      (soc) => soc.busOf("qmss").write32(0x2ae_000c, descriptor(1)),
    );
    expect([nav.words(0x2a6_0000, 3), nav.drain(8192)]).toEqual([[2, 130, 30], [1, 0]]);
    expect([nav.read(0x2ac_000c), ids(nav.soc)]).toEqual([0, ["bus/write-only"]]);
  });

  itWithRealBoards("is at 0x4140000 on K2G", async () => {
    const nav = await bare(realBoard("keystone-k2g-evm"));
    nav.write(0x404_000c, 0x402_0000, 0x7ff);
    insertRegion(nav, 0x408_0000, DESCRIPTORS, 0, 0x7_0000);
    nav.write(0x414_0708, 60, descriptor(3));
    expect([nav.words(0x40c_0700, 4), nav.soc.findings]).toEqual([[1, 60, 60, descriptor(3)], []]);
  });
});
