// What Linux's binding ti,secure-proxy.yaml and the firmware ask of a node and its clients.
import { checkClients, propertyCheck } from "../../../../interfaces/mailbox/check.ts";
import type { TreeCheck } from "../../../../platform/binding.ts";
import { k3ChipOf } from "../chips/chip.ts";
import { isNonSecureA53 } from "../chips/facts.ts";
import { interruptName, threadOf } from "./layout.ts";

export const checkSecureProxy: TreeCheck = (node, report) => {
  const { hosts, controller } = k3ChipOf(node.tree)!;
  const own = hosts.filter(isNonSecureA53);
  const threads = own.flatMap(({ replyThread, requestThread }) => [replyThread, requestThread]);
  checkClients(node, report, 1, ([thread]) => ({
    what: `thread ${thread}`,
    wanted: threads.includes(thread) ? undefined : `the host's threads are ${threads.join(", ")}`,
  }));
  const replies = threadOf(controller, "rx");
  if (!own.some(({ replyThread }) => replyThread === replies)) return;
  const name = interruptName(replies!);
  const want = propertyCheck(node, report);
  want("interrupt-names", `a list with "${name}"`, node.strings("interrupt-names").includes(name));
};
