// Which devices a PAMU stands in front of, by Linux's binding powerpc/fsl/pamu.txt.
import { windowsOf } from "../../../formats/devicetree/addresses.ts";
import type { TreeNode } from "../../../formats/devicetree/node.ts";
import { MASTER, masterRegisters } from "../dpaa/layout.ts";
import { BYPASS_REGISTER, UNIT_SIZE } from "./layout.ts";

/** A device whose accesses a PAMU checks. */
export interface Master {
  readonly node: TreeNode;
  /** Which of the PAMUs. */
  readonly unit: number;
  /** The address of the register that holds its LIODN, if the tree or its kind tells. */
  readonly register: number | undefined;
  /** The LIODNs that a boot loader has noted in the tree. */
  readonly stated: readonly number[];
}

/** The addresses of the PAMUs: `reg` covers them all, and each child is one. */
export function unitsOf(node: TreeNode): number[] {
  const [all] = windowsOf(node);
  if (!all) return [...node.children.values()].flatMap(windowsOf).map(({ address }) => address);
  const length = Math.min(Math.floor(all.size / UNIT_SIZE), 16);
  return Array.from({ length }, (_, i) => all.address + i * UNIT_SIZE);
}

/** The node that `fsl,liodn-reg` names, and the offset in it. */
export function liodnRegisterOf(node: TreeNode): { block?: TreeNode; offset?: number } {
  const [phandle, offset] = node.cells("fsl,liodn-reg");
  return { block: phandle === undefined ? undefined : node.tree.byPhandle(phandle), offset };
}

/** A device with a LIODN but no `fsl,iommu-parent` is taken to be behind the first PAMU. */
export function mastersOf(pamu: TreeNode): Master[] {
  const units = unitsOf(pamu);
  // Linux's trees for the B4 chips leave `ranges` out.
  const addressOf = (child: TreeNode): number =>
    windowsOf(child)[0]?.address ?? units[0] + (child.cell("reg") ?? 0);
  return pamu.tree.nodes().flatMap((node) => {
    if (!node.has("compatible") || !(node.has("fsl,iommu-parent") || node.has("fsl,liodn"))) {
      return [];
    }
    const parent = node.references("fsl,iommu-parent")[0]?.node;
    const unit = !parent ? 0 : parent.parent === pamu ? units.indexOf(addressOf(parent)) : -1;
    if (unit < 0) throw node.error(`fsl,iommu-parent leads to ${parent!.path}, which is no PAMU`);
    const isManager = node.compatible.some((id) => id === "fsl,qman" || id === "fsl,bman");
    const { block, offset } = isManager
      ? { block: node, offset: MASTER + masterRegisters.liodnr.offset }
      : liodnRegisterOf(node);
    const base = block && windowsOf(block)[0]?.address;
    const register = base === undefined || offset === undefined ? undefined : base + offset;
    return { node, unit, register, stated: node.cells("fsl,liodn") };
  });
}

/** The address of PAMUBYPENR, if the tree has the global utilities. */
export function bypassRegisterOf({ tree }: TreeNode): number | undefined {
  const guts = tree.nodes()
    .find(({ compatible }) => compatible.some((id) => id.startsWith("fsl,qoriq-device-config-")));
  const [window] = guts ? windowsOf(guts) : [];
  return window && window.address + BYPASS_REGISTER;
}
