import { cString } from "../engine/registers/wire.ts";
import { InputError } from "../engine/support/errors.ts";
import { hex } from "../engine/support/format.ts";
import {
  elf32,
  elf64,
  ET_REL,
  machines,
  MAGIC,
  PT_LOAD,
  SHF_ALLOC,
  SHF_EXECINSTR,
  SHT_NOTE,
  SHT_SYMTAB,
  symbolTypes,
} from "./elf_layout.ts";
import { type ProgramSymbol, SymbolTable } from "./symbols.ts";

type Layout = typeof elf32 | typeof elf64;
type Header = ReturnType<Layout["header"]["decode"]>;
type SectionHeader = ReturnType<Layout["section"]["decode"]>;

/** Section numbers from here up are special, such as that of absolute symbols. */
const FIRST_RESERVED_SECTION = 0xff00;

/** Bytes to load. The rest of `size` is cleared. */
export interface ElfSegment {
  /** Its number among the program headers. */
  readonly index: number;
  readonly physical: bigint;
  readonly virtual: bigint;
  readonly size: number;
  readonly data: Uint8Array;
}

export interface ElfSection {
  readonly address: bigint;
  readonly bytes: Uint8Array;
}

export function isElf(bytes: Uint8Array): boolean {
  return cString(bytes.subarray(0, MAGIC.length)) === MAGIC;
}

/** A little-endian ELF file of either class. Errors begin with its name, and name what is wrong. */
export class ElfFile {
  /** The value of `e_machine`. */
  readonly machine: number;
  readonly entry: bigint;
  readonly bits: 32 | 64;
  readonly #bytes: Uint8Array;
  readonly #file: string;
  readonly #layout: Layout;
  readonly #header: Header;

  constructor(bytes: Uint8Array, file: string) {
    this.#bytes = bytes;
    this.#file = file;
    if (!isElf(bytes)) throw this.error("not an ELF file");
    const kind = elf32.header.decode(this.#part("the ELF header", 0, elf32.header.size));
    if (kind.class !== 1 && kind.class !== 2) {
      throw this.error(`the ELF class is ${kind.class}, not 1 or 2`);
    }
    if (kind.order !== 1) throw this.error("the ELF file is not little-endian");
    this.bits = kind.class === 1 ? 32 : 64;
    const { header } = this.#layout = kind.class === 1 ? elf32 : elf64;
    this.#header = header.decode(this.#part("the ELF header", 0, header.size));
    this.machine = this.#header.machine;
    this.entry = BigInt(this.#header.entry);
  }

  /** Whether it has yet to be linked, as a kernel module has. Its symbols are offsets in sections. */
  get isRelocatable(): boolean {
    return this.#header.type === ET_REL;
  }

  /** The segments that a loader loads. Throws if there is none. */
  segments(): ElfSegment[] {
    const { phoff, phnum } = this.#header;
    const { segment } = this.#layout;
    const segments: ElfSegment[] = [];
    for (let index = 0; index < phnum; index++) {
      const { type, offset, paddr, vaddr, filesz, memsz } = segment
        .decode(this.#nth("program header", phoff, index, segment.size));
      if (type !== PT_LOAD || !memsz) continue;
      const what = `segment ${index}`;
      if (filesz > memsz) {
        throw this.error(`${what} has ${hex(filesz)} bytes for a size of ${hex(memsz)}`);
      }
      segments.push({
        index,
        physical: BigInt(paddr),
        virtual: BigInt(vaddr),
        size: Number(memsz),
        data: this.#part(what, offset, filesz),
      });
    }
    if (segments.length === 0) throw this.error("no segment to load", "link the object file first");
    return segments;
  }

  /** The section with a name, such as `.debug_line`. */
  section(name: string): ElfSection | undefined {
    const sections = this.#sections();
    const strings = sections[this.#header.shstrndx];
    if (!strings) return undefined;
    const names = this.#part("the table of section names", strings.offset, strings.size);
    const found = sections.find((section) => stringAt(names, section.name) === name);
    if (!found) return undefined;
    return { address: BigInt(found.address), bytes: this.#part(name, found.offset, found.size) };
  }

  /** Where each section of code or data begins in memory. Headers and notes are neither. */
  contentAddresses(): bigint[] {
    return this.#sections()
      .filter(({ type, flags, size }) => size > 0 && type !== SHT_NOTE && Number(flags) & SHF_ALLOC)
      .map(({ address }) => BigInt(address));
  }

  /** The sections that hold instructions, with their numbers. */
  codeSections(): { index: number; bytes: Uint8Array }[] {
    return this.#sections().flatMap(({ flags, offset, size }, index) =>
      Number(flags) & SHF_EXECINSTR
        ? { index, bytes: this.#part(`section ${index}`, offset, size) }
        : []
    );
  }

  /** The functions, objects and labels, of one section or of all. A stripped file has none. */
  symbols(inSection?: number): SymbolTable {
    const sections = this.#sections();
    const table = sections.find(({ type }) => type === SHT_SYMTAB);
    const strings = table && sections[table.link];
    if (!table || !strings) return new SymbolTable([]);
    const entries = this.#part("the symbol table", table.offset, table.size);
    const names = this.#part("the table of symbol names", strings.offset, strings.size);
    const { symbol } = this.#layout;
    const symbols: ProgramSymbol[] = [];
    for (let at = 0; at + symbol.size <= entries.length; at += symbol.size) {
      const entry = symbol.decode(entries.subarray(at, at + symbol.size));
      const type = entry.info & 0xf;
      if (type > symbolTypes.function) continue;
      if (entry.section === 0 || entry.section >= FIRST_RESERVED_SECTION) continue;
      if (inSection !== undefined && entry.section !== inSection) continue;
      const name = stringAt(names, entry.name);
      // Arm's mapping symbols, such as $t and $d, only say what kind of bytes follow.
      if (name === "" || name.startsWith("$")) continue;
      const mayBeThumb = type === symbolTypes.function && this.machine === machines.arm;
      const address = mayBeThumb ? BigInt(entry.value) & ~1n : BigInt(entry.value);
      symbols.push({ name, address, size: Number(entry.size) });
    }
    return new SymbolTable(symbols);
  }

  /** An error about this file. */
  error(message: string, hint?: string): InputError {
    return new InputError(`${this.#file}: ${message}`, { hint });
  }

  #sections(): SectionHeader[] {
    const { shoff, shnum } = this.#header;
    const { section } = this.#layout;
    return Array.from(
      { length: shnum },
      (_, index) => section.decode(this.#nth("section header", shoff, index, section.size)),
    );
  }

  #nth(what: string, start: number | bigint, index: number, size: number): Uint8Array {
    return this.#part(`${what} ${index}`, BigInt(start) + BigInt(index * size), size);
  }

  #part(what: string, offset: number | bigint, size: number | bigint): Uint8Array {
    const { length } = this.#bytes;
    const end = Number(offset) + Number(size);
    if (end <= length) return this.#bytes.subarray(Number(offset), end);
    const where = `${hex(size)} bytes at ${hex(offset)}`;
    throw this.error(`${what} is cut short: it is ${where}, but the file ends at ${hex(length)}`);
  }
}

function stringAt(table: Uint8Array, offset: number): string {
  const end = table.indexOf(0, offset);
  return cString(table.subarray(offset, end < 0 ? table.length : end));
}
