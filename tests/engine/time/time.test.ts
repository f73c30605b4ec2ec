import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Component, Machine, SECOND } from "socsh";
import { thrown } from "../../support/machine.ts";

class Recorder extends Component {
  seen = [];
  tick = this.event("tick", (id) => this.seen.push([this.machine.now, id]));
  vary = (nominal) => this.latency(nominal);
}

describe("the scheduler", () => {
  it("runs events by deadline, equal ones first in, first out, and no cancelled one", () => {
    const events = fc.array(fc.record({ delay: fc.nat(12), cancelled: fc.boolean() }), {
      maxLength: 80,
    });
    fc.assert(
      fc.property(events, fc.nat(12), (planned, pause) => {
        const machine = new Machine();
        const { tick, seen } = new Recorder(machine, "recorder");
        planned.forEach(({ delay }, id) => tick.after(delay, id));
        planned.forEach(({ cancelled }, id) => cancelled && tick.cancel(id));
        const expected = planned.flatMap(({ delay, cancelled }, id) =>
          cancelled ? [] : [[delay, id]]
        )
          .sort(([a], [b]) => a - b);
        machine.advance(pause);
        expect(seen).toEqual(expected.filter(([time]) => time <= pause));
        machine.advance(12);
        expect([seen, machine.now, machine.nextEvent]).toEqual([expected, pause + 12, undefined]);
      }),
      { seed: 1 },
    );
  });

  it("counts whole nanoseconds, forwards only", () => {
    const machine = new Machine();
    for (const bad of [-1, 0.5, NaN, 2 ** 53]) {
      expect(() => machine.advance(bad)).toThrow("whole number");
    }
    machine.advance(86_400 * SECOND + 1);
    expect(machine.now).toBe(86_400_000_000_001);
  });

  it("varies latencies from a quarter to four times under a seed, and only then", () => {
    const draw = (seed) => {
      const { vary } = new Recorder(new Machine({ seed }), "recorder");
      return Array.from({ length: 200 }, () => vary(1000));
    };
    expect(new Set(draw(undefined))).toEqual(new Set([1000]));
    expect(draw(1)).toEqual(draw(1));
    expect(draw(1)).not.toEqual(draw(2));
    expect(draw(1).filter((latency) => latency < 250 || latency > 4000)).toEqual([]);
  });
});

describe("tasks", () => {
  it("take turns in virtual time, and hand results on", () => {
    const machine = new Machine();
    const log = [];
    const every = (period) =>
      machine.spawn(function* () {
        for (let i = 0; i < 2; i++) {
          yield period;
          log.push(machine.now);
        }
        return period;
      });
    const slow = every(30);
    const quick = every(20);
    const sum = machine.spawn(function* () {
      return (yield* slow) + (yield* quick);
    });
    expect([machine.wait(sum), log]).toEqual([50, [20, 30, 40, 60]]);
  });

  it("that can never finish are reported at once, with who waits for what", () => {
    const machine = new Machine();
    machine.spawn(function* consumer() {
      yield machine.until(() => false, { what: "a frame" });
    });
    const error = thrown(() => machine.join());
    expect([error.reason, machine.now]).toEqual(["stall", 0]);
    expect(error.message).toBe("nothing can make progress: task consumer waits for a frame");
  });

  it("that poll for ever time out", () => {
    const machine = new Machine();
    const poller = machine.spawn(function* () {
      for (;;) yield 1_000_000;
    });
    expect([thrown(() => machine.wait(poller)).reason, machine.now]).toEqual([
      "timeout",
      10 * SECOND,
    ]);
  });

  it("that never let time pass are stopped", () => {
    const machine = new Machine();
    machine.spawn(function* () {
      for (;;) yield 0;
    });
    expect(() => machine.advance(1)).toThrow("time stands still");
  });

  it("can catch a time-out that they chose", () => {
    const machine = new Machine();
    const task = machine.spawn(function* () {
      try {
        yield machine.until(() => false, { timeout: 500 });
      } catch (error) {
        return [error.reason, machine.now];
      }
    });
    expect(machine.wait(task)).toEqual(["timeout", 500]);
  });

  it("do not fail unseen, block, or yield nonsense", () => {
    const machine = new Machine();
    const run = (step) => () => {
      machine.spawn(function* () {
        yield step();
      });
      machine.advance(1);
    };
    expect(run(() => JSON.parse("{"))).toThrow(SyntaxError);
    expect(run(() => machine.advance(1))).toThrow("cannot make a blocking call");
    expect(run(() => "soon")).toThrow("yielded soon");
    expect(() => machine.spawn(async () => await 1)).toThrow("generator function");
  });

  it("in the background are not joined", () => {
    const machine = new Machine();
    const server = machine.spawn(function* () {
      for (;;) yield 10;
    }, { background: true });
    machine.spawn(function* () {
      yield 25;
    });
    machine.join();
    expect([machine.now, server.done]).toEqual([25, false]);
  });
});
