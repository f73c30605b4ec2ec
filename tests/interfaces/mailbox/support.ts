import { boot, loadTree } from "../../../mod.ts";
import { builtInBindings } from "../../../lib/platform/registry.ts";
import { dts } from "../../support/boards.ts";

/** The source of a board that has these nodes, and an interrupt controller of one cell. */
export const boardWith = (nodes) =>
  dts(`/dts-v1/; / {
    #address-cells = <1>; #size-cells = <1>; interrupt-parent = <&intc>;
    intc: intc { interrupt-controller; #interrupt-cells = <1>; };
    ${nodes}
  };`);

/** An OMAP mailbox with one sub-mailbox, and a client of it. */
export const omapNodes = ({ kind = "omap4", users = 3, fifos = 8, interrupts = "26" } = {}) => `
  box: mailbox@4a0f4000 {
    compatible = "ti,${kind}-mailbox"; reg = <0x4a0f4000 0x200>; interrupts = <${interrupts}>;
    #mbox-cells = <1>; ti,mbox-num-users = <${users}>; ti,mbox-num-fifos = <${fifos}>;
    sub: mbox-ipu { ti,mbox-tx = <0 0 0>; ti,mbox-rx = <1 0 0>; };
  };
  client: client { compatible = "acme,client"; mboxes = <&box &sub>; };`;

export const bootOmap = (options = {}, shape = {}) => boot(boardWith(omapNodes(shape)), options);

/** A built-in board's tree with an overlay, or the tree of any source. */
export const treeOf = (board, overlay) =>
  loadTree(board, { overlay: overlay ? [dts(`/dts-v1/; /plugin/; ${overlay}`)] : [] });

const KINDS = ["mailbox", "msgmgr", "sci", "altera-mailbox"];

/** What the checks of the mailbox blocks report in a tree, as `id node: message`. */
export function checked(tree) {
  const found = [];
  for (
    const { compatible, accepts, check } of builtInBindings.filter(({ kind }) =>
      KINDS.includes(kind)
    )
  ) {
    for (const node of tree.nodes()) {
      if (!node.compatible.some((id) => compatible.includes(id))) continue;
      if (accepts?.(node) === false) continue;
      check(node, (rule, details, at = node) => {
        found.push(`${rule.id} ${at.baseName}: ${rule.message(details)}`);
      });
    }
  }
  return found;
}

/** The ids of what `why` gives as causes. */
export const causes = (soc) => soc.why().causes.map(({ id }) => id);

export const line = (soc, number) => soc.interrupts.find((line) => line.number === number);
