import type { TreeCheck } from "../../../platform/binding.ts";
import { managerCheck, portalCheck } from "../dpaa/check.ts";
import { fbpr, REGISTERS_SIZE } from "./layout.ts";

export const checkBman: TreeCheck = managerCheck("bman", [fbpr], () => REGISTERS_SIZE);
export const checkBmanPortal: TreeCheck = portalCheck("bman");
