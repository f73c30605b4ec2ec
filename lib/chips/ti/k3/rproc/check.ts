// What Linux's bindings and the chip ask of the node of an R5F or an M4F.
import { rule } from "../../../../engine/diagnostics/findings.ts";
import { unlessMalformed } from "../../../../formats/devicetree/clients.ts";
import type { TreeNode } from "../../../../formats/devicetree/node.ts";
import {
  checkClaims,
  checkProperties,
  checkRegions,
} from "../../../../interfaces/remoteproc/check.ts";
import type { TreeCheck } from "../../../../platform/binding.ts";
import { rules as omapRules } from "../../omap/rproc/check.ts";
import { routeOf } from "../../omap/rproc/layout.ts";
import { k3ChipOf } from "../chips/chip.ts";
import { clusterModes, memoryNames, variantOf } from "./layout.ts";
import { type CoreSpec, mailboxUserOf, specOf } from "./tree.ts";

type Report = Parameters<TreeCheck>[1];

export const rules = {
  notWired: rule<{ mailbox: string }>({
    id: "k3-rproc/mailbox-not-wired",
    rule: "A core's mailbox is a cluster that can interrupt it.",
    message: ({ mailbox }) => `mboxes names ${mailbox}, which has no interrupt to this core`,
    fix: "on AM64, R5FSS0 has clusters 2, 3 and 6, R5FSS1 has 4, 5 and 7, and the M4F has 6 and 7",
  }),
  takesCoresUser: rule<{ user: number }>({
    id: "k3-rproc/host-has-cores-user",
    rule: "The user in a sub-mailbox is the host's, and not that of a remote core.",
    message: ({ user }) =>
      `its sub-mailbox names user ${user}, whose interrupt goes to a remote core`,
    fix: "the host is user 2 on AM64, and user 0 on AM62",
  }),
  sharedRegion: rule<{ region: string; other: string }>({
    id: "k3-rproc/shared-pool",
    rule: "The region for a core's rings, and the one for its firmware, are that core's alone.",
    message: ({ region, other }) => `memory-region names ${region}, and so does ${other}`,
    fix: "give each core two regions of its own; a region that cores share comes after those",
  }),
};

export const checkK3Core: TreeCheck = (node, report) => {
  // A chip's tree leaves it to the board to complete the node.
  if (!node.enabled || !node.parent!.enabled || !k3ChipOf(node.tree)) return;
  const spec = specOf(node);
  if (spec) return checkUsableCore(spec, report);
  const { kind } = variantOf(node)!;
  const ids = k3ChipOf(node.tree)!.processors.filter((it) => it.kind === kind).map(({ id }) => id);
  const names = memoryNames[kind];
  const hasProcessor = ids.includes(node.cell("ti,sci-proc-ids")!);
  checkProperties(report, {
    "ti,sci-proc-ids": [hasProcessor, `one of the processors ${ids.join(", ")}, then a host`],
    "reg-names": [!hasProcessor, `${names.join(", ")}, with an entry in reg for each`],
  });
};

function checkUsableCore(spec: CoreSpec, report: Report): void {
  const { node, processor: { device }, variant, chip } = spec;
  const [, resetDevice, resetBits] = node.cells("resets");
  const mode = variant.kind === "r5f" ? node.parent!.cell("ti,cluster-mode") ?? 0 : 0;
  const modes = ["split", ...variant.modes];
  const route = unlessMalformed(() => routeOf(node));
  checkProperties(report, {
    "ti,sci": [node.cell("ti,sci") === chip.controller.phandle, "the system controller"],
    "ti,sci-dev-id": [node.cell("ti,sci-dev-id") === device, `<${device}>, as the processor's is`],
    resets: [resetDevice === device && resetBits === 1, `reset 1 of device ${device}`],
    mboxes: [route !== undefined, "a mailbox and one of its children"],
    "memory-region": [
      node.cells("memory-region").length >= 2,
      "a region for the rings, then one for the firmware",
    ],
    "ti,cluster-mode": [modes.includes(clusterModes[mode]), `for ${modes.join(" or ")} mode`],
  });
  checkClaims(node, report, ["ti,sci-proc-ids"], 2);
  checkRegions(node, report);
  checkOwnRegions(node, report);
  if (!route) return;
  const mailbox = route.mailbox.path;
  if (!route.mailbox.enabled) {
    report(omapRules.supplierDisabled, { property: "mboxes", supplier: mailbox });
  }
  if (mailboxUserOf(spec, route) === undefined) report(rules.notWired, { mailbox });
  const { user } = route.tx;
  const isACores = chip.processors.some(({ inputs = [] }) =>
    inputs.some((input) => input.address === route.address && input.user === user)
  );
  if (isACores) report(rules.takesCoresUser, { user });
}

function checkOwnRegions(node: TreeNode, report: Report): void {
  const ownOf = (core: TreeNode): number[] => core.cells("memory-region").slice(0, 2);
  const cores = node.tree.nodes().filter((it) => it.enabled && variantOf(it));
  for (const phandle of ownOf(node)) {
    const other = cores.slice(0, cores.indexOf(node)).find((it) => ownOf(it).includes(phandle));
    const region = node.tree.byPhandle(phandle)?.path;
    if (other && region) report(rules.sharedRegion, { region, other: other.path });
  }
}
