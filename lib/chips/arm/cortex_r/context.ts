// The registers of a Cortex-R in its engine.
import type { Engine } from "../../../interfaces/remoteproc/execution/engine.ts";
import type { Registers } from "../../../interfaces/remoteproc/execution/program.ts";
import { FLOATING } from "../context.ts";
import { drsr, modes, MPU_REGIONS, psr, region, system } from "./layout.ts";

const GENERAL = Array.from({ length: 13 }, (_, i) => `r${i}`);
const OWN = ["sp", "lr", "spsr"];
const HIGH = GENERAL.slice(8);

/** The registers that each mode has for itself. */
const BANKS: readonly (readonly [mode: number, names: readonly string[]])[] = [
  [modes.system, [...HIGH, "sp", "lr"]],
  [modes.FIQ, [...HIGH, ...OWN]],
  [modes.IRQ, OWN],
  [modes.supervisor, OWN],
  [modes.abort, OWN],
  [modes.undefined, OWN],
];

/** Those that the present mode sees. */
export function readRegisters(engine: Engine): Registers {
  const names = [...GENERAL, "sp", "lr", "pc", "cpsr"];
  return Object.fromEntries(names.map((name) => [name, engine.read(name)]));
}

/** Every register, of every mode and of the MPU. */
export function readAll(engine: Engine): Registers {
  const all = { ...readRegisters(engine) };
  for (const name of [...FLOATING, "fpexc"]) all[name] = engine.read(name);
  for (const [name, register] of Object.entries(system)) {
    all[name] = engine.readCoprocessor(register);
  }
  for (const [mode, names] of BANKS) {
    engine.write("cpsr", psr.mode.put(mode, all.cpsr));
    for (const name of names) all[`${name}_${mode}`] = engine.read(name);
  }
  engine.write("cpsr", all.cpsr);
  forEachRegion(engine, (index) => {
    for (const [name, it] of Object.entries(region)) all[name + index] = engine.readCoprocessor(it);
  });
  return all;
}

/** Sets all that `readAll` gives. A register that `saved` lacks becomes 0. */
export function writeAll(engine: Engine, saved: Registers): void {
  for (const [name, register] of Object.entries(system)) {
    engine.writeCoprocessor(register, saved[name] ?? 0);
  }
  // After SCTLR, since only a write to a region makes the engine forget what the MPU has allowed.
  forEachRegion(engine, (index) => {
    for (const [name, it] of Object.entries(region)) {
      engine.writeCoprocessor(it, saved[name + index] ?? 0);
    }
  });
  for (const [mode, names] of BANKS) {
    engine.write("cpsr", mode);
    for (const name of names) engine.write(name, saved[`${name}_${mode}`] ?? 0);
  }
  for (const name of [...GENERAL.slice(0, 8), ...FLOATING, "fpexc", "pc", "cpsr"]) {
    engine.write(name, saved[name] ?? 0);
  }
}

interface MpuRegion {
  readonly index: number;
  /** Its DRACR. */
  readonly access: number;
}

/** The MPU region that decides about an address, if any covers it. */
export function regionAt(engine: Engine, address: number): MpuRegion | undefined {
  let found: MpuRegion | undefined;
  forEachRegion(engine, (index) => {
    const shape = engine.readCoprocessor(region.drsr);
    const size = 2 ** (drsr.size.get(shape) + 1);
    const offset = address - engine.readCoprocessor(region.drbar);
    if (!drsr.enable.get(shape) || offset < 0 || offset >= size) return;
    const isLeftOut = size >= 256 && drsr.leftOut.get(shape) >> Math.floor(8 * offset / size) & 1;
    if (!isLeftOut) found = { index, access: engine.readCoprocessor(region.dracr) };
  });
  return found;
}

function forEachRegion(engine: Engine, visit: (index: number) => void): void {
  const selected = engine.readCoprocessor(system.rgnr);
  for (let index = 0; index < MPU_REGIONS; index++) {
    engine.writeCoprocessor(system.rgnr, index);
    visit(index);
  }
  engine.writeCoprocessor(system.rgnr, selected);
}
