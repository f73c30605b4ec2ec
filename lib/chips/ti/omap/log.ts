import type { LogPattern } from "../../../platform/log_pattern.ts";
import { iommuPatterns } from "./iommu/log.ts";
import { l3Patterns } from "./l3/log.ts";

export const logPatterns: readonly LogPattern[] = [...l3Patterns, ...iommuPatterns];
