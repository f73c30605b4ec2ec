import { describe, expect, it } from "vitest";
import { boot, Device, Driver, HwlockBank, HwlockDriver, hwlockOf } from "socsh";
import { dts } from "../../support/boards.ts";
import { expectToResume, ids, thrown } from "../../support/machine.ts";

const BANKS = [["dra7", "dsp1", 0x4a0f6800], ["atlas7", "m3", 0x13240404]];

for (const [board, core, first] of BANKS) {
  describe(`the locks of ${board}`, () => {
    async function locks(options) {
      const soc = await boot(board, options);
      const bank = soc.model(HwlockBank);
      const [host, other] = [soc.bus, soc.busOf(core)].map((bus) => (i) => bank.lockFor(bus, i));
      return { soc, bank, host, other };
    }

    it("keep two cores out of each other's critical sections, under any seed", async () => {
      for (const seed of [undefined, 1, 2]) {
        const { soc, host, other } = await locks({ seed });
        let total = 0;
        for (const lock of [host(4), host(4), other(4)]) {
          soc.spawn(function* () {
            for (let round = 0; round < 20; round++) {
              yield* lock.start.lock();
              const seen = total;
              yield 1000;
              total = seen + 1;
              lock.unlock();
              yield 100;
            }
          });
        }
        soc.join();
        expect([total, ids(soc), soc.why().causes]).toEqual([60, [], []]);
      }
    });

    it("show their owner and waiters, and are not taken by being looked at", async () => {
      const { soc, bank, host, other } = await locks();
      soc.advance(700);
      other(2).lock();
      host(2).tryLock();
      [soc.registers(bank.name), soc.bus.peek(first, 64)];
      expect(bank.locks().filter(({ owner }) => owner))
        .toMatchObject([{ index: 2, owner: core, since: 700, waiters: ["host"] }]);
    });

    it("time out, and say who holds the lock", async () => {
      const { soc, host, other } = await locks();
      other(2).lock();
      const error = thrown(() => host(2).lock({ timeout: 5000 }));
      expect([error.reason, soc.now, ids(soc)]).toEqual(["timeout", 5000, ["hwlock/still-held"]]);
      expect(error.message).toContain(`which ${core} has held`);
      other(2).unlock();
      soc.advance(1000);
      expect(other(2).tryLock()).toBe(true);
    });

    it("can be released by another core, which is a finding", async () => {
      const { soc, host, other } = await locks();
      other(1).lock();
      host(1).unlock();
      expect(host(1).tryLock()).toBe(true);
      expect(soc.findings).toMatchObject([{ id: "hwlock/foreign-unlock", initiator: "host" }]);
    });

    it("may be cleared at boot, but not released twice or taken by a write", async () => {
      const { soc, host } = await locks();
      host(0).unlock();
      host(0).lock();
      host(0).unlock();
      expect(ids(soc)).toEqual([]);
      host(0).unlock();
      soc.bus.write32(first, 1);
      expect(ids(soc)).toEqual(["hwlock/double-unlock", "hwlock/write-to-lock"]);
      expect(host(0).tryLock()).toBe(true);
    });

    it("name a deadlock once, when a wait stalls", async () => {
      const { soc, host, other } = await locks();
      for (const [side, order] of [[host, [0, 1]], [other, [1, 0]]]) {
        soc.spawn(function* () {
          for (const index of order) yield* side(index).start.lock();
        });
      }
      expect(thrown(() => soc.join()).causes.map(({ message }) => message))
        .toEqual([`${core} waits for lock 0 of host, and host waits for lock 1 of ${core}`]);
    });

    it("name a deadlock between cores that spin, but not between those that back off", async () => {
      const { soc, host, other } = await locks();
      const cross = (tries) => {
        [host(0).lock(), other(1).lock()];
        for (let i = 0; i < tries; i++) [host(1).tryLock(), other(0).tryLock()];
        [host(0).unlock(), other(1).unlock()];
      };
      for (let round = 0; round < 30; round++) cross(1);
      expect([ids(soc), soc.why().causes]).toEqual([[], []]);
      cross(100);
      expect(soc.findings).toMatchObject([{ id: "hwlock/deadlock", count: 1 }]);
    });

    it("are not recursive", async () => {
      const { host } = await locks();
      host(3).lock();
      expect(thrown(() => host(3).lock()).message).toContain("which it holds itself");
    });

    it("go on from a snapshot with their owners", async () => {
      const { soc, host, other } = await locks();
      other(5).lock();
      host(5).tryLock();
      expectToResume(soc, await boot(board), (machine) => {
        machine.bus.write32(first + 4 * 5, 0);
        return machine.findings;
      });
    });
  });
}

describe("two banks of locks", () => {
  const A = 0x10800;
  const B = 0x20800;
  async function crossed() {
    const bank = (at) =>
      `compatible = "ti,omap4-hwspinlock"; reg = <${at} 0x1000>; #hwlock-cells = <1>;`;
    const soc = await boot(dts(`/dts-v1/; / {
      #address-cells = <1>; #size-cells = <1>;
      a: lock@10000 { ${bank(0x10000)} };
      b: lock@20000 { ${bank(0x20000)} };
      dsp: dsp { compatible = "acme,dsp"; };
    };`));
    const host = soc.bus;
    const dsp = soc.busOf("dsp");
    expect([host.read32(A), dsp.read32(B)]).toEqual([0, 0]);
    return { soc, host, dsp };
  }

  it("name a deadlock that spans them, once", async () => {
    const { soc, host, dsp } = await crossed();
    for (let i = 0; i < 20; i++) expect([host.read32(B), dsp.read32(A)]).toEqual([1, 1]);
    const message = "dsp waits for a's lock 0 of host, and host waits for b's lock 0 of dsp";
    expect(soc.findings).toMatchObject([{ id: "hwlock/deadlock", message }]);
    expect([soc.why().causes.length, ids(soc)]).toEqual([1, ["hwlock/deadlock"]]);
  });

  it("forget the wait of a core that backs off in the other bank", async () => {
    const { soc, host } = await crossed();
    expect(host.read32(B)).toBe(1);
    host.write32(A, 0);
    expect(soc.why().causes).toEqual([]);
  });
});

describe("the lock driver", () => {
  it("gives each lock to one user, and the first free one to whoever does not care", async () => {
    const driver = (await boot("atlas7")).driver(HwlockDriver);
    const first = driver.request(0);
    expect(thrown(() => driver.request(0)).message).toContain("already requested");
    expect(thrown(() => driver.request(30)).message).toContain("from 0 to 29");
    expect(Array.from({ length: 29 }, () => driver.request().index).at(-1)).toBe(29);
    expect(thrown(() => driver.request()).message).toContain("all locks");
    driver.free(first);
    expect(thrown(() => driver.free(first)).message).toContain("not requested");
    expect(driver.request().index).toBe(0);
  });

  it("finds a node's locks by hwlocks and hwlock-names", async () => {
    class Client extends Driver {
      constructor(context) {
        super(context);
        this.lock = hwlockOf(context, "rx");
      }
    }
    const compatible = ["sirf,ns2m30-rproc"];
    const client = { kind: "client", compatible, model: class extends Device {}, driver: Client };
    const soc = await boot("atlas7", { devices: [client] });
    const driver = soc.driver(HwlockDriver);
    const { lock, node } = soc.driver(Client);
    expect([lock.index, driver.requestFor(node).index]).toEqual([1, 0]);
    expect(thrown(() => driver.requestFor(node, "other")).message).toContain("hwlock-names");
    expect(thrown(() => driver.requestFor(node, 2)).message).toContain("no entry 2");
  });
});
