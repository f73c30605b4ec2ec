// Names for the addresses in a guest's code.
import { basename } from "node:path";
import { hex } from "../../engine/support/format.ts";
import { decodeText } from "../../engine/support/text.ts";
import { ElfFile, isElf } from "../../formats/elf_file.ts";
import { readSymbolMap } from "../../formats/symbols.ts";
import { Program } from "../../interfaces/remoteproc/execution/program.ts";
import { type ReadCode, RelocatableCode } from "./module_code.ts";

export class Places {
  /** Each gives the name of an address, if it can. Those that are sure of it come first. */
  readonly #namers: ((address: bigint, read: ReadCode) => string | undefined)[] = [];

  /** Takes an ELF file, a kernel module or a System.map. */
  addFile(bytes: Uint8Array, file: string): void {
    if (!isElf(bytes)) {
      const symbols = readSymbolMap(decodeText(bytes, file, "an ELF file or a System.map"), file);
      this.#namers.unshift((address) => symbols.describe(address));
      return;
    }
    const elf = new ElfFile(bytes, file);
    if (!elf.isRelocatable) return this.#addProgram(new Program(bytes, file));
    const module = new RelocatableCode(elf, basename(file, ".ko"));
    this.#namers.push((address, read) => module.describe(address, read));
  }

  /** Source lines are looked up by numbers, which cannot hold a 64-bit kernel's addresses. */
  #addProgram(program: Program): void {
    this.#namers.unshift((address) => {
      const symbol = program.symbols.describe(address);
      return symbol && address <= Number.MAX_SAFE_INTEGER
        ? program.describe(Number(address))
        : symbol;
    });
  }

  /** An address as `kick (main.c:41)`, or without lines `kick+0x1c`, or else as a number. */
  describe(address: bigint, read: ReadCode): string {
    for (const namer of this.#namers) {
      const name = namer(address, read);
      if (name !== undefined) return name;
    }
    return hex(address);
  }
}
