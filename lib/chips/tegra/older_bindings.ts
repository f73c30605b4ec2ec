// The bindings of NVIDIA's own kernels, as the trees of JetPack 4 and 5 use them, rewritten into
// mainline Linux's. JetPack 4 has no mailbox framework: its drivers find each other by themselves.
import { type Window, windowsOf } from "../../formats/devicetree/addresses.ts";
import { unlessMalformed } from "../../formats/devicetree/clients.ts";
import { isCompatible, type TreeNode } from "../../formats/devicetree/node.ts";
import { MIB } from "../../engine/support/units.ts";
import { registerTranslator } from "../../platform/registry.ts";
import { Translation } from "../../platform/translation.ts";
import { COMPATIBLE as BPMP } from "./bpmp/layout/chips.ts";
import { masters, PAGE, variants } from "./hsp/layout.ts";
import { mailboxTypes } from "./hsp/specifier.ts";
import { COMPATIBLE as TCU } from "./tcu/layout.ts";

/** In the second cell of a shared mailbox: the CPU sends. */
const TX = 0x8000_0000;

registerTranslator("tegra", (original) => {
  const translation = new Translation(original);
  const nodes = translation.tree.nodes();
  const hsps = nodes.filter((node) => isCompatible(node, ...Object.keys(variants)));
  for (const hsp of hsps) translateHsp(translation, hsp);
  for (const node of nodes) {
    // A malformed node is left as it is, for the checks and the models to explain.
    unlessMalformed(() => {
      if (isCompatible(node, ...BPMP) && !node.has("mboxes")) {
        translateBpmp(translation, node, hsps);
      }
      if (isCompatible(node, "nvidia,tegra186-combined-uart", ...TCU)) {
        translateUart(translation, node, hsps);
      }
    });
  }
  return translation;
});

/** NVIDIA calls every HSP Tegra186's, and names interrupts that mainline does not know. */
function translateHsp(translation: Translation, hsp: TreeNode): void {
  const own = hsp.tree.root.compatible.map((chip) => `${chip}-hsp`).find((id) => id in variants);
  if (own) translation.set(hsp, { compatible: [...new Set([own, ...hsp.compatible])] });
  const hasClients = hsp.tree.nodes()
    .some((node) =>
      node.has("mboxes") && unlessMalformed(() => node.cell("mboxes")) === hsp.phandle
    );
  if (!hasClients) translation.supply(hsp, { "#mbox-cells": [2] });

  const names = hsp.strings("interrupt-names");
  const cells = unlessMalformed(() => hsp.cells("interrupts")) ?? [];
  const width = cells.length / names.length;
  const isKept = (name: string): boolean => !/^(full|empty|adsp-shared)\d$/.test(name);
  if (names.every(isKept) || !Number.isInteger(width)) return;
  translation.set(hsp, {
    "interrupt-names": names.filter(isKept),
    "interrupts": cells.filter((_, i) => isKept(names[Math.floor(i / width)])),
  });
}

/**
 * Its `reg` is the BPMP's own registers, and then the channels of each direction. Clocks and resets
 * keep their own providers, since NVIDIA's trees use ids that mainline's tables lack.
 */
function translateBpmp(translation: Translation, bpmp: TreeNode, hsps: TreeNode[]): void {
  const [, ...areas] = windowsOf(bpmp);
  if (areas.length !== 2) return;
  const top = hsps.find((hsp) => hsp.strings("interrupt-names").includes("doorbell"));
  if (top) {
    const mboxes = [translation.phandleOf(top), mailboxTypes.doorbell, masters.bpmp.shift];
    translation.set(bpmp, { mboxes });
  }
  const shmem = addSysram(translation, bpmp, areas).map((area) => translation.phandleOf(area));
  translation.supply(bpmp, { shmem, "#clock-cells": [1], "#reset-cells": [1] });
  bpmp.properties.delete("reg");
  adoptI2c(translation, bpmp);
}

/** The tree leaves SYSRAM out. It begins on a whole MiB, and the channels are at its end. */
function addSysram(translation: Translation, bpmp: TreeNode, areas: Window[]): TreeNode[] {
  const { root } = bpmp.tree;
  const start = Math.floor(Math.min(...areas.map(({ address }) => address)) / MIB) * MIB;
  const size = Math.max(...areas.map(({ address, size }) => address + size)) - start;
  const cellsOf = (value: number, count = 1): number[] =>
    count === 2 ? [Math.floor(value / 2 ** 32), value >>> 0] : [value];
  const address = cellsOf(start, root.cell("#address-cells") ?? 2);
  const sysram = translation.add(root, `sysram@${start.toString(16)}`, bpmp, {
    "compatible": "mmio-sram",
    "reg": [...address, ...cellsOf(size, root.cell("#size-cells"))],
    "#address-cells": [1],
    "#size-cells": [1],
    "ranges": [0, ...address, size],
  });
  sysram.labels.push("sysram");
  return areas.map(({ address, size }, i) =>
    translation.add(sysram, i === 0 ? "tx" : "rx", bpmp, {
      reg: [address - start, size],
      pool: true,
    })
  );
}

/** The I2C controller is a node beside the BPMP's, and calls its bus's number `adapter`. */
function adoptI2c(translation: Translation, bpmp: TreeNode): void {
  const compatible = "nvidia,tegra186-bpmp-i2c";
  const outer = [...bpmp.tree.root.children.values()].find((node) =>
    isCompatible(node, compatible)
  );
  if (!outer) return;
  const inner = translation.add(bpmp, "i2c", outer, { compatible });
  if (outer.has("adapter")) translation.set(inner, { adapter: outer.cells("adapter") });
  translation.rename(inner, "adapter", "nvidia,bpmp-bus-id");
  for (const device of outer.children.values()) {
    if (device.has("reg")) {
      translation.add(inner, device.name, device, { reg: device.cells("reg") });
    }
  }
}

/** Its `reg` is the two mailboxes and the top HSP, and its interrupt is that HSP's too. */
function translateUart(translation: Translation, uart: TreeNode, hsps: TreeNode[]): void {
  const mailboxAt = ({ address }: Window, flags: number): number[] =>
    hsps.flatMap((hsp) => {
      const index = (address - (windowsOf(hsp)[0]?.address ?? NaN) - PAGE) / (PAGE / 2);
      const isMailbox = Number.isInteger(index) && index >= 0 && index < 8;
      return isMailbox ? [translation.phandleOf(hsp), mailboxTypes.mailbox, flags + index] : [];
    });
  const [rx, tx] = windowsOf(uart);
  const mboxes = tx ? [...mailboxAt(rx, 0), ...mailboxAt(tx, TX)] : [];
  if (mboxes.length === 6 && !uart.has("mboxes")) {
    translation.set(uart, { "compatible": TCU, mboxes, "mbox-names": ["rx", "tx"] });
  }
  uart.properties.delete("reg");
  uart.properties.delete("interrupts");
}
