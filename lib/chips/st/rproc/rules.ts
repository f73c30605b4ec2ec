import { rule } from "../../../engine/diagnostics/findings.ts";
import { hex } from "../../../engine/support/format.ts";

export const rules = {
  bootAddressCut: rule<{ core: string; written: number; used: number; mask: number }>({
    id: "st-rproc/boot-address-cut",
    rule: "The boot address fits its field: 64-byte aligned on an ST231, below 512 MiB on an ST40.",
    message: ({ core, written, used }) =>
      `${core} will start at ${hex(used)}, not at ${hex(written)}`,
    fix: ({ mask }) =>
      `link the entry point at an address that fits the mask ${hex(mask)}, ` +
      "and leave the register's other bits unchanged",
  }),
};
