// The registers of a Cortex-M in its engine.
import type { Engine } from "../../interfaces/remoteproc/execution/engine.ts";
import type { Registers } from "../../interfaces/remoteproc/execution/program.ts";
import { control, xpsr } from "./layout.ts";
import type { Masks } from "./priorities.ts";

const numbered = (prefix: string, count: number): string[] =>
  Array.from({ length: count }, (_, i) => `${prefix}${i}`);

const GENERAL = [...numbered("r", 13), "lr"];
const PRIVILEGED = ["msp", "psp", "primask", "basepri", "faultmask"];
export const FLOATING = [...numbered("s", 32), "fpscr"];

/** The engine obeys the rules of MRS and MSR, so this acts in handler mode. */
function privileged<T>(engine: Engine, act: () => T): T {
  const exception = engine.read("ipsr");
  engine.write("ipsr", exception || 1);
  const result = act();
  engine.write("ipsr", exception);
  return result;
}

export function readMasks(engine: Engine): Masks {
  return privileged(engine, () => ({
    primask: engine.read("primask"),
    basepri: engine.read("basepri"),
    faultmask: engine.read("faultmask"),
  }));
}

/** Sets CONTROL and xPSR. SPSEL changes only in privileged thread mode, so it goes by way of that. */
export function setMode(engine: Engine, controlValue: number, status: number): void {
  const whilePrivileged = control.unprivileged.put(0, controlValue);
  engine.write("ipsr", 1);
  engine.write("control", whilePrivileged);
  engine.write("ipsr", 0);
  engine.write("control", controlValue);
  engine.write("xpsr", xpsr.realigned.put(0, status));
}

/** All but the floating-point registers. */
export function readRegisters(engine: Engine): Registers {
  const read = (names: readonly string[]): Registers =>
    Object.fromEntries(names.map((name) => [name, engine.read(name)]));
  return {
    ...read([...numbered("r", 13), "sp", "lr", "pc", "xpsr", "control"]),
    ...privileged(engine, () => read(PRIVILEGED)),
  };
}

export function writeRegisters(engine: Engine, saved: Registers): void {
  engine.write("ipsr", 1);
  for (const name of [...GENERAL, ...PRIVILEGED, ...FLOATING, "pc"]) {
    if (name in saved) engine.write(name, saved[name]);
  }
  setMode(engine, saved.control, saved.xpsr);
}
