// What Linux's bindings wkup-m3-ipc.yaml and wkup_m3_rproc.txt ask of the two nodes.
import { windowsOf } from "../../../../formats/devicetree/addresses.ts";
import { rule } from "../../../../engine/diagnostics/findings.ts";
import type { TreeCheck } from "../../../../platform/binding.ts";
import { hasInterrupts, propertyRule } from "../prcm/check.ts";

export const rules = {
  property: propertyRule("pm/bad-property", "The Wakeup M3's nodes have"),
  notNoirq: rule<{ channel: string }>({
    id: "pm/mailbox-not-noirq",
    rule: "The Wakeup M3's sub-mailbox has ti,mbox-send-noirq.",
    message: ({ channel }) =>
      `${channel} lacks ti,mbox-send-noirq, but the M3 cannot empty its FIFO by itself`,
    fix: "add ti,mbox-send-noirq",
  }),
};

export const checkWakeupM3: TreeCheck = (node, report) => {
  const want = (property: string, wanted: string, holds: boolean): void =>
    holds ? undefined : report(rules.property, { property, wanted });
  const { tree } = node;
  want("reg", "at least 0x24 bytes", windowsOf(node)[0]?.size >= 0x24);
  want("interrupts", "the M3's event", hasInterrupts(node, 1));
  const core = tree.byPhandle(node.cell("ti,rproc") ?? 0)?.compatible ?? [];
  want("ti,rproc", "the Wakeup M3's node", core.some((id) => id.endsWith("-wkup-m3")));
  want("ti,vtt-gpio-pin", "a pin of GPIO0, 0 to 31", (node.cell("ti,vtt-gpio-pin") ?? 0) < 32);
  const isolates = !node.has("ti,set-io-isolation") ||
    node.compatible.includes("ti,am4372-wkup-m3-ipc");
  want("ti,set-io-isolation", "absent, except on AM437x", isolates);
  const [mailbox, channel] = node.cells("mboxes").map((phandle) => tree.byPhandle(phandle));
  if (!mailbox || channel?.parent !== mailbox) {
    return want("mboxes", "a mailbox and one of its children", false);
  }
  if (!channel.has("ti,mbox-send-noirq")) report(rules.notNoirq, { channel: channel.path });
};

export const checkWakeupM3Core: TreeCheck = (node, report) => {
  const names = windowsOf(node).map(({ name }) => name);
  if (!names.includes("umem") || !names.includes("dmem")) {
    report(rules.property, { property: "reg-names", wanted: '"umem" and "dmem", both in reg' });
  }
  if (!node.strings("ti,pm-firmware")[0]) {
    report(rules.property, { property: "ti,pm-firmware", wanted: "the firmware's file name" });
  }
};
