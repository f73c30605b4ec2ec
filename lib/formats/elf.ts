// As much of ELF as a remote processor's loader reads: see Linux's remoteproc_elf_loader.c.
import { hex } from "../engine/support/format.ts";
import { ElfFile } from "./elf_file.ts";

export { elf32, machines, MAGIC, PT_LOAD } from "./elf_layout.ts";

export const TABLE_SECTION = ".resource_table";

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
  const elf = new ElfFile(bytes, file);
  const program = programOf(elf);
  const table = elf.section(TABLE_SECTION);
  if (!table) {
    const hint = "keep it in the linker script, and unstripped";
    throw elf.error(`no section is called ${TABLE_SECTION}`, hint);
  }
  const address = addressIn(elf, TABLE_SECTION, table.address, table.bytes.length);
  return { ...program, table: { address, bytes: table.bytes } };
}

/** What a boot loader reads, which needs no resource table. */
export function programOf(elf: ElfFile): Omit<Elf, "table"> {
  const segments = elf.segments().map(({ index, physical, size, data }) => (
    { index, address: addressIn(elf, `segment ${index}`, physical, size), size, data }
  ));
  return { machine: elf.machine, entry: addressIn(elf, "the entry point", elf.entry, 1), segments };
}

function addressIn(elf: ElfFile, what: string, start: bigint, size: number): number {
  if (Number(start) + size <= 2 ** 32) return Number(start);
  throw elf.error(`${what}, at ${hex(start)}, goes past the core's 4 GiB`);
}
