// The encodings that DWARF's sections share, for 32-bit little-endian programs.

/** A program's sections by name, such as `.debug_line`. */
export type Sections = (name: string) => Uint8Array | undefined;

/** Thrown for debugging information that is cut short, or that socsh cannot read. */
export class BadDwarf extends Error {}

const decoder = new TextDecoder();

/** Runs a reader. What it had read before it met damage is kept, and the rest is done without. */
export function tolerantly(read: () => void): void {
  try {
    read();
  } catch (error) {
    if (!(error instanceof BadDwarf)) throw error;
  }
}

export class Reader {
  at: number;
  readonly #bytes: Uint8Array;

  constructor(bytes: Uint8Array = new Uint8Array(0), at = 0) {
    this.#bytes = bytes;
    this.at = at;
  }

  get done(): boolean {
    return this.at >= this.#bytes.length;
  }

  copy(): Reader {
    return new Reader(this.#bytes, this.at);
  }

  u8(): number {
    if (this.done) throw new BadDwarf();
    return this.#bytes[this.at++];
  }

  /** An unsigned number of so many bytes. */
  fixed(size: number): number {
    let value = 0;
    for (let i = 0; i < size; i++) value += this.u8() * 256 ** i;
    return value;
  }

  unsigned(): number {
    return this.#leb128(false);
  }

  signed(): number {
    return this.#leb128(true);
  }

  string(): string {
    const end = this.#bytes.indexOf(0, this.at);
    if (end < 0) throw new BadDwarf();
    const text = decoder.decode(this.#bytes.subarray(this.at, end));
    this.at = end + 1;
    return text;
  }

  /** A reader of the next `size` bytes, which this one skips. It keeps this one's offsets. */
  part(size: number): Reader {
    if (this.at + size > this.#bytes.length) throw new BadDwarf();
    const start = this.at;
    this.at += size;
    return new Reader(this.#bytes.subarray(0, this.at), start);
  }

  /** Calls `read` for each unit of a section, with its offset. Damage ends only its own unit. */
  forEachUnit(read: (unit: Reader, offset: number) => void): void {
    tolerantly(() => {
      while (!this.done) {
        const offset = this.at;
        const unit = this.part(this.fixed(4));
        tolerantly(() => read(unit, offset));
      }
    });
  }

  #leb128(isSigned: boolean): number {
    let value = 0;
    for (let scale = 1; scale < 2 ** 70; scale *= 128) {
      const byte = this.u8();
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return isSigned && byte & 0x40 ? value - 128 * scale : value;
    }
    throw new BadDwarf();
  }
}

/** Forms go by their codes in section 7.5.6 of DWARF 5. */
export const forms = {
  address: 0x01,
  string: 0x08,
  signed: 0x0d,
  globalReference: 0x10,
  indirect: 0x16,
  implicitConstant: 0x21,
};

const bySize = (codes: Readonly<Record<number, number[]>>): Map<number, number> =>
  new Map(Object.entries(codes).flatMap(([size, all]) => all.map((form) => [form, Number(size)])));

/** The forms that are a plain number, by its size. */
const FIXED_FORMS = bySize({
  0: [0x19, 0x21],
  1: [0x0b, 0x0c, 0x11, 0x25, 0x29],
  2: [0x05, 0x12, 0x26, 0x2a],
  3: [0x27, 0x2b],
  4: [0x01, 0x06, 0x10, 0x13, 0x17, 0x1c, 0x1d, 0x28, 0x2c],
  8: [0x07, 0x14, 0x20, 0x24],
  16: [0x1e],
});
const UNSIGNED_FORMS = [0x0f, 0x15, 0x1a, 0x1b, 0x22, 0x23];
/** Blocks, by the size of their length; 0 if that is a LEB128. */
const BLOCK_FORMS = bySize({ 0: [0x09, 0x18], 1: [0x0a], 2: [0x03], 4: [0x04] });
const STRING_SECTIONS = new Map([[0x0e, ".debug_str"], [0x1f, ".debug_line_str"]]);

/** Reads a value of a form. A block is skipped, and gives 0. */
export function readForm(reader: Reader, given: number, sections: Sections): number | string {
  const form = given === forms.indirect ? reader.unsigned() : given;
  if (FIXED_FORMS.has(form)) return reader.fixed(FIXED_FORMS.get(form)!);
  if (UNSIGNED_FORMS.includes(form)) return reader.unsigned();
  if (form === forms.signed) return reader.signed();
  if (form === forms.string) return reader.string();
  const strings = STRING_SECTIONS.get(form);
  if (strings) return new Reader(sections(strings), reader.fixed(4)).string();
  const lengthSize = BLOCK_FORMS.get(form);
  if (lengthSize === undefined) throw new BadDwarf();
  reader.part(lengthSize > 0 ? reader.fixed(lengthSize) : reader.unsigned());
  return 0;
}
