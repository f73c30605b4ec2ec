import { type Window, windowsOf } from "../formats/devicetree/addresses.ts";
import type { DeviceTree } from "../formats/devicetree/node.ts";
import { hex } from "../engine/support/format.ts";
import type { Machine } from "../engine/machine.ts";
import { GIB } from "../engine/support/units.ts";
import type { Catalog } from "./catalog.ts";
import type { Chip } from "../platform/family.ts";

/** Maps the tree's SRAM and DRAM, and gives the DMA allocator its pool. */
export function addMemory(machine: Machine, tree: DeviceTree, catalog: Catalog, chip: Chip): void {
  for (const { node, name, windows } of catalog.entries) {
    // Tegra186's first trees spell it without the s.
    if (!node.compatible.some((id) => id === "mmio-sram" || id === "mmio-ram")) continue;
    windows.forEach(({ address, size }, i) =>
      machine.addRam(i === 0 ? name : `${name}.${i}`, address, size)
    );
  }
  const banks = dramBanks(tree, chip);
  const views = banks.flatMap(({ address, size }, i) => {
    const aliases = chip.alias && address === chip.dram.address ? [chip.alias] : [];
    machine.addRam(i === 0 ? "dram" : `dram@${hex(address).slice(2)}`, address, size, aliases);
    return [{ address, size }, ...aliases.map((at) => ({ ...at, size: Math.min(at.size, size) }))];
  });

  const low = views.find(({ address }) => address < 4 * GIB);
  if (!low) return;
  const end = Math.min(low.address + low.size, 4 * GIB);
  const carveOuts = [...tree.root.children.get("reserved-memory")?.children.values() ?? []];
  const reserved = [...tree.reserved, ...carveOuts.flatMap((node) => catalog.windowsOf(node))]
    .map(({ address, size }) => ({ start: address, end: address + size }));
  // The upper half, since people put buffers of their own at the start of DRAM.
  machine.dma.setPool({ start: Math.floor((low.address + end) / 2), end }, reserved);
}

function dramBanks({ root }: DeviceTree, { dram, alias }: Chip): Window[] {
  const banks = [...root.children.values()]
    .filter((node) => node.baseName === "memory" || node.strings("device_type")[0] === "memory")
    .flatMap(windowsOf)
    .filter(({ size }) => size > 0)
    .map((bank) => bank.address === alias?.address ? { ...bank, address: dram.address } : bank);
  const distinct = new Map(banks.map((bank) => [bank.address, bank]));
  return banks.length > 0 ? [...distinct.values()] : [dram];
}
