// Moves a shared object to a fixed address, as prelink did: the dynamic linker loads a file where
// its segments say, if that place is free.
import { elf64, PT_LOAD } from "../../formats/elf_layout.ts";

/** A part of the loaded image. */
export interface Segment {
  readonly start: number;
  readonly end: number;
  readonly fileOffset: number;
  readonly isCode: boolean;
  readonly isWritable: boolean;
}

/** Where the members of ELF's structs lie. They are changed in place, so none is decoded. */
const inHeader = elf64.header.offsets;
const inSegment = elf64.segment.offsets;
const inSection = elf64.section.offsets;
const inSymbol = elf64.symbol.offsets;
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
    const { size } = elf64.segment;
    return this.#rows(this.u64(inHeader.phoff), this.u16(inHeader.phnum) * size, size);
  }

  /** The rows of all sections of a type. */
  rowsOf(type: number, rowSize: number): number[] {
    const { size } = elf64.section;
    return this.#rows(this.u64(inHeader.shoff), this.u16(inHeader.shnum) * size, size)
      .filter((section) => this.u32(section + inSection.type) === type)
      .flatMap((section) =>
        this.#rows(
          this.u64(section + inSection.offset),
          this.u64(section + inSection.size),
          rowSize,
        )
      );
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
    start: elf.u64(header + inSegment.vaddr),
    end: elf.u64(header + inSegment.vaddr) + elf.u64(header + inSegment.memsz),
    fileOffset: elf.u64(header + inSegment.offset),
    isCode: (elf.u32(header + inSegment.flags) & PF_X) !== 0,
    isWritable: (elf.u32(header + inSegment.flags) & PF_W) !== 0,
  }));
}

/** It takes a table of sections, and a file that has no address yet. */
export function canRebase(image: Uint8Array): boolean {
  const elf = new Tables(image);
  return Deno.build.arch === "x86_64" && segmentsOf(image)[0]?.start === 0 &&
    elf.rowsOf(SHT_DYNSYM, elf64.symbol.size).length > 0;
}

/** A copy that starts at `base`. Its sections stay where they were, to match the debug data. */
export function rebase(image: Uint8Array, base: bigint): Uint8Array {
  const copy = new Uint8Array(image);
  const elf = new Tables(copy);
  const move = (at: number): void =>
    elf.view.setBigUint64(at, elf.view.getBigUint64(at, true) + base, true);
  for (const header of elf.programHeaders) move(header + inSegment.vaddr);
  for (const entry of elf.rowsOf(SHT_DYNAMIC, 16)) {
    if (ADDRESS_TAGS.includes(elf.u64(entry))) move(entry + 8);
  }
  for (const symbol of elf.rowsOf(SHT_DYNSYM, elf64.symbol.size)) {
    const section = elf.u16(symbol + inSymbol.section);
    const type = copy[symbol + inSymbol.info] & 0xf;
    if (section !== 0 && section !== SHN_ABS && type !== STT_TLS) move(symbol + inSymbol.value);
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
