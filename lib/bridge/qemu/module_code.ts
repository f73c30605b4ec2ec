// A kernel chooses where a module goes, so an address in one is found by the code around it.
import { PAGE_SIZE } from "../../engine/bus/page.ts";
import type { ElfFile } from "../../formats/elf_file.ts";
import type { SymbolTable } from "../../formats/symbols.ts";

/** How many instructions on each side are compared. */
const REACH = 48;
/** The loader patches calls, addresses and alternatives, so not all of them are as in the file. */
const LEAST_SHARE = 0.6;
const LEAST_EQUAL = 16;

/** Reads the guest's memory by virtual address. */
export type ReadCode = (address: bigint, size: number) => Uint8Array | undefined;

export class RelocatableCode {
  readonly #name: string;
  readonly #sections: { words: Uint32Array; symbols: SymbolTable }[];

  constructor(elf: ElfFile, name: string) {
    this.#name = name;
    this.#sections = elf.codeSections().map(({ index, bytes }) => (
      { words: wordsOf(bytes), symbols: elf.symbols(index) }
    ));
  }

  /** As Linux prints it, `probe+0x1c [name]`, if the code at `address` is this module's. */
  describe(address: bigint, read: ReadCode): string | undefined {
    // The next page may not be mapped.
    const inPage = Number(address % BigInt(PAGE_SIZE));
    const before = Math.min(REACH, Math.floor(inPage / 4));
    const after = Math.min(REACH, Math.floor((PAGE_SIZE - inPage) / 4));
    const bytes = read(address - BigInt(4 * before), 4 * (before + after));
    if (!bytes) return undefined;
    const live = wordsOf(bytes);
    let best: { equal: number; place: string | undefined } | undefined;
    for (const { words, symbols } of this.#sections) {
      for (let at = -1; (at = words.indexOf(live[before], at + 1)) >= 0;) {
        const equal = likeness(live, words, at - before);
        if (equal > (best?.equal ?? 0)) best = { equal, place: symbols.describe(4 * at) };
      }
    }
    return best?.place && `${best.place} [${this.#name}]`;
  }
}

/** How many words of `live` are in `file` from `start` on, or 0 if too few are. */
function likeness(live: Uint32Array, file: Uint32Array, start: number): number {
  const overlap = Math.min(start + live.length, file.length) - Math.max(start, 0);
  const equal = live.filter((word, i) => word === file[start + i]).length;
  return equal >= Math.max(LEAST_EQUAL, LEAST_SHARE * overlap) ? equal : 0;
}

function wordsOf(bytes: Uint8Array): Uint32Array {
  return new Uint32Array(Uint8Array.from(bytes).buffer, 0, bytes.length >> 2);
}
