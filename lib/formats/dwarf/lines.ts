// .debug_line, versions 2 to 5: see section 6.2 of the DWARF standard.
import { BadDwarf, Reader, readForm, type Sections } from "./reader.ts";

/** A line of source. `file` has no folders. */
export interface SourceLine {
  readonly file: string;
  readonly line: number;
}

/** The code from `start` up to `end` is from one line. */
interface Row extends SourceLine {
  readonly start: number;
  end: number;
  readonly isStatement: boolean;
}

interface Header {
  readonly instructionSize: number;
  readonly isStatement: boolean;
  readonly lineBase: number;
  readonly lineRange: number;
  /** How many operands each standard opcode has, from opcode 1 on. */
  readonly operands: readonly number[];
  readonly files: readonly string[];
}

const opcodes = {
  extended: 0,
  copy: 1,
  advancePc: 2,
  advanceLine: 3,
  setFile: 4,
  negateStatement: 6,
  constAddPc: 8,
  fixedAdvancePc: 9,
};
const extendedOpcodes = { endSequence: 1, setAddress: 2 };
const CONTENT_PATH = 1;

export class LineTable {
  /** By the offset of a unit, its files by their numbers. */
  readonly files = new Map<number, readonly string[]>();
  readonly #rows: Row[] = [];

  constructor(sections: Sections) {
    new Reader(sections(".debug_line")).forEachUnit((unit, offset) => {
      const header = readHeader(unit, sections);
      this.files.set(offset, header.files);
      while (!unit.done) {
        const rows = readSequence(unit, header);
        // The linker leaves the lines of the code that it has discarded at address 0.
        if (rows[0]?.start === 0) continue;
        for (const row of rows) this.#rows.push(row);
      }
    });
  }

  at(address: number): SourceLine | undefined {
    const row = this.#rows.find(({ start, end }) => address >= start && address < end);
    return row && { file: row.file, line: row.line };
  }

  /** Where the statements of a line begin, in order. */
  addressesOf({ file, line }: SourceLine): number[] {
    return this.#rows.filter((row) => row.isStatement && row.line === line && row.file === file)
      .map(({ start }) => start).sort((a, b) => a - b);
  }
}

function readHeader(unit: Reader, sections: Sections): Header {
  const version = unit.fixed(2);
  if (version < 2 || version > 5) throw new BadDwarf();
  if (version === 5) unit.part(2); // the sizes of an address and a segment
  const header = unit.part(unit.fixed(4));
  const instructionSize = header.u8();
  if (version >= 4) header.u8(); // operations in an instruction
  const isStatement = header.u8() !== 0;
  const lineBase = header.u8() << 24 >> 24;
  const lineRange = header.u8();
  if (lineRange === 0) throw new BadDwarf();
  const operands = Array.from({ length: header.u8() - 1 }, () => header.u8());
  const paths = version === 5 ? readPaths(header, sections) : readOldPaths(header);
  const files = paths.map((path) => path.replace(/^.*[/\\]/s, ""));
  return { instructionSize, isStatement, lineBase, lineRange, operands, files };
}

function readPaths(header: Reader, sections: Sections): string[] {
  const readTable = (): string[] => {
    const columns = Array.from(
      { length: header.u8() },
      () => [header.unsigned(), header.unsigned()],
    );
    const paths: string[] = [];
    for (let left = header.unsigned(); left > 0; left--) {
      const start = header.at;
      for (const [content, form] of columns) {
        const value = readForm(header, form, sections);
        if (content === CONTENT_PATH) paths.push(String(value));
      }
      if (header.at === start) throw new BadDwarf();
    }
    return paths;
  };
  readTable(); // the folders
  return readTable();
}

/** Before version 5, files count from 1. */
function readOldPaths(header: Reader): string[] {
  while (header.string() !== "") continue; // the folders
  const paths = [""];
  for (let path; (path = header.string()) !== "";) {
    paths.push(path);
    for (let i = 0; i < 3; i++) header.unsigned(); // its folder, time and size
  }
  return paths;
}

function readSequence(unit: Reader, header: Header): Row[] {
  const { instructionSize, lineBase, lineRange, operands, files } = header;
  const firstSpecial = operands.length + 1;
  const rows: Row[] = [];
  let { isStatement } = header;
  let address = 0;
  let file = 1;
  let line = 1;
  const addRow = (): void => {
    if (rows.length > 0) rows[rows.length - 1].end = address;
    rows.push({ start: address, end: address, file: files[file] ?? "?", line, isStatement });
  };
  const advance = (opcode: number): void => {
    address += instructionSize * Math.floor((opcode - firstSpecial) / lineRange);
  };
  for (;;) {
    const opcode = unit.u8();
    if (opcode === opcodes.extended) {
      const extended = unit.part(unit.unsigned());
      const kind = extended.u8();
      if (kind === extendedOpcodes.setAddress) address = extended.fixed(4);
      if (kind !== extendedOpcodes.endSequence) continue;
      addRow();
      return rows.slice(0, -1);
    } else if (opcode >= firstSpecial) {
      advance(opcode);
      line += lineBase + (opcode - firstSpecial) % lineRange;
      addRow();
    } else if (opcode === opcodes.copy) addRow();
    else if (opcode === opcodes.advancePc) address += instructionSize * unit.unsigned();
    else if (opcode === opcodes.advanceLine) line += unit.signed();
    else if (opcode === opcodes.setFile) file = unit.unsigned();
    else if (opcode === opcodes.negateStatement) isStatement = !isStatement;
    else if (opcode === opcodes.constAddPc) advance(255);
    else if (opcode === opcodes.fixedAdvancePc) address += unit.fixed(2);
    else for (let i = 0; i < operands[opcode - 1]; i++) unit.unsigned();
  }
}
