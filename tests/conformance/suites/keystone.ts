import assert from "node:assert/strict";
import type { Board, Check, Kernel } from "../check.ts";
import type { Suite } from "../suite.ts";

/** No peripheral is behind the network DMA, so it gets the binding's switch for looping back. */
const [k2hk, k2e, k2g] = ["k2hk", "k2e", "k2g"].map((chip): Board => ({
  file: `arm/boot/dts/ti/keystone/keystone-${chip}-evm.dts`,
  addition: "&dma_gbe { ti,loop-back; };",
}));

/** The queue number that asks for any general-purpose queue. */
const ANY = -4;
const REGION = 12;
const DESCRIPTOR_SIZE = 128;
const POOL_SIZE = 64;
const BUDGET = 2;
const ERROR_POINTERS = 2n ** 64n - 4096n;

function pointer(kernel: Kernel, ...[name, ...args]: Parameters<Kernel["call"]>): bigint {
  const result = kernel.call64(name, ...args);
  assert.ok(result > 0n && result < ERROR_POINTERS, `${name} gives ${BigInt.asIntN(64, result)}`);
  return result;
}

const open = (kernel: Kernel, id: number) => pointer(kernel, "knav_queue_open", "check", id, 0);

function withInterrupt({ soc }: Kernel): number {
  return soc.tree.nodes().find(({ name }) => name === "qpend-0")!.cell("qrange")!;
}

function bringUp(kernel: Kernel): bigint {
  kernel.probe("keystone-navigator-qmss");
  return pointer(kernel, "knav_pool_create", "check", POOL_SIZE, REGION);
}

/** Moves descriptors from the pool to a queue, and returns their addresses. */
function feed(kernel: Kernel, pool: bigint, queue: bigint, count: number): number[] {
  return Array.from({ length: count }, () => {
    const descriptor = pointer(kernel, "knav_pool_desc_get", pool);
    const address = kernel.call64("knav_pool_desc_virt_to_dma", pool, descriptor);
    kernel.do("knav_queue_push", queue, address, DESCRIPTOR_SIZE, 0);
    return Number(address);
  });
}

/** The descriptors that interrupts announce on a queue, until there are `count`. */
function collect(kernel: Kernel, queue: bigint, count: number): number[] {
  // As with a network driver's budget, what is left over must interrupt again.
  const found = [] as number[];
  const batch = new Uint32Array(BUDGET);
  while (found.length < count) {
    const popped = kernel.call("queue_await", queue, new Uint8Array(batch.buffer), batch.length);
    assert.ok(popped >= 0, `no interrupt after ${found.length} of ${count} descriptors`);
    found.push(...batch.subarray(0, popped));
  }
  return found;
}

function giveBack(kernel: Kernel, pool: bigint, addresses: readonly number[]): void {
  for (const address of addresses) {
    const descriptor = kernel.call64("knav_pool_desc_dma_to_virt", pool, address);
    kernel.call("knav_pool_desc_put", pool, descriptor);
  }
}

const checks: readonly Check[] = [{
  driver: "ti-msgmgr.c",
  shows: "a TI-SCI version request and its reply, by interrupt and polled",
  boards: [k2g],
  run(kernel) {
    kernel.probe("ti-msgmgr");
    const [client] = kernel.nodesWith("mboxes");
    const sci = kernel.soc.tree.byPath(client)!;
    const [tx, rx] = ["tx", "rx"]
      .map((name) => kernel.call("mailbox_open", client, sci.strings("mbox-names").indexOf(name)));
    const askVersion = (sequence: number): void => {
      // The type, the host, the sequence number, and the flag that asks for or gives an answer.
      const header = Uint8Array.of(0x02, 0x00, 2, sequence, 0x02, 0, 0, 0);
      const reply = new Uint8Array(64);
      kernel.do("msgmgr_exchange", tx, rx, header, header.length, reply);
      assert.deepEqual(reply.subarray(0, 8), header);
      assert.match(new TextDecoder().decode(reply.subarray(8, 40)), /^[ -~]+\0*$/);
      assert.ok(reply[42] > 0, "the ABI's major version is 0");
    };
    askVersion(1);
    // Between suspend and resume the driver polls.
    const manager = sci.references("mboxes", "#mbox-cells")[0].node.path;
    for (const [sequence, step] of ["suspend", "resume"].entries()) {
      kernel.do(step, manager);
      askVersion(2 + sequence);
    }
  },
}, {
  driver: "knav_qmss_queue.c",
  shows: "probe, a pool, push and pop in order, a queue's own interrupt",
  boards: [k2hk, k2e, k2g],
  run(kernel) {
    const pool = bringUp(kernel);
    const queue = open(kernel, ANY);
    const pushed = feed(kernel, pool, queue, 5);
    assert.equal(kernel.call("queue_count", queue), 5);
    assert.equal(kernel.call("knav_pool_count", pool), POOL_SIZE - 5);
    const size = new Uint8Array(4);
    const pop = () => kernel.call("knav_queue_pop", queue, size) >>> 0;
    assert.deepEqual([...pushed.map(pop), pop(), size[0]], [...pushed, 0, DESCRIPTOR_SIZE]);

    const pending = open(kernel, withInterrupt(kernel));
    kernel.do("queue_listen", pending);
    const announced = feed(kernel, pool, pending, 3);
    assert.deepEqual(collect(kernel, pending, 3), announced);
    giveBack(kernel, pool, [...pushed, ...announced]);
    // It warns unless every descriptor is back.
    kernel.call("knav_pool_destroy", pool);
  },
}, {
  driver: "knav_qmss_acc.c",
  shows: "a channel started, and lists of two queues delivered by interrupt",
  boards: [k2hk, k2e],
  run(kernel) {
    const pool = bringUp(kernel);
    const first = kernel.soc.tree.byPath(kernel.nodesWith("accumulator")[0])!.cell("qrange")!;
    // One descriptor waits for the pacing timer; forty fill both pages of the list, and more.
    for (const [offset, count] of [[0, 1], [31, 40]]) {
      const queue = open(kernel, first + offset);
      kernel.do("queue_listen", queue);
      const pushed = feed(kernel, pool, queue, count);
      assert.deepEqual(collect(kernel, queue, count), pushed);
      giveBack(kernel, pool, pushed);
      kernel.call("knav_queue_close", queue);
    }
  },
}, {
  driver: "knav_dma.c",
  shows: "probe, a packet looped back into a chain of buffers, teardown",
  boards: [k2hk, k2e, k2g],
  run(kernel, board) {
    const { soc, call } = kernel;
    const pool = bringUp(kernel);
    kernel.probe("keystone-navigator-dma");
    if (board === k2e) kernel.claimLine(/dma_gbe .* flows 128, tx chans: 21, rx chans: 91/);
    const [netcp] = kernel.nodesWith("ti,navigator-dmas");
    const flow = soc.tree.byPath(netcp)!.cells("ti,navigator-dmas")[1];
    const transmit = open(
      kernel,
      soc.tree.byPath(kernel.nodesWith("tx-queue")[0])!.cell("tx-queue")!,
    );
    const [free, sent, received] = [ANY, ANY, withInterrupt(kernel)].map((id) => open(kernel, id));
    const channels = [
      pointer(kernel, "dma_open_tx", netcp, "nettx"),
      pointer(kernel, "dma_open_rx", netcp, "netrx0", free, received),
    ];
    kernel.do("queue_listen", received);
    for (let i = 0; i < 4; i++) kernel.do("dma_push", pool, free, 0, 512, 0, received);

    const packet = Uint8Array.from({ length: 1500 }, (_, i) => i % 251);
    kernel.do("dma_push", pool, transmit, packet, packet.length, flow, sent);
    const copy = new Uint8Array(2048);
    const length = call("dma_gather", pool, collect(kernel, received, 1)[0], copy);
    assert.deepEqual(copy.subarray(0, length), packet);
    assert.deepEqual([free, sent].map((queue) => call("queue_count", queue)), [1, 1]);
    for (const channel of channels) call("knav_dma_close_channel", channel);
  },
}];

export default {
  sources: [
    "drivers/mailbox/mailbox.c",
    "drivers/mailbox/ti-msgmgr.c",
    "drivers/soc/ti/knav_qmss_queue.c",
    "drivers/soc/ti/knav_qmss_acc.c",
    "drivers/soc/ti/knav_dma.c",
  ],
  own: ["clients/mailbox.c", "clients/navigator.c"],
  options: ["KEYSTONE_NAVIGATOR_DMA"],
  checks,
} satisfies Suite;
