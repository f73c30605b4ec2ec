// A split virtio ring, as Linux's virtio_ring.h lays it out.
import { struct, wire } from "../../engine/registers/wire.ts";

export const descriptor = struct({
  address: wire.x32,
  addressHigh: wire.x32,
  size: wire.u32,
  flags: wire.u16,
  next: wire.u16,
});

export const descriptorFlags = { next: 1, write: 2, indirect: 4 };
/** In the flags of either half: its writer wants no kick. */
export const NO_KICK = 1;
export const status = { acknowledge: 1, driver: 2, driverOk: 4 };

/** Where the parts of a ring are. The device writes from `used` on, the host before. */
export interface Vring {
  /** Of the descriptors. */
  readonly address: number;
  /** How many it has. */
  readonly size: number;
  readonly avail: number;
  readonly used: number;
  readonly end: number;
}

export function vringAt(address: number, size: number, align: number): Vring {
  const avail = address + size * descriptor.size;
  const used = Math.ceil((avail + 2 * (size + 3)) / align) * align;
  return { address, size, avail, used, end: used + 6 + 8 * size };
}

export const descriptorAt = (ring: Vring, head: number): number =>
  ring.address + head * descriptor.size;
export const availIndexAt = (ring: Vring): number => ring.avail + 2;
export const usedIndexAt = (ring: Vring): number => ring.used + 2;
/** The place of the head that the host offered as its `count`th. */
export const availAt = (ring: Vring, count: number): number =>
  ring.avail + 4 + 2 * (count % ring.size);
/** The place of the head and the length that the device gave back as its `count`th. */
export const usedAt = (ring: Vring, count: number): number =>
  ring.used + 4 + 8 * (count % ring.size);

/** How far a 16-bit index is ahead of another. */
export const ahead = (index: number, other: number): number => (index - other) & 0xffff;
