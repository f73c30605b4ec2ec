// QMan's revisions and channels. From Linux's qman_ccsr.c and qman.h, the trees' ranges of channels
// for FMan, and DPDK's fsl_qman.h.
import { checkRange, SocError } from "../../../../engine/support/errors.ts";
import { hex } from "../../../../engine/support/format.ts";
import type { Generation } from "../../dpaa/tree.ts";

export const WORK_QUEUES = 8;
export const MAX_FQID = 0xff_ffff;

/** The devices on direct-connect portals, in the order of the portals' numbers. */
export const directPortals = ["fman0", "fman1", "caam", "pme"] as const;

/** The name of a device on a direct-connect portal. */
export type DirectPortalName = (typeof directPortals)[number];

/** What differs between revisions. */
export interface Variant {
  readonly revision: number;
  /** IP_REV_2 as read off a board, where that is known. */
  readonly configuration?: number;
  /** From revision 3 on, channels and several registers move. */
  readonly third: boolean;
  readonly groups: number;
  readonly poolChannels: number;
  readonly firstPool: number;
  /** The first channel of each direct-connect portal, and how many it has. */
  readonly direct: readonly (readonly [first: number, count: number])[];
}

const first = { third: false, groups: 256, poolChannels: 15, firstPool: 0x21 };
const third = { ...first, third: true, firstPool: 0x401 };

export const variants: Readonly<Record<Generation, Variant>> = {
  p4080: {
    ...first,
    revision: 0x0a01_0102,
    direct: [[0x40, 12], [0x60, 12], [0x80, 1], [0xa0, 1]],
  },
  p1023: {
    ...first,
    revision: 0x0a01_0200,
    groups: 64,
    poolChannels: 3,
    direct: [[0x40, 12], [0x60, 0], [0x80, 1], [0xa0, 0]],
  },
  t4240: {
    ...third,
    revision: 0x0a01_0301,
    direct: [[0x800, 16], [0x820, 16], [0x840, 1], [0x860, 1]],
  },
  ls1046a: {
    ...third,
    revision: 0x0a01_0302,
    configuration: 1,
    direct: [[0x800, 16], [0x820, 0], [0x840, 1], [0x860, 0]],
  },
};

/** The number from 1 up of a pool channel, or 0 for any other channel. */
export function poolOf({ firstPool, poolChannels }: Variant, channel: number): number {
  return channel >= firstPool && channel < firstPool + poolChannels ? channel - firstPool + 1 : 0;
}

/** The direct-connect portal that a channel belongs to, or -1. */
export function directPortalOf({ direct }: Variant, channel: number): number {
  for (let i = 0; i < direct.length; i++) {
    if (channel >= direct[i][0] && channel < direct[i][0] + direct[i][1]) return i;
  }
  return -1;
}

/** As in `portal3`, `pool1`, `fman0.2` or `caam`. */
export function channelName(variant: Variant, channel: number): string {
  const pool = poolOf(variant, channel);
  const device = directPortalOf(variant, channel);
  if (pool) return `pool${pool}`;
  if (device < 0) return channel < variant.firstPool - 1 ? `portal${channel}` : hex(channel);
  const [start, count] = variant.direct[device];
  return count > 1 ? `${directPortals[device]}.${channel - start}` : directPortals[device];
}

/** Every channel of a chip with these software portals. */
export function channelsOf(variant: Variant, portals: Iterable<number>): number[] {
  const ranges = [[variant.firstPool, variant.poolChannels], ...variant.direct];
  return [
    ...portals,
    ...ranges.flatMap(([at, length]) => Array.from({ length }, (_, i) => at + i)),
  ];
}

/** The channel with a number or a name. */
export function channelCalled(
  variant: Variant,
  portals: readonly number[],
  name: string | number,
): number {
  const found = channelsOf(variant, portals)
    .find((channel) => channel === name || channelName(variant, channel) === name);
  if (found !== undefined) return found;
  const span = (start: number, count: number): string =>
    [...new Set([start, start + count - 1])].map((it) => channelName(variant, it)).join(" to ");
  const spans = [[variant.firstPool, variant.poolChannels], ...variant.direct]
    .filter(([, count]) => count > 0).map(([start, count]) => span(start, count));
  throw new SocError(`there is no channel ${typeof name === "number" ? hex(name) : `"${name}"`}`, {
    hint: `choose from portal and a portal's number, ${spans.join(", ")}`,
  });
}

export function checkGroup({ groups }: Variant, group: number): number {
  return checkRange("a congestion group", group, 0, groups - 1, `this QMan has ${groups} groups`);
}
