import { rule } from "../../../../engine/diagnostics/findings.ts";
import { hex } from "../../../../engine/support/format.ts";

interface InReset {
  readonly core: string;
  readonly register: number;
  readonly mask: number;
}

const release = ({ register, mask }: InReset): string =>
  `clear bit ${Math.log2(mask)} of RSTCTRL at ${hex(register)} first`;

export const rules = {
  mmuInReset: rule<InReset & { address: number }>({
    id: "rproc/mmu-in-reset",
    rule: "An IPU's or a DSP's MMU is out of reset before its registers are used.",
    message: ({ core, address }) =>
      `the MMU of ${core} is in reset, so the access at ${hex(address)} does nothing`,
    fix: release,
    subject: () => "",
  }),
  mmuTakenAway: rule<{ core: string }>({
    id: "rproc/mmu-off-under-core",
    rule: "A core is put in reset before its MMU is disabled.",
    message: ({ core }) =>
      `the MMU of ${core} was disabled while the core was running; ` +
      "the core loses its memory and crashes",
    fix: "assert the core's reset first, then unmap and disable the MMU",
  }),
  releasedBeforeMmu: rule<InReset>({
    id: "rproc/released-before-mmu",
    rule: "The MMU leaves reset and is programmed before its core is released.",
    message: ({ core }) => `${core} is released while its MMU is in reset, and cannot fetch`,
    fix: (details) => `${release(details)}, set the MMU up, and only then clear bit 0`,
  }),
};
