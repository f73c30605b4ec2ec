// Names for the addresses in a guest's code.
import { hex } from "../../engine/support/format.ts";
import { decodeText } from "../../engine/support/text.ts";
import { ElfFile, isElf } from "../../formats/elf_file.ts";
import { readSymbolMap, SymbolTable } from "../../formats/symbols.ts";

export class Places {
  readonly #load: () => SymbolTable;
  #symbols: SymbolTable | undefined;

  /** From an ELF file or a System.map. */
  static read(bytes: Uint8Array, file: string): Places {
    if (isElf(bytes)) return Places.of(new ElfFile(bytes, file));
    const symbols = readSymbolMap(decodeText(bytes, file, "an ELF file or a System.map"), file);
    return new Places(() => symbols);
  }

  static of(elf: ElfFile | undefined): Places {
    return new Places(() => elf?.symbols() ?? new SymbolTable([]));
  }

  /** A kernel has a great many symbols, so they are read only once one is needed. */
  private constructor(load: () => SymbolTable) {
    this.#load = load;
  }

  /** An address as `function+0x1c`, or else as a number. */
  describe(address: bigint): string {
    this.#symbols ??= this.#load();
    return this.#symbols.describe(address) ?? hex(address);
  }
}
