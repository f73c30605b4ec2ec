import { describe, expect, it } from "vitest";
import { boot, Machine, Stopped, WaitError } from "socsh";

const failureOf = (operation) =>
  Promise.resolve(operation).then(() => "no error", (error) => error);

describe("await", () => {
  it("runs time for a delay, a driver's call and a task", async () => {
    const soc = await boot("tegra186");
    await soc.delay(250);
    expect(soc.now).toBe(250);
    expect(await soc.bpmp.start.ping(21).map((reply) => reply + 1)).toBe(43);
    const task = soc.spawn(function* () {
      yield 1_000;
      return "done";
    });
    expect(await task).toBe("done");
  });

  it("fails as soc.wait does, with the line of the await", async () => {
    const soc = await boot("tegra186");
    soc.faults.stall("bpmp");
    const error = await failureOf(soc.bpmp.start.ping(1));
    expect(error).toBeInstanceOf(WaitError);
    expect(error.stack).toContain("awaiting.test.ts");
  });

  it("lets async functions take turns in the order of virtual time", async () => {
    const machine = new Machine();
    const seen = [];
    const tick = async (period) => {
      for (let i = 0; i < 2; i++) {
        await machine.delay(period);
        seen.push(machine.now);
      }
    };
    await Promise.all([tick(100), tick(30)]);
    expect(seen).toEqual([30, 60, 100, 200]);
  });

  it("gives a race to the earlier operation", async () => {
    const machine = new Machine();
    const after = (time) => machine.delay(time).map(() => time);
    expect([await Promise.race([after(90), after(20)]), machine.now]).toEqual([20, 20]);
  });

  it("times a task out after 10 s", async () => {
    const machine = new Machine();
    const endless = machine.spawn(function* () {
      for (;;) yield 3e9;
    });
    expect((await failureOf(endless)).message).toMatch(/^timed out after 10 s: task 1/);
  });

  it("throws when the run is stopped", async () => {
    const machine = new Machine();
    machine.stopAt(5);
    expect(await failureOf(machine.delay(10))).toBeInstanceOf(Stopped);
  });
});
