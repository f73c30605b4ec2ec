import { InputError } from "../engine/support/errors.ts";
import { hex } from "../engine/support/format.ts";

/** A symbol that does not give its size reaches to the next one, but no further than this. */
const LONGEST_UNSIZED = 0x10000;

/** A name for an address. It is a `bigint` because a 64-bit kernel lives at the very top. */
export interface ProgramSymbol {
  readonly name: string;
  readonly address: bigint;
  /** In bytes, or 0 if that is not known. */
  readonly size: number;
}

/** A program's symbols, by address and by name. */
export class SymbolTable {
  /** In order of address. Of several at one address, the largest is the last. */
  readonly all: readonly ProgramSymbol[];

  constructor(symbols: readonly ProgramSymbol[]) {
    this.all = symbols.toSorted((a, b) => Number(a.address - b.address) || a.size - b.size);
  }

  named(name: string): ProgramSymbol | undefined {
    return this.all.find((symbol) => symbol.name === name);
  }

  /** The symbol that an address lies in. */
  at(address: bigint | number): ProgramSymbol | undefined {
    const wanted = BigInt(address);
    let low = 0;
    let high = this.all.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.all[middle].address > wanted) high = middle;
      else low = middle + 1;
    }
    const symbol = this.all[low - 1];
    const holds = symbol && wanted - symbol.address < (symbol.size || LONGEST_UNSIZED);
    return holds ? symbol : undefined;
  }

  /** An address as `name+0x1c`, if it lies in a symbol. */
  describe(address: bigint | number): string | undefined {
    const symbol = this.at(address);
    if (!symbol) return undefined;
    const offset = BigInt(address) - symbol.address;
    return offset === 0n ? symbol.name : `${symbol.name}+${hex(offset)}`;
  }
}

/** Reads a System.map, a copy of /proc/kallsyms, or the output of `nm`. */
export function readSymbolMap(text: string, file: string): SymbolTable {
  const symbols: ProgramSymbol[] = [];
  for (const line of text.split(/\r\n?|\n/)) {
    const [, address, type, name] = /^([\da-f]{8,16})\s+([a-z])\s+(\S+)/i.exec(line.trim()) ?? [];
    // An absolute symbol is a number, not a place.
    if (!name || type.toUpperCase() === "A" || name.startsWith("$")) continue;
    symbols.push({ name, address: BigInt(`0x${address}`), size: 0 });
  }
  if (new Set(symbols.map(({ address }) => address)).size > 1) return new SymbolTable(symbols);
  throw new InputError(`${file}: no table of symbols is in it`, {
    hint: "give an ELF file, a System.map, or /proc/kallsyms as root reads it",
  });
}
