import { joinBytes } from "../devicetree/bytes.ts";
import { lastNotAfter } from "../devicetree/dts_source.ts";
import { InputError } from "../../engine/support/errors.ts";
import { hex } from "../../engine/support/format.ts";
import { MIB } from "../../engine/support/units.ts";

/** For the file, and for the memory that its `*` lines stand for. */
export const MAX_DUMP_BYTES = 64 * MIB;

/** Bytes that follow each other. */
export interface Piece {
  /** As the dump has it. Where that has offsets, or nothing, this begins at 0. */
  readonly address: number;
  readonly bytes: Uint8Array;
}

/** Memory that was captured on a board. */
export class Dump {
  /** For messages. */
  readonly file: string;
  /** In the order of the text. */
  readonly pieces: readonly Piece[];
  /** What the reader took for granted, where another tool prints the like. */
  readonly notes: readonly string[];

  constructor(file: string, pieces: readonly Piece[], notes: readonly string[] = []) {
    this.file = file;
    this.pieces = joinNeighbours(pieces);
    this.notes = [...new Set(notes)];
  }

  static join(dumps: readonly Dump[]): Dump {
    const file = dumps.map(({ file }) => file).join(", ");
    return new Dump(file, dumps.flatMap((it) => it.pieces), dumps.flatMap((it) => it.notes));
  }

  get start(): number {
    return this.pieces.reduce((lowest, { address }) => Math.min(lowest, address), Infinity);
  }

  /** One of its pieces alone. */
  only(piece: Piece): Dump {
    return new Dump(this.file, [piece], this.notes);
  }

  /** The same bytes, with the lowest at `address`. */
  movedTo(address: number): Dump {
    const shift = address - this.start;
    const moved = this.pieces.map((piece) => ({ ...piece, address: piece.address + shift }));
    return new Dump(this.file, moved, this.notes);
  }

  /** The same bytes in order of address. Throws if the dump has two values for any of them. */
  sorted(): Dump {
    const pieces: Piece[] = [];
    let last: Piece = { address: 0, bytes: new Uint8Array(0) };
    for (const piece of this.pieces.toSorted((a, b) => a.address - b.address)) {
      const { address, bytes } = piece;
      const known = last.bytes.subarray(address - last.address).subarray(0, bytes.length);
      const at = known.findIndex((byte, i) => byte !== bytes[i]);
      if (at >= 0) {
        const hint = "it may be several dumps: keep one, or give each its own address";
        throw this.error(`has two values for the byte at ${hex(address + at)}`, hint);
      }
      if (known.length === bytes.length) continue;
      pieces.push({ address: address + known.length, bytes: bytes.subarray(known.length) });
      last = piece;
    }
    return new Dump(this.file, pieces, this.notes);
  }

  /** The bytes from an address to the end of their piece. The dump must be sorted. */
  from(address: number): Uint8Array {
    const piece = this.pieces[lastNotAfter(this.pieces, address, (it) => it.address)];
    return piece.bytes.subarray(address >= piece.address ? address - piece.address : Infinity);
  }

  /** The bytes at an address, if a sorted dump has all of them. */
  peek(address: number, length: number): Uint8Array | undefined {
    const bytes = this.from(address);
    return bytes.length >= length ? bytes.subarray(0, length) : undefined;
  }

  /** The number at an address, if a sorted dump has it. */
  word(address: number, size = 4, littleEndian = true): number | undefined {
    const bytes = this.peek(address, size);
    return (littleEndian ? bytes?.toReversed() : bytes)?.reduce((sum, it) => sum * 256 + it, 0);
  }

  /** The only piece, which must be long enough to hold `what`. */
  whole(what: string, size: number): Piece {
    const [first, second] = this.sorted().pieces;
    if (second) {
      const gap = `${hex(first.address + first.bytes.length)} to ${hex(second.address - 1)}`;
      throw this.error(`lacks the bytes from ${gap}`, "dump the memory in one piece");
    }
    if (first.bytes.length >= size) return first;
    throw this.error(`has ${first.bytes.length} bytes, and ${what} takes ${size}`);
  }

  error(message: string, hint?: string): InputError {
    return new InputError(`${this.file}: ${message}`, { hint });
  }
}

function joinNeighbours(pieces: readonly Piece[]): Piece[] {
  const runs: { address: number; parts: Uint8Array[] }[] = [];
  let end = NaN;
  for (const { address, bytes } of pieces) {
    if (address === end) runs.at(-1)!.parts.push(bytes);
    else runs.push({ address, parts: [bytes] });
    end = address + bytes.length;
  }
  return runs.map(({ address, parts }) => ({ address, bytes: joinBytes(parts) }));
}
