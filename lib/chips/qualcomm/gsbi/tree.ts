import { windowsOf } from "../../../formats/devicetree/addresses.ts";
import type { TreeNode } from "../../../formats/devicetree/node.ts";
import { ADM_CRCI, COMPATIBLE, crciMasks, type SerialKind } from "./layout.ts";

/** Some bits of one of the TCSR's CRCI registers. */
export interface CrciBits {
  readonly row: number;
  readonly address: number;
  readonly mask: number;
}

export const UART = "qcom,msm-uartdm-v1.3";
const I2C = "qcom,i2c-qup-v1.1.1";
const SPI = "qcom,spi-qup-v1.1.1";
export const QUPS = [I2C, SPI];

const KINDS = new Map<string, SerialKind>([[UART, "uart"], [I2C, "i2c"], [SPI, "spi"]]);

function kindOf(node: TreeNode): SerialKind | undefined {
  return node.compatible.map((id) => KINDS.get(id)).find(Boolean);
}

export function childrenOf(gsbi: TreeNode): { node: TreeNode; kind: SerialKind }[] {
  return [...gsbi.children.values()].flatMap((node) => {
    const kind = kindOf(node);
    return kind ? { node, kind } : [];
  });
}

/** Whether a node stands for a GSBI's UART or QUP. Of an I2C and an SPI node, only one can. */
export function isEngine(node: TreeNode): boolean {
  if (!node.parent?.compatible.includes(COMPATIBLE)) return false;
  const isUart = kindOf(node) === "uart";
  const rivals = childrenOf(node.parent).filter(({ kind }) => (kind === "uart") === isUart);
  return (rivals.find((it) => it.node.enabled) ?? rivals[0])?.node === node;
}

export function masksOf(tcsr: TreeNode): readonly (readonly number[])[] | undefined {
  const id = tcsr.compatible.find((it) => Object.hasOwn(crciMasks, it));
  return id === undefined ? undefined : crciMasks[id];
}

/** The bits that route a GSBI's DMA requests; none if it has no CRCI. */
export function crciBitsOf(gsbi: TreeNode, tcsr: TreeNode | undefined): CrciBits[] {
  const index = gsbi.cell("cell-index") ?? 0;
  const window = tcsr && windowsOf(tcsr)[0];
  if (!window) return [];
  return (masksOf(tcsr) ?? []).flatMap((masks, row) => {
    const mask = masks[index - 1];
    return mask ? { row, address: window.address + ADM_CRCI + 4 * row, mask } : [];
  });
}

/** Whether the tree's console is one of a GSBI's children. */
export function hasConsole(gsbi: TreeNode): boolean {
  const { tree } = gsbi;
  const name = tree.byPath("/chosen")?.strings("stdout-path")[0]?.split(":")[0] ?? "";
  return tree.byPath(tree.byPath("/aliases")?.strings(name)[0] ?? name)?.parent === gsbi;
}
