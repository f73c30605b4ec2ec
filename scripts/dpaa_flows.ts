// A router on DPAA: a port spreads eight flows over four cores, which forward them to a slow link
// until its congestion group tells them to hold off. No flow is reordered, and no buffer is lost.
import assert from "node:assert/strict";
import { Bman, BmanDriver, MICROSECOND, Qman, QmanDriver, type Soc } from "socsh";

export const board = "p4080";

const FLOWS = 8;
const FRAMES = 400;
const BUFFERS = 512;
const POOL = 1;
const GROUP = 0;
const FIRST_RX = 0x100;
const TX = 0x200;

export default function (soc: Soc): void {
  const qman = soc.driver(QmanDriver);
  const bman = soc.driver(BmanDriver);
  const memory = soc.dma.allocate(BUFFERS * 2048);
  bman.portal().release(POOL, Array.from({ length: BUFFERS }, (_, i) => memory + i * 2048));

  // A queue that is held active is with one core at a time, so its frames stay in order.
  for (let flow = 0; flow < FLOWS; flow++) {
    qman.queues.initialize(FIRST_RX + flow, { channel: "pool1", holdActive: true });
  }
  qman.groups.configure(GROUP, { threshold: 32, unit: "frames" });
  qman.queues.initialize(TX, { channel: "fman1.0", group: GROUP });

  let congested = false;
  let episodes = 0;
  qman.portal().onCongestion(GROUP, (now) => {
    congested = now;
    if (now) episodes++;
  });

  const forwarded = qman.portals.map(() => 0);
  for (const portal of qman.portals) {
    portal.listen([1]);
    soc.spawn(function* core() {
      for (;;) {
        const delivery = yield* portal.start.receive({ keep: true });
        yield MICROSECOND;
        yield* soc.until(() => !congested, { what: "the link to catch up" });
        yield* portal.start.enqueue(TX, delivery.frame, { consume: delivery });
        forwarded[portal.index]++;
      }
    }, { background: true });
  }

  // The two ports are played on the far side: they use the models, not the drivers.
  const buffers = soc.model(Bman);
  soc.spawn(function* receivingPort() {
    const port = soc.model(Qman).directPortal("fman0");
    for (let number = 0; number < FRAMES; number++) {
      const [address] = buffers.acquire(POOL);
      port.enqueue(FIRST_RX + number % FLOWS, {
        address,
        length: 1500,
        pool: POOL,
        status: number,
      });
      yield 300;
    }
  });
  const sent: number[] = [];
  soc.model(Qman).directPortal("fman1").serve(({ frame }) => {
    sent.push(frame.status);
    buffers.release(frame.pool, [frame.address]);
  }, { time: 2 * MICROSECOND });
  soc.wait(soc.until(() => sent.length === FRAMES, { what: "the last frame" }));

  for (let flow = 0; flow < FLOWS; flow++) {
    const own = sent.filter((number) => number % FLOWS === flow);
    assert.deepEqual(own, own.toSorted((a, b) => a - b));
  }
  assert.ok(episodes > 0 && forwarded.every((count) => count > 0));
  assert.equal(bman.count(POOL), BUFFERS);
  console.log(`the cores forwarded ${forwarded.join(", ")} frames; ${episodes} times congested`);
}
