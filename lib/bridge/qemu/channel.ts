// The page that socsh shares with its plugin. It mirrors plugin/channel.h.
import { cString } from "../../engine/registers/wire.ts";

export const requests = {
  ready: 0,
  read: 1,
  write: 2,
  awake: 3,
  asleep: 4,
  powerOff: 5,
  reset: 6,
  stuck: 7,
} as const;

export const orders = {
  resume: 0,
  describeCpu: 1,
  readVirtual: 2,
  mapRam: 3,
  mapGic: 4,
  forward: 5,
  stopForwarding: 6,
  start: 7,
} as const;

/** Indexes of 32-bit words. */
export const word = { kind: 3, size: 4, changeCount: 5, low: 6, high: 7 } as const;
/** Indexes of doubles. */
export const double = { address: 4, time: 5, extent: 6, offset: 7 } as const;

const HEADER_SIZE = 64;
const MOST_CHANGES = 4096;
const TEXT_SIZE = 4096;

export class Channel {
  readonly words: Uint32Array;
  readonly doubles: Float64Array;
  readonly changes: Uint16Array;
  readonly bytes: Uint8Array;

  constructor(pointer: Deno.PointerObject) {
    const textAt = HEADER_SIZE + 2 * MOST_CHANGES;
    const buffer = Deno.UnsafePointerView.getArrayBuffer(pointer, textAt + TEXT_SIZE);
    this.words = new Uint32Array(buffer, 0, HEADER_SIZE / 4);
    this.doubles = new Float64Array(buffer, 0, HEADER_SIZE / 8);
    this.changes = new Uint16Array(buffer, HEADER_SIZE, MOST_CHANGES);
    this.bytes = new Uint8Array(buffer, textAt);
  }

  get text(): string {
    return cString(this.bytes);
  }
}
