// What Linux's binding ti,omap-mailbox.yaml and omap-mailbox.c ask of a mailbox and its clients.
import { windowsOf } from "../../../../formats/devicetree/addresses.ts";
import { interruptsOf } from "../../../../formats/devicetree/interrupts.ts";
import type { TreeNode } from "../../../../formats/devicetree/node.ts";
import { rule } from "../../../../engine/diagnostics/findings.ts";
import { checkClients, propertyCheck, type Report } from "../../../../interfaces/mailbox/check.ts";
import type { TreeCheck } from "../../../../platform/binding.ts";

/** The numbers of users and of FIFOs that each kind is built with. */
const sizes: Readonly<Record<string, Record<"users" | "fifos", readonly number[]>>> = {
  "ti,omap2-mailbox": { users: [4], fifos: [6] },
  "ti,omap3-mailbox": { users: [2], fifos: [2] },
  "ti,omap4-mailbox": { users: [3, 4], fifos: [8, 12] },
  "ti,am654-mailbox": { users: [4], fifos: [16] },
  "ti,am64-mailbox": { users: [4], fifos: [16] },
};

export const rules = {
  outOfRange: rule<{ property: string; what: string; value: number; count: number }>({
    id: "omap-mailbox/out-of-range",
    rule: "A sub-mailbox names a FIFO, an interrupt and a user that its mailbox has.",
    message: ({ property, what, value, count }) =>
      `${property} names ${what} ${value}, but the mailbox has ${count}`,
    fix: () => "write <FIFO INTERRUPT USER>, each from 0; INTERRUPT is a position in interrupts",
  }),
  fifoTwice: rule<{ property: string; fifo: number; other: string }>({
    id: "omap-mailbox/fifo-claimed-twice",
    rule: "A FIFO carries one sub-mailbox's messages, in one direction.",
    message: ({ property, fifo, other }) => `${property} names FIFO ${fifo}, and so does ${other}`,
    fix:
      "give each direction of each sub-mailbox its own FIFO, matching the remote firmware's choice",
  }),
  twoUsers: rule<{ tx: number; rx: number }>({
    id: "omap-mailbox/users-differ",
    rule: "ti,mbox-tx and ti,mbox-rx both give the host's user id.",
    message: ({ tx, rx }) =>
      `messages arrive for user ${rx}, but the driver listens only to the line of user ${tx}`,
    fix: "give the host's user id in both ti,mbox-tx and ti,mbox-rx; " +
      "the two may differ only with ti,mbox-send-noirq",
  }),
  wiring: rule<{ interrupt: number; user: number; other: string }>({
    id: "omap-mailbox/interrupt-of-another-user",
    rule: "Each of a mailbox's interrupts is the line of one user.",
    message: ({ interrupt, user, other }) =>
      `ti,mbox-tx pairs interrupt ${interrupt} with user ${user}, unlike ${other}`,
    fix: "check the interrupt and user cells of both sub-mailboxes against the chip's manual",
  }),
  noirq: rule<{ tx: number; rx: number }>({
    id: "omap-mailbox/noirq-fifos-differ",
    rule: "With ti,mbox-send-noirq both directions name one FIFO.",
    message: ({ tx, rx }) =>
      `the driver writes FIFO ${tx} and empties FIFO ${rx}, so FIFO ${tx} fills up`,
    fix: "name the same FIFO in ti,mbox-tx and ti,mbox-rx, or drop ti,mbox-send-noirq, " +
      "which is only for the Wakeup M3",
  }),
  noChannels: rule({
    id: "omap-mailbox/no-sub-mailbox",
    rule: "An enabled mailbox has an enabled sub-mailbox.",
    message: () => "the mailbox has no enabled sub-mailbox, so Linux's probe fails",
    fix: "enable a child with ti,mbox-tx and ti,mbox-rx, or disable the mailbox",
  }),
};

type Counts = Readonly<Record<"FIFO" | "interrupt" | "user", number>>;

interface Routes {
  readonly node: TreeNode;
  /** FIFO, interrupt and user. */
  readonly tx: readonly number[];
  readonly rx: readonly number[];
}

export const checkOmapMailbox: TreeCheck = (node, report) => {
  const want = propertyCheck(node, report);
  const size = node.compatible.map((id) => sizes[id]).find(Boolean)!;
  const [user, FIFO] = (["users", "fifos"] as const).map((what) => {
    const count = node.cell(`ti,mbox-num-${what}`);
    const wanted = size[what].map((n) => `<${n}>`).join(" or ");
    want(`ti,mbox-num-${what}`, wanted, size[what].includes(count ?? 0));
    return count ?? Infinity;
  });
  const interrupt = interruptsOf(node).length;
  want(
    "reg",
    "the registers' address, and at least 0x140 bytes",
    windowsOf(node)[0]?.size >= 0x140,
  );
  // On K3 it is the board that routes an interrupt to a cluster, when it enables one.
  if (node.enabled) {
    want(
      "interrupts",
      "at least one, and at most one per user",
      interrupt > 0 && interrupt <= user,
    );
  }

  const children = [...node.children.values()].filter(({ enabled }) => enabled);
  if (node.enabled && children.length === 0) report(rules.noChannels, undefined);
  const counts = { FIFO, interrupt: interrupt || Infinity, user };
  checkTogether(children.flatMap((child) => routesOf(child, counts, report) ?? []), report);
  checkClients(node, report, 1, ([phandle], client) => {
    const child = node.tree.byPhandle(phandle);
    const what = child?.path ?? `phandle ${phandle}`;
    if (child?.parent !== node) {
      return { what, wanted: "after the mailbox, name one of its children" };
    }
    const isUsable = child.enabled || !node.enabled || !client.enabled;
    return { what, wanted: isUsable ? undefined : 'set status = "okay" in that sub-mailbox' };
  });
};

/** A sub-mailbox's two directions, if both are sound. */
function routesOf(node: TreeNode, counts: Counts, report: Report): Routes | undefined {
  const want = propertyCheck(node, report);
  const [tx, rx] = ["ti,mbox-tx", "ti,mbox-rx"].map((property) => {
    const cells = node.cells(property);
    if (!want(property, "<FIFO INTERRUPT USER>", cells.length === 3)) return undefined;
    const wrong = Object.entries(counts)
      .map(([what, count], i) => ({ property, what, value: cells[i], count }))
      .filter(({ value, count }) => value >= count);
    for (const details of wrong) report(rules.outOfRange, details, node);
    return wrong.length === 0 ? cells : undefined;
  });
  return tx && rx && { node, tx, rx };
}

function checkTogether(all: readonly Routes[], report: Report): void {
  const owners = new Map<number, string>();
  all.forEach(({ node, tx: [txFifo, interrupt, user], rx: [rxFifo, , rxUser] }, i) => {
    const noirq = node.has("ti,mbox-send-noirq");
    if (noirq && txFifo !== rxFifo) report(rules.noirq, { tx: txFifo, rx: rxFifo }, node);
    if (!noirq && user !== rxUser) report(rules.twoUsers, { tx: user, rx: rxUser }, node);
    const claims = { "ti,mbox-tx": txFifo, ...!noirq && { "ti,mbox-rx": rxFifo } };
    for (const [property, fifo] of Object.entries(claims)) {
      const other = owners.get(fifo);
      if (other) report(rules.fifoTwice, { property, fifo, other }, node);
      else owners.set(fifo, `${property} of ${node.name}`);
    }
    const rival = all.slice(0, i).find(({ tx }) => (tx[1] === interrupt) !== (tx[2] === user));
    if (rival) report(rules.wiring, { interrupt, user, other: rival.node.name }, node);
  });
}
