import { describe, expect, it } from "vitest";
import { boot, Machine, QtestServer, WaitError } from "socsh";

/** A machine in which the word at 0 becomes 1 at a given time. */
function flagAt(time) {
  const machine = new Machine();
  machine.addRam("ram", 0, 1 << 20);
  machine.bus.write32(0, 0);
  machine.spawn(function* () {
    yield time;
    machine.bus.write32(0, 1);
  });
  return machine;
}

describe("a loop that polls the bus", () => {
  const conditions = {
    "a word": (bus) => bus.read32(0),
    "a byte": (bus) => bus.read8(0),
    "64 bits": (bus) => bus.read64(0),
    "a block": (bus) => bus.readBytes(0, 16)[0],
    "three words": (bus) => bus.read32(8) | bus.read32(0) | bus.read32(4),
    "one word twice": (bus) => bus.read32(0) | bus.read32(4) | bus.read32(0) | bus.read32(8),
    "a hundred words": (bus) => Array.from({ length: 100 }, (_, i) => bus.read32(4 * i))[0],
    "a word between writes": (bus) => bus.write32(4, 7) ?? bus.read32(0),
  };
  for (const [what, look] of Object.entries(conditions)) {
    it(`sees a change of ${what}`, () => {
      const machine = flagAt(123_456);
      while (!look(machine.bus));
      expect(machine.now).toBeGreaterThanOrEqual(123_456);
      expect(machine.now).toBeLessThan(200_000);
    });
  }

  it("ends at the very time of the change, even after a long scan", () => {
    const machine = flagAt(12_345);
    for (let at = 4; at < 400_000; at += 4) machine.bus.read32(at);
    let tries = 100;
    while (!machine.bus.read32(0) && tries > 0) tries--;
    expect(machine.now).toBe(12_345);
  });

  it("gets the BPMP's answer to a handshake", async () => {
    const { bus, findings } = await boot("tegra186", { bare: true });
    bus.write32(0x3004e004, 1);
    bus.write32(0x3c90300, 1);
    while (bus.read32(0x3004f004) !== 2);
    expect(findings).toEqual([]);
  });

  it("is given no time beyond what it runs itself", () => {
    const machine = flagAt(1_000);
    while (!machine.bus.read32(0) && !machine.bus.read32(0)) machine.advance(3);
    expect(machine.now).toBe(1_002);
  });

  it("fails with the cause if it cannot end", async () => {
    const { bus } = await boot("tegra186", { bare: true });
    bus.write32(0x3004e004, 1);
    const poll = () => {
      while (bus.readBytes(0x3004f004, 4)[0] !== 2);
    };
    expect(poll).toThrow(/timed out at .* s: the host polls 0x3004f004 in vain.*\n.*\[ivc\//);
  });

  it("fails in a task, where time cannot pass", () => {
    const machine = flagAt(1_000);
    const task = machine.spawn(function* () {
      yield 1;
      while (!machine.bus.readBytes(0, 4)[0]);
    });
    expect(() => machine.wait(task)).toThrow(WaitError);
    expect(() => task.result).toThrow("time stands still in a task or a handler: the host polls");
  });
});

describe("no time passes", () => {
  const programs = {
    "a few reads of one word": (bus) => [1, 2, 3, 4, 5, 6, 7, 8].map(() => bus.read32(0)),
    "a table that is read three times": (bus) => {
      for (let i = 0; i < 3_000; i++) bus.read32(4 * (i % 1_000));
    },
    "a status that is read before each word of a buffer": (bus) => {
      for (let i = 1; i < 1_000; i++) if (!bus.read32(0)) bus.read32(4 * i);
    },
    "a word that is written and read back": (bus) => {
      for (let i = 0; i < 100_000; i++) {
        bus.write32(4, 1);
        bus.read32(4);
      }
    },
  };
  for (const [what, run] of Object.entries(programs)) {
    it(`for ${what}`, () => {
      const machine = flagAt(1_000);
      run(machine.bus);
      expect(machine.now).toBe(0);
    });
  }

  it("for a master whose time is driven from outside", () => {
    const machine = flagAt(1_000);
    machine.internals.polling.exempt.add(machine.bus.initiator);
    for (let i = 0; i < 1_000; i++) machine.bus.read32(0);
    expect(machine.now).toBe(0);
  });

  it("for a qtest client", async () => {
    const soc = await boot("tegra186", { bare: true });
    new QtestServer(soc).feed("readl 0x3004f004\n".repeat(1_000));
    expect(soc.now).toBe(0);
  });
});
