// The Navigator's work, through the push and pop registers.
import { boot, QmssDriver } from "socsh";
import { compare, perSecond, rates, times } from "./measure.ts";

const PACKET = 1500;
const BURST = 32;

/** A pop and a push, on a queue that is so deep. */
async function pushAndPop(depth) {
  const qmss = (await boot("k2hk")).driver(QmssDriver);
  const descriptors = 65_536;
  const { base } = qmss.insertRegion({ count: descriptors, size: 64 });
  const queue = qmss.open(4010);
  for (let i = 0; i < depth; i++) queue.push(base + 64 * i);
  return times(500_000, () => queue.push(queue.pop()));
}

/** Sends packets through loop-back, and recycles their descriptors. Also gives a bare copy of them. */
export async function packetDma() {
  const soc = await boot("k2hk");
  const qmss = soc.driver(QmssDriver);
  const [txPool, rxPool] = ["tx", "rx"].map((name) =>
    qmss.createPool(name, { count: BURST, bufferSize: 2048 })
  );
  const dma = qmss.dma("dma_gbe");
  const rx = qmss.open(4010);
  dma.setLoopback(true);
  dma.openFlow(22, { queue: rx.id, freeQueues: [rxPool.queue.id] });
  const tx = qmss.open(dma.openChannel(8));
  const written = Array.from(
    { length: BURST },
    () => txPool.write(new Uint8Array(PACKET).fill(7), { flow: 22 }),
  );
  for (const descriptor of written) txPool.queue.push(descriptor);

  const burst = () => {
    for (let i = 0; i < BURST; i++) tx.push(txPool.queue.pop());
    soc.advance(100_000);
    for (let i = 0; i < BURST; i++) rxPool.queue.push(rx.pop());
  };
  const [from, to] = [0, 1].map(() =>
    Array.from({ length: BURST }, () => new Uint8Array(PACKET).fill(7))
  );
  return {
    soc,
    packets: (count) => () => BURST * times(count / BURST, burst)(),
    copies: times(2_000_000, (i) => to[i % BURST].set(from[i % BURST])),
  };
}

export async function navigator() {
  const depths = await rates(await pushAndPop(50_000), await pushAndPop(10));
  const { packets, copies } = await packetDma();
  return [
    compare("QMSS push and pop at depth 50,000", depths, perSecond, { atLeast: 0.67 }),
    compare("Packet DMA, 1,500 bytes", await rates(packets(128_000), copies), perSecond),
  ];
}
