// The values of properties, as a tree stores them.
import { joined } from "../../engine/support/joined.ts";

const encoder = new TextEncoder();

export function cellBytes(...cells: number[]): Uint8Array {
  const bytes = new Uint8Array(4 * cells.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = cells[i >> 2] >>> (24 - 8 * (i & 3));
  return bytes;
}

export function stringBytes(text: string): Uint8Array<ArrayBuffer> {
  return encoder.encode(`${text}\0`);
}

/** Like `joined`, but a lone part is given back uncopied, since it may be a whole large file. */
export function joinBytes(parts: readonly Uint8Array[]): Uint8Array {
  return parts.length === 1 ? parts[0] : joined(parts);
}
