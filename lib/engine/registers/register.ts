import { describeFields, type Fields } from "./fields.ts";
import { hex } from "../support/format.ts";
import type { Initiator } from "../bus/initiator.ts";
import { endOf, type RegisterAccess, type RegisterHooks, type RegisterSpec } from "./layout.ts";
import type { TraceSource } from "../diagnostics/trace.ts";

/** A declared register or array of registers, with its defaults filled in. */
export class Register {
  readonly offset: number;
  readonly size: number;
  readonly count: number;
  readonly stride: number;
  readonly end: number;
  readonly access: RegisterAccess;
  readonly writable: number;
  readonly fields: Fields;
  readonly stored: Uint32Array;
  readonly hooks: RegisterHooks;
  readonly reads: TraceSource;
  readonly writes: TraceSource;
  readonly spec: RegisterSpec;
  readonly baseName: string;

  constructor(
    device: string,
    name: string,
    spec: RegisterSpec,
    stored: Uint32Array,
    hooks: RegisterHooks = {},
  ) {
    this.baseName = name;
    this.spec = spec;
    this.hooks = { value: hooks.value, onRead: hooks.onRead, onWrite: hooks.onWrite };
    this.offset = spec.offset;
    this.size = spec.size ?? 4;
    this.count = spec.count ?? 1;
    this.stride = spec.stride ?? this.size;
    this.end = endOf(spec);
    this.access = spec.access ?? "read-write";
    this.writable = spec.writable ?? -1;
    this.fields = spec.fields ?? {};
    this.stored = stored;
    const source = (kind: string, sign: string): TraceSource => ({
      device,
      kind,
      describe: (index, value) => {
        const set = describeFields(this.fields, value);
        return `${this.name(index)} ${sign} ${hex(value, 2 * this.size)}${set && ` (${set})`}`;
      },
      signal: (index, value) => ({ name: this.name(index), width: 8 * this.size, value }),
    });
    this.reads = source("read", "->");
    this.writes = source("write", "<-");
  }

  /** `MESSAGE6`, as datasheets have it; but after a digit the index needs brackets: `FREE1[22]`. */
  name(index: number): string {
    const { baseName, spec } = this;
    if (spec.count === undefined) return baseName;
    return /\d$/.test(baseName) ? `${baseName}[${index}]` : `${baseName}${index}`;
  }

  value(index: number, from: Initiator): number {
    return this.hooks.value ? this.hooks.value(index, from) >>> 0 : this.previous(index);
  }

  /** Which element an offset in the bank lies in. */
  elementAt(offset: number): number {
    return this.count === 1 ? 0 : ((offset - this.offset) / this.stride) | 0;
  }

  /** What it stores. */
  previous(index: number): number {
    return index < this.stored.length ? this.stored[index] : 0;
  }

  /** Stores a written value as the access rule has it. */
  store(index: number, value: number): void {
    const { stored, access, writable } = this;
    if (index >= stored.length) return;
    const bits = value & writable;
    if (access === "write-1-to-clear") stored[index] &= ~bits;
    else if (access === "write-1-to-set") stored[index] |= bits;
    else stored[index] = (stored[index] & ~writable) | bits;
  }

  /** The value without any side effect, or `null` if it cannot be read. */
  peek(index: number, from: Initiator): number | null {
    const readable = this.access !== "write-only" && this.access !== "not-modelled";
    return readable ? this.value(index, from) : null;
  }

  /** Which element starts at an offset in the bank, or has a name in lower case; else -1. */
  indexOf(which: number | string): number {
    const index = typeof which === "number"
      ? (which - this.offset) / this.stride
      : this.#indexIn(which);
    return Number.isInteger(index) && index >= 0 && index < this.count ? index : -1;
  }

  /** Any array takes its index with brackets or without. */
  #indexIn(name: string): number {
    if (!name.startsWith(this.baseName.toLowerCase())) return -1;
    const suffix = name.slice(this.baseName.length);
    if (this.spec.count === undefined) return suffix === "" ? 0 : -1;
    const digits = suffix.replace(/^\[(.*)\]$/, "$1");
    return /^(0|[1-9]\d*)$/.test(digits) ? Number(digits) : -1;
  }
}
