/** Why an address is being translated. A `peek` must have no side effect. */
export type Purpose = "read" | "write" | "peek";

/** Maps a master's address to a physical one, or to `undefined` for a fault. Pages are 4 KiB. */
export type Translate = ((address: number, purpose: Purpose) => number | undefined) & {
  /** Set if it never changes, faults or splits a page, so that its results may be kept. */
  readonly isFixed?: boolean;
};

/** A bus master. */
export interface Initiator {
  readonly name: string;
  /** What it is, whatever the tree calls it: `host`, or the kind of its device, such as `bpmp`. */
  readonly kind: string;
  /** Its view of the address space, if that differs from the physical one. */
  translate?: Translate;
  /** Told of the rest of a write that `translate` refused, so that a stalled write can resume. */
  onRefusedWrite?: (bytes: Uint8Array) => void;
}

/** The order of a value's bytes in memory. */
export type ByteOrder = "little" | "big";
