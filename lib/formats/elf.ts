// As much of ELF as a remote processor's loader reads: see Linux's remoteproc_elf_loader.c.
import { InputError } from "../engine/support/errors.ts";
import { hex } from "../engine/support/format.ts";
import { cString, struct, wire } from "../engine/registers/wire.ts";

export const MAGIC = "\x7fELF";
export const TABLE_SECTION = ".resource_table";
export const PT_LOAD = 1;

/** The values of `e_machine` for the cores that are modelled. */
export const machines = { arm: 40, sh: 42, st200: 100, c6000: 140 };

const { u8, u16, u32, u64 } = wire;
const identity = { magic: wire.text(4), class: u8, order: u8, version: u8, pad: wire.padding(9) };

function layoutOf<W extends typeof u32 | typeof u64>(word: W) {
  return {
    header: struct({
      ...identity,
      type: u16,
      machine: u16,
      fileVersion: u32,
      entry: word,
      phoff: word,
      shoff: word,
      flags: u32,
      ehsize: u16,
      phentsize: u16,
      phnum: u16,
      shentsize: u16,
      shnum: u16,
      shstrndx: u16,
    }),
    section: struct({
      name: u32,
      type: u32,
      flags: word,
      address: word,
      offset: word,
      size: word,
      link: u32,
      info: u32,
      align: word,
      entsize: word,
    }),
  };
}

const placement = <W>(word: W): Record<"offset" | "vaddr" | "paddr" | "filesz" | "memsz", W> => (
  { offset: word, vaddr: word, paddr: word, filesz: word, memsz: word }
);

export const elf32 = {
  ...layoutOf(u32),
  segment: struct({ type: u32, ...placement(u32), flags: u32, align: u32 }),
};
const elf64 = {
  ...layoutOf(u64),
  segment: struct({ type: u32, flags: u32, ...placement(u64), align: u64 }),
};

/** Bytes to put at a device address. The rest of `size` is cleared. */
export interface FirmwareSegment {
  /** Its number among the program headers. */
  readonly index: number;
  readonly address: number;
  readonly size: number;
  readonly data: Uint8Array;
}

export interface Elf {
  readonly machine: number;
  readonly entry: number;
  readonly segments: readonly FirmwareSegment[];
  readonly table: { readonly address: number; readonly bytes: Uint8Array };
}

/** Reads an image. Its errors begin with `file` and name the header that is wrong. */
export function readElf(bytes: Uint8Array, file: string): Elf {
  const fail = (message: string, hint?: string): never => {
    throw new InputError(`${file}: ${message}`, { hint });
  };
  const part = (what: string, offset: number | bigint, size: number | bigint): Uint8Array => {
    const end = Number(offset) + Number(size);
    if (end <= bytes.length) return bytes.subarray(Number(offset), end);
    const where = `${hex(size)} bytes at ${hex(offset)}`;
    return fail(`${what} is cut short: it is ${where}, but the file ends at ${hex(bytes.length)}`);
  };
  const address = (what: string, start: number | bigint, size: number | bigint): number =>
    Number(start) + Number(size) <= 2 ** 32
      ? Number(start)
      : fail(`${what}, at ${hex(start)}, goes past the core's 4 GiB`);

  if (cString(bytes.subarray(0, 4)) !== MAGIC) fail("not an ELF file");
  const kind = elf32.header.decode(part("the ELF header", 0, elf32.header.size));
  if (kind.class !== 1 && kind.class !== 2) fail(`the ELF class is ${kind.class}, not 1 or 2`);
  if (kind.order !== 1) fail("the ELF file is not little-endian");
  const layout = kind.class === 1 ? elf32 : elf64;
  const header = layout.header.decode(part("the ELF header", 0, layout.header.size));
  const nth = (what: string, start: number | bigint, index: number, size: number): Uint8Array =>
    part(`${what} ${index}`, BigInt(start) + BigInt(index * size), size);

  const segments: FirmwareSegment[] = [];
  for (let index = 0; index < header.phnum; index++) {
    const { type, offset, paddr, filesz, memsz } = layout.segment
      .decode(nth("program header", header.phoff, index, layout.segment.size));
    if (type !== PT_LOAD || !memsz) continue;
    const what = `segment ${index}`;
    if (filesz > memsz) fail(`${what} has ${hex(filesz)} bytes for a size of ${hex(memsz)}`);
    const data = part(what, offset, filesz);
    segments.push({ index, address: address(what, paddr, memsz), size: Number(memsz), data });
  }
  if (segments.length === 0) fail("no segment to load", "link the object file first");

  const sections = Array.from(
    { length: header.shnum },
    (_, i) => layout.section.decode(nth("section header", header.shoff, i, layout.section.size)),
  );
  const strings = sections[header.shstrndx];
  const names = strings && part("the table of section names", strings.offset, strings.size);
  const table =
    sections.find(({ name }) =>
      names && cString(names.subarray(name, name + TABLE_SECTION.length + 1)) === TABLE_SECTION
    ) ??
      fail(`no section is called ${TABLE_SECTION}`, "keep it in the linker script, and unstripped");
  return {
    machine: header.machine,
    entry: address("the entry point", header.entry, 1),
    segments,
    table: {
      address: address(TABLE_SECTION, table.address, table.size),
      bytes: part(TABLE_SECTION, table.offset, table.size),
    },
  };
}
