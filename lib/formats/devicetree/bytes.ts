// The values of properties, as a tree stores them.
const encoder = new TextEncoder();

export function cellBytes(...cells: number[]): Uint8Array {
  const bytes = new Uint8Array(4 * cells.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = cells[i >> 2] >>> (24 - 8 * (i & 3));
  return bytes;
}

export function stringBytes(text: string): Uint8Array<ArrayBuffer> {
  return encoder.encode(`${text}\0`);
}

export function joinBytes(parts: readonly Uint8Array[]): Uint8Array {
  if (parts.length === 1) return parts[0];
  const bytes = new Uint8Array(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) {
    bytes.set(part, at);
    at += part.length;
  }
  return bytes;
}
