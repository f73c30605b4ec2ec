import { rule } from "../../../engine/diagnostics/findings.ts";
import { hex } from "../../../engine/support/format.ts";

export const rules = {
  stillInService: rule<{ waiting: string; served: string; bit: number }>({
    id: "cpm/still-in-service",
    rule: "A handler ends by clearing its source's bit in CISR.",
    message: ({ waiting, served }) =>
      `the interrupt of ${waiting} is held back, since ${served} is still in service`,
    fix: ({ bit }) => `write ${hex(bit)} to CISR at the end of the handler`,
  }),
  vectorWithoutAcknowledge: rule({
    id: "cpm/vector-without-acknowledge",
    rule: "CIVR is read after IACK has been written to it.",
    message: () => "CIVR was read without an acknowledge, and still shows the previous vector",
    fix: "write 1 (IACK) to CIVR first; the vector is then in the register's top five bits",
  }),
  wrongLevel: rule<{ level: number; expected: number }>({
    id: "cpm/wrong-level",
    rule: "The CPM interrupts at the level that the tree gives its interrupt controller.",
    message: ({ level, expected }) =>
      `CICR sends the CPM's interrupts to source ${2 * level + 1} of the SIU, ` +
      `but the tree says ${expected}`,
    fix: ({ expected }) =>
      `set IRL in CICR to ${expected >> 1}, half the interrupt number in the tree`,
  }),
  i2cStart: rule<{ reason: string }>({
    id: "cpm/i2c-start",
    rule: "An I2C transfer is started on an enabled master whose first descriptor is READY.",
    message: ({ reason }) => `STR starts nothing: ${reason}`,
    fix: "prepare the descriptors, set EN in I2MOD, then write STR with M/S (0x81) to I2COM",
  }),
};
