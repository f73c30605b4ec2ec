// What a core's node says, by Linux's bindings ti,k3-r5f-rproc.yaml and ti,k3-m4f-rproc.yaml.
import { type Window, windowsOf } from "../../../../formats/devicetree/addresses.ts";
import { unlessMalformed } from "../../../../formats/devicetree/clients.ts";
import type { TreeNode } from "../../../../formats/devicetree/node.ts";
import type { Platform } from "../../../../interfaces/remoteproc/driver/plan.ts";
import { regionsOf, type SharedMemory } from "../../../../interfaces/remoteproc/tree.ts";
import type { Route } from "../../omap/rproc/layout.ts";
import { type K3Chip, k3ChipOf } from "../chips/chip.ts";
import type { K3Processor } from "../chips/facts.ts";
import { config } from "../sci/layout.ts";
import * as layout from "./layout.ts";
import { type ClusterMode, type Variant, variantOf } from "./layout.ts";

export interface CoreSpec {
  readonly node: TreeNode;
  readonly chip: K3Chip;
  readonly variant: Variant;
  readonly processor: K3Processor;
  /** Its two memories, where the host sees them. */
  readonly memories: readonly Required<Window>[];
  /** The processors of its cluster, in order. An M4F is alone. */
  readonly cluster: readonly K3Processor[];
  /** The TI-SCI device that powers the whole cluster. */
  readonly clusterDevice: number | undefined;
}

/** A core's facts, if its node names a processor of the chip and has both memories. */
export function specOf(node: TreeNode): CoreSpec | undefined {
  return unlessMalformed(() => {
    const chip = k3ChipOf(node.tree);
    const variant = variantOf(node)!;
    const processorOf = (core: TreeNode): K3Processor | undefined =>
      chip?.processors.find(({ id, kind }) =>
        id === core.cell("ti,sci-proc-ids") && kind === variantOf(core)?.kind
      );
    const processor = processorOf(node);
    const memories = layout.memoryNames[variant.kind].flatMap((name) => {
      const window = windowsOf(node).find((it) => it.name === name);
      return window?.size ? { ...window, name } : [];
    });
    if (!chip || !processor || memories.length < 2) return undefined;
    const isR5f = variant.kind === "r5f";
    const cores = isR5f ? [...node.parent!.children.values()] : [node];
    const domain = isR5f ? node.parent!.cells("power-domains")[1] : undefined;
    const clusterDevice = chip.sci.devices.has(domain!) ? domain : undefined;
    const cluster = cores.flatMap((core) => processorOf(core) ?? []);
    return { node, chip, variant, processor, memories, cluster, clusterDevice };
  });
}

/** The mode that the tree asks for. As in Linux, lock-step falls back to split. */
export function modeOf({ node, variant, cluster }: CoreSpec): ClusterMode {
  if (variant.kind === "m4f") return "split";
  const usual = cluster.length === 1 ? 3 : Number(variant.modes.includes("lock-step"));
  const mode = layout.clusterModes[node.parent!.cell("ti,cluster-mode") ?? usual];
  return mode !== "split" && variant.modes.includes(mode) ? mode : "split";
}

/** The flags of PROC_SET_CONFIG that the tree asks for. */
export function configOf(spec: CoreSpec): number {
  const flag = (property: string, usual: number): number =>
    Number(Boolean(spec.node.cell(property) ?? usual));
  if (spec.variant.kind === "m4f") return 0;
  return config.atcm.put(flag("ti,atcm-enable", 0)) |
    config.btcm.put(flag("ti,btcm-enable", 1)) |
    config.atcmAtZero.put(flag("ti,loczrama", 1)) |
    config.lockStep.put(Number(modeOf(spec) === "lock-step")) |
    config.singleCore.put(Number(modeOf(spec) === "single-core"));
}

export function isJoined(flags: number): boolean {
  return (flags & (config.lockStep.mask | config.singleCore.mask)) !== 0;
}

/** A core's own memory, where the core sees it. */
export interface OwnMemory extends SharedMemory {
  readonly enabled: boolean;
}

/** Its own memories under a configuration. */
export function memoriesOf(spec: CoreSpec, flags: number): OwnMemory[] {
  const { variant, memories, cluster, processor } = spec;
  const isHalved = variant.sharesTcm && cluster[0] === processor && !isJoined(flags);
  return memories.map(({ name, address: physical, size }, index) => {
    if (variant.kind === "m4f") {
      return { name, address: index * layout.m4f.dram, physical, size, enabled: true };
    }
    const isAtZero = (index === 0) === (config.atcmAtZero.get(flags) === 1);
    return {
      name,
      address: isAtZero ? 0 : layout.r5f.upperTcm,
      physical,
      size: isHalved ? size / 2 : size,
      enabled: [config.atcm, config.btcm][index].get(flags) === 1,
    };
  });
}

/** Where Linux puts what an image asks for. The first region is for the rings and their buffers. */
export function platformOf(spec: CoreSpec): Platform {
  const [pool, ...regions] = regionsOf(spec.node);
  if (regions.length === 0) {
    throw spec.node.error(
      "cannot be booted without two entries in memory-region",
      "the first holds the rings and their buffers, the second the firmware",
    );
  }
  const own = memoriesOf(spec, configOf(spec));
  const srams = spec.node.references("sram").flatMap(({ node }) =>
    windowsOf(node).map(({ address, size }) => (
      { name: node.baseName, address, physical: address, size }
    ))
  );
  const byBusAddress = own.map((memory) => ({ ...memory, address: memory.physical }));
  const memories = [...own, ...regions, ...srams, ...byBusAddress];
  return { memories, pool, hasIommu: false, alwaysFromPool: true };
}

/**
 * The user of its mailbox whose interrupt the core gets, if the chip wires one to it. Stand-in for
 * a chip whose wiring is not known: the users that the host leaves free, in the order of the cores.
 */
export function mailboxUserOf(spec: CoreSpec, { address, tx }: Route): number | undefined {
  const { processor, cluster } = spec;
  if (processor.inputs) return processor.inputs.find((it) => it.address === address)?.user;
  return [0, 1, 2, 3].filter((user) => user !== tx.user)[cluster.indexOf(processor)];
}
