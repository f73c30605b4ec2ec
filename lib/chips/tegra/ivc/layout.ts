// Inter-VM Communication, as in Linux's drivers/firmware/tegra/ivc.c.
import { checkRange, SocError } from "../../../engine/support/errors.ts";
import { hex, nameOf } from "../../../engine/support/format.ts";
import { struct, wire } from "../../../engine/registers/wire.ts";

/** A cache line. Each end's words have one to themselves, and frames are whole lines. */
export const ALIGNMENT = 64;

export const states = { ESTABLISHED: 0, SYNC: 1, ACK: 2 };

/** The start of a queue. The sender owns the first line, the receiver the second. */
export const header = struct({
  txCount: wire.u32,
  state: wire.named(wire.u32, states),
  txPadding: wire.padding(ALIGNMENT - 8),
  rxCount: wire.u32,
  rxPadding: wire.padding(ALIGNMENT - 4),
});

export function stateName(state: number): string {
  return nameOf(states, state) ?? hex(state);
}

/** The shape of both queues of a channel. */
export interface IvcGeometry {
  /** How many frames a queue holds. */
  readonly frames: number;
  /** In bytes. Frames lie apart by this size rounded up to a multiple of 64. */
  readonly frameSize: number;
}

export function frameOffset({ frameSize }: IvcGeometry, index: number): number {
  return header.size + index * Math.ceil(frameSize / ALIGNMENT) * ALIGNMENT;
}

/** The bytes that one queue takes: its header and its frames. */
export function ivcQueueSize(geometry: IvcGeometry): number {
  return frameOffset(geometry, geometry.frames);
}

/** The frames in a queue. The counters run freely, and wrap at 2^32. */
export function framesBetween(txCount: number, rxCount: number): number {
  return (txCount - rxCount) >>> 0;
}

export function checkQueues(first: number, second: number, geometry: IvcGeometry): void {
  checkRange("the number of frames", geometry.frames, 1, 2 ** 26);
  checkRange("the frame size", geometry.frameSize, 1, 2 ** 30);
  const size = ivcQueueSize(geometry);
  if (size >= 2 ** 32) throw new SocError("an IVC queue must be smaller than 4 GiB");
  const misaligned = [first, second].find((address) => address % ALIGNMENT !== 0);
  if (misaligned !== undefined) {
    throw new SocError(`the IVC queue at ${hex(misaligned)} is not aligned to ${ALIGNMENT} bytes`);
  }
  if (Math.abs(first - second) < size) {
    throw new SocError(`the IVC queues at ${hex(first)} and ${hex(second)} overlap`, {
      hint: `each takes ${hex(size)} bytes`,
    });
  }
}
