// One message's way through the `lab` board. Every step is a driver at work on real registers.
import assert from "node:assert/strict";
import {
  BmanDriver,
  boot,
  DmTimerDriver,
  formatRate,
  formatTime,
  hex,
  HwlockBank,
  HwlockDriver,
  MILLISECOND,
  OmapIommu,
  QmanDriver,
  QmssDriver,
  RemoteCore,
  RemoteProcessor,
  SciDriver,
  type Soc,
  WaitError,
} from "socsh";

const encode = (text: string): Uint8Array => new TextEncoder().encode(text);
const decode = (bytes: Uint8Array): string => new TextDecoder().decode(bytes);

export default async function (soc: Soc): Promise<void> {
  const say = (line: string): void => console.log(`${formatTime(soc.now).padStart(12)}  ${line}`);

  // Two firmwares: one behind a doorbell and an IVC ring, one behind a Message Manager.
  soc.bpmp.power.on("vic");
  const rate = soc.bpmp.clocks.setRate("vic", 307_200_000);
  assert.equal(rate, 307_200_000);
  say(`the BPMP has powered a domain, and set its clock to ${formatRate(rate)}`);
  const { major, minor } = soc.driver(SciDriver).version();
  assert.equal(major, 1);
  say(`the TI-SCI firmware speaks ABI ${major}.${minor}`);

  // A remote core, whose firmware is a function. It shouts, unless the host holds lock 0.
  const ipu = soc.driver(RemoteProcessor);
  soc.model(RemoteCore).play((core) => {
    const lock = soc.model(HwlockBank).lockFor(core.bus, 0);
    core.serve("shout", 40, ({ data }) => {
      if (!lock.tryLock()) return data;
      lock.unlock();
      return encode(decode(data).toUpperCase());
    });
  });
  const locks = soc.devicesCalled("hwlock")[0].address!;
  ipu.boot(
    ipu.sampleFirmware([{
      type: "devmem",
      name: "locks",
      address: locks,
      physical: locks,
      size: 0x1000,
    }]),
  );
  assert.equal(soc.model(OmapIommu).walk(locks).physical, locks);
  say(`${ipu.name} runs, and its IOMMU lets it reach the spinlocks at ${hex(locks)}`);

  // A timer's interrupt sends a packet, and the accumulator's says that it has come back.
  const qmss = soc.driver(QmssDriver);
  const pool = qmss.createPool("packets", { count: 8, bufferSize: 128 });
  const rx = qmss.open("accumulator");
  qmss.dma().openFlow(22, { queue: rx.id, freeQueues: [pool.queue.id] });
  const tx = qmss.open(qmss.dma().openChannel(8));
  const timer = soc.driver(DmTimerDriver, "timer3");
  timer.onInterrupt(() => pool.send(tx, encode("hello"), { flow: 22 }));
  timer.set(MILLISECOND);
  const { data } = rx.receive();
  assert.equal(decode(data), "hello");
  say(`timer3 has sent "${decode(data)}" from queue ${tx.id} through the DMA to queue ${rx.id}`);

  // Over virtio rings, with a mailbox for a doorbell.
  const lock = soc.driver(HwlockDriver).request(0);
  lock.lock();
  const quiet = decode(ipu.rpmsg.call("shout", data).data);
  lock.unlock();
  const loud = ipu.rpmsg.call("shout", data).data;
  assert.deepEqual([quiet, decode(loud)], ["hello", "HELLO"]);
  say(`${ipu.name} answers "${quiet}" while the host holds the lock, and then "${decode(loud)}"`);

  // From one core to another as a frame, in a buffer from a hardware pool.
  const bman = soc.driver(BmanDriver).portal(0);
  const qman = soc.driver(QmanDriver);
  bman.release(1, [soc.dma.allocate(64)]);
  const [address] = bman.acquire(1, 1);
  soc.bus.writeBytes(address, loud);
  qman.queues.initialize(5, { channel: "portal1" });
  qman.portal(0).enqueue(5, { address, length: loud.length, pool: 1 });
  const frame = qman.portal(1).receive().frame!;
  assert.equal(decode(soc.bus.readBytes(frame.address, frame.length)), "HELLO");
  say(`QMan has carried it from portal 0 to portal 1, in BMan's buffer at ${hex(frame.address)}`);

  await showHang();
}

/** On a machine of its own, since this one is wrong on purpose. */
async function showHang(): Promise<void> {
  const soc = await boot("tegra186", { bare: true });
  soc.bus.write32(0x3004_e084, 1); // a ping that wants a reply
  soc.bus.write32(0x3004_e000, 1); // txCount
  soc.bus.write32(0x03c1_0000, 1); // "the doorbell"
  const reply = soc.until(() => soc.bus.read32(0x3004_f000), { what: "the BPMP's reply" });
  assert.throws(() => soc.wait(reply), (error) => {
    assert.ok(error instanceof WaitError && error.causes[0].id === "ivc/frame-without-doorbell");
    console.log(
      `\nA driver that rings at the wrong address hangs a board. Here it is told:\n${error.message}`,
    );
    return true;
  });
}
