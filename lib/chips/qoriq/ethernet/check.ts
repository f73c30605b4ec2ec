// What the binding soc/fsl/cpm_qe/network.txt asks of Ethernet and MDIO nodes.
import { isCompatible } from "../../../formats/devicetree/node.ts";
import type { TreeCheck } from "../../../platform/binding.ts";
import { checkCommanded } from "../cpm/check.ts";
import { portLetterAt } from "../cpm2/layout.ts";
import { hasInterrupt, wanting } from "../quicc/check.ts";
import { addressOf } from "../quicc/layout/engine.ts";
import { FEC_COMPATIBLES } from "./layout/fec.ts";
import { BIT_BANGED_MDIO, LAST_ADDRESS } from "./layout/mii.ts";

export const checkCpmEthernet: TreeCheck = (node, report) => {
  const want = wanting(node, report);
  if (isCompatible(node, ...FEC_COMPATIBLES)) {
    want("interrupts", "the controller's interrupt", hasInterrupt(node));
  } else checkCommanded(node, isCompatible(node, "fsl,cpm2-fcc-enet") ? "fcc" : "scc", report);
  node.references("phy-handle");
  const address = node.properties.get("local-mac-address");
  want("local-mac-address", "six bytes", (address?.length ?? 6) === 6);
};

export const checkMdio: TreeCheck = (node, report) => {
  const taken = new Set<number>();
  for (const child of node.children.values()) {
    const address = child.cell("reg") ?? Infinity;
    const isFree = address <= LAST_ADDRESS && !taken.has(address);
    wanting(child, report)("reg", "an address from 0 to 31 that no other PHY has", isFree);
    taken.add(address);
  }
  if (!isCompatible(node, BIT_BANGED_MDIO)) return;
  const want = wanting(node, report);
  const mdio = node.cell("fsl,mdio-pin") ?? Infinity;
  const mdc = node.cell("fsl,mdc-pin") ?? Infinity;
  want("reg", "the registers of a port", portLetterAt(addressOf(node)) !== undefined);
  want("fsl,mdio-pin", "0 to 31", mdio < 32);
  want("fsl,mdc-pin", "0 to 31, and not the pin of MDIO", mdc < 32 && mdc !== mdio);
};
