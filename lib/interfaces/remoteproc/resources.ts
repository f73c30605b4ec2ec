// The resource table, in which firmware says what it needs: see Linux's rsc_table.h.
import { InputError } from "../../engine/support/errors.ts";
import { formatSize, hex } from "../../engine/support/format.ts";
import { type Members, type Struct, struct, wire } from "../../engine/registers/wire.ts";

/** In place of an address: the host chooses. */
export const ANY = 0xffff_ffff;
export const VIRTIO_ID_RPMSG = 7;
export const MAX_ENTRIES = 1024;

const { u8, u32, x32 } = wire;
const name = wire.text(32);

export const types = { carveout: 0, devmem: 1, trace: 2, vdev: 3 };
export const word = struct({ value: u32 });
export const header = struct({ version: u32, count: u32, reserved: wire.u64 });
export const memory = struct({
  type: u32,
  address: x32,
  physical: x32,
  size: x32,
  flags: x32,
  reserved: u32,
  name,
});
export const trace = struct({ type: u32, address: x32, size: x32, reserved: u32, name });
export const vdev = struct({
  type: u32,
  id: u32,
  notifyId: u32,
  features: x32,
  accepted: x32,
  configSize: u32,
  status: u8,
  count: u8,
  reserved: wire.u16,
});
export const vring = struct({ address: x32, align: u32, size: u32, notifyId: u32, physical: x32 });

/** A virtio ring in a resource table. */
export interface VringResource {
  /** A device address, or `0xffffffff` for any. */
  readonly address: number;
  readonly align: number;
  /** How many descriptors it has. */
  readonly size: number;
}

interface Range {
  readonly name: string;
  /** A device address. A carve-out's may be `0xffffffff`, for any. */
  readonly address: number;
  readonly size: number;
}

/** What firmware can ask of its host. */
export type Resource =
  | Range & { readonly type: "carveout"; readonly physical?: number }
  | Range & { readonly type: "devmem"; readonly physical: number }
  | Range & { readonly type: "trace" }
  | {
    readonly type: "vdev";
    /** The kind of virtio device: 7 is rpmsg. */
    readonly id: number;
    /** For rpmsg, bit 0 is the name service. */
    readonly features: number;
    readonly vrings: readonly VringResource[];
  };

/** A resource with its place in its table. Types that Linux skips are `unknown`. */
export type ResourceEntry =
  & (Resource | { readonly type: "unknown"; readonly code: number })
  & { readonly index: number; readonly offset: number };

export type EntryOf<T extends ResourceEntry["type"]> = Extract<ResourceEntry, { type: T }>;

export const vringOffset = (entry: { readonly offset: number }, index: number): number =>
  entry.offset + vdev.size + index * vring.size;

export function rpmsgOf(entries: readonly ResourceEntry[]): EntryOf<"vdev"> | undefined {
  return entries.find((it): it is EntryOf<"vdev"> =>
    it.type === "vdev" && it.id === VIRTIO_ID_RPMSG
  );
}

/** The device address at which the table's entries show a physical one. */
export function toDevice(entries: readonly ResourceEntry[], physical: number): number | undefined {
  for (const entry of entries) {
    if (entry.type !== "carveout" && entry.type !== "devmem") continue;
    const offset = physical - entry.physical!;
    if (offset >= 0 && offset < entry.size) return (entry.address + offset) >>> 0;
  }
  return undefined;
}

/** How messages call an entry. */
export function titleOf(entry: { index: number; type: string; name?: string }): string {
  const name = entry.name ? ` ${JSON.stringify(entry.name)}` : "";
  return `resource ${entry.index} (${entry.type}${name})`;
}

/** What an entry asks for, in a line. */
export function describeResource(entry: ResourceEntry): string {
  const at = (address: number): string => address === ANY ? "anywhere" : `at ${hex(address, 8)}`;
  if (entry.type === "unknown") return `type ${entry.code}, ignored`;
  if (entry.type === "vdev") {
    const rings = entry.vrings.map(({ size, address }) => `ring of ${size} ${at(address)}`);
    return [entry.id === VIRTIO_ID_RPMSG ? "rpmsg" : `virtio id ${entry.id}`, ...rings].join(", ");
  }
  const physical = entry.type !== "trace" && entry.physical !== ANY && entry.physical;
  return `${entry.name}: ${formatSize(entry.size)} ${at(entry.address)}` +
    (physical ? `, physical ${hex(physical, 8)}` : "");
}

/** Decodes a resource table. Its errors begin with `file` and name the entry that is wrong. */
export function readResourceTable(bytes: Uint8Array, file = "resource table"): ResourceEntry[] {
  const fail = (message: string): never => {
    throw new InputError(`${file}: ${message}`);
  };
  const take = <M extends Members>(what: string, layout: Struct<M>, offset: number) =>
    offset + layout.size <= bytes.length
      ? layout.decode(bytes.subarray(offset))
      : fail(`${what}, at offset ${hex(offset)}, does not fit the table's ${bytes.length} bytes`);

  const { version, count, reserved } = take("the resource table's header", header, 0);
  if (version !== 1) fail(`the resource table's version is ${version}, not 1`);
  if (reserved) fail("the reserved words of the resource table's header are not 0");
  if (count > MAX_ENTRIES) {
    fail(`the resource table has ${count} entries; ${MAX_ENTRIES} can be read`);
  }

  return Array.from({ length: count }, (_, index): ResourceEntry => {
    const offset = take(`the offset of resource ${index}`, word, header.size + 4 * index).value;
    if (offset < header.size + 4 * count) {
      fail(`resource ${index}, at offset ${hex(offset)}, lies in the table's header`);
    }
    const code = take(`resource ${index}`, word, offset).value;
    const type = (Object.keys(types) as Resource["type"][])[code];
    if (!type) return { index, offset, type: "unknown", code };
    const what = titleOf({ index, type });
    if (type !== "vdev") {
      const found = type === "trace" ? take(what, trace, offset) : take(what, memory, offset);
      const { name, address, size } = found;
      if (found.reserved) fail(`the reserved word of ${titleOf({ index, type, name })} is not 0`);
      const physical = "physical" in found ? { physical: found.physical } : {};
      return { index, offset, type, name, address, size, ...physical } as ResourceEntry;
    }
    const { id, features, configSize, count: rings, reserved } = take(what, vdev, offset);
    if (reserved) fail(`the reserved bytes of ${what} are not 0`);
    if (rings > 2) fail(`${what} has ${rings} rings; a device has at most 2`);
    const vrings = Array.from({ length: rings }, (_, i) => {
      const ring = `ring ${i} of ${what}`;
      const { address, align, size } = take(ring, vring, vringOffset({ offset }, i));
      if (!isPowerOfTwo(size, 0x8000)) {
        fail(`${ring} has ${size} entries, not a power of 2 up to 32768`);
      }
      if (!isPowerOfTwo(align, 0x10_0000)) {
        fail(`${ring} is aligned to ${align}, not a power of 2 up to 1 MiB`);
      }
      return { address, align, size };
    });
    if (vringOffset({ offset }, rings) + configSize > bytes.length) {
      fail(`the ${configSize} bytes of configuration of ${what} do not fit the table`);
    }
    return { index, offset, type, id, features, vrings };
  });
}

const isPowerOfTwo = (n: number, max: number): boolean => n > 0 && n <= max && (n & n - 1) === 0;
