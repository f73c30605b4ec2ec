/** One slot of a ring. */
export interface RingSlot {
  readonly index: number;
  readonly address: number;
  /** Whether it holds an entry that the consumer has yet to take. */
  readonly pending: boolean;
  /** The entry, decoded. A free slot shows what it last carried, if that is known. */
  readonly text: string | null;
}

/** One direction of a ring. */
export interface RingQueue {
  readonly from: string;
  readonly to: string;
  readonly address: number;
  /** The words of its header, by name. */
  readonly header: Readonly<Record<string, number | string>>;
  readonly capacity: number;
  /** By the header's counters; more than `capacity` if they are broken. */
  readonly used: number;
  /** The slot that the producer fills next. */
  readonly writeIndex: number;
  /** The slot that the consumer takes next. */
  readonly readIndex: number;
  readonly slots: readonly RingSlot[];
}

/** A ring in shared memory, as inspection shows it. */
export interface Ring {
  /** The device or group that it belongs to. */
  readonly name: string;
  /** Its number there. */
  readonly index: number;
  readonly protocol: string;
  /** Its condition, in a few words. */
  readonly status: string;
  readonly queues: readonly RingQueue[];
}
