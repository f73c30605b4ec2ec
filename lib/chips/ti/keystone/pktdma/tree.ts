// Packet DMA nodes, by Linux's keystone-navigator-dma.txt and the spellings of its first draft.
import type { DeviceTree, TreeNode } from "../../../../formats/devicetree/node.ts";
import { queueBlocks } from "../qmss/layout.ts";
import {
  type Complain,
  QMSS_COMPATIBLE,
  type QmssSpec,
  refuse,
  windowsCalled,
} from "../qmss/tree.ts";
import { LOGICAL_MANAGERS, QUEUES_PER_BASE, RETRY_TIMEOUT, STRIDE } from "./layout.ts";

/** The draft has a node for each instance; the final binding has them below a common one. */
const DRAFT = "ti,keystone-pktdma";
export const DMA_COMPATIBLE = ["ti,keystone-navigator-dma", DRAFT];
const MAX_CHANNELS = 256;

export interface DmaSpec {
  readonly node: TreeNode;
  readonly name: string;
  readonly inTree: boolean;
  readonly global: number;
  readonly tx: number;
  readonly rx: number;
  readonly scheduler: number;
  readonly flow: number;
  readonly txChannels: number;
  readonly rxChannels: number;
  readonly flows: number;
  /** The queue that the silicon ties to transmit channel 0. The other channels follow. */
  readonly firstQueue: number | undefined;
  readonly managerBases: readonly number[];
  readonly loopback: boolean;
  readonly enableAll: boolean;
  readonly retryTimeout: number;
}

/** By the address of an instance's global registers. */
const FIRST_QUEUES = new Map([
  [0x0200_4000, 640], // K2HK's network coprocessor
  [0x02fa_1000, 8752], // K2HK's 10-gigabit Ethernet
  [0x2418_6000, 896], // K2E's network coprocessor
  [0x2618_6000, 896], // K2L's
  [0x0401_0000, 0], // K2G's
  [0x02a0_8000, 800], // the infrastructure DMA of the first queue manager
  [0x02a0_a000, 8992], // and of the second
]);

// Offsets in Keystone II's subsystem, from TI's cslr_device.h.
const CONFIG_WINDOWS = [0x2000, 0x4000];
const DISTRIBUTORS = [0xc000, 0xd000];
/** From a manager's config window to its DMA. */
const DMA_OFFSET = 0x6000;

export function readDmas(node: TreeNode, complain: Complain = refuse): DmaSpec[] {
  const draft = node.compatible.includes(DRAFT);
  const prefix = draft ? "" : "ti,";
  const cloud = draft ? "qm-base-address" : "ti,navigator-cloud-address";
  const managerBases = node.cells(cloud).slice(0, LOGICAL_MANAGERS);
  if (managerBases.length === 0 || node.cells(cloud).length > LOGICAL_MANAGERS) {
    const problem = `${cloud} has ${node.cells(cloud).length} addresses`;
    complain(node, problem, "list the push window of each 4096 queues, up to four");
  }
  return (draft ? [node] : [...node.children.values()]).flatMap((instance) => {
    const names = ["global", "txchan", "rxchan", "txsched", "rxflow"];
    const [global, tx, rx, scheduler, flow] = windowsCalled(instance, names, complain);
    if (!flow) return [];
    const [txChannels, rxChannels, flows] = [
      Math.min(tx.size, 8 * scheduler.size),
      rx.size,
      flow.size,
    ]
      .map((size) => Math.min(Math.floor(size / STRIDE), MAX_CHANNELS));
    if (global.size < 0x20 || Math.min(txChannels, rxChannels, flows) === 0) {
      complain(instance, "a window is too small", "global, a channel and a flow take 0x20 bytes");
      return [];
    }
    return {
      node: instance,
      name: instance.labels[0] ?? (draft ? instance.name : instance.baseName),
      inTree: true,
      global: global.address,
      tx: tx.address,
      rx: rx.address,
      scheduler: scheduler.address,
      flow: flow.address,
      txChannels,
      rxChannels,
      flows,
      firstQueue: instance.cell("socsh,first-queue") ?? FIRST_QUEUES.get(global.address),
      managerBases,
      loopback: instance.has(`${prefix}loop-back`),
      enableAll: instance.has(`${prefix}enable-all`),
      retryTimeout: instance.cell(`${prefix}rx-retry-timeout`) ?? RETRY_TIMEOUT,
    };
  });
}

function nodesFor(anyNode: TreeNode, compatible: readonly string[]): TreeNode[] {
  return anyNode.tree.nodes()
    .filter((node) => node.compatible.some((id) => compatible.includes(id)));
}

/** The subsystem whose queues a DMA uses: a chip has one. */
export function qmssFor(dma: TreeNode): TreeNode | undefined {
  return nodesFor(dma, QMSS_COMPATIBLE)[0];
}

/** The DMAs inside a subsystem, but for those that the tree describes itself. */
export function infrastructureDmas(node: TreeNode, { managers }: QmssSpec): DmaSpec[] {
  const described = nodesFor(node, DMA_COMPATIBLE).flatMap((dma) => readDmas(dma, () => {}));
  const managerBases = managers.flatMap(({ push, count }) =>
    Array.from({ length: Math.ceil(count / QUEUES_PER_BASE) }, (_, i) => push + i * 0x10000)
  ).slice(0, LOGICAL_MANAGERS);
  return managers.flatMap(({ config, first }, i) => {
    const global = config + DMA_OFFSET;
    if (config % 0x10_0000 !== CONFIG_WINDOWS[i]) return [];
    if (described.some((dma) => dma.global === global)) return [];
    return {
      node,
      name: `dma_qm${i}`,
      inTree: false,
      global,
      tx: global + 0x400,
      rx: global + 0x800,
      scheduler: global + 0xc00,
      flow: global + 0x1000,
      txChannels: 32,
      rxChannels: 32,
      flows: 64,
      firstQueue: first + queueBlocks.infrastructure.first,
      managerBases,
      loopback: true,
      enableAll: false,
      retryTimeout: RETRY_TIMEOUT,
    };
  });
}

/** The address of the interrupt distributor that hears of an infrastructure DMA's starvation. */
export function distributorOf({ global }: DmaSpec): number {
  const offset = global % 0x10_0000;
  const which = CONFIG_WINDOWS.indexOf(offset - DMA_OFFSET);
  return which < 0 ? -1 : global - offset + DISTRIBUTORS[which];
}

/** A channel or a flow that another node names. */
export interface DmaClient {
  readonly node: TreeNode;
  readonly name: string;
  readonly dma: TreeNode;
  readonly number: number;
  /** Only the draft's specifiers say which it is. */
  readonly side: "tx" | "flow" | "either";
}

export function clientsOf(tree: DeviceTree, complain: Complain = () => {}): DmaClient[] {
  return tree.nodes().flatMap((node) => {
    const draft = !node.has("ti,navigator-dmas");
    const property = draft ? "dmas" : "ti,navigator-dmas";
    if ((node.properties.get(property)?.length ?? 1) % 4 !== 0) return [];
    const cells = node.cells(property);
    if (draft && !tree.byPhandle(cells[0])?.compatible.includes(DRAFT)) return [];
    const names = node.strings(draft ? "dma-names" : "ti,navigator-dma-names");
    if (cells.length !== 2 * names.length) {
      const problem = `${property} has ${cells.length} cells for ${names.length} names`;
      complain(node, problem, "give each name a phandle and a number");
      return [];
    }
    return names.flatMap((name, i): DmaClient[] => {
      const dma = tree.byPhandle(cells[2 * i]);
      const cell = cells[2 * i + 1];
      const owner = draft ? dma : dma?.parent;
      if (!owner?.compatible.some((id) => DMA_COMPATIBLE.includes(id))) {
        complain(node, `${name} refers to no packet DMA`, "use the phandle of a DMA instance");
        return [];
      }
      const side = !draft ? "either" : cell >>> 24 === 0xff ? "tx" : "flow";
      return [{ node, name, dma: dma!, number: draft ? cell & 0xff : cell, side }];
    });
  });
}
