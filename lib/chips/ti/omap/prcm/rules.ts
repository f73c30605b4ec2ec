import { rule } from "../../../../engine/diagnostics/findings.ts";
import { hex } from "../../../../engine/support/format.ts";
import type { Access } from "../../../../engine/bus/rules.ts";

type Refusal = Access & { module: string; clkctrl: number };

const refused = ({ verb, address, module }: Refusal, why: string): string =>
  `the ${verb} ${verb === "read" ? "from" : "to"} ${hex(address)} is for ${module}, ${why}: ` +
  `the interconnect answers with an error, and it ${verb === "read" ? "reads as 0" : "is dropped"}`;

export const rules = {
  clockOff: rule<Refusal & { mode: number; fixed: boolean }>({
    id: "prcm/clock-off",
    rule: "A module is accessed only while its clock is on.",
    message: (access) => refused(access, "whose clock is off"),
    fix: ({ module, clkctrl, mode, fixed }) =>
      fixed
        ? `${module} sleeps with its clock domain; wake that first, as \`l3 ungate ${module}\` does`
        : `set MODULEMODE (bits 1:0) at ${hex(clkctrl)} to ${mode}, and wait until IDLEST is 0`,
  }),
  notReady: rule<Refusal>({
    id: "prcm/not-ready",
    rule: "A module whose clock was just turned on is accessed only once IDLEST says it is ready.",
    message: (access) => refused(access, "which is still waking up"),
    fix: ({ clkctrl }) => `poll ${hex(clkctrl)} until IDLEST (bits 17:16) is 0`,
  }),
  wrongMode: rule<{ module: string; written: number; mode: number }>({
    id: "prcm/wrong-mode",
    rule: "MODULEMODE is 0, or the one value that turns this module on.",
    message: ({ module, written }) =>
      `MODULEMODE ${written} is reserved for ${module}, whose clock stays off`,
    fix: ({ mode }) => `write ${mode} to MODULEMODE`,
  }),
};
