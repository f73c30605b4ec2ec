// Moves a shared object to a fixed address, as prelink did: the dynamic linker loads a file where
// its segments say, if that place is free.

/** A part of the loaded image. */
export interface Segment {
  readonly start: number;
  readonly end: number;
  readonly fileOffset: number;
  readonly isCode: boolean;
  readonly isWritable: boolean;
}

const PT_LOAD = 1;
const PF_X = 1;
const PF_W = 2;
const SHT_RELA = 4;
const SHT_DYNAMIC = 6;
const SHT_DYNSYM = 11;
const SHT_RELR = 19;
const SHN_ABS = 0xfff1;
const STT_TLS = 6;
/** R_X86_64_RELATIVE and R_X86_64_IRELATIVE, whose addends are addresses. */
const RELATIVE = [8, 37];
/** The dynamic entries that hold an address, from DT_PLTGOT to DT_VERNEED. */
const ADDRESS_TAGS = [3, 4, 5, 6, 7, 12, 13, 23, 25, 26, 36]
  .concat(0x6fff_fef5, 0x6fff_fef6, 0x6fff_fef7, 0x6fff_fff0, 0x6fff_fffc, 0x6fff_fffe);

/** The tables of a 64-bit, little-endian ELF file. Each row is given by its offset in the file. */
class Tables {
  readonly view: DataView;

  constructor(image: Uint8Array) {
    this.view = new DataView(image.buffer, image.byteOffset, image.length);
  }

  get programHeaders(): number[] {
    return this.#rows(this.u64(32), this.u16(56) * 56, 56);
  }

  /** The rows of all sections of a type. */
  rowsOf(type: number, rowSize: number): number[] {
    return this.#rows(this.u64(40), this.u16(60) * 64, 64)
      .filter((section) => this.u32(section + 4) === type)
      .flatMap((section) => this.#rows(this.u64(section + 24), this.u64(section + 32), rowSize));
  }

  u16(at: number): number {
    return this.view.getUint16(at, true);
  }

  u32(at: number): number {
    return this.view.getUint32(at, true);
  }

  u64(at: number): number {
    return Number(this.view.getBigUint64(at, true));
  }

  /** A damaged table is cut off at the end of the file. */
  #rows(start: number, size: number, rowSize: number): number[] {
    const length = Math.floor(Math.min(size, this.view.byteLength - start) / rowSize);
    return Array.from({ length }, (_, row) => start + row * rowSize);
  }
}

export function segmentsOf(image: Uint8Array): Segment[] {
  const elf = new Tables(image);
  return elf.programHeaders.filter((header) => elf.u32(header) === PT_LOAD).map((header) => ({
    start: elf.u64(header + 16),
    end: elf.u64(header + 16) + elf.u64(header + 40),
    fileOffset: elf.u64(header + 8),
    isCode: (elf.u32(header + 4) & PF_X) !== 0,
    isWritable: (elf.u32(header + 4) & PF_W) !== 0,
  }));
}

/** It takes a table of sections, and a file that has no address yet. */
export function canRebase(image: Uint8Array): boolean {
  const elf = new Tables(image);
  return Deno.build.arch === "x86_64" && segmentsOf(image)[0]?.start === 0 &&
    elf.rowsOf(SHT_DYNSYM, 24).length > 0;
}

/** A copy that starts at `base`. Its sections stay where they were, to match the debug data. */
export function rebase(image: Uint8Array, base: bigint): Uint8Array {
  const copy = new Uint8Array(image);
  const elf = new Tables(copy);
  const move = (at: number): void =>
    elf.view.setBigUint64(at, elf.view.getBigUint64(at, true) + base, true);
  for (const header of elf.programHeaders) move(header + 16);
  for (const entry of elf.rowsOf(SHT_DYNAMIC, 16)) {
    if (ADDRESS_TAGS.includes(elf.u64(entry))) move(entry + 8);
  }
  for (const symbol of elf.rowsOf(SHT_DYNSYM, 24)) {
    const section = elf.u16(symbol + 6);
    const type = copy[symbol + 4] & 0xf;
    if (section !== 0 && section !== SHN_ABS && type !== STT_TLS) move(symbol + 8);
  }
  for (const relocation of elf.rowsOf(SHT_RELA, 24)) {
    move(relocation);
    if (RELATIVE.includes(elf.u32(relocation + 8))) move(relocation + 16);
  }
  const segments = segmentsOf(image);
  for (const address of packedRelocations(new Tables(image))) {
    const segment = segments.find(({ start, end }) => address >= start && address < end);
    if (segment) move(segment.fileOffset + address - segment.start);
  }
  for (const entry of elf.rowsOf(SHT_RELR, 8)) if (copy[entry] % 2 === 0) move(entry);
  return copy;
}

/** The words that hold addresses. An even entry names one, and an odd one maps the next 63. */
function packedRelocations(elf: Tables): number[] {
  const addresses: number[] = [];
  let next = 0;
  for (const entry of elf.rowsOf(SHT_RELR, 8)) {
    const bits = elf.view.getBigUint64(entry, true);
    if (bits % 2n === 0n) {
      addresses.push(Number(bits));
      next = Number(bits) + 8;
      continue;
    }
    for (let bit = 1n; bit < 64n; bit++) {
      if (bits >> bit & 1n) addresses.push(next);
      next += 8;
    }
  }
  return addresses;
}
