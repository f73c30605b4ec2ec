import type { Bus } from "./bus.ts";
import type { Internals } from "../internals.ts";
import type { Field } from "../registers/fields.ts";
import { hexBytes } from "../support/format.ts";
import { Ram } from "./ram.ts";

/** What a watchpoint looks at: bytes at a physical address, or one field of a register there. */
export interface Spot {
  readonly name: string;
  readonly address: number;
  readonly size: number;
  /** Its value now. It has no side effect. */
  readonly look: () => number | string;
  /** Set for a field, which only counts as written when it changes. */
  readonly field?: Field;
}

/** Something that happened to a watched place. */
export interface WatchHit {
  readonly time: number;
  /** `change` is a new value that no write to the place has caused: its device's own doing. */
  readonly cause: "write" | "read" | "change";
  /** The bus master whose access it was, or led to it. `null` if a device acted by itself. */
  readonly initiator: string | null;
  /** A number for up to four bytes, and else hexadecimal digits. */
  readonly before: number | string;
  readonly after: number | string;
}

/** What to watch for. */
export interface WatchOptions {
  /** How many bytes from an address on; 4 by default. */
  readonly size?: number;
  /** Whether reads count too. */
  readonly reads?: boolean;
}

/** Calls `listener` after each hit. Returns a function to stop. */
export function watchSpot(
  internals: Internals,
  { address, size, look, field }: Spot,
  reads: boolean,
  listener: (hit: WatchHit) => void,
): () => void {
  let value = look();
  let busy = false;
  const check = (touched: "read" | "write" | undefined, initiator: string | null): void => {
    if (busy) return;
    const before = value;
    const after = value = look();
    const counts = touched === "read" ? reads : touched === "write" && (!field || before !== after);
    if (!counts && before === after) return;
    // What the listener does to the place is no new hit.
    busy = true;
    try {
      listener({
        time: internals.scheduler.now,
        cause: counts ? touched! : "change",
        initiator,
        before,
        after,
      });
    } finally {
      busy = false;
      value = look();
    }
  };
  const canonical = internals.addressMap.canonical(address);
  const stops = [
    internals.accessListeners.add((verb, at, length, from) => {
      const start = internals.addressMap.canonical(at);
      const touches = start < canonical + size && start + length > canonical;
      // Only an access to a register has effects elsewhere.
      if (touches || !(internals.addressMap.find(at)?.target instanceof Ram)) {
        check(touches ? verb : undefined, from.name);
      }
    }),
    internals.restoreListeners.add(() => {
      value = look();
    }),
    internals.runner.spin(() => check(undefined, null)),
  ];
  // A CPU that uses RAM directly sends its accesses over the bus only for pages that are watched.
  const region = internals.addressMap.find(address);
  if (region?.target instanceof Ram) {
    const length = Math.min(size, region.end - address);
    stops.push(region.target.watch(address - region.origin, length, () => {}));
  }
  return () => stops.forEach((stop) => stop());
}

/** Bytes of memory as a spot. */
export function memorySpot(bus: Bus, name: string, address: number, size: number): Spot {
  const look = (): number | string => {
    const bytes = bus.peek(address, size);
    if (size > 4) return hexBytes(bytes);
    return (bus.byteOrder === "little" ? bytes.reverse() : bytes).reduce((sum, byte) =>
      sum * 256 + byte
    );
  };
  return { name, address, size, look };
}
