// Names for a program's addresses, from its symbols and its debugging information.
import { InputError } from "../../../engine/support/errors.ts";
import { hex } from "../../../engine/support/format.ts";
import { unknownName } from "../../../engine/support/suggest.ts";
import { FrameTable } from "../../../formats/dwarf/frames.ts";
import { type InlinedCall, readInlinedCalls } from "../../../formats/dwarf/inlines.ts";
import { LineTable, type SourceLine } from "../../../formats/dwarf/lines.ts";
import type { Sections } from "../../../formats/dwarf/reader.ts";
import { ElfFile } from "../../../formats/elf_file.ts";
import { SymbolTable } from "../../../formats/symbols.ts";

/** A core's registers by their names in lower case. */
export type Registers = Readonly<Record<string, number>>;

/** A place in a program, as far as its image tells. */
export interface CodePlace {
  readonly address: number;
  readonly function: string | null;
  readonly file: string | null;
  readonly line: number | null;
}

/** Each part is read when it is first needed. A program without an image has only addresses. */
export class Program {
  readonly #elf: ElfFile | undefined;
  readonly #sections = new Map<string, Uint8Array | undefined>();
  readonly #described = new Map<number, string>();
  #symbols: SymbolTable | undefined;
  #lines: LineTable | undefined;
  #inlined: InlinedCall[] | undefined;
  #frames: FrameTable | undefined;

  constructor(image?: Uint8Array, name = "firmware") {
    this.#elf = image && new ElfFile(image, name);
  }

  get symbols(): SymbolTable {
    return this.#symbols ??= unlessDamaged(() => this.#elf?.symbols()) ?? new SymbolTable([]);
  }

  get frames(): FrameTable {
    return this.#frames ??= new FrameTable(this.#section);
  }

  /** Where a section is linked. */
  addressOfSection(name: string): number | undefined {
    const section = unlessDamaged(() => this.#elf?.section(name));
    return section && Number(section.address);
  }

  /** The function that an address lies in, and then those that it is inlined into. */
  placesAt(address: number): CodePlace[] {
    const calls = this.#inlinedCalls
      .filter(({ ranges }) => ranges.some(([start, end]) => address >= start && address < end));
    const names = [this.symbols.at(address)?.name, ...calls.map(({ name }) => name)];
    const lines = [...calls.map(({ caller }) => caller), this.#lineTable.at(address)];
    return names.map((name, i) => (
      {
        address,
        function: printable(name),
        file: printable(lines[i]?.file),
        line: lines[i]?.line ?? null,
      }
    )).reverse();
  }

  /** `kick (main.c:41)`, or without lines `kick+0x1c`, or without symbols `0x4a6`. */
  describe(address: number): string {
    if (!this.#described.has(address)) {
      const [place] = this.placesAt(address);
      const symbol = place.file === null ? this.symbols.describe(address) : undefined;
      this.#described.set(address, printable(symbol) ?? describePlace(place));
    }
    return this.#described.get(address)!;
  }

  /** The variable that an address lies in. A symbol without a size may be far from it. */
  describeData(address: number): string {
    const name = this.symbols.at(address)?.size ? this.symbols.describe(address) : undefined;
    return printable(name) ?? `memory at ${hex(address)}`;
  }

  /** Where a function starts, inlined or not, or a line that is given as `FILE:LINE`. */
  addressesOf(what: string): number[] {
    const [, file, line] = /^(?:.*\/)?(.+):(\d+)$/.exec(what) ?? [];
    if (file !== undefined) return this.#addressesOfLine({ file, line: Number(line) });
    // GCC names its specialised copies of a function like `kick.constprop.0`.
    const symbols = this.symbols.all.filter(({ name }) =>
      name.split(".")[0] === what || name === what
    );
    const inlined = this.#inlinedCalls.filter(({ name, ranges }) => name === what && ranges[0]);
    return [
      ...symbols.map(({ address }) => Number(address)),
      ...inlined.map((it) => it.ranges[0][0]),
    ];
  }

  /** The error for something of which `addressesOf` finds none. */
  unknown(what: string): Error {
    const names = this.symbols.all.map(({ name }) => name);
    const hint = names.length === 0 ? "the image has no symbols; give an address" : undefined;
    return unknownName("function or line", what, names, hint ?? "`nm` lists the functions");
  }

  get #lineTable(): LineTable {
    return this.#lines ??= new LineTable(this.#section);
  }

  get #inlinedCalls(): InlinedCall[] {
    return this.#inlined ??= readInlinedCalls(this.#section, this.#lineTable);
  }

  /** The first address in each function that has code of the line. */
  #addressesOfLine(line: SourceLine): number[] {
    const all = this.#lineTable.addressesOf(line);
    return all.filter((address, i) =>
      i === 0 || this.symbols.at(address) !== this.symbols.at(all[i - 1])
    );
  }

  readonly #section: Sections = (name) => {
    if (!this.#sections.has(name)) {
      this.#sections.set(name, unlessDamaged(() => this.#elf?.section(name)?.bytes));
    }
    return this.#sections.get(name);
  };
}

/** A damaged name must not break a report's lines, or reach the terminal as an escape sequence. */
function printable(name: string | undefined): string | null {
  return name?.replace(/\p{Cc}/gu, "?") ?? null;
}

function describePlace({ address, function: name, file, line }: CodePlace): string {
  return `${name ?? hex(address)}${file === null ? "" : ` (${file}:${line})`}`;
}

/** An image runs all the same if its symbols are damaged. */
function unlessDamaged<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
