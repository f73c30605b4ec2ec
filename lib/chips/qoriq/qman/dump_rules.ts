import { rule } from "../../../engine/diagnostics/findings.ts";

/** What only a dump can show. */
export const rules = {
  reservedFormat: rule<{ index: number; format: number }>({
    id: "dump/reserved-frame-format",
    rule: "A frame descriptor has one of the five formats.",
    message: ({ index, format }) => `frame descriptor ${index} has the reserved format ${format}`,
    fix: "write it big-endian on any CPU, with the format in bits 31:29 of its third word",
  }),
};
