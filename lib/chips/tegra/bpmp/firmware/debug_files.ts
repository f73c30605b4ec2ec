// A stand-in: the ABI leaves the files to each firmware. These show the live state.
import { groupBy } from "../../../../engine/support/group_by.ts";
import { type BpmpChip, type Ids, listed } from "../layout/chips.ts";
import type { ClockTree } from "./clock_tree.ts";
import type { ClockService } from "./clocks.ts";
import { Refusal } from "./dispatcher.ts";
import type { EmcService } from "./emc.ts";
import type { IdentityService } from "./identity.ts";
import type { PowerService } from "./power.ts";
import type { ResetService } from "./resets.ts";
import type { ThermalService } from "./thermal.ts";
import type { UphyService } from "./uphy.ts";

export interface File {
  readonly read: () => string | number;
  readonly write?: (text: string) => void;
}

/** A folder lists its entries only when asked, since there are thousands in all. */
export type Folder = () => Readonly<Record<string, File | Folder>>;

interface Subjects {
  readonly identity: IdentityService;
  readonly clocks: ClockService;
  readonly resets: ResetService;
  readonly power: PowerService;
  readonly thermal: ThermalService;
  readonly emc: EmcService;
  readonly uphy: UphyService;
}

export function debugFiles(chip: BpmpChip, subjects: Subjects): Folder {
  const { identity, clocks, resets, power, thermal, emc, uphy } = subjects;
  const { tree } = clocks;
  const flag = (read: () => boolean, write: (on: boolean) => void): File => (
    { read: () => Number(read()), write: (text) => write(integer(text, 0, 1) === 1) }
  );
  const clock = (id: number): ReturnType<Folder> => ({
    rate: { read: () => tree.rate(id), write: (text) => tree.setRate(id, integer(text, 0)) },
    parent: {
      read: () => clocks.inspect(id).parent ?? "",
      write: (name) =>
        tree.setParent(id, Object.hasOwn(chip.clocks, name) ? chip.clocks[name] : -1),
    },
    possible_parents: {
      read: () => tree.clock(id).parents.map((parent) => tree.plans.get(parent)!.name).join(" "),
    },
    state: flag(() => tree.isRunning(id), (on) => clocks.request(id, on ? 1 : -1)),
    refcount: { read: () => tree.clock(id).requests + tree.clock(id).users },
  });
  return () => ({
    tag: { read: () => identity.tag },
    clk: () => ({ clk_tree: { read: () => clockTable(tree) }, ...each(chip.clocks, clock)() }),
    reset: each(chip.resets, (id) => ({
      state: flag(() => resets.inspect(id).asserted, (on) => resets.drive(id, on)),
      count: { read: () => resets.inspect(id).count },
    })),
    powergate: each(chip.domains, (id) => ({
      state: flag(() => power.inspect(id).on, (on) => power.setState(id, Number(on))),
    })),
    thermal: each(chip.zones, (id) => ({
      temp: { read: () => thermal.inspect(id).temperature },
      trip: { read: () => Object.values(thermal.inspect(id).trip ?? { state: "off" }).join(" ") },
    })),
    ...chip.mrqs.includes("BWMGR_INT") && { bwmgr: () => ({ cap: { read: () => emc.cap } }) },
    ...chip.mrqs.includes("UPHY") && {
      uphy: () => ({
        controllers: { read: () => uphy.inspect().controllers.join(" ") },
        endpoint_plls: { read: () => uphy.inspect().plls.join(" ") },
      }),
    },
  });
}

function each(ids: Ids, entries: (id: number) => ReturnType<Folder>): Folder {
  return () => Object.fromEntries(listed(ids).map(({ id, name }) => [name, () => entries(id)]));
}

function integer(text: string, min: number, max = Number.MAX_SAFE_INTEGER): number {
  const value = /^(\d+|0x[\da-f]+)$/i.test(text) ? Number(text) : NaN;
  if (value >= min && value <= max) return value;
  throw new Refusal("EINVAL", `the file takes a number from ${min} to ${max}`);
}

/** In the columns of the real firmware's file, so that `clk import` reads it back. */
function clockTable(tree: ClockTree): string {
  const children = groupBy(tree.plans.values(), ({ id }) => tree.clock(id).parent);
  const row = (name: string, ...cells: (string | number)[]): string =>
    name.padEnd(48) +
    cells.map((cell, i) => ` ${String(cell).padStart([3, 10, 4, 4][i])}`).join("");
  const rows = (parent: number | null, indent: string): string[] =>
    (children.get(parent) ?? []).flatMap(({ id, name }) => {
      const { users, requests } = tree.clock(id);
      const line = row(indent + name, Number(tree.isRunning(id)), tree.rate(id), users, requests);
      return [line, ...rows(id, `${indent}    `)];
    });
  const heading = row("clock", "on", "rate", "bpmp", "mrq");
  return [heading, "-".repeat(heading.length), ...rows(null, "")].join("\n");
}
