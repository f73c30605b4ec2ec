import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { boot, BpmpFirmware, Component, Machine } from "socsh";
import { expectToResume } from "../../support/machine.ts";

const ACTIONS = [
  (soc, n) => soc.advance(37 * n),
  (soc, n) => soc.bpmp.start.ping(n),
  (soc, n) => soc.bpmp.start.threadedPing(n),
  (soc, n) => soc.bpmp.clocks.start.setRate("uarta", 1_000_000 * (n + 1)),
  (soc) => soc.bpmp.clocks.start.enable("vic"),
  (soc, n) => soc.bpmp.thermal.start.setTrip("cpu", 0, 400 * n),
  (soc, n) => soc.bus.write32(0x8000_0000 + 0x1234 * n, n),
  (soc, n) => soc.bus.read32(n),
  (soc, n) => soc.hsp.port.post(n % 8, n),
  (soc) => soc.model(BpmpFirmware).restart(),
];
const steps = fc.array(fc.tuple(fc.nat(ACTIONS.length - 1), fc.nat(200)), { maxLength: 12 });
const play = (soc, list) => list.forEach(([action, n]) => ACTIONS[action](soc, n));

describe("a snapshot", () => {
  it("restored and run is the same as run, whatever was under way", async () => {
    const [soc, twin] = await Promise.all([1, 1].map((seed) => boot("tegra186", { seed })));
    const fresh = soc.snapshot();
    fc.assert(
      fc.property(steps, steps, (before, after) => {
        soc.restore(fresh);
        play(soc, before);
        expectToResume(soc, twin, (machine) => {
          play(machine, after);
          machine.advance(10_000_000);
          return machine.bpmp.clocks.getRate("uarta");
        });
      }),
      { seed: 1, numRuns: 25 },
    );
  });

  it("says which tasks it leaves out, and a restore fails them", async () => {
    const soc = await boot("tegra186");
    const task = soc.spawn(function* sleeper() {
      yield 1_000;
    });
    soc.advance(1);
    const snapshot = soc.snapshot();
    expect(snapshot.unsaved).toEqual(["task sleeper waits for a delay of 1 µs"]);
    soc.restore(snapshot);
    expect(() => task.result).toThrow("the machine was restored");
  });

  it("of another board is refused, and changes nothing", async () => {
    const [soc, other] = await Promise.all([boot("tegra186"), boot("tegra234")]);
    soc.bpmp.ping(1);
    const before = soc.snapshot();
    expect(() => soc.restore(other.snapshot())).toThrow("another board");
    expect(soc.snapshot()).toEqual(before);
  });

  it("cannot hold state that is not plain data, which is refused at once", () => {
    class Wrong extends Component {
      state = this.keep({ inner: { callback: () => {} } });
    }
    expect(() => new Wrong(new Machine(), "wrong")).toThrow(
      "wrong/state.inner.callback is not plain",
    );
  });
});
