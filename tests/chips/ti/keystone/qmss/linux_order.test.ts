import { describe, expect, it } from "vitest";
import { itWithRealBoards, realBoard } from "../../../../support/boards.ts";
import { bare, descriptor, INTD, LIST, ramp } from "./support.ts";

async function packetToInterrupt(board, seed) {
  const nav = (await bare(board, { seed })).startPdsp();
  const { soc } = nav;
  for (let queue = 480; queue < 512; queue++) {
    nav.write(0x2a4_000c + 16 * queue, 0x81);
    nav.push(queue, 0);
  }
  nav.setUpQueues();
  const channel = [0xffff_ffff, LIST, 16 << 16 | 480, 0x26_0002];
  expect([nav.command(0x802f, ...channel), nav.command(0x812f, ...channel)]).toEqual([4, 1]);
  nav.startDma().flow(0x6000_0000 | 483).free([1]);

  const lists = [];
  soc.interrupts.find(({ number }) => number === 226).handle(() => {
    lists.push([nav.read(INTD + 0x3bc), ...nav.words(LIST, 4)]);
    nav.acknowledge(47);
  });
  nav.send(0, ramp(100));
  expect(lists).toEqual([]);
  soc.advance(50_000);

  expect(lists).toEqual([[1, 483 << 16 | 100, descriptor(1) + 7, 0, 0]]);
  expect(nav.payload(1)).toEqual(ramp(100));
  expect(nav.drain(4002)).toEqual([0]);
  expect(soc.why().causes).toEqual([]);
  expect([soc.findings, soc.nextEvent]).toEqual([[], undefined]);
}

describe("raw register writes in Linux's order", () => {
  it("take a packet through loop-back, a flow and the accumulator to an interrupt", async () => {
    for (const seed of [undefined, 1]) await packetToInterrupt("k2hk", seed);
  });

  itWithRealBoards(
    "do the same on the K2HK EVM's own tree",
    () => packetToInterrupt(realBoard("keystone-k2hk-evm")),
  );
});
