import { rule } from "../../engine/diagnostics/findings.ts";

/** What only a dump can show. */
export const rules = {
  resourcesOverlap: rule<{ entry: string; other: string }>({
    id: "dump/resources-overlap",
    rule: "The entries of a resource table do not overlap in device addresses.",
    message: ({ entry, other }) => `the device addresses of ${entry} overlap those of ${other}`,
    fix: "move or shrink one of them: an IOMMU cannot map both",
  }),
  refused: rule<{ message: string; hint?: string }>({
    id: "dump/resources-refused",
    rule: "The loader can allocate and map everything that a resource table asks for.",
    message: ({ message }) => message,
    fix: ({ hint }) => `change the table, or the tree's memory-region${hint ? `; ${hint}` : ""}`,
  }),
  rpmsgRings: rule<{ entry: string; count: number }>({
    id: "dump/rpmsg-needs-two-rings",
    rule: "An rpmsg device has a ring for each direction.",
    message: ({ entry, count }) => `${entry} is for rpmsg, and has ${count} of its 2 rings`,
    fix: "list two vrings: first the one that carries messages to the host, " +
      "then the one from the host",
  }),
};
