// Carries out the part of a plan that writes memory.
import type { Bus } from "../../../engine/bus/bus.ts";
import { MIB } from "../../../engine/support/units.ts";
import type { Plan } from "./plan.ts";

/** Clears the carve-outs, and writes the segments and the resource table. */
export function copyImage(bus: Bus, { carveouts, segments, table }: Plan): void {
  for (const { physical, size } of carveouts) clearMemory(bus, physical, size);
  for (const { physical, size, data } of segments) {
    bus.writeBytes(physical, data);
    clearMemory(bus, physical + data.length, size - data.length);
  }
  if (table.physical !== null) bus.writeBytes(table.physical, table.bytes);
}

export function clearMemory(bus: Bus, physical: number, size: number): void {
  const zeros = new Uint8Array(Math.min(size, MIB));
  for (let done = 0; done < size; done += MIB) {
    bus.writeBytes(physical + done, zeros.subarray(0, size - done));
  }
}
