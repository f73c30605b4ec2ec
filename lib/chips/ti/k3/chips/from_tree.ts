// The facts of any other K3 chip, such as AM65 or J721E, as far as its tree tells them.
import type { TreeNode } from "../../../../formats/devicetree/node.ts";
import { deviceUses, useProperties } from "../../keystone/sci/layout/tree.ts";
import { K3_TIMER } from "../../omap/timer/layout.ts";
import { variantOf } from "../rproc/layout.ts";
import { threadOf } from "../sproxy/layout.ts";
import type { DeviceTable } from "./devices.ts";
import type { K3Facts, K3Processor } from "./facts.ts";

/** Stand-in: as many as Linux's host has on AM64. */
const CREDITS = 5;
/** A wild cell in a tree must not make a huge table. */
const MAX_CLOCKS = 1024;

export function factsFromTree(controller: TreeNode): K3Facts {
  const cores = controller.tree.nodes().filter((node) =>
    variantOf(node) && node.has("ti,sci-proc-ids") && node.has("ti,sci-dev-id")
  );
  return {
    name: "K3",
    abi: { major: 3, minor: 1 },
    devices: devicesInUse(controller, cores),
    hosts: [{
      id: controller.cell("ti,host-id") ?? 0,
      name: "host",
      processor: "host",
      secure: false,
      replyThread: threadOf(controller, "rx")!,
      requestThread: threadOf(controller, "tx")!,
      credits: CREDITS,
    }],
    processors: cores.map((node): K3Processor => ({
      id: node.cell("ti,sci-proc-ids")!,
      kind: variantOf(node)!.kind,
      device: node.cell("ti,sci-dev-id")!,
      clock: 0,
      modes: variantOf(node)!.modes,
    })),
  };
}

/** Each device has the clocks that the tree names, and is called after the node that it powers. */
function devicesInUse(controller: TreeNode, cores: readonly TreeNode[]): DeviceTable {
  const found = new Map<number, { name: string; clocks: number; multiplexers: string }>();
  const note = (id: number, { labels }: Pick<TreeNode, "labels">, clock = 0): void => {
    const isTaken = [...found.values()].some(({ name }) => name === labels[0]);
    const name = isTaken || !labels[0] ? `device${id}` : labels[0].toLowerCase();
    const device = found.get(id) ?? { name, clocks: 0, multiplexers: "" };
    device.clocks = Math.min(Math.max(device.clocks, clock + 1), MAX_CLOCKS);
    found.set(id, device);
  };
  for (const core of cores) note(core.cell("ti,sci-dev-id")!, core);
  for (const property of useProperties) {
    for (const { node, cells: [id = 0, clock] } of deviceUses(controller, property)) {
      const namer = property === "power-domains" ? node : { labels: [] };
      note(id, namer, property.includes("clock") ? clock : 0);
    }
  }
  // A timer's inputs follow the clock that it counts, and the first is the crystal.
  for (const { node, cells: [id, clock] } of deviceUses(controller, "clocks")) {
    if (!node.compatible.includes(K3_TIMER) || !(clock + 1 < MAX_CLOCKS)) continue;
    note(id, node, clock + 1);
    const device = found.get(id)!;
    device.multiplexers = `${clock}=${clock + 1}..${device.clocks - 1}`;
    if (!/timer\d+$/.test(device.name)) device.name = `device${id}_timer0`;
  }
  return Object.fromEntries(
    [...found].map(([id, { name, clocks, multiplexers }]) => [name, [id, clocks, multiplexers]]),
  );
}
