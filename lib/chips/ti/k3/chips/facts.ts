// What a K3 tree leaves unsaid about its chip.
import type { DeviceTable } from "./devices.ts";

/** A context of a processor that has threads of its own to the system controller. */
export interface K3Host {
  readonly id: number;
  readonly name: string;
  /** The id of the processor that it runs on, `host` for the A53s, or `null` if that is not modelled. */
  readonly processor: number | "host" | null;
  /** A secure host's messages have a word before their header. */
  readonly secure: boolean;
  readonly replyThread: number;
  readonly requestThread: number;
  /** How many requests can wait. Its reply thread holds one more. */
  readonly credits: number;
}

/** Whether Linux or a boot loader can be this host: it is the A53s', and not secure. */
export function isNonSecureA53({ processor, secure }: K3Host): boolean {
  return processor === "host" && !secure;
}

/** An interrupt of a remote core: that of the device at an address, or of one user of a mailbox. */
export interface CoreInput {
  readonly irq: number;
  readonly address: number;
  readonly user?: number;
}

export interface K3Processor {
  readonly id: number;
  readonly kind: "r5f" | "m4f";
  /** Its TI-SCI device, and the clock there that its instructions need. */
  readonly device: number;
  readonly clock: number;
  /** What its cluster can do beside running two cores apart. */
  readonly modes: readonly ("lock-step" | "single-core")[];
  /** It is left out where socsh does not know the chip's wiring. */
  readonly inputs?: readonly CoreInput[];
}

export interface K3Facts {
  readonly name: string;
  readonly abi: { readonly major: number; readonly minor: number };
  readonly devices: DeviceTable;
  readonly hosts: readonly K3Host[];
  readonly processors: readonly K3Processor[];
  /** Where the secure proxy's own PID and CONFIG are. No tree says. */
  readonly proxyInfo?: number;
}

type HostRow = readonly [
  name: string,
  id: number,
  processor: K3Host["processor"],
  credits: number,
  secure?: "secure",
];

/** The hosts, given in the order of their threads: each has one for replies, then one for requests. */
export function hostsOf(rows: readonly HostRow[]): K3Host[] {
  return rows.map(([name, id, processor, credits, secure], index) => ({
    id,
    name,
    processor,
    secure: secure !== undefined,
    replyThread: 2 * index,
    requestThread: 2 * index + 1,
    credits,
  }));
}

/** The interrupts of `count` devices that lie 64 KiB apart. */
export function inputsInARow(firstIrq: number, firstAddress: number, count: number): CoreInput[] {
  return Array.from(
    { length: count },
    (_, i) => ({ irq: firstIrq + i, address: firstAddress + i * 0x1_0000 }),
  );
}

export function mailboxInput(irq: number, cluster: number, user: number): CoreInput {
  return { irq, address: 0x2900_0000 + cluster * 0x1_0000, user };
}
