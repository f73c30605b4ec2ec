// Registers, their fields and interrupt lines, by the names that people type.
import { ADDRESS_LIMIT } from "../engine/bus/address_map.ts";
import { SocError } from "../engine/support/errors.ts";
import type { Field } from "../engine/registers/fields.ts";
import { hex } from "../engine/support/format.ts";
import type { Interrupt } from "../engine/bus/interrupt.ts";
import type { Machine } from "../engine/machine.ts";
import type { RegisterInfo } from "../engine/registers/layout.ts";
import { unknownName } from "../engine/support/suggest.ts";
import { memorySpot, type Spot } from "../engine/bus/watchpoint.ts";
import { type Catalog, only } from "./catalog.ts";

interface Place {
  readonly name: string;
  readonly register: RegisterInfo;
  readonly field?: Field;
}

/** What is left of a name without a device's name before it, for each way that it can be read. */
function withinDevice(catalog: Catalog, device: string, name: string): string[] {
  const aliases = catalog.matching(device)[0]?.aliases ?? [];
  return ["", ...[device, ...aliases].map((alias) => `${alias.toLowerCase()}.`)]
    .filter((prefix) => name.startsWith(prefix)).map((prefix) => name.slice(prefix.length));
}

/** A register as `DEVICE.REGISTER` or `REGISTER`, or a field of one as `REGISTER.field`. */
export function findPlace(machine: Machine, catalog: Catalog, typed: string): Place {
  const found = new Map<string, Place>();
  const near: string[] = [];
  for (const bank of machine.internals.banks) {
    for (const rest of withinDevice(catalog, bank.device, String(typed).toLowerCase())) {
      const whole = bank.lookUp(rest);
      const { info: register, fields = {} } = whole ?? bank.lookUp(rest.replace(/\.\w+$/, "")) ??
        {};
      if (!register) continue;
      const name = `${register.device}.${register.name}`;
      if (whole) found.set(name, { name, register });
      for (const [key, field] of whole ? [] : Object.entries(fields)) {
        const place = { name: `${name}.${key}`, register, field };
        near.push(place.name);
        if (rest.endsWith(`.${key.toLowerCase()}`)) found.set(place.name, place);
      }
    }
  }
  if (found.size > 0) return only([...found.values()], `"${typed}"`);
  if (near.length > 0) throw unknownName("field", typed, near, "`regs` shows the fields");
  const names = machine.registers(undefined, { brief: true })
    .flatMap(({ device, name }) => [`${device}.${name}`, name]);
  throw unknownName("register", typed, names, "`regs` lists them");
}

/** What a watchpoint on an address, a register or a field looks at. */
export function spotOf(
  machine: Machine,
  catalog: Catalog,
  place: number | string,
  size: number,
): Spot {
  const register = typeof place === "number" ? machine.registerAt(place) : undefined;
  if (typeof place === "number" && !register) {
    if (place + size <= ADDRESS_LIMIT && machine.bus.isMapped(place, size)) {
      return memorySpot(machine.bus, hex(place), place, size);
    }
    throw new SocError(`nothing is at ${hex(place)} to watch`, {
      hint: "`map` shows what is where",
    });
  }
  const found: Place = register
    ? { name: `${register.device}.${register.name}`, register }
    : findPlace(machine, catalog, String(place));
  const { name, field, register: { address, size: width } } = found;
  const look = (): number => {
    const value = machine.registerAt(address)!.value ?? 0;
    return field ? field.get(value) : value;
  };
  return { name, address, size: width, look, field };
}

/** The lines with a number in the tree, of a device, or called `DEVICE.LINE`. */
export function findInterrupts(
  machine: Machine,
  catalog: Catalog,
  which: number | string,
): Interrupt[] {
  const typed = String(which).toLowerCase();
  const lines = machine.interrupts.filter(({ device, name, number }) =>
    typeof which === "number" ? number === which : (
      withinDevice(catalog, device, typed).includes(name.toLowerCase()) ||
      (number !== undefined && withinDevice(catalog, device, `${typed}.`).includes(""))
    )
  );
  if (lines.length > 0) return lines;
  const names = machine.interrupts.map(({ device, name }) => `${device}.${name}`);
  throw unknownName("interrupt", String(which), names, "`irq --all` lists them");
}
