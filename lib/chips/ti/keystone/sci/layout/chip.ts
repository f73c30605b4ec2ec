// What a system controller knows of its chip: the devices, their clocks, and the messages.
import { checkWord } from "../../../../../engine/support/errors.ts";
import { unknownName } from "../../../../../engine/support/suggest.ts";
import type { Message } from "./messages.ts";

/** An oscillator or a PLL. With a range, SET_CLOCK_FREQ can move it. */
export interface Source {
  readonly rate: number;
  readonly range?: { readonly min: number; readonly max: number; readonly step: number };
}

/** A source through a divider, or a multiplexer of other clocks of the same device. */
export type Clock =
  | { readonly name: string; readonly source: string; readonly divider: number }
  | { readonly name: string; readonly parents: readonly number[] };

export interface ChipDevice {
  readonly id: number;
  readonly name: string;
  /** By id; the ids may have gaps. */
  readonly clocks: readonly (Clock | undefined)[];
  /** Whether the firmware itself keeps it on. */
  readonly essential: boolean;
}

/** A device or one of its clocks, by name or by id. An id is passed on even if the chip lacks it. */
export type SciId = string | number;

export interface SciChipFacts {
  readonly name: string;
  /** The firmware's answer to VERSION. */
  readonly version: { description: string; revision: number; major: number; minor: number };
  readonly sources: Readonly<Record<string, Source>>;
  readonly devices: readonly ChipDevice[];
  /** The messages that the firmware serves. */
  readonly messages: Readonly<Record<string, Pick<Message, "type" | "members">>>;
  /** By type, the names of messages that the real firmware has and the model lacks. */
  readonly unserved?: ReadonlyMap<number, string>;
}

export class SciChip {
  readonly facts: SciChipFacts;
  /** In order of id. */
  readonly devices: ReadonlyMap<number, ChipDevice>;
  readonly #messageNames: ReadonlyMap<number, string>;

  constructor(facts: SciChipFacts) {
    this.facts = facts;
    this.devices = new Map(facts.devices.toSorted((a, b) => a.id - b.id).map((it) => [it.id, it]));
    this.#messageNames = new Map(
      Object.entries(facts.messages).map(([name, { type }]) => [type, name]),
    );
  }

  messageName(type: number): string | undefined {
    return this.#messageNames.get(type);
  }

  deviceId(device: SciId): number {
    if (typeof device === "number") return checkWord("a device's id", device);
    const all = [...this.devices.values()];
    const found = all.find(({ name }) => name === String(device).toLowerCase());
    if (found) return found.id;
    const names = all.map(({ name }) => name);
    throw unknownName("TI-SCI device", String(device), names, "`sci devices` lists them");
  }

  clockId(device: SciId, clock: SciId): number {
    if (typeof clock === "number") return checkWord("a clock's id", clock);
    const id = this.deviceId(device);
    const names = this.devices.get(id)?.clocks.map((clock) => clock?.name ?? "") ?? [];
    const index = names.indexOf(String(clock).toLowerCase());
    if (clock && index >= 0) return index;
    const what = `clock of ${this.deviceName(id)}`;
    throw unknownName(what, String(clock), names.filter(Boolean), "`sci clocks` lists them");
  }

  deviceName(id: number): string {
    return this.devices.get(id)?.name ?? String(id);
  }

  clockName(device: number, clock: number): string {
    return this.devices.get(device)?.clocks[clock]?.name ?? String(clock);
  }
}

/**
 * A device's clocks from a list of `name=source/divider`, `name=FIRST..LAST` for a multiplexer, and
 * `-` for an id that is unused. `usual` has the source and the divider of an entry that omits them.
 */
export function clocksOf(list: string, usual: readonly [string, number]): (Clock | undefined)[] {
  return list.split(" ").map((entry) => {
    const [name, feed = usual[0], divider = usual[1]] = entry.split(/[=/]/);
    const [first, last] = feed.split("..").map(Number);
    if (name === "-") return undefined;
    if (last === undefined) return { name, source: feed, divider: Number(divider) };
    return { name, parents: Array.from({ length: last - first + 1 }, (_, i) => first + i) };
  });
}
