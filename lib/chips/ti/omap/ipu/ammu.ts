// The first-level MMU, which an IPU's firmware programs for itself.
import type { RegisterValues } from "../../../../engine/registers/layout.ts";
import { type ammu, local, pageKinds, policy, REGISTER_WINDOW, UNTRANSLATED } from "./layout.ts";

type Ammu = RegisterValues<typeof ammu>;

export function resetAmmu(regs: Ammu): void {
  for (const { kind } of pageKinds) regs[`${kind}Policy`].fill(0);
  regs.smallAddr[1] = REGISTER_WINDOW;
  regs.smallXlte[1] = local.cache;
  regs.smallPolicy[1] = policy.enable.mask;
}

/** Stand-in: an address that no page covers passes unchanged, and no page forbids an access. */
export function throughAmmu(regs: Ammu, address: number): number {
  for (const { kind, sizes } of pageKinds) {
    for (const [index, word] of regs[`${kind}Policy`].entries()) {
      const size = sizes[policy.larger.get(word)];
      if (!policy.enable.get(word) || (regs[`${kind}Addr`][index] ^ address) & -size) continue;
      const target = regs[`${kind}Xlte`][index];
      return target & UNTRANSLATED ? address : target - target % size + address % size;
    }
  }
  return address;
}
