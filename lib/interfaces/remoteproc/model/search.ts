// Real firmware knows where it linked its resource table. A core that runs no code has to look.
import type { Bus } from "../../../engine/bus/bus.ts";
import { InputError } from "../../../engine/support/errors.ts";
import { KIB } from "../../../engine/support/units.ts";
import { header, MAX_ENTRIES, readResourceTable, type ResourceEntry } from "../resources.ts";
import type { SharedMemory } from "../tree.ts";

const CHUNK = 64 * KIB;

export interface LoadedTable {
  readonly address: number;
  readonly entries: ResourceEntry[];
}

/** The table at a device address, if there is one that asks for anything. */
export function tableAt(core: Bus, address: number): LoadedTable | undefined {
  try {
    const entries = readResourceTable(core.peek(address, CHUNK));
    const asks = entries.some((it) => it.type === "vdev" || (it.type !== "unknown" && it.size > 0));
    return asks ? { address, entries } : undefined;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** The first table in the RAM that a core sees. It has no side effect. */
export function findTable(
  core: Bus,
  host: Bus,
  visible: readonly Omit<SharedMemory, "name">[],
): LoadedTable | undefined {
  for (const { address, physical, size } of visible) {
    for (let done = 0; done < size; done += CHUNK) {
      const length = Math.min(CHUNK, size - done);
      if (!host.isRam(physical + done, length)) continue;
      const words = new Uint32Array(
        host.peek(physical + done, (length & ~3) + header.size + 4).buffer,
      );
      for (let at = words.indexOf(1); at >= 0; at = words.indexOf(1, at + 1)) {
        const [, count, low, high, first] = words.subarray(at, at + 5);
        const likely = count <= MAX_ENTRIES && (low | high) === 0 && first > header.size;
        const table = likely && first < CHUNK && tableAt(core, address + done + 4 * at);
        if (table) return table;
      }
    }
  }
  return undefined;
}
