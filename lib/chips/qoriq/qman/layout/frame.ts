// The frame descriptor, from Linux's include/soc/fsl/qman.h.
import { checkRange } from "../../../../engine/support/errors.ts";
import { fields } from "../../../../engine/registers/fields.ts";
import { hex, nameOf } from "../../../../engine/support/format.ts";
import { lookUp } from "../../../../engine/support/suggest.ts";
import { struct, wire } from "../../../../engine/registers/wire.ts";
import { BIG_ENDIAN } from "../../dpaa/layout.ts";

const formats = { contiguous: 0, compound: 1, long: 2, table: 4, "long-table": 6 };

/** A buffer, or a scatter-gather table. The long ones and `compound` have no offset. */
export type QmanFrameFormat = keyof typeof formats;

/** What a frame descriptor says. QMan carries it, and never looks at the memory that it names. */
export interface QmanFrame {
  /** 40 bits. */
  readonly address: number;
  /** For a compound frame, its weight in congestion. */
  readonly length: number;
  /** Where the data starts in the buffer. */
  readonly offset?: number;
  /** The BMan pool that the buffer belongs to. */
  readonly pool?: number;
  /** `contiguous` by default. A reserved one is decoded as its number. */
  readonly format?: QmanFrameFormat | number;
  /** A command for a device, or its result. */
  readonly status?: number;
}

export const frameDescriptor = struct({
  liodnOffset: wire.u8,
  pool: wire.u8,
  extendedLiodnOffset: wire.u8,
  addressHigh: wire.u8,
  addressLow: wire.u32,
  shape: wire.u32,
  status: wire.u32,
}, BIG_ENDIAN);

const shape = fields({
  format: { bits: [31, 29] },
  offset: { bits: [28, 20] },
  length: { bits: [19, 0] },
  longLength: { bits: [28, 0] },
});

const isLong = (format: number): boolean => (format & (formats.long | formats.compound)) !== 0;

/** The length of the frame whose descriptor is at `start`. */
export function lengthAt(view: DataView, start: number): number {
  const word = view.getUint32(start + frameDescriptor.offsets.shape);
  return (isLong(shape.format.get(word)) ? shape.longLength : shape.length).get(word);
}

/** The 16 bytes of a frame descriptor. */
export function encodeFrame(frame: QmanFrame): Uint8Array {
  const { address, length, offset = 0, pool = 0, format = "contiguous", status = 0 } = frame;
  const code = typeof format === "number"
    ? checkRange("a frame's format", format, 0, 7, "it has 3 bits")
    : lookUp("frame format", format, formats);
  const long = isLong(code);
  checkRange("a frame's address", address, 0, 2 ** 40 - 1, "a frame descriptor has 40 bits for it");
  checkRange(
    "a frame's length",
    length,
    0,
    (long ? shape.longLength : shape.length).mask,
    "a short frame has 20 bits for it, and a long one 29",
  );
  checkRange(
    "a frame's offset",
    offset,
    0,
    long ? 0 : 2 ** shape.offset.width - 1,
    "a short frame has 9 bits for it, and a long one none",
  );
  return frameDescriptor.encode({
    pool,
    addressHigh: Math.floor(address / 2 ** 32),
    addressLow: address % 2 ** 32,
    shape: shape.format.put(code, shape.offset.put(offset) | length),
    status,
  });
}

/** The frame descriptor at the start of `bytes`. */
export function decodeFrame(bytes: Uint8Array): Required<QmanFrame> {
  const { pool, addressHigh, addressLow, shape: word, status } = frameDescriptor.decode(bytes);
  const code = shape.format.get(word);
  return {
    address: addressHigh * 2 ** 32 + addressLow,
    length: (isLong(code) ? shape.longLength : shape.length).get(word),
    offset: isLong(code) ? 0 : shape.offset.get(word),
    pool,
    format: nameOf(formats, code) as QmanFrameFormat | undefined ?? code,
    status,
  };
}

/** A frame in a few words; what is zero or usual is left out. */
export function describeQmanFrame(frame: QmanFrame): string {
  const { address, length, offset, pool, format = "contiguous", status } = frame;
  return [
    `${length} bytes at ${hex(address)}${offset ? `+${offset}` : ""}`,
    format !== "contiguous" && (typeof format === "number" ? `reserved format ${format}` : format),
    pool && `pool ${pool}`,
    status && `status ${hex(status, 8)}`,
  ].filter(Boolean).join(", ");
}
