import type { Internals } from "../internals.ts";
import type { Initiator } from "./initiator.ts";
import { type Access, rules } from "./rules.ts";

/**
 * Reports an access to a unit or a register that its block is known not to have, which is the
 * driver's mistake and no gap in the model. Tells whether it was one. An access that hits a
 * declared register is never to a missing unit.
 */
export function reportMissing(
  { addressMap, findings }: Internals,
  access: Access,
  from: Initiator,
  { hitsRegister = false }: { readonly hitsRegister?: boolean } = {},
): boolean {
  const unit = hitsRegister ? undefined : addressMap.missingUnitAt(access.address);
  if (unit) {
    findings.report(rules.noSuchUnit, { ...access, ...unit }, unit.device, from.name);
    return true;
  }
  const register = addressMap.missingRegisters.get(access.address);
  if (!register) return false;
  findings.report(rules.noSuchRegister, { ...access, ...register }, register.device, from.name);
  return true;
}
