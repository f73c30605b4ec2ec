import { checkRange, checkWord, SocError } from "../support/errors.ts";
import { decodeFields, describeFields, type Field, type Fields } from "./fields.ts";
import { hex, hexBytes, nameOf } from "../support/format.ts";
import type { ByteOrder } from "../bus/initiator.ts";

/** How one member of a wire struct is stored and printed. */
export interface WireType<T> {
  readonly size: number;
  read(view: DataView, offset: number, littleEndian: boolean): T;
  /** Throws if the value does not fit. `name` is the member's, for that message. */
  write(view: DataView, offset: number, littleEndian: boolean, value: T, name: string): void;
  /** An empty result leaves the member out of the printed struct. */
  format(value: T): string;
}

/** The members of a struct, in order. */
export type Members = Readonly<Record<string, WireType<unknown>>>;

/** The decoded form of a struct with the members `M`. */
export type Decoded<M extends Members> = {
  [K in keyof M]: M[K] extends WireType<infer T> ? T : never;
};

function integer(size: 1 | 2 | 4, signed: boolean): WireType<number> {
  const bits = 8 * size;
  const [min, max] = signed ? [-(2 ** (bits - 1)), 2 ** (bits - 1) - 1] : [0, 2 ** bits - 1];
  return {
    size,
    read(view, at, little) {
      const raw = size === 4
        ? view.getUint32(at, little)
        : size === 2
        ? view.getUint16(at, little)
        : view.getUint8(at);
      return raw > max ? raw - 2 ** bits : raw;
    },
    write(view, at, little, value, name) {
      if (size === 4 && !signed) checkWord(name, value);
      else checkRange(name, value, min, max);
      if (size === 4) view.setUint32(at, value, little);
      else if (size === 2) view.setUint16(at, value, little);
      else view.setUint8(at, value);
    },
    format: String,
  };
}

function wide(signed: boolean): WireType<bigint> {
  const wrap = signed ? BigInt.asIntN : BigInt.asUintN;
  return {
    size: 8,
    read: (view, at, little) => wrap(64, view.getBigUint64(at, little)),
    write(view, at, little, value, name) {
      if (typeof value !== "bigint" || wrap(64, value) !== value) {
        throw new SocError(`${name} must be a bigint that fits 64 bits, not ${value}`);
      }
      view.setBigUint64(at, value, little);
    },
    format: String,
  };
}

function bytes(size: number): WireType<Uint8Array> {
  const window = (view: DataView, at: number) =>
    new Uint8Array(view.buffer, view.byteOffset + at, size);
  return {
    size,
    read: (view, at) => window(view, at).slice(),
    write(view, at, _little, value, name) {
      if (value.length > size) {
        throw new SocError(`${name} takes at most ${size} bytes, not ${value.length}`);
      }
      window(view, at).set(value);
    },
    format: (value) => `[${hexBytes(withoutTrailingZeros(value))}]`,
  };
}

/** The text before the first NUL. */
export function cString(bytes: Uint8Array): string {
  const end = bytes.indexOf(0);
  return new TextDecoder().decode(end < 0 ? bytes : bytes.subarray(0, end));
}

export function withoutTrailingZeros(bytes: Uint8Array): Uint8Array {
  return bytes.subarray(0, bytes.findLastIndex((byte) => byte !== 0) + 1);
}

const u32 = integer(4, false);

/** The types of a wire struct's members. */
export const wire = {
  u8: integer(1, false),
  u16: integer(2, false),
  u32,
  u64: wide(false),
  s8: integer(1, true),
  s16: integer(2, true),
  s32: integer(4, true),
  s64: wide(true),
  /** An unsigned word that prints in hexadecimal. */
  x32: { ...u32, format: (value: number): string => hex(value) } as WireType<number>,
  /** Raw bytes. Fewer may be written; the rest stay zero. */
  bytes,
  /** Bytes that carry nothing and do not print. */
  padding: (size: number): WireType<Uint8Array> => ({ ...bytes(size), format: () => "" }),
  /** UTF-8, padded with NULs. */
  text(size: number): WireType<string> {
    const raw = bytes(size);
    return {
      size,
      read: (view, at, little) => cString(raw.read(view, at, little)),
      write: (view, at, little, value, name) =>
        raw.write(view, at, little, new TextEncoder().encode(value), name),
      format: (value) => JSON.stringify(value),
    };
  },
  /** `count` elements. Fewer may be written; the rest stay zero, and do not print. */
  array<T>(element: WireType<T>, count: number): WireType<T[]> {
    return {
      size: element.size * count,
      read: (view, at, little) =>
        Array.from({ length: count }, (_, i) => element.read(view, at + i * element.size, little)),
      write(view, at, little, values, name) {
        checkRange(`the length of ${name}`, values.length, 0, count);
        values.forEach((value, i) =>
          element.write(view, at + i * element.size, little, value, `${name}[${i}]`)
        );
      },
      format: (values) =>
        `[${values.slice(0, values.findLastIndex(Boolean) + 1).map(element.format).join(", ")}]`,
    };
  },
  /** A number that prints as its name in `names`. */
  named(type: WireType<number>, names: Readonly<Record<string, number>>): WireType<number> {
    return { ...type, format: (value) => nameOf(names, value) ?? type.format(value) };
  },
  /** A word that is decoded into its fields. */
  bits<K extends string>(all: Fields<K>): WireType<Partial<Record<K, number>>> {
    const pack = (value: Partial<Record<string, number>>, name: string): number =>
      Object.entries<Field>(all).reduce((word, [key, field]) => {
        const part = checkRange(`${name}.${key}`, value[key] ?? 0, 0, 2 ** field.width - 1);
        return field.put(part, word);
      }, 0);
    return {
      size: 4,
      read: (view, at, little) => decodeFields(all, view.getUint32(at, little)),
      write: (view, at, little, value, name) => view.setUint32(at, pack(value, name), little),
      format: (value) => `(${describeFields(all, pack(value, "a field"))})`,
    };
  },
};

interface Scratch {
  readonly bytes: Uint8Array;
  readonly view: DataView;
}

/** A packed struct that encodes, decodes and prints. It can be a member of another. */
export class Struct<M extends Members> implements WireType<Decoded<M>> {
  readonly size: number;
  /** Where each member starts. */
  readonly offsets: Readonly<Record<keyof M, number>>;
  readonly #members: { name: string; type: WireType<unknown>; offset: number }[];
  readonly #littleEndian: boolean;
  /** Making a view costs more than copying a struct. */
  #scratch: Scratch | undefined;

  /** @internal */
  constructor(members: M, byteOrder: ByteOrder) {
    let size = 0;
    this.#members = Object.entries(members).map(([name, type]) => {
      size += type.size;
      return { name, type, offset: size - type.size };
    });
    this.size = size;
    const offsets = this.#members.map(({ name, offset }) => [name, offset]);
    this.offsets = Object.fromEntries(offsets);
    this.#littleEndian = byteOrder === "little";
  }

  /** The bytes of `value`. Members left out are zero. */
  encode(value: Partial<Decoded<M>>): Uint8Array {
    const bytes = new Uint8Array(this.size);
    this.encodeInto(bytes, value);
    return bytes;
  }

  /** `encode` to the start of `bytes`, for hot paths: a new typed array costs a microsecond. */
  encodeInto(bytes: Uint8Array, value: Partial<Decoded<M>>): void {
    const { bytes: scratch, view } = this.#scratchFor(bytes);
    for (let i = 0; i < this.size; i++) scratch[i] = 0;
    this.write(view, 0, this.#littleEndian, value as Decoded<M>);
    for (let i = 0; i < this.size; i++) bytes[i] = scratch[i];
  }

  /** The struct at the start of `bytes`. */
  decode(bytes: Uint8Array): Decoded<M> {
    const { bytes: scratch, view } = this.#scratchFor(bytes);
    for (let i = 0; i < this.size; i++) scratch[i] = bytes[i];
    return this.read(view, 0, this.#littleEndian);
  }

  /** `name=value` for each member. */
  readonly format = (value: Decoded<M>): string =>
    this.#members.flatMap(({ name, type }) => {
      const text = type.format(value[name]);
      return text ? `${name}=${type instanceof Struct ? `{${text}}` : text}` : [];
    }).join(" ");

  /** @internal */
  read(view: DataView, at: number, _outerOrder: boolean): Decoded<M> {
    const value: Record<string, unknown> = {};
    for (const { name, type, offset } of this.#members) {
      value[name] = type.read(view, at + offset, this.#littleEndian);
    }
    return value as Decoded<M>;
  }

  /** @internal */
  write(view: DataView, at: number, _outerOrder: boolean, value: Decoded<M>): void {
    for (const { name, type, offset } of this.#members) {
      if (value[name] === undefined) continue;
      type.write(view, at + offset, this.#littleEndian, value[name], name);
    }
  }

  /** Throws if the struct does not fit. Most structs are never used, so the first use makes this. */
  #scratchFor({ length }: Uint8Array): Scratch {
    if (length < this.size) {
      throw new SocError(`a struct of ${this.size} bytes does not fit in ${length}`);
    }
    if (!this.#scratch) {
      const bytes = new Uint8Array(this.size);
      this.#scratch = { bytes, view: new DataView(bytes.buffer) };
    }
    return this.#scratch;
  }
}

/**
 * Declares a struct with no padding but what is declared. It is little-endian by default.
 *
 * ```ts
 * import { struct, wire } from "socsh";
 * const request = struct({ id: wire.u32, rate: wire.s64 });
 * request.encode({ id: 7, rate: 115_200_000n }).length; // 12
 * ```
 */
export function struct<M extends Members>(
  members: M,
  { byteOrder = "little" }: { readonly byteOrder?: ByteOrder } = {},
): Struct<M> {
  return new Struct(members, byteOrder);
}
