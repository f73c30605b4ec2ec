// What K3's firmware asks of a system controller's node and of its clients.
import { rule } from "../../../../engine/diagnostics/findings.ts";
import type { TreeCheck } from "../../../../platform/binding.ts";
import { checkClients } from "../../keystone/sci/check.ts";
import { k3ChipOf } from "../chips/chip.ts";
import { isNonSecureA53, type K3Host } from "../chips/facts.ts";
import { threadOf } from "../sproxy/layout.ts";

export const rules = {
  wrongThreads: rule<{ id: number | undefined; hosts: readonly K3Host[] }>({
    id: "sci/wrong-threads",
    rule: "ti,host-id names a host of the A53s, and mboxes names that host's two threads.",
    message: ({ id }) =>
      id === undefined
        ? "ti,host-id is missing, so the firmware refuses every request"
        : `mboxes does not name the threads of host ${id}, so no request of its is carried out`,
    fix: ({ hosts }) =>
      hosts.map((it) => `host ${it.id} has "rx" ${it.replyThread} and "tx" ${it.requestThread}`)
        .join("; "),
  }),
};

export const checkK3Sci: TreeCheck = (node, report) => {
  const chip = k3ChipOf(node.tree)!;
  const hosts = chip.hosts.filter(isNonSecureA53);
  const id = node.cell("ti,host-id");
  const isRight = hosts.some((host) =>
    host.id === id && host.replyThread === threadOf(node, "rx") &&
    host.requestThread === threadOf(node, "tx")
  );
  if (!isRight) report(rules.wrongThreads, { id, hosts });
  checkClients(node, report, chip.sci);
};
