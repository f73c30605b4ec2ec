// The host and the Cortex-M3 add to one word of memory, under the lock that the tree gives them.
import assert from "node:assert/strict";
import { type Bus, type Hwlock, HwlockBank, HwlockDriver, type Soc, type Steps } from "socsh";

export const board = "atlas7";

const COUNTER = 0x4000_0000;
const ROUNDS = 100;

function* count(bus: Bus, lock: Hwlock): Steps<void> {
  for (let round = 0; round < ROUNDS; round++) {
    yield* lock.start.lock();
    const seen = bus.read32(COUNTER);
    yield 200;
    bus.write32(COUNTER, seen + 1);
    lock.unlock();
    yield 50;
  }
}

export default function (soc: Soc): void {
  const m3 = soc.busOf("m3");
  const ours = soc.driver(HwlockDriver).requestFor(soc.tree.byPath("/ns_m3_rproc")!, "tx");
  const theirs = soc.model(HwlockBank).lockFor(m3, ours.index);
  soc.spawn(() => count(soc.bus, ours), { name: "host" });
  soc.spawn(() => count(m3, theirs), { name: "m3" });
  soc.join();
  assert.equal(soc.bus.read32(COUNTER), 2 * ROUNDS);
}
