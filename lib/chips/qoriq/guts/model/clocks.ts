import type { TreeNode } from "../../../../formats/devicetree/node.ts";
import type { Machine } from "../../../../engine/machine.ts";
import { Portal } from "../../dpaa/model/portal.ts";
import { QuiccProcessor } from "../../quicc/model/processor.ts";
import { FtmAlarm } from "./alarm.ts";

/** Stops the clock of the models whose nodes `isStopped` picks, and frees the others of `cause`. */
export function stopClocks(
  machine: Machine,
  cause: string,
  isStopped: (node: TreeNode) => boolean,
): void {
  for (const part of machine.internals.components.values()) {
    if (part instanceof QuiccProcessor || part instanceof FtmAlarm || part instanceof Portal) {
      part.setStopped(cause, isStopped(part.node));
    }
  }
}
