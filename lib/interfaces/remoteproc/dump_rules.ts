import { rule } from "../../engine/diagnostics/findings.ts";

/** What only a dump can show. */
export const rules = {
  resourcesOverlap: rule<{ entry: string; other: string }>({
    id: "dump/resources-overlap",
    rule: "The memories of a resource table have device addresses of their own.",
    message: ({ entry, other }) => `${entry} has device addresses of ${other}`,
    fix: "move or shrink one of them: an IOMMU cannot map both",
  }),
  refused: rule<{ message: string; hint?: string }>({
    id: "dump/resources-refused",
    rule: "A core's loader can give a resource table all that it asks for.",
    message: ({ message }) => message,
    fix: ({ hint }) => `change the table, or the tree's memory-region${hint ? `; ${hint}` : ""}`,
  }),
  rpmsgRings: rule<{ entry: string; count: number }>({
    id: "dump/rpmsg-needs-two-rings",
    rule: "An rpmsg device has a ring for each direction.",
    message: ({ entry, count }) => `${entry} is for rpmsg, and has ${count} of its 2 rings`,
    fix: "list the ring to the host, then the ring from it",
  }),
};
