import type { Internals } from "../internals.ts";
import { SocError } from "../support/errors.ts";
import { Ram } from "../bus/ram.ts";
import { RamImage } from "../bus/ram_image.ts";
import type { SavedEvent } from "../time/scheduler.ts";
import type { SavedTrace } from "../diagnostics/trace.ts";

/** A machine at one moment, as plain data. It can be restored any number of times. */
export interface Snapshot {
  readonly time: number;
  /** The tasks and waits that were under way. They are code, and are not part of the snapshot. */
  readonly unsaved: readonly string[];
  /** @internal */
  readonly data: {
    readonly layout: string;
    readonly state: ReadonlyMap<string, Record<string, unknown>>;
    readonly events: readonly SavedEvent[];
    readonly memories: ReadonlyMap<string, RamImage>;
    readonly trace: SavedTrace;
  };
}

/**
 * Tells boards apart by what answers where. A memory that is not the board's, such as a C driver's
 * variables, is no part of a snapshot.
 */
function layoutOf({ addressMap, memories }: Internals): string {
  return addressMap.regions
    .filter(({ target }) => !(target instanceof Ram) || memories.get(target.name) === target)
    .map(({ start, end, target }) => `${target.name} ${start} ${end}`)
    .join();
}

export function takeSnapshot(internals: Internals): Snapshot {
  internals.snapshotGuards.call();
  // A restored machine must go on as this one does, and it knows of no loop.
  internals.polling.reset();
  return {
    time: internals.scheduler.now,
    unsaved: internals.runner.underWay.waits(),
    data: {
      layout: layoutOf(internals),
      state: internals.store.save(),
      events: internals.scheduler.save(),
      memories: new Map([...internals.memories].map(([name, ram]) => [name, ram.save()])),
      trace: internals.trace.save(),
    },
  };
}

export function restoreSnapshot(internals: Internals, snapshot: Snapshot): void {
  internals.runner.checkCanBlock();
  internals.snapshotGuards.call();
  if (!snapshot?.data) throw new SocError("restore takes what snapshot() returned");
  const { layout, state, events, memories, trace } = snapshot.data;
  if (layout !== layoutOf(internals)) throw new SocError("the snapshot is of another board");
  for (const component of internals.components.values()) component.willRestore(state);
  const missing = [...state.keys()].find((key) => !internals.store.has(key)) ??
    events.find(({ key }) => !internals.scheduler.knows(key))?.key;
  if (missing) {
    throw new SocError(`the snapshot holds ${missing}, which this machine does not have`, {
      hint: "boot it with the same options and devices as the one that the snapshot is of",
    });
  }
  internals.runner.underWay.abandon("the machine was restored");
  internals.polling.reset();
  internals.store.load(state);
  internals.scheduler.load(snapshot.time, events);
  for (const [name, ram] of internals.memories) ram.load(memories.get(name) ?? RamImage.BLANK);
  internals.trace.load(trace);
  for (const component of internals.components.values()) component.restored();
  internals.restoreListeners.call();
}
