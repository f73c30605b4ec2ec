// TI's Message Manager as K2G has it. All figures are from Linux's ti-msgmgr.c.
import { fields } from "../../../../engine/registers/fields.ts";
import { registers } from "../../../../engine/registers/layout.ts";

export const COMPATIBLE = "ti,k2g-message-manager";
export const QUEUES = 64;
export const MESSAGE_WORDS = 16;
export const MESSAGE_BYTES = 4 * MESSAGE_WORDS;
export const LAST_WORD = MESSAGE_WORDS - 1;
/** All queues share one memory. */
export const MAX_PENDING = 128;

export const PROXY_REGION = "queue_proxy_region";
export const STATE_REGION = "queue_state_debug_region";
export const PROXY_SIZE = 0x1_0000;
export const QUEUE_SIZE = 0x80;

/** A way to a queue: a proxy is built either to send or to receive. */
export interface MsgmgrPath {
  readonly queue: number;
  readonly proxy: number;
  readonly direction: "tx" | "rx";
}

/** The only paths that the host has. */
export const hostPaths: readonly MsgmgrPath[] = [
  { queue: 0, proxy: 0, direction: "tx" },
  { queue: 1, proxy: 0, direction: "tx" },
  { queue: 2, proxy: 0, direction: "tx" },
  { queue: 3, proxy: 0, direction: "tx" },
  { queue: 5, proxy: 2, direction: "rx" },
  { queue: 56, proxy: 1, direction: "tx" },
  { queue: 57, proxy: 2, direction: "rx" },
  { queue: 58, proxy: 3, direction: "tx" },
  { queue: 59, proxy: 4, direction: "tx" },
  { queue: 60, proxy: 5, direction: "tx" },
  { queue: 61, proxy: 6, direction: "tx" },
];

/** Stand-in: the proxies through which the other processors reach every queue. */
export const farProxies = { tx: 62, rx: 63 };

/** A queue as one proxy shows it. */
export const windows = {
  tx: registers({ data: { offset: 0x40, count: MESSAGE_WORDS, access: "write-only" } }),
  rx: registers({ data: { offset: 0x40, count: MESSAGE_WORDS, access: "read-only" } }),
};
export const DATA_OFFSET = windows.tx.data.offset;

export const queueState = fields({ entries: { bits: [23, 12] } });

export const stateRegion = registers({
  queueState: {
    offset: 0,
    count: QUEUES,
    access: "read-only",
    fields: queueState,
    standIn: "all but the entry count reads as 0",
  },
});

/** Where a queue's window starts in the proxy region. */
export function windowOffset(queue: number, proxy: number): number {
  return proxy * PROXY_SIZE + queue * QUEUE_SIZE;
}

/** What `interrupt-names` calls a receive queue's interrupt. */
export function interruptName(queue: number): string {
  return `rx_${String(queue).padStart(3, "0")}`;
}

/** The host's paths, for a hint. */
export function describeHostPaths(): string {
  const list = (way: string): string =>
    hostPaths.filter(({ direction }) => direction === way)
      .map(({ queue, proxy }) => `${queue}/${proxy}`).join(" ");
  return `the host's queue/proxy pairs are ${list("tx")} to send, and ${list("rx")} to receive`;
}
