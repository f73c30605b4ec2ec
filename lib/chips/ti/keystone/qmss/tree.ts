// A QMSS node, by Linux's keystone-navigator-qmss.txt and the spellings of its first draft.
import { type Window, windowsOf } from "../../../../formats/devicetree/addresses.ts";
import { interruptsOf } from "../../../../formats/devicetree/interrupts.ts";
import type { TreeNode } from "../../../../formats/devicetree/node.ts";
import { hex } from "../../../../engine/support/format.ts";
import {
  channelsOf,
  firmwareNamed,
  PACINGS,
  pageRoomOf,
  PDSP_RAM_SIZE,
  type PdspFirmware,
} from "../accumulator/layout.ts";
import { holding, MAX_LINKS, MAX_QUEUES, MAX_REGIONS, MIN_REGION, STRIDE } from "./layout.ts";

/** The bytes of an entry in the lists of a range, as Linux sets them up. */
const RANGE_ENTRY_SIZE = 8;
const LITE = "ti,66ak2g-navss-qm";
export const QMSS_COMPATIBLE = ["ti,keystone-navigator-qmss", LITE, "ti,keystone-qmss"];

const WINDOW_GAP = 0x4_0000;

/** The tree gives a delay in microseconds, and Linux takes the timer to tick at its default. */
export const MICROSECONDS_PER_TICK = 25;

/** Told of what cannot be used. If it returns, that part of the tree is left out. */
export type Complain = (node: TreeNode, problem: string, fix: string) => void;

export const refuse: Complain = (node, problem, fix) => {
  throw node.error(problem, fix);
};

interface Queues {
  readonly node: TreeNode;
  readonly name: string;
  readonly first: number;
  readonly count: number;
}

export interface ManagerSpec extends Queues {
  readonly peek: number;
  readonly status: number | undefined;
  readonly config: number;
  readonly region: number;
  readonly regions: number;
  /** Whether LINK_RAM0_SIZE counts entries, as on K2G. Elsewhere it is the last index. */
  readonly sizeIsCount: boolean;
  readonly push: number;
  readonly pop: number;
  /** The queue proxy, unless the tree gives it as the push window. */
  readonly proxy: number | undefined;
}

export interface RangeSpec extends Queues {
  readonly byIdOnly: boolean;
  readonly interrupts: readonly number[];
  readonly accumulator: AccumulatorSpec | undefined;
}

export interface AccumulatorSpec {
  readonly pdsp: number;
  readonly channel: number;
  readonly entries: number;
  readonly pacing: number;
  readonly microseconds: number;
  readonly multiQueue: boolean;
}

export interface RegionSpec {
  readonly node: TreeNode;
  readonly id: number;
  readonly count: number;
  readonly size: number;
  readonly linkIndex: number;
}

export interface PdspSpec {
  readonly node: TreeNode;
  readonly id: number;
  readonly iram: Window;
  readonly control: number;
  readonly intd: number;
  readonly ram: Window;
  readonly firmware: PdspFirmware;
}

export interface QmssSpec {
  /** K2G's queue manager: it has no status window, and one for both push and pop. */
  readonly lite: boolean;
  readonly first: number;
  readonly count: number;
  /** Linking RAM 0 and perhaps 1. The driver allocates one whose address is 0. */
  readonly linkRams: readonly { readonly address: number; readonly entries: number }[];
  readonly managers: readonly ManagerSpec[];
  readonly ranges: readonly RangeSpec[];
  readonly regions: readonly RegionSpec[];
  readonly pdsps: readonly PdspSpec[];
}

export function readQmss(node: TreeNode, complain: Complain = refuse): QmssSpec {
  const lite = node.compatible.includes(LITE);
  const below = (name: string): TreeNode[] => [...node.children.get(name)?.children.values() ?? []];
  const [first = 0, count = MAX_QUEUES] = tuple(node, ["queue-range"], "first count", complain);
  const linkRams = ["linkram0", ...node.has("linkram1") ? ["linkram1"] : []].flatMap((name) => {
    const [address, entries] = tuple(node, [name], "address entries", complain);
    if (entries > 0 && entries <= MAX_LINKS) return { address, entries };
    if (address === undefined) return [];
    complain(node, `${name} has ${entries} entries`, `give it from 1 to ${MAX_LINKS}`);
    return [];
  });
  if (below("qmgrs").length === 0) {
    complain(node, "has no queue manager", "add a node for each under qmgrs");
  }
  return {
    lite,
    first,
    count,
    linkRams,
    managers: below("qmgrs").flatMap((child) => readManager(child, first, lite, complain)),
    ranges: below("queue-pools").flatMap((pool) => [...pool.children.values()])
      .flatMap((child) => readRange(child, complain)),
    regions: below("descriptor-regions").flatMap((child) => readRegion(child, complain)),
    pdsps: below("pdsps").flatMap((child) => readPdsp(child, complain)).filter((pdsp, i, all) => {
      if (all.findIndex(({ id }) => id === pdsp.id) === i) return true;
      complain(pdsp.node, `another PDSP has the id ${pdsp.id} too`, "give each its own");
      return false;
    }),
  };
}

/** The cells of the first of `spellings` that the node has: one for each word of `form`. */
function tuple(node: TreeNode, spellings: string[], form: string, complain: Complain): number[] {
  const name = spellings.find((name) => node.has(name)) ?? spellings[0];
  if (node.properties.get(name)?.length === 4 * form.split(" ").length) return node.cells(name);
  complain(node, `${name} is ${node.has(name) ? "malformed" : "missing"}`, `write <${form}>`);
  return [];
}

/** The windows called `names`, which without `reg-names` come in that order; or none. */
export function windowsCalled(node: TreeNode, names: string[], complain: Complain): Window[] {
  const all = windowsOf(node);
  const named = names.flatMap((name) => all.find((window) => window.name === name) ?? []);
  const windows = named.length === names.length ? named : all;
  if (windows.length >= names.length) return windows;
  const problem = `reg has ${all.length} of ${names.length} windows that the CPU can reach`;
  complain(node, problem, `list ${names.join(", ")}`);
  return [];
}

function readQueues(node: TreeNode, names: string[], base: number, complain: Complain): Queues[] {
  const [start, count] = tuple(node, names, "first count", complain);
  const first = base + start;
  const name = node.strings("label")[0] ?? node.baseName;
  if (count > 0 && first + count <= MAX_QUEUES) return [{ node, name, first, count }];
  if (start === undefined) return [];
  complain(node, `has ${count} queues from ${first} on`, `queues go from 0 to ${MAX_QUEUES - 1}`);
  return [];
}

function readManager(
  node: TreeNode,
  base: number,
  lite: boolean,
  complain: Complain,
): ManagerSpec[] {
  const [queues] = readQueues(node, ["managed-queues"], base, complain);
  const names = ["peek", "status", "config", "region", "push", "pop"]
    .filter((name) => !lite || (name !== "status" && name !== "pop"));
  const windows = windowsCalled(node, names, complain);
  if (!queues || windows.length === 0) return [];
  const { peek, status, config, region, push, pop = push } = Object.fromEntries(
    names.map((name, i) => [name, windows[i]]),
  );
  const needed = queues.count * STRIDE;
  if (Math.min(peek.size, push.size, pop.size) < needed || region.size < STRIDE) {
    const fix = `peek, push and pop take ${hex(needed)} bytes each, and region 16 for each region`;
    complain(node, `a window is too small for ${queues.count} queues`, fix);
    return [];
  }
  return [{
    ...queues,
    peek: peek.address,
    status: status?.address,
    config: config.address,
    region: region.address,
    regions: Math.min(Math.floor(region.size / STRIDE), MAX_REGIONS),
    push: push.address,
    pop: pop.address,
    sizeIsCount: lite,
    proxy: proxyOf(peek.address, push.address, pop.address),
  }];
}

/**
 * By TI's cslr_device.h and cslr_soc_baseaddress.h: on Keystone II the peek, pop and proxy windows
 * follow each other at one distance, and on K2G the pop, peek and proxy windows do.
 */
function proxyOf(peek: number, push: number, pop: number): number | undefined {
  const proxy = Math.max(peek, pop) + WINDOW_GAP;
  return Math.abs(pop - peek) === WINDOW_GAP && proxy !== push ? proxy : undefined;
}

function readRange(node: TreeNode, complain: Complain): RangeSpec[] {
  const [pdsp, channel, entries, pacing, microseconds] = node.has("accumulator")
    ? tuple(node, ["accumulator"], "pdsp channel entries pacing microseconds", complain)
    : [];
  const multiQueue = node.has("multi-queue");
  return readQueues(node, ["qrange", "values", "qrange-values"], 0, complain).map((queues) => ({
    ...queues,
    byIdOnly: ["qalloc-by-id", "reserved", "qrange-reserved"].some((name) => node.has(name)),
    interrupts: interruptsOf(node).map(({ number }) => number),
    accumulator: pdsp === undefined
      ? undefined
      : { pdsp, channel, entries, pacing, microseconds, multiQueue },
  }));
}

function readRegion(node: TreeNode, complain: Complain): RegionSpec[] {
  const [id] = tuple(node, ["id"], "number", complain);
  const [count, size] = tuple(node, ["region-spec", "values"], "count size", complain);
  const [linkIndex] = tuple(node, ["link-index"], "index", complain);
  if ([id, count, linkIndex].some((value) => value === undefined)) return [];
  if (id >= MAX_REGIONS) {
    complain(node, `id is ${id}`, `regions go from 0 to ${MAX_REGIONS - 1}`);
  } else if (count < MIN_REGION || count > MAX_LINKS) {
    complain(node, `has ${count} descriptors`, `give it from ${MIN_REGION} to ${MAX_LINKS}`);
  } else if (size === 0 || size % 16 !== 0 || size > 0x20000) {
    complain(node, `has descriptors of ${size} bytes`, "use a multiple of 16, up to 128 KiB");
  } else return [{ node, id, count, size, linkIndex }];
  return [];
}

function readPdsp(node: TreeNode, complain: Complain): PdspSpec[] {
  const [iram, control, intd, ram] = windowsCalled(node, ["iram", "reg", "intd", "cmd"], complain);
  if (!ram) return [];
  if (ram.size < PDSP_RAM_SIZE || iram.size < 0x100) {
    const fix = `give cmd at least ${hex(PDSP_RAM_SIZE)} bytes, and iram 0x100`;
    complain(node, "a window is too small for any firmware", fix);
    return [];
  }
  const id = node.cell("id") ?? 0;
  const firmware = firmwareNamed(node.strings("firmware")[0] ?? "");
  return [{ node, id, iram, control: control.address, intd: intd.address, ram, firmware }];
}

/** What the line of an interruptible queue, or of an accumulator channel, is called. */
export const lineNames = {
  queue: (queue: number): string => `queue${queue}`,
  channel: (pdsp: number, channel: number): string => `pdsp${pdsp}.channel${channel}`,
};

/** The accumulator channels of a range that have an interrupt, each with its first queue. */
export function channelsFor(range: RangeSpec): { channel: number; queue: number }[] {
  const { first, count, interrupts, accumulator } = range;
  if (!accumulator) return [];
  return interrupts.slice(0, accumulator.multiQueue ? 1 : count)
    .map((_, i) => ({ channel: accumulator.channel + i, queue: first + i }));
}

/** What keeps a range's accumulator from working. */
export function accumulatorProblem(
  range: RangeSpec,
  { pdsps, managers, ranges }: QmssSpec,
): string | undefined {
  const { first, count, accumulator } = range;
  if (!accumulator) return undefined;
  const { channel, entries, pacing, microseconds, multiQueue } = accumulator;
  const pdsp = pdsps.find(({ id }) => id === accumulator.pdsp);
  const last = channel + (multiQueue ? 0 : count - 1);
  if (!pdsp) return `its accumulator is on PDSP ${accumulator.pdsp}, which pdsps does not list`;
  if (last >= channelsOf(pdsp.firmware)) {
    return `the firmware ${pdsp.firmware} has no channel ${last}`;
  }
  const most = Math.floor(pageRoomOf(pdsp.firmware) / RANGE_ENTRY_SIZE);
  if (entries < 2 || entries > most) {
    return `a list cannot have ${entries} entries: ${pdsp.firmware} takes from 2 to ${most}`;
  }
  if (pacing >= PACINGS.length) return `there is no pacing mode ${pacing}`;
  if (microseconds / MICROSECONDS_PER_TICK > 0xffff) {
    return `${microseconds} µs is too long a delay`;
  }
  if (multiQueue && (first % 32 !== 0 || count > 32)) {
    return "a multi-queue range starts at a multiple of 32, and has up to 32 queues";
  }
  if (!holding(managers, first) || !holding(managers, first + count - 1)) {
    return "no manager has its queues";
  }
  const others = ranges.filter((it) => it !== range && it.accumulator?.pdsp === pdsp.id);
  const shared = others.flatMap(channelsFor).find((it) =>
    it.channel >= channel && it.channel <= last
  );
  return shared && `its channel ${shared.channel} is another range's too`;
}
