// A PHY's registers and the frames that reach them. From Linux's uapi/linux/mii.h, mii-fec.c,
// fsl_pq_mdio.c and mdio-bitbang.c.
import { unlessMalformed } from "../../../../formats/devicetree/clients.ts";
import { isCompatible, type TreeNode } from "../../../../formats/devicetree/node.ts";
import { fields } from "../../../../engine/registers/fields.ts";
import { registers } from "../../../../engine/registers/layout.ts";
import { addressOf, BIG, hasEngine } from "../../quicc/layout/engine.ts";

export const phyRegisters = { bmcr: 0, bmsr: 1, id1: 2, id2: 3, anar: 4, anlpar: 5, aner: 6 };
export const FIRST_VENDOR_REGISTER = 16;
export const LAST_ADDRESS = 31;
/** What is read where no PHY drives the line. */
export const NO_PHY = 0xffff;

export const bmcr = fields({
  reset: { bit: 15 },
  loopback: { bit: 14 },
  speed100: { bit: 13 },
  negotiate: { bit: 12 },
  powerDown: { bit: 11 },
  isolate: { bit: 10 },
  restart: { bit: 9 },
  fullDuplex: { bit: 8 },
});

export const bmsr = fields({ negotiated: { bit: 5 }, link: { bit: 2 } });
/** The rest of BMSR: 10 and 100 Mbit/s at either duplex, negotiation, and more registers. */
export const ABILITIES = 0x7809;

/** How a link runs. */
export interface EthernetLink {
  readonly up: boolean;
  /** In Mbit/s. */
  readonly speed: number;
  readonly fullDuplex: boolean;
}

export type LinkMode = Omit<EthernetLink, "up">;

/** The modes of ANAR and ANLPAR, the best first. */
export const MODES = [
  { bit: 0x0100, speed: 100, fullDuplex: true },
  { bit: 0x0080, speed: 100, fullDuplex: false },
  { bit: 0x0040, speed: 10, fullDuplex: true },
  { bit: 0x0020, speed: 10, fullDuplex: false },
] as const;
export const ALL_MODES = 0x01e0;
export const IEEE_802_3 = 0x0001;
export const PARTNER_ACKNOWLEDGES = 0x4000;

/** The mode that a PHY's registers come to, if its two ends have one in common. */
export function modeOf(control: number, advertised: number, partner: number): LinkMode | undefined {
  if (!bmcr.negotiate.get(control)) {
    const speed = bmcr.speed100.get(control) ? 100 : 10;
    return { speed, fullDuplex: bmcr.fullDuplex.get(control) === 1 };
  }
  const best = MODES.find(({ bit }) => bit & advertised & partner);
  return best && { speed: best.speed, fullDuplex: best.fullDuplex };
}

/** A management frame after its preamble, as it is on the wire and in the FEC's MII_DATA. */
export const miiFrame = fields({
  start: { bits: [31, 30] },
  operation: { bits: [29, 28] },
  phy: { bits: [27, 23] },
  register: { bits: [22, 18] },
  turnaround: { bits: [17, 16] },
  data: { bits: [15, 0] },
});

export const CLAUSE_22 = 1;
export const miiOperations = { write: 1, read: 2 };
export const TURNAROUND = 2;
export const MII_PREAMBLE = 32;
/** The bits that the station sends of a read. */
export const MII_HEADER = 14;
/** One period of MDC at its fastest, 2.5 MHz, in nanoseconds. */
export const MDC_PERIOD = 400;

/** The frame that writes `value`, or without one reads. */
export function miiFrameFor(phy: number, register: number, value?: number): number {
  const operation = value === undefined ? miiOperations.read : miiOperations.write;
  return (miiFrame.start.put(CLAUSE_22) | miiFrame.operation.put(operation) |
    miiFrame.phy.put(phy) | miiFrame.register.put(register) |
    miiFrame.turnaround.put(TURNAROUND) | (value ?? 0)) >>> 0;
}

export const miimadd = fields({ phy: { bits: [12, 8] }, register: { bits: [4, 0] } });
export const miimind = fields({ notValid: { bit: 2 }, busy: { bit: 0 } });
export const miimcom = fields({ scan: { bit: 1 }, read: { bit: 0 } });
export const miimcfg = fields({ reset: { bit: 31 } });

/** Where a UCC has its management interface. */
export const UCC_MDIO_OFFSET = 0x120;

export const uccMdio = registers({
  miimcfg: { offset: 0x00, fields: miimcfg, standIn: "MDC runs at 2.5 MHz whatever it says" },
  miimcom: { offset: 0x04, fields: miimcom },
  miimadd: { offset: 0x08, fields: miimadd },
  miimcon: { offset: 0x0c, access: "write-only" },
  miimstat: { offset: 0x10, access: "read-only" },
  miimind: { offset: 0x14, access: "read-only", fields: miimind },
}, BIG);

export const FEC_MDIO = "fsl,pq1-fec-mdio";
export const BIT_BANGED_MDIO = "fsl,cpm2-mdio-bitbang";
export const UCC_MDIO = ["fsl,ucc-mdio", "ucc_geth_phy"];

/** Whether a node is a management bus that has a model. */
export function isMdioBus(node: TreeNode): boolean {
  return isCompatible(node, FEC_MDIO, BIT_BANGED_MDIO, ...UCC_MDIO) && hasEngine(node) &&
    addressOf(node) !== undefined;
}

/** The PHY that an Ethernet node names, if it is on a bus that has a model. */
export function phyOf(node: TreeNode): { bus: TreeNode; address: number } | undefined {
  const phy = unlessMalformed(() => node.references("phy-handle"))?.[0]?.node;
  const address = phy?.cell("reg");
  const isKnown = phy?.parent && address !== undefined && isMdioBus(phy.parent);
  return isKnown ? { bus: phy.parent!, address } : undefined;
}

/** What a node's `fixed-link` says, as a child or as the old five cells. */
export function fixedLinkOf(node: TreeNode): LinkMode | undefined {
  const child = node.children.get("fixed-link");
  const [, duplex, speed] = node.cells("fixed-link");
  if (child) return { speed: child.cell("speed") || 100, fullDuplex: child.has("full-duplex") };
  return speed ? { speed, fullDuplex: duplex !== 0 } : undefined;
}

/** Stand-in: the link of a controller whose PHY is not in the tree, or not on a bus of ours. */
export const DEFAULT_LINK: LinkMode = { speed: 100, fullDuplex: true };

/** The pins of a bit-banged bus. */
export function pinsOf(node: TreeNode): { mdio: number; mdc: number } {
  const mdio = node.cell("fsl,mdio-pin") ?? Infinity;
  const mdc = node.cell("fsl,mdc-pin") ?? Infinity;
  if (mdio < 32 && mdc < 32 && mdio !== mdc) return { mdio, mdc };
  throw node.error("needs two pins from 0 to 31, in fsl,mdio-pin and fsl,mdc-pin");
}
