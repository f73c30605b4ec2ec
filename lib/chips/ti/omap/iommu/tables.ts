// The MMU's two levels of translation tables, as in Linux's omap-iopgtable.h.
import { formatSize, hex } from "../../../../engine/support/format.ts";
import { KIB, MIB } from "../../../../engine/support/units.ts";

export const ROOT_SIZE = 16 * KIB;
export const TABLE_SIZE = KIB;
export const TABLE_TYPE = 1;

/** The pages, largest first: the type bits of the descriptor, and how often it is repeated. */
export const pages = [
  { kind: "supersection", size: 16 * MIB, level: 1, type: 1 << 18 | 2, copies: 16 },
  { kind: "section", size: MIB, level: 1, type: 2, copies: 1 },
  { kind: "large page", size: 64 * KIB, level: 2, type: 1, copies: 16 },
  { kind: "small page", size: 4 * KIB, level: 2, type: 2, copies: 1 },
] as const;

export type Page = typeof pages[number];

/** A word of memory, or `undefined` where there is none. */
export type WordReader = (address: number) => number | undefined;

/** One descriptor that a walk reads. */
export interface IommuWalkStep {
  readonly level: 1 | 2;
  /** Its number in its table. */
  readonly index: number;
  readonly address: number;
  /** `null` if no memory is there. */
  readonly descriptor: number | null;
  readonly kind: Page["kind"] | "table" | "invalid" | "unreadable";
}

/** A range of device addresses and where it leads. */
export interface IommuMapping {
  readonly address: number;
  readonly physical: number;
  readonly size: number;
  readonly pageSize: number;
}

/** What the tables say of a device address. */
export interface IommuWalk {
  readonly address: number;
  readonly steps: readonly IommuWalkStep[];
  /** `null` if the walk ends in a fault. */
  readonly physical: number | null;
  readonly pageSize: number | null;
}

export const roundDown = (address: number, size: number): number => (address & -size) >>> 0;

export const isTable = (descriptor: number): boolean => (descriptor & 3) === TABLE_TYPE;

/** Where the first-level descriptor of `address` is. */
export function firstLevel(ttb: number, address: number): number {
  return roundDown(ttb, ROOT_SIZE) + 4 * (address >>> 20);
}

/** Where the second-level descriptor of `address` is, given the first. */
export function secondLevel(descriptor: number, address: number): number {
  return roundDown(descriptor, TABLE_SIZE) + 4 * (address >>> 12 & 0xff);
}

function kindOf(level: 1 | 2, descriptor: number | undefined): IommuWalkStep["kind"] {
  if (descriptor === undefined) return "unreadable";
  if (level === 2) return descriptor & 2 ? "small page" : descriptor & 1 ? "large page" : "invalid";
  if (isTable(descriptor)) return "table";
  if ((descriptor & 3) !== 2) return "invalid";
  return descriptor & 1 << 18 ? "supersection" : "section";
}

/** Follows the tables at `ttb` for one device address. */
export function walk(read: WordReader, ttb: number, address: number): IommuWalk {
  const step = (level: 1 | 2, index: number, at: number): IommuWalkStep => {
    const descriptor = read(at);
    const kind = kindOf(level, descriptor);
    return { level, index, address: at, descriptor: descriptor ?? null, kind };
  };
  const steps = [step(1, address >>> 20, firstLevel(ttb, address))];
  if (steps[0].kind === "table") {
    steps.push(step(2, address >>> 12 & 0xff, secondLevel(steps[0].descriptor!, address)));
  }
  const { kind, descriptor } = steps.at(-1)!;
  const size = pages.find((page) => page.kind === kind)?.size;
  if (size === undefined) return { address, steps, physical: null, pageSize: null };
  const physical = roundDown(descriptor!, size) + address % size;
  return { address, steps, physical, pageSize: size };
}

/** The walks of a range, one for each descriptor that covers some of it. */
export function* walks(
  read: WordReader,
  ttb: number,
  start: number,
  end: number,
): Generator<IommuWalk> {
  for (let at = start; at < end;) {
    const found = walk(read, ttb, at);
    yield found;
    const span = spanOf(found);
    at = roundDown(at, span) + span;
  }
}

function spanOf({ steps }: IommuWalk): number {
  return steps[1] && steps[1].kind !== "unreadable" ? 4 * KIB : MIB;
}

/** All that the tables map, with neighbours that continue each other joined. */
export function mappingsOf(read: WordReader, ttb: number): IommuMapping[] {
  const all: IommuMapping[] = [];
  for (const found of walks(read, ttb, 0, 2 ** 32)) {
    const { address, physical, pageSize } = found;
    if (physical === null || pageSize === null) continue;
    const last = all.at(-1);
    const continues = last?.pageSize === pageSize && last.address + last.size === address &&
      last.physical + last.size === physical;
    if (continues) all[all.length - 1] = { ...last, size: last.size + spanOf(found) };
    else all.push({ address, physical, size: spanOf(found), pageSize });
  }
  return all;
}

/** The address of a copy that differs from the descriptor of a page that needs sixteen. */
export function missingCopy(read: WordReader, last: IommuWalkStep): number | undefined {
  const copies = pages.find(({ kind }) => kind === last.kind)?.copies ?? 1;
  const first = roundDown(last.address, 4 * copies);
  return Array.from({ length: copies }, (_, i) => first + 4 * i)
    .find((address) => read(address) !== last.descriptor);
}

/** A walk in one line. */
export function describeWalk({ steps, physical, pageSize }: IommuWalk): string {
  const path = steps.map(({ level, index, address, descriptor, kind }) =>
    `L${level}[${hex(index)}] at ${hex(address)} ` +
    (descriptor === null ? "is not in memory" : `is ${hex(descriptor, 8)} (${kind})`)
  ).join(", ");
  return physical === null ? path : `${path}, so ${hex(physical)} in ${formatSize(pageSize!)}`;
}
