import { checkRange } from "../support/errors.ts";
import { hex } from "../support/format.ts";

/** Where a field lies in a word: one `bit`, or `bits` from high to low as in a datasheet. */
export type FieldSpec = { readonly bit: number } | { readonly bits: readonly [number, number] };

/** A run of bits in a 32-bit word. */
export class Field {
  /** The lowest bit's number. */
  readonly shift: number;
  readonly width: number;
  /** The field's bits, in place. */
  readonly mask: number;
  /** The mask as a signed word, which keeps the arithmetic out of floating point. */
  readonly #bits: number;

  /** @internal */
  constructor(name: string, spec: FieldSpec) {
    const [high, low] = "bit" in spec ? [spec.bit, spec.bit] : spec.bits;
    this.shift = checkRange(`the low bit of ${name}`, low, 0, 31);
    this.width = checkRange(`the high bit of ${name}`, high, low, 31) - low + 1;
    this.mask = (2 ** this.width - 1) * 2 ** low;
    this.#bits = this.mask | 0;
  }

  /** The field's value in `word`. */
  get(word: number): number {
    return (word & this.#bits) >>> this.shift;
  }

  /** `word` with the field set to `value`. */
  put(value: number, word = 0): number {
    return ((word & ~this.#bits) | ((value << this.shift) & this.#bits)) >>> 0;
  }
}

/** The fields of a word, by name. */
export type Fields<K extends string = string> = Readonly<Record<K, Field>>;

/**
 * Declares the fields of a word.
 *
 * ```ts
 * import { fields } from "socsh";
 * const control = fields({ enable: { bit: 0 }, divider: { bits: [15, 8] } });
 * control.divider.get(0x0301); // 3
 * ```
 */
export function fields<K extends string>(specs: Readonly<Record<K, FieldSpec>>): Fields<K> {
  const entries = Object.entries<FieldSpec>(specs);
  return Object.fromEntries(entries.map(([k, spec]) => [k, new Field(k, spec)])) as Fields<K>;
}

export function decodeFields<K extends string>(all: Fields<K>, word: number): Record<K, number> {
  const entries = Object.entries<Field>(all).map(([name, field]) => [name, field.get(word)]);
  return Object.fromEntries(entries);
}

/** The fields that are not zero: a flag by its name, a wider field as `name=value`. */
export function describeFields(all: Fields, word: number): string {
  return Object.entries(all).flatMap(([name, field]) => {
    const value = field.get(word);
    if (value === 0) return [];
    return field.width === 1 ? name : `${name}=${field.width > 4 ? hex(value) : value}`;
  }).join(" ");
}
