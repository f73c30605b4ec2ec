// What the two ends of the serial link must agree on.
import { hex } from "../../../engine/support/format.ts";
import type { RegisterValues } from "../../../engine/registers/layout.ts";
import { dew, type Wrapper } from "./layout.ts";
import type { Pmic } from "./pmic.ts";

export type Registers = RegisterValues<Wrapper>;

function oneSided(what: string, inWrapper: number, inPmic: boolean): string | undefined {
  if (Boolean(inWrapper) === inPmic) return undefined;
  return `${what} is on in the ${inPmic ? "PMIC" : "wrapper"} alone`;
}

/** Why the PMIC would not understand a frame. */
export function mismatchOf(regs: Registers, pmic: Pmic): string | undefined {
  const mode = oneSided("dual I/O", regs.dioEn, pmic.isOn(dew.dioEn)) ??
    oneSided("the cipher", regs.cipherMode, pmic.isOn(dew.cipherMode));
  if (mode || !regs.cipherMode) return mode;
  if (!regs.cipherRdy) return "the wrapper's cipher is not ready";
  if (!pmic.isOn(dew.cipherRdy)) return "the PMIC's cipher is not ready";
  const alike = regs.cipherKeySel === pmic.read(dew.cipherKeySel) &&
    regs.cipherIvSel === pmic.read(dew.cipherIvSel);
  return alike ? undefined : "the two ends have different keys or initial vectors";
}

/** Why a status update would find the signature wrong. */
export function badSignatureOf(regs: Registers, pmic: Pmic): string | undefined {
  if (!regs.sigMode) return oneSided("the CRC", regs.crcEn, pmic.isOn(dew.crcEn));
  const value = pmic.read(regs.sigAdr);
  if (value === regs.sigValue) return undefined;
  return `${hex(regs.sigAdr, 4)} holds ${hex(value, 4)}, not ${hex(regs.sigValue, 4)}`;
}
