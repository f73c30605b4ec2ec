// What Linux's binding altera-mailbox.txt asks of a node.
import { windowsOf } from "../../../formats/devicetree/addresses.ts";
import { interruptsOf } from "../../../formats/devicetree/interrupts.ts";
import { checkClients, propertyCheck } from "../../../interfaces/mailbox/check.ts";
import type { TreeCheck } from "../../../platform/binding.ts";

export const checkAlteraMailbox: TreeCheck = (node, report) => {
  const want = propertyCheck(node, report);
  // The registers take 16 bytes, but the binding's own example gives 8.
  want("reg", "the registers' address and size, which is 0x10", windowsOf(node)[0]?.size >= 8);
  want("interrupts", "a single interrupt, or left out for polling", interruptsOf(node).length <= 1);
  checkClients(node, report, 1, ([channel]) => ({
    what: `channel ${channel}`,
    wanted: channel === 0 ? undefined : "write 0: the hardware has one channel",
  }));
};
