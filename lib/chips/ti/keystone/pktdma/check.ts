import type { TreeNode } from "../../../../formats/devicetree/node.ts";
import { rule } from "../../../../engine/diagnostics/findings.ts";
import { hex } from "../../../../engine/support/format.ts";
import type { TreeCheck } from "../../../../platform/binding.ts";
import { STRIDE } from "../qmss/layout.ts";
import { readQmss } from "../qmss/tree.ts";
import { clientsOf, type DmaClient, qmssFor, readDmas } from "./tree.ts";

export const rules = {
  malformed: rule<{ problem: string; fix: string }>({
    id: "pktdma/malformed-node",
    rule: "A packet DMA and its clients have the properties that the binding requires.",
    message: ({ problem }) => problem,
    fix: ({ fix }) => fix,
  }),
  badCloud: rule<{ address: number }>({
    id: "pktdma/bad-cloud-address",
    rule: "Each ti,navigator-cloud-address lies in a queue manager's push or pop region.",
    message: ({ address }) => `the cloud address ${hex(address)} is in no queue manager's window`,
    fix: "list each manager's push window, and 0x10000 above it for its second 4096 queues",
  }),
  noSuchChannel: rule<{ name: string; number: number; dma: string; most: number }>({
    id: "pktdma/no-such-channel",
    rule: "A client names a transmit channel or a flow that its DMA has.",
    message: ({ name, number, dma }) =>
      `${name} is ${number}, and ${dma} has no such channel or flow`,
    fix: ({ most }) => `use a number below ${most}`,
  }),
  wrongQueue: rule<{ queue: number; name: string; wired: number }>({
    id: "pktdma/wrong-transmit-queue",
    rule: "A client's tx-queue is the one that the silicon ties to its tx-channel.",
    message: ({ queue, name, wired }) =>
      `tx-queue is ${queue}, but ${name} is wired to queue ${wired}`,
    fix: ({ wired }) => `write tx-queue = <${wired}>, or choose another channel`,
  }),
};

export const checkDmas: TreeCheck = (node, report) => {
  const complain = (at: TreeNode, problem: string, fix: string): void =>
    report(rules.malformed, { problem, fix }, at);
  const dmas = readDmas(node, complain);
  const qmss = qmssFor(node);
  const managers = qmss ? readQmss(qmss, () => {}).managers : [];
  for (const address of managers.length > 0 ? dmas[0]?.managerBases ?? [] : []) {
    const within = (start: number, count: number): boolean =>
      address >= start && address < start + STRIDE * count;
    if (managers.some(({ push, pop, count }) => within(push, count) || within(pop, count))) {
      continue;
    }
    report(rules.badCloud, { address });
  }
  for (const client of clientsOf(node.tree, complain)) {
    const dma = dmas.find((dma) => dma.node === client.dma);
    if (!dma) continue;
    const { name, number } = client;
    const most = {
      tx: dma.txChannels,
      flow: dma.flows,
      either: Math.max(dma.txChannels, dma.flows),
    };
    const senders = sendersOn(client);
    const side = senders.length > 0 ? "tx" : client.side;
    if (number >= most[side]) {
      report(rules.noSuchChannel, { name, number, dma: dma.name, most: most[side] }, client.node);
    } else if (dma.firstQueue !== undefined) {
      const wired = dma.firstQueue + number;
      for (const sender of senders) {
        const queue = sender.cell("tx-queue") ?? wired;
        if (queue !== wired) report(rules.wrongQueue, { queue, name, wired }, sender);
      }
    }
  }
};

/** The nodes below a client that transmit on its channel. */
function sendersOn({ node, name }: DmaClient): TreeNode[] {
  return node.tree.nodes().filter((other) =>
    other.strings("tx-channel")[0] === name && `${other.path}/`.startsWith(`${node.path}/`)
  );
}
