// The queue manager: a producer hands work to a consumer that a queue-pend interrupt wakes.
import assert from "node:assert/strict";
import { MICROSECOND, Qmss, QmssDriver, type Soc } from "socsh";

export const board = "k2hk";

export default function (soc: Soc): void {
  const qmss = soc.driver(QmssDriver);
  const pool = qmss.createPool("jobs", { count: 8 });
  const staged = qmss.open("general-purpose");
  const work = qmss.open("qpend");

  // A job's number travels as its packet size.
  const done: number[] = [];
  work.setNotifier(() => {
    for (let job; (job = work.popEntry());) {
      done.push(job.packetSize);
      pool.put(job.descriptor);
    }
  });

  for (const job of [1, 2, 3]) staged.push(pool.get(), { packetSize: job });
  staged.push(pool.get(), { packetSize: 99, head: true });
  for (const { descriptors, text } of soc.model(Qmss).census()) {
    console.log(`${descriptors.length} descriptors ${text}`);
  }

  // One write moves the whole batch, so the consumer never sees half of it.
  staged.divert(work);
  soc.advance(10 * MICROSECOND);
  assert.deepEqual(done, [99, 1, 2, 3]);
  console.log(`one interrupt delivered the jobs ${done.join(", ")}`);
  pool.destroy();
}
