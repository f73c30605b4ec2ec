import type { Target } from "../bus/address_map.ts";
import type { Gate, Internals } from "../internals.ts";
import { decodeFields, describeFields, type Fields } from "./fields.ts";
import type { Rule } from "../diagnostics/findings.ts";
import { datasheetName, hex } from "../support/format.ts";
import type { Initiator } from "../bus/initiator.ts";
import { Register } from "./register.ts";
import { storageOf, valuesOf } from "./live_values.ts";
import {
  endOf,
  type Layout,
  type MapOptions,
  optionsOf,
  type RegisterAccessInfo,
  type RegisterInfo,
  type RegisterSpecs,
} from "./layout.ts";
import { reportMissing } from "../bus/missing.ts";
import { type Access, rules } from "../bus/rules.ts";
import { unknownName } from "../support/suggest.ts";

const LONG_ARRAY = 64;
/** The name under which snapshot files hold the host's last write. */
const HOST_SLOT = "lastWritten";

const slotOf = ({ kind, name }: Initiator): string => kind === "host" ? HOST_SLOT : name;

function swap(value: number, size: number): number {
  const swapped = (value << 24) | ((value & 0xff00) << 8) | ((value >>> 8) & 0xff00) | value >>> 24;
  return swapped >>> (32 - 8 * size);
}

/** A layout mapped on the bus: it applies the access rules, traces, and calls the model's hooks. */
export class RegisterBank implements Target {
  readonly name: string;
  readonly device: string;
  readonly size: number;
  /** The registers as properties, for the model. */
  readonly values: object;
  readonly #internals: Internals;
  readonly #base: number;
  readonly #makeRegisters: () => Register[];
  #madeRegisters: Register[] | undefined;
  readonly #littleEndian: boolean;
  readonly #sizes: readonly number[] | undefined;
  readonly #onChange: (() => void) | undefined;
  readonly #gates: readonly Gate[];
  /** By initiator: the write-only register that it wrote last, and has not read back. */
  readonly #unflushed: Record<string, number>;
  readonly #info: { -readonly [K in keyof RegisterAccessInfo]: RegisterAccessInfo[K] };

  constructor(
    internals: Internals,
    device: string,
    layout: Layout<RegisterSpecs>,
    { at, name, hooks = {}, onChange }: MapOptions<RegisterSpecs>,
  ) {
    this.#internals = internals;
    this.device = device;
    this.name = name ? `${device}.${name}` : device;
    this.#base = at;
    this.#onChange = onChange;
    this.#gates = internals.gatesOf(device);
    this.#littleEndian = optionsOf(layout).byteOrder !== "big";
    this.#sizes = optionsOf(layout).sizes;
    this.#info = { from: internals.host, index: 0, previous: 0 };
    const stray = Object.keys(hooks).find((key) => !Object.hasOwn(layout, key));
    if (stray) throw unknownName(`register of ${this.name}`, stray, Object.keys(layout));

    const stored = storageOf(layout);
    this.values = valuesOf(layout, Object.values(stored));
    this.size = Math.max(...Object.values(layout).map(endOf));
    const hooksNow = { ...hooks };
    this.#makeRegisters = () =>
      Object.entries(layout).map(([key, spec]) => {
        const fullName = `${name ? `${name}.` : ""}${datasheetName(key)}`;
        return new Register(device, fullName, spec, stored[key], hooksNow[key]);
      }).sort((a, b) => a.offset - b.offset);
    const key = `${device}/registers/${name ?? ""}`;
    internals.store.keepFromBoot(key, stored);
    this.#unflushed = internals.store.keep(`${key}/history`, { [HOST_SLOT]: -1 });
  }

  /** In order of offset. Most of a board's banks are never touched, so these are made on first use. */
  get #registers(): Register[] {
    return this.#madeRegisters ??= this.#makeRegisters();
  }

  read(offset: number, size: number, littleEndian: boolean, from: Initiator): number {
    const register = this.#admit("read", offset, size, from);
    if (!register) return 0;
    const index = register.elementAt(offset);
    const writeOnly = register.access === "write-only";
    const whole = writeOnly ? 0 : register.value(index, from);
    this.#internals.trace.recordPoll(register.reads, from.name, index, whole);
    if (writeOnly) {
      // Reading back what was just written is how drivers flush a posted write.
      const flushes = this.#unflushed[slotOf(from)] === offset;
      if (!flushes) this.#report(rules.writeOnly, { register: this.#title(register, index) }, from);
      this.#unflushed[slotOf(from)] = -1;
    } else if (register.hooks.onRead) {
      register.hooks.onRead(this.#describe(from, index, register.previous(index)));
      this.#onChange?.();
    }
    const value = size === register.size
      ? whole
      : (whole >>> this.#lane(register, offset, size)) & (2 ** (8 * size) - 1);
    return littleEndian === this.#littleEndian ? value : swap(value, size);
  }

  write(offset: number, size: number, littleEndian: boolean, from: Initiator, data: number): void {
    const register = this.#admit("write", offset, size, from);
    if (!register) return;
    const index = register.elementAt(offset);
    const { access } = register;
    const previous = register.previous(index);
    let value = littleEndian === this.#littleEndian ? data : swap(data, size);
    if (size !== register.size) {
      const lane = this.#lane(register, offset, size);
      const others = access === "read-write" ? previous & ~((2 ** (8 * size) - 1) << lane) : 0;
      value = (others | (value << lane)) >>> 0;
    }
    this.#internals.trace.record(register.writes, from.name, index, value);
    if (access === "read-only") {
      return this.#report(rules.readOnly, { register: this.#title(register, index) }, from);
    }
    register.store(index, value);
    if (access === "write-only") this.#unflushed[slotOf(from)] = offset;
    register.hooks.onWrite?.(value, this.#describe(from, index, previous));
    this.#onChange?.();
  }

  /** Whether a 64-bit access may go on as two of 32 bits. Reports it if not. */
  admitsWide(verb: Access["verb"], offset: number, from: Initiator): boolean {
    return this.#admit(verb, offset, 8, from) !== undefined;
  }

  /** The byte at `offset` without any side effect, or 0 where nothing can be read. */
  peek(offset: number, from: Initiator): number {
    const register = this.#find(offset);
    if (!register) return 0;
    const index = register.elementAt(offset);
    return ((register.peek(index, from) ?? 0) >>> this.#lane(register, offset, 1)) & 0xff;
  }

  /** With `brief`, a long array shows its first register, and those that differ from its last. */
  inspect(brief = false): RegisterInfo[] {
    return this.#registers.flatMap((register) => {
      const value = (index: number): number | null => register.peek(index, this.#internals.host);
      const usual = brief && register.count > LONG_ARRAY ? value(register.count - 1) : undefined;
      const shown: RegisterInfo[] = [];
      for (let index = 0; index < register.count; index++) {
        if (index === 0 || value(index) !== usual) shown.push(this.#inspect(register, index));
      }
      return shown;
    }).sort((a, b) => a.address - b.address);
  }

  /** The registers that a dump of a board has, with its values. `dumped` gives `null` for others. */
  inspectDump(
    dumped: (address: number, size: number, littleEndian: boolean) => number | null,
  ): RegisterInfo[] {
    return this.#registers.flatMap((register) =>
      Array.from({ length: register.count }, (_, index) => {
        const address = this.#base + register.offset + index * register.stride;
        const value = dumped(address, register.size, this.#littleEndian);
        return value === null ? [] : this.#inspect(register, index, value);
      }).flat()
    ).sort((a, b) => a.address - b.address);
  }

  /** Each declaration once, an array as its first register. */
  declarations(): { first: RegisterInfo; name: string; count: number }[] {
    return this.#registers.map((register) => (
      { first: this.#inspect(register, 0), name: register.baseName, count: register.count }
    ));
  }

  /** The register at an offset, or with a name in lower case, and its fields. */
  lookUp(which: number | string): { info: RegisterInfo; fields: Fields } | undefined {
    for (const register of this.#registers) {
      const index = register.indexOf(which);
      if (index >= 0) return { info: this.#inspect(register, index), fields: register.fields };
    }
    return undefined;
  }

  #inspect(
    register: Register,
    index: number,
    value = register.peek(index, this.#internals.host),
  ): RegisterInfo {
    return {
      device: this.device,
      name: register.name(index),
      address: this.#base + register.offset + index * register.stride,
      size: register.size,
      access: register.access,
      value,
      fields: value === null ? {} : decodeFields(register.fields, value),
      summary: describeFields(register.fields, value ?? 0),
      standIn: register.spec.standIn ?? null,
    };
  }

  #find(offset: number): Register | undefined {
    const registers = this.#registers;
    for (let i = 0; i < registers.length && offset >= registers[i].offset; i++) {
      const register = registers[i];
      if (offset >= register.end) continue;
      if (
        register.count === 1 || ((offset - register.offset) | 0) % register.stride < register.size
      ) return register;
    }
    return undefined;
  }

  /** The register that an access reaches, if the access is legal. Reports it if not. */
  #admit(
    verb: Access["verb"],
    offset: number,
    size: number,
    from: Initiator,
  ): Register | undefined {
    const gates = this.#gates;
    for (let i = 0; i < gates.length; i++) {
      if (!gates[i]({ verb, address: this.#base + offset }, from)) return undefined;
    }
    const register = this.#find(offset);
    const modelled = register !== undefined && register.access !== "not-modelled";
    if (modelled && (offset & (size - 1)) === 0) {
      if (size === register.size && !this.#sizes) return register;
      if (this.#sizes?.includes(size) && (size <= register.size || size === 8)) return register;
    }
    this.#refuse({ verb, address: this.#base + offset }, register, size, from);
    return undefined;
  }

  #refuse(access: Access, register: Register | undefined, size: number, from: Initiator): void {
    const hitsRegister = register !== undefined;
    if (reportMissing(this.#internals, access, from, { hitsRegister })) return;
    const offset = access.address - this.#base;
    const place = register
      ? this.#title(register, register.elementAt(offset))
      : `${this.name}+${hex(offset)}`;
    if (register && register.access !== "not-modelled") {
      const legal = this.#sizes ?? [register.size];
      this.#report(rules.badSize, { ...access, register: place, size, legal }, from);
    } else this.#report(rules.notModelled, { ...access, place }, from);
  }

  /** How far a narrow access is shifted within its register. */
  #lane(register: Register, offset: number, size: number): number {
    const byte = offset % register.size;
    return 8 * (this.#littleEndian ? byte : register.size - size - byte);
  }

  #describe(from: Initiator, index: number, previous: number): RegisterAccessInfo {
    const info = this.#info;
    info.from = from;
    info.index = index;
    info.previous = previous;
    return info;
  }

  #title(register: Register, index: number): string {
    return `${this.device}.${register.name(index)}`;
  }

  #report<D>(rule: Rule<D>, details: D, from: Initiator): void {
    this.#internals.findings.report(rule, details, this.device, from.name);
  }
}
