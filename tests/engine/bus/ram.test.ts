import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Machine } from "../../../lib/engine/machine.ts";

const PAGE = 4096;
const PAGES = 6;

function rig(size = PAGES * PAGE) {
  const machine = new Machine();
  machine.addRam("ram", 0, size);
  return { machine, bus: machine.bus, ram: machine.internals.memories.get("ram") };
}

describe("the snapshots of a memory", () => {
  it("share every page but those that have changed", () => {
    const { bus, ram } = rig(2 ** 40);
    for (const page of [0, 1, 70, 2 ** 27]) bus.write32(page * PAGE, 1);
    const before = ram.save();
    expect(ram.save()).toBe(before);
    bus.write32(70 * PAGE, 2);
    bus.write32(0, 1);
    bus.write32(PAGE, 0);
    expect(before.changesTo(ram.save()).map(([index]) => index)).toEqual([1, 70]);
    expect(ram.save().keys()).toEqual([0, 70, 2 ** 27]);
  });

  it("look only at the shared pages that their owner marks", () => {
    const { ram } = rig();
    const bytes = new Uint8Array(PAGES * PAGE);
    ram.share(0, bytes, () => ram.markChanged(2 * PAGE + 8, 1));
    bytes[PAGE] = bytes[2 * PAGE + 8] = 1;
    expect(ram.save().keys()).toEqual([2]);
  });

  it("can be cloned as plain data", () => {
    const { machine, bus } = rig();
    bus.write32(8, 5);
    const other = rig();
    other.machine.restore(structuredClone(machine.snapshot()));
    other.bus.write32(PAGE, 1);
    expect(other.ram.save().keys()).toEqual([0, 1]);
    expect(other.bus.read32(8)).toBe(5);
  });

  it("keep their bytes through any order of stores, snapshots and restores", () => {
    const step = fc.record({
      kind: fc.constantFrom("word", "block", "direct", "save", "restore"),
      page: fc.nat(PAGES - 1),
      value: fc.nat(2),
    });
    const check = (steps) => {
      const { machine, bus, ram } = rig();
      const shared = new Uint8Array(PAGE);
      ram.share(0, shared);
      let expected = new Array(PAGES).fill(0);
      const saved = [];
      const pinned = [shared];
      for (const { kind, page, value } of steps) {
        if (kind === "word") bus.write32(page * PAGE, value);
        if (kind === "block") bus.writeBytes(page * PAGE, Uint8Array.of(value));
        if (kind === "direct") (pinned[page] ??= ram.pin(page * PAGE))[0] = value;
        if (kind === "save") saved.push([machine.snapshot(), [...expected]]);
        else if (kind !== "restore") expected[page] = value;
        else if (saved.length > 0) {
          const [snapshot, words] = saved[page % saved.length];
          machine.restore(snapshot);
          expected = [...words];
        }
        expect(expected.map((_, index) => bus.read32(index * PAGE))).toEqual(expected);
      }
    };
    fc.assert(fc.property(fc.array(step, { maxLength: 60, size: "max" }), check), { seed: 1 });
  });
});
