// Helpers that the shell shares with the library, but that are no part of its public API.
export { counted, hexBytes, printable } from "../lib/engine/support/format.ts";
export { describeFields } from "../lib/engine/registers/fields.ts";
export { lookUp, suggest, unknownName } from "../lib/engine/support/suggest.ts";
export { decodeText } from "../lib/engine/support/text.ts";
export { withoutTrailingZeros } from "../lib/engine/registers/wire.ts";
export { only } from "../lib/soc/catalog.ts";
export { kindOf, listFolder, pathOf, readFile } from "../lib/soc/files.ts";
export { errorName, mrqCode, mrqName } from "../lib/chips/tegra/bpmp/layout/frame.ts";
export { doorbells, masters } from "../lib/chips/tegra/hsp/layout.ts";
export { checkRulePattern, matchesRule, rulePatterns } from "../lib/engine/diagnostics/findings.ts";
export { messageOf, stamp } from "../lib/bridge/pictures/text.ts";
export { writeFile } from "../lib/bridge/write_file.ts";
