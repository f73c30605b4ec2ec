import type { Window } from "../../../../../formats/devicetree/addresses.ts";
import type { Bus } from "../../../../../engine/bus/bus.ts";
import { cString } from "../../../../../engine/registers/wire.ts";

/**
 * Adds a line to the text in the `debug_messages` region, which Linux shows in debugfs. The oldest
 * lines make room.
 */
export function appendToLog(bus: Bus, { address, size }: Window, line: string): void {
  const encode = (text: string): Uint8Array => new TextEncoder().encode(text);
  let bytes = encode(`${cString(bus.peek(address, size))}${line}\n\0`);
  while (bytes.length > size) bytes = bytes.subarray(bytes.indexOf(10) + 1 || bytes.length);
  bus.writeBytes(address, bytes);
}
