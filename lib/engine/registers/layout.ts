import { SocError } from "../support/errors.ts";
import type { Fields } from "./fields.ts";
import type { ByteOrder, Initiator } from "../bus/initiator.ts";

/** What reads and writes do to a register. `not-modelled` ones give a finding when touched. */
export type RegisterAccess =
  | "read-write"
  | "read-only"
  | "write-only"
  | "write-1-to-clear"
  | "write-1-to-set"
  | "not-modelled";

/** A register, as its row in a datasheet has it. */
export interface RegisterSpec {
  readonly offset: number;
  /** `read-write` by default. */
  readonly access?: RegisterAccess;
  /** In bytes, 4 by default. */
  readonly size?: 1 | 2 | 4;
  readonly reset?: number;
  readonly fields?: Fields;
  /** The bits that a write can change; all by default. */
  readonly writable?: number;
  /** Makes this an array of so many registers. */
  readonly count?: number;
  /** The distance between an array's registers; their size by default. */
  readonly stride?: number;
  /** `false` for an array whose hooks keep all its state, so that it costs no memory. */
  readonly stored?: false;
  /** What about this register no public source fixes. */
  readonly standIn?: string;
}

/** Registers by name. */
export type RegisterSpecs = Readonly<Record<string, RegisterSpec>>;

/** What a block's registers have in common. */
export interface LayoutOptions {
  /** `little` by default. */
  readonly byteOrder?: ByteOrder;
  /** The legal access sizes in bytes. By default a register takes its own size only. */
  readonly sizes?: readonly (1 | 2 | 4 | 8)[];
}

const OPTIONS = Symbol("layout options");

/** Declared registers. A driver reads offsets and fields from it; a model maps it. */
export type Layout<S extends RegisterSpecs> = S & { readonly [OPTIONS]?: LayoutOptions };

/**
 * Declares registers once, for the model, the driver, the trace and the shell.
 *
 * ```ts
 * import { registers } from "socsh";
 * const counter = registers({
 *   count: { offset: 0x0, access: "read-only" },
 *   status: { offset: 0x4, access: "write-1-to-clear" },
 * });
 * counter.status.offset; // 4
 * ```
 */
export function registers<const S extends RegisterSpecs>(
  specs: S,
  options: LayoutOptions = {},
): Layout<S> {
  // Aligned words clash whole or not at all, so most layouts need no search byte by byte.
  const step = Object.values(specs).every(({ size = 4 }) => size === 4) ? 4 : 1;
  const taken = new Map<number, string>();
  for (const [name, { offset, size = 4, count = 1, stride = size }] of Object.entries(specs)) {
    if (!(offset >= 0) || offset % size !== 0 || stride % size !== 0) {
      throw new SocError(`the register ${name} is not aligned to its size`);
    }
    // The first elements are enough to show a clash, and arrays can be huge.
    for (let i = 0; i < Math.min(count, 64) * size; i += step) {
      const at = offset + Math.floor(i / size) * stride + i % size;
      if (taken.has(at)) throw new SocError(`the registers ${taken.get(at)} and ${name} overlap`);
      taken.set(at, name);
    }
  }
  return { ...specs, [OPTIONS]: options };
}

/** The offset after a register, or after the last one of an array. */
export function endOf({ offset, size = 4, count = 1, stride = size }: RegisterSpec): number {
  return offset + (count - 1) * stride + size;
}

export function optionsOf(layout: Layout<RegisterSpecs>): LayoutOptions {
  return layout[OPTIONS] ?? {};
}

/** A model's own view of its registers: plain properties, free of access rules and of hooks. */
export type RegisterValues<S extends RegisterSpecs> = {
  -readonly [K in keyof S]: S[K] extends { readonly count: number } ? Uint32Array : number;
};

/** An access to a register, as its hook sees it. Do not keep it: the object is reused. */
export interface RegisterAccessInfo {
  readonly from: Initiator;
  /** Which element of an array; otherwise 0. */
  readonly index: number;
  /** What the register stored before the access. */
  readonly previous: number;
}

/** What a register does beyond storing a value. */
export interface RegisterHooks {
  /** Computes what a read returns. Inspection calls it too, so it must change nothing. */
  readonly value?: (index: number, from: Initiator) => number;
  /** The side effect of a read, after the value was taken. */
  readonly onRead?: (access: RegisterAccessInfo) => void;
  /** The side effect of a write, after the access rule has updated the stored value. */
  readonly onWrite?: (value: number, access: RegisterAccessInfo) => void;
}

/** Where to map registers, and what they do. */
export interface MapOptions<S extends RegisterSpecs> {
  /** The physical address of offset 0. */
  readonly at: number;
  /** Tells this bank from the device's others, and goes before its registers' names. */
  readonly name?: string;
  readonly hooks?: { readonly [K in keyof S]?: RegisterHooks };
  /** Called after every access that can have changed something, to derive interrupt levels. */
  readonly onChange?: () => void;
}

/** A register as inspection shows it. */
export interface RegisterInfo {
  readonly device: string;
  readonly name: string;
  readonly address: number;
  readonly size: number;
  readonly access: RegisterAccess;
  /** `null` if the register cannot be read. */
  readonly value: number | null;
  readonly fields: Readonly<Record<string, number>>;
  /** The fields that are not zero, in words. */
  readonly summary: string;
  readonly standIn: string | null;
}
