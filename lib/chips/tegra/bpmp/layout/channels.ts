// Where the channels are, from the binding nvidia,tegra186-bpmp and Linux's bpmp-tegra186.c.
import { type Window, windowsOf } from "../../../../formats/devicetree/addresses.ts";
import type { TreeNode } from "../../../../formats/devicetree/node.ts";
import { formatSize } from "../../../../engine/support/format.ts";
import { KIB } from "../../../../engine/support/units.ts";
import { masters } from "../../hsp/layout.ts";
import { mailboxTypes, specifierOf } from "../../hsp/specifier.ts";
import { ALIGNMENT, type IvcGeometry, ivcQueueSize } from "../../ivc/layout.ts";
import { FRAME_SIZE } from "./frame.ts";

export const GEOMETRY: IvcGeometry = { frames: 1, frameSize: FRAME_SIZE };

/** Channels 0 to 12 carry requests to the BPMP; each client picks its own among them. */
export const CHANNELS = 14;
/** The channel for the BPMP's requests to the CPU. */
export const TO_CPU = 13;
/** Linux's choice. */
export const ATOMIC = 3;
export const THREADED = [0, 1, 2];

const POWER_I2C_BUS = 5;
const QUEUE_SIZE = ivcQueueSize(GEOMETRY);
/** What all the channels take in one direction. */
const CHANNELS_SIZE = CHANNELS * QUEUE_SIZE;
/** What Linux allocates for them. */
export const AREA = 4 * KIB;

/** The queues of a channel, as the CPU names them. */
export interface Queues {
  readonly tx: number;
  readonly rx: number;
}

/** The secure CPU's channel, from Trusted Firmware-A's tegra_def.h. No source has Tegra234's. */
export const SECURE_QUEUES: Readonly<Record<string, Queues | undefined>> = {
  tegra186: { tx: 0x3004_c000, rx: 0x3004_d000 },
  tegra194: { tx: 0x4004_c000, rx: 0x4004_d000 },
};

/** How a BPMP is wired to the CPU. */
export interface Wiring {
  readonly hsp: TreeNode;
  queues(channel: number): Queues;
}

/** Throws unless each direction has `room` bytes. */
export function wiringOf(node: TreeNode, room = CHANNELS_SIZE): Wiring {
  const [mailbox] = node.references("mboxes", "#mbox-cells");
  const { type, index } = specifierOf(mailbox?.cells ?? []);
  if (type !== mailboxTypes.doorbell || index !== masters.bpmp.shift) {
    throw node.error("mboxes must name the BPMP's doorbell", "write mboxes = <&hsp 0 19>");
  }
  const [tx, rx] = sharedMemory(node).map(({ address, size }) => {
    if (size < room || address % ALIGNMENT !== 0) {
      const needed = formatSize(room);
      throw node.error(`its shared memory must be ${needed} each way, aligned to ${ALIGNMENT}`);
    }
    return address;
  });
  if (Math.abs(tx - rx) < CHANNELS_SIZE) throw node.error("its two shmem areas overlap");
  return {
    hsp: mailbox.node,
    queues: (channel) => ({ tx: tx + channel * QUEUE_SIZE, rx: rx + channel * QUEUE_SIZE }),
  };
}

/** A carve-out of DRAM wins over SRAM. Its first 4 KiB go to the BPMP, the next to the CPU. */
function sharedMemory(node: TreeNode): Window[] {
  const windows = (property: string): Window[] =>
    node.references(property).flatMap((area) => windowsOf(area.node).slice(0, 1));
  const [dram] = windows("memory-region");
  const areas = dram
    ? [0, 4 * KIB].map((at) => ({ address: dram.address + at, size: dram.size - 4 * KIB }))
    : windows("shmem");
  if (areas.length === 2) return areas;
  throw node.error("needs shmem with two areas that the CPU can reach, or a memory-region");
}

/** The node of the BPMP's I2C controller, if it has one, and the bus id by which requests name it. */
export function i2cControllerOf(bpmp: TreeNode): { node: TreeNode | undefined; bus: number } {
  const node = [...bpmp.children.values()]
    .find((child) => child.compatible.includes("nvidia,tegra186-bpmp-i2c"));
  return { node, bus: node?.cell("nvidia,bpmp-bus-id") ?? POWER_I2C_BUS };
}
