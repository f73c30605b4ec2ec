// K3's secure proxy. From Linux's ti-msgmgr.c, U-Boot's k3-sec-proxy.c and TI's cslr_sec_proxy_v0.h.
import { fields } from "../../../../engine/registers/fields.ts";
import type { RegisterSpecs } from "../../../../engine/registers/layout.ts";
import { registers } from "../../../../engine/registers/layout.ts";
import { type Window, windowsOf } from "../../../../formats/devicetree/addresses.ts";
import type { Reference, TreeNode } from "../../../../formats/devicetree/node.ts";
import { unlessMalformed } from "../../../../formats/devicetree/clients.ts";

export const COMPATIBLE = "ti,am654-secure-proxy";
/** As many as Linux allows for. */
export const MAX_THREADS = 190;
export const THREAD_SIZE = 0x1000;
export const MESSAGE_WORDS = 15;
export const MESSAGE_BYTES = 4 * MESSAGE_WORDS;
export const LAST_WORD = MESSAGE_WORDS - 1;
/** A thread's first word is the proxy's own. */
export const DATA_OFFSET = 4;
export const CONTROL_OFFSET = 0x1000;

export const REGIONS = ["target_data", "rt", "scfg"] as const;
export type Regions = Readonly<Record<typeof REGIONS[number], Window>>;

/** On a thread that sends, the count is of its credits: the messages that there is room for. */
export const status = fields({
  count: { bits: [7, 0] },
  maxCount: { bits: [23, 16] },
  receives: { bit: 30 },
  error: { bit: 31 },
});
export const control = fields({ maxCount: { bits: [23, 16] }, receives: { bit: 31 } });
const config = fields({ threads: { bits: [15, 0] }, messageSize: { bits: [31, 16] } });

export const wordName = (word: number): string => `word${word}`;

/** The registers of so many threads, by region. */
export function layoutsFor(count: number): Record<keyof Regions | "info", RegisterSpecs> {
  const each = { count, stride: THREAD_SIZE };
  const words = Array.from(
    { length: MESSAGE_WORDS },
    (_, word) => [wordName(word), { ...each, offset: DATA_OFFSET + 4 * word }],
  );
  return {
    // TI's client looks at a reply's header byte by byte.
    target_data: registers({
      private: { ...each, offset: 0, access: "read-only", standIn: "it reads as 0" },
      ...Object.fromEntries(words),
    }, { sizes: [1, 2, 4] }),
    rt: registers({
      status: { ...each, offset: 0, fields: status },
      threshold: { ...each, offset: 4, writable: 0xff, standIn: "one message always interrupts" },
    }),
    scfg: registers({
      control: {
        ...each,
        offset: CONTROL_OFFSET,
        access: "read-only",
        fields: control,
        standIn: "the queue's number reads as 0",
      },
    }),
    info: registers({
      pid: { offset: 0, access: "read-only", standIn: "it reads as 0" },
      config: {
        offset: 4,
        access: "read-only",
        fields: config,
        reset: config.messageSize.put(DATA_OFFSET + MESSAGE_BYTES, count),
        standIn: "it counts only the hosts' threads",
      },
    }),
  };
}

/** What `interrupt-names` calls a thread's interrupt. */
export const interruptName = (thread: number): string => `rx_${String(thread).padStart(3, "0")}`;

/** A proxy's three regions, if it has them all. */
export function regionsOf(proxy: TreeNode): Regions | undefined {
  const windows = windowsOf(proxy);
  const found = REGIONS.map((region) => [region, windows.find(({ name }) => name === region)]);
  return found.every(([, window]) => window) ? Object.fromEntries(found) : undefined;
}

function mailboxesOf(controller: TreeNode): Reference[] {
  return unlessMalformed(() => controller.references("mboxes", "#mbox-cells")) ?? [];
}

/** The secure proxy that a system controller is behind. */
export function proxyOf(controller: TreeNode): TreeNode | undefined {
  const node = mailboxesOf(controller)[0]?.node;
  return node?.compatible.includes(COMPATIBLE) && regionsOf(node) ? node : undefined;
}

/** The thread that a system controller's `mbox-names` calls `rx` or `tx`. */
export function threadOf(controller: TreeNode, name: string): number | undefined {
  const thread = mailboxesOf(controller)[controller.strings("mbox-names").indexOf(name)]?.cells[0];
  return thread < MAX_THREADS ? thread : undefined;
}
