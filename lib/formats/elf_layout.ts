// ELF's headers, in both classes: see Linux's include/uapi/linux/elf.h.
import { struct, wire } from "../engine/registers/wire.ts";

export const MAGIC = "\x7fELF";
export const ET_REL = 1;
export const ET_DYN = 3;
export const PT_LOAD = 1;
export const SHT_SYMTAB = 2;
export const SHT_NOTE = 7;
export const SHF_ALLOC = 2;
export const SHF_EXECINSTR = 4;

/** The values of `e_machine` for the cores that are modelled. */
export const machines = { arm: 40, sh: 42, st200: 100, c6000: 140 };
export const EM_AARCH64 = 183;

/** The low four bits of a symbol's `info`. */
export const symbolTypes = { none: 0, object: 1, function: 2 };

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
  symbol: struct({ name: u32, value: u32, size: u32, info: u8, other: u8, section: u16 }),
};
export const elf64 = {
  ...layoutOf(u64),
  segment: struct({ type: u32, flags: u32, ...placement(u64), align: u64 }),
  symbol: struct({ name: u32, info: u8, other: u8, section: u16, value: u64, size: u64 }),
};
