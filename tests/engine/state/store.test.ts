import { describe, expect, it } from "vitest";
import { StateStore } from "../../../lib/engine/state/store.ts";

function unfilled() {
  const store = new StateStore();
  const fills = [];
  const state = store.keepUnfilled("late", { items: [] }, ({ items }) => {
    fills.push("filled");
    items.push(1, 2);
  });
  store.keep("early", { count: 0 });
  return { store, state, fills };
}

describe("state that is kept unfilled", () => {
  it("is filled once, at its first use", () => {
    const { state, fills } = unfilled();
    expect(fills).toEqual([]);
    state().items.push(3);
    expect([state(), fills]).toEqual([{ items: [1, 2, 3] }, ["filled"]]);
  });

  it("is whole in a snapshot, and in its place, though it was never used", () => {
    expect([...unfilled().store.save()])
      .toEqual([["late", { items: [1, 2] }], ["early", { count: 0 }]]);
  });

  it("is not filled over what a restore has put there", () => {
    const { store, state } = unfilled();
    store.load(new Map([["late", { items: [7] }]]));
    expect(state()).toEqual({ items: [7] });
  });

  it("goes back to its filled form for a snapshot that lacks it", () => {
    const { store, state } = unfilled();
    state().items.push(3);
    store.load(new Map());
    expect(state()).toEqual({ items: [1, 2] });
  });
});
