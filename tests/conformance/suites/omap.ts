import assert from "node:assert/strict";
import { hex, OmapIommu, windowsOf } from "../../../mod.ts";
import type { Board, Check, Kernel } from "../check.ts";
import type { Suite } from "../suite.ts";

const [am57xx, omap5, am335x] = ["am57xx-beagle-x15", "omap5-uevm", "am335x-boneblack"]
  .map((name): Board => ({ file: `arm/boot/dts/ti/omap/${name}.dts` }));

const MESSAGE = 0x40;
const FIFOSTATUS = 0x80;
const MSGSTATUS = 0xc0;
const LOCKS = 0x800;
const M3_RESET = 0xe;
const M3_EVENT = 78;
const WORDS = [1, 2, 3, 4, 5, 6, 7];

/** Plays the remote core at the far end of a client's mailbox. */
function exchangeMessages(kernel: Kernel, client: string): void {
  const { soc, call } = kernel;
  const [{ node, cells }] = soc.tree.byPath(client)!.references("mboxes", "#mbox-cells");
  const [tx, rx] = ["ti,mbox-tx", "ti,mbox-rx"]
    .map((way) => windowsOf(node)[0].address + 4 * soc.tree.byPhandle(cells[0])!.cell(way)!);
  const peer = soc.busOf("peer");
  const channel = call("mailbox_open", client, 0);

  // Four fill the FIFO, and the rest follow as the not-full interrupt asks for them.
  for (const word of WORDS) kernel.do("mailbox_send", channel, word);
  soc.advance(100_000);
  assert.deepEqual([peer.read32(tx + FIFOSTATUS), peer.read32(tx + MSGSTATUS)], [1, 4]);
  assert.equal(call("mailbox_done", channel), 3);
  for (const word of WORDS) {
    assert.equal(peer.read32(tx + MESSAGE), word);
    soc.advance(100_000);
  }
  assert.equal(call("mailbox_done", channel), WORDS.length);

  for (const batch of [WORDS.slice(0, 4), WORDS.slice(4)]) {
    for (const word of batch) peer.write32(rx + MESSAGE, word);
    assert.equal(peer.read32(rx + FIFOSTATUS), Number(batch.length === 4));
    assert.deepEqual(batch.map(() => call("mailbox_receive", channel)), batch);
  }
  for (const step of ["suspend", "resume"]) kernel.do(step, node.path);
  call("mailbox_close", channel);
}

/** AM335x's only client sends without an interrupt, and takes its message back itself. */
function pokeWakeupM3(kernel: Kernel, client: string): void {
  const channel = kernel.call("mailbox_open", client, 0);
  const line = kernel.soc.interrupts.find(({ name }) => name === "user3")!;
  // The command is in a register of the client's, and the message only a knock.
  const command = windowsOf(kernel.soc.tree.byPath(client)!)[0].address + 8;
  kernel.soc.bus.write32(command, M3_RESET);
  kernel.do("mailbox_send", channel, 0);
  kernel.call("mailbox_confirm", channel);
  assert.deepEqual([line.count, line.raised], [1, false]);
  kernel.soc.advance(1_000_000);
  assert.equal(kernel.soc.interrupts.find(({ number }) => number === M3_EVENT)!.count, 1);
}

const PAGES = [0x1000, 0x1_0000, 0x10_0000, 0x100_0000]
  .map((size, i) => ({
    size,
    device: 0x2000_0000 + i * 0x100_0000,
    physical: (0x81 + i) * 2 ** 24,
  }));
const UNMAPPED = 0x7000_0124;

function useIommu(kernel: Kernel, processor: string): void {
  const { soc, call } = kernel;
  const core = soc.busOf(processor);
  const mmu = soc.model(OmapIommu, soc.tree.byPath(processor)!.references("iommus")[0].node.path);
  kernel.do("iommu_attach", processor);
  for (const { size, device, physical } of PAGES) {
    kernel.do("iommu_map", device, physical, size);
    core.write32(device + size - 4, device);
    assert.equal(soc.bus.read32(physical + size - 4), device);
  }

  // A page that is mapped elsewhere must not linger in the TLB.
  const [{ size, device, physical }] = PAGES;
  assert.equal(core.read32(device + size - 4), device);
  assert.equal(call("iommu_unmap", device, size), size);
  kernel.do("iommu_map", device, physical + size, size);
  soc.bus.write32(physical + size, 77);
  assert.equal(core.read32(device), 77);
  kernel.do("iommu_pause");
  assert.equal(core.read32(device), 77);
  kernel.claimFindings();

  core.read32(UNMAPPED);
  assert.equal(call("iommu_await_fault"), UNMAPPED);
  kernel.claimLine(new RegExp(`^error: .* errs:0x00000002 da:${hex(UNMAPPED)}`));
  kernel.do("iommu_detach");
  kernel.soc.advance(10_000);
  assert.equal(mmu.inspect().state, "off");
  assert.match(soc.findings[0].id, /^iommu\/(bus-error|stalled)$/);
  kernel.claimFindings(soc.findings[0].id);
}

const checks: readonly Check[] = [{
  driver: "omap-mailbox.c",
  shows: "probe, messages both ways with a full FIFO, a send without interrupt",
  boards: [am57xx, omap5, am335x],
  run(kernel, board) {
    kernel.probe("omap-mailbox");
    kernel.claimLine(/omap mailbox rev 0x400$/);
    const use = board === am335x ? pokeWakeupM3 : exchangeMessages;
    for (const client of kernel.nodesWith("mboxes")) use(kernel, client);
  },
}, {
  driver: "omap_hwspinlock.c",
  shows: "probe, every lock taken and released, a wait for another core",
  boards: [am57xx, omap5, am335x],
  run(kernel, board) {
    const { soc, call } = kernel;
    kernel.probe("omap_hwspinlock");
    const count = call("lock_count");
    if (board === am57xx) assert.equal(count, 256);
    const [bank] = kernel.nodesWith("#hwlock-cells");
    const first = windowsOf(soc.tree.byPath(bank)!)[0].address + LOCKS;
    const peer = soc.busOf("peer");
    for (let id = 0; id < count; id++) {
      assert.deepEqual([call("lock_take", id, 0), peer.read32(first + 4 * id)], [1, 1]);
      call("lock_release", id);
    }
    assert.deepEqual([peer.read32(first), call("lock_take", 0, 5)], [0, 0]);
    soc.delay(20_000).whenDone(() => peer.write32(first, 0));
    assert.equal(call("lock_take", 0, 100), 1);
    call("lock_release", 0);
  },
}, {
  driver: "omap-iommu.c",
  shows: "attach, four page sizes translated, a page moved, a pause, a fault, detach",
  boards: [am57xx, omap5],
  run(kernel) {
    kernel.probe("omap-iommu");
    for (const processor of kernel.nodesWith("iommus")) useIommu(kernel, processor);
  },
}];

export default {
  sources: [
    "drivers/mailbox/mailbox.c",
    "drivers/mailbox/omap-mailbox.c",
    "drivers/hwspinlock/omap_hwspinlock.c",
    "drivers/iommu/omap-iommu.c",
  ],
  own: ["clients/mailbox.c", "clients/hwspinlock.c", "clients/iommu.c"],
  realHeaders: ["linux/hwspinlock.h", "linux/omap-iommu.h"],
  options: ["HWSPINLOCK", "OMAP_IOMMU"],
  checks,
} satisfies Suite;
