import type { Binding } from "../../../platform/binding.ts";
import { registerBindings, registerChecks } from "../../../platform/registry.ts";
import * as cpm from "../cpm/layout.ts";
import * as cpm2 from "../cpm2/layout.ts";
import { checkEthernet as checkUccEthernet } from "../qe/check.ts";
import * as qe from "../qe/layout.ts";
import { addressOf, controllerNameOf, hasEngine } from "../quicc/layout/engine.ts";
import { checkCpmEthernet, checkMdio } from "./check.ts";
import { FccDriver, SccEthernetDriver } from "./driver/cpm.ts";
import { FecDriver } from "./driver/fec.ts";
import { BitBangedMdioDriver, FecMdioDriver, UccMdioDriver } from "./driver/mdio.ts";
import { UccEthernetDriver } from "./driver/ucc.ts";
import { FEC_COMPATIBLES, fecNameAt } from "./layout/fec.ts";
import { BIT_BANGED_MDIO, FEC_MDIO, isMdioBus, UCC_MDIO } from "./layout/mii.ts";
import { Fcc } from "./model/fcc.ts";
import { Fec, FecMdio } from "./model/fec.ts";
import { BitBangedMdio } from "./model/mdio_pins.ts";
import { UccMdio } from "./model/mdio_ucc.ts";
import { SccEthernet } from "./model/scc.ts";
import { UccEthernet } from "./model/ucc.ts";

const ethernet = { kind: "ethernet", accepts: hasEngine };
const mdio = { kind: "mdio", accepts: isMdioBus, check: checkMdio };
const cpm2Label: Binding["label"] = (node) =>
  controllerNameOf(node, cpm2.controllers, cpm2.ALIGNMENT);

const onCpm: readonly Binding[] = [
  {
    ...ethernet,
    compatible: ["fsl,cpm1-scc-enet"],
    model: SccEthernet,
    driver: SccEthernetDriver,
    label: (node) => controllerNameOf(node, cpm.controllers, cpm.ALIGNMENT),
  },
  {
    ...ethernet,
    compatible: ["fsl,cpm2-scc-enet"],
    model: SccEthernet,
    driver: SccEthernetDriver,
    label: cpm2Label,
  },
  {
    ...ethernet,
    compatible: ["fsl,cpm2-fcc-enet"],
    model: Fcc,
    driver: FccDriver,
    label: cpm2Label,
  },
  {
    ...ethernet,
    compatible: FEC_COMPATIBLES,
    model: Fec,
    driver: FecDriver,
    label: (node) => fecNameAt(addressOf(node)),
  },
];

registerBindings([
  ...onCpm,
  {
    ...ethernet,
    compatible: qe.ETHERNET_COMPATIBLES,
    model: UccEthernet,
    driver: UccEthernetDriver,
    label: (node) => controllerNameOf(node, qe.controllers, 0x1_0000),
  },
  { ...mdio, compatible: [FEC_MDIO], model: FecMdio, driver: FecMdioDriver },
  { ...mdio, compatible: [BIT_BANGED_MDIO], model: BitBangedMdio, driver: BitBangedMdioDriver },
  { ...mdio, compatible: UCC_MDIO, model: UccMdio, driver: UccMdioDriver },
]);

// A node is checked even where its tree has no processor for its model to be a part of.
registerChecks([
  { compatible: onCpm.flatMap(({ compatible }) => compatible), check: checkCpmEthernet },
  { compatible: qe.ETHERNET_COMPATIBLES, check: checkUccEthernet },
]);
