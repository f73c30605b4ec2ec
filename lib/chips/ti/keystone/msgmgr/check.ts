// What Linux's binding ti,message-manager.txt and ti-msgmgr.c ask of a node and its clients.
import { windowsOf } from "../../../../formats/devicetree/addresses.ts";
import { hex } from "../../../../engine/support/format.ts";
import { checkClients, propertyCheck } from "../../../../interfaces/mailbox/check.ts";
import type { TreeCheck } from "../../../../platform/binding.ts";
import * as layout from "./layout.ts";

const regions = {
  [layout.PROXY_REGION]: layout.windowOffset(0, layout.farProxies.rx + 1),
  [layout.STATE_REGION]: 4 * layout.QUEUES,
};

export const checkMsgmgr: TreeCheck = (node, report) => {
  const want = propertyCheck(node, report);
  for (const [region, least] of Object.entries(regions)) {
    const window = windowsOf(node).find(({ name }) => name === region);
    if (!want("reg-names", `a list with "${region}", in the order of reg`, !!window)) continue;
    want("reg", `at least ${hex(least)} bytes for ${region}`, window!.size >= least);
  }
  const names = layout.hostPaths.filter(({ direction }) => direction === "rx")
    .map(({ queue }) => layout.interruptName(queue));
  const listed = node.strings("interrupt-names");
  const wanted = names.map((name) => `"${name}"`).join(" and ");
  want("interrupt-names", wanted, names.every((name) => listed.includes(name)));
  checkClients(node, report, 2, ([queue, proxy]) => ({
    what: `queue ${queue} in proxy ${proxy}`,
    wanted: layout.hostPaths.some((path) => path.queue === queue && path.proxy === proxy)
      ? undefined
      : `write the queue, then the proxy; ${layout.describeHostPaths()}`,
  }));
};
