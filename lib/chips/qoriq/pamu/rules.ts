import { rule } from "../../../engine/diagnostics/findings.ts";
import { hex } from "../../../engine/support/format.ts";
import type { PamuFault, PamuWalk } from "./walk.ts";

const WORDS: Readonly<Record<PamuFault, readonly [why: string, fix: string]>> = {
  "gate-closed": ["the PAMU's gate is closed", "clear bit 31 of the PAMU's control register, PC"],
  "liodn-beyond-table": [
    "its LIODN lies beyond the primary table",
    "check the device's LIODN, and make PPLAH and PPLAL the end of the table",
  ],
  "liodn-not-valid": [
    "its LIODN has no valid primary entry",
    "check the device's LIODN; fill its entry in, and set the valid bit last",
  ],
  "outside-window": [
    "the address is outside its window",
    "give the device an address in its window, or widen the window, which is aligned to its size",
  ],
  "no-permission": [
    "its window does not allow this kind of access",
    "set the access permissions (AP), bits 4:3 of the entry's second word",
  ],
  "operation-not-mapped": [
    "its entry of the operation mapping table does not map this operation",
    "set bit 7 of the entry's byte 0 for reads, and of byte 1 for writes",
  ],
  "table-unreadable": ["a table is not in RAM", "write the tables' physical addresses to the PAMU"],
};

interface Refusal {
  readonly liodn: number;
  readonly verb: string;
  readonly address: number;
  readonly fault: PamuFault;
  readonly steps: PamuWalk["steps"];
}

export const rules = {
  violation: rule<Refusal>({
    id: "pamu/access-violation",
    rule: "A device accesses only what the entry of its LIODN allows.",
    message: ({ liodn, verb, address, fault, steps }) =>
      [
        `the ${verb} at ${hex(address)} with LIODN ${liodn} is refused: ${WORDS[fault][0]}`,
        ...steps.map(({ what, address, text }) => `${what} at ${hex(address)}: ${text}`),
      ].join("; "),
    fix: ({ fault }) => WORDS[fault][1],
    subject: ({ liodn, fault }) => `${liodn} ${fault}`,
  }),
  bypassed: rule<{ unit: number; register: number }>({
    id: "pamu/bypassed",
    rule: "A PAMU that is enabled is also taken out of bypass.",
    message: ({ unit }) => `PAMU ${unit} is enabled but bypassed: it checks and translates nothing`,
    fix: ({ unit, register }) => `clear bit ${31 - unit} of PAMUBYPENR at ${hex(register)}`,
  }),
};
