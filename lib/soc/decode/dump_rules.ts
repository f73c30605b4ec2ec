import { rule } from "../../engine/diagnostics/findings.ts";

export const rules = {
  loggedError: rule<{ file: string; line: number; meaning: string; fix: string }>({
    id: "dump/error-in-log",
    rule: "A kernel's log has no error of an interconnect, an IOMMU or the BPMP.",
    message: ({ file, line, meaning }) => `${file}:${line}: ${meaning}`,
    fix: ({ fix }) => fix,
  }),
};
