// Finds the dumps in a text, between prompts, commands and other lines of a log.
import { stripVTControlCharacters } from "node:util";
import { InputError } from "../../engine/support/errors.ts";
import { addressedRow, bareRow, devmemRow, type Row } from "./row.ts";

export const TOOLS = ["xxd", "hexdump", "od", "md", "devmem", "gdb"] as const;

/** The command that printed a dump. */
export interface Command {
  readonly tool: typeof TOOLS[number];
  readonly options: string;
}

/** A row, or without one the line that only says where a dump ends. */
export interface Entry {
  readonly line: number;
  readonly address: string | undefined;
  readonly row?: Row;
  /** Whether a `*` follows, for repeats of the row up to the next address. */
  repeats?: boolean;
}

/** The rows of one shape that follow one command. */
export interface Block {
  readonly command: Command | undefined;
  readonly first: Row;
  readonly entries: Entry[];
}

const COMMAND =
  /(?:^|[\s>#$)/;|])(xxd|hexdump|hd|od|md|devmem2?|x(?=\/))((?:\.[bwlq]|\/\w+)?(?:\s.*|$))/;
const TOOL_NAMES: Readonly<Record<string, string>> = { hd: "hexdump", devmem2: "devmem", x: "gdb" };
const DEVMEM_OPTIONS = /^\s+(0x[\da-f]{1,16}|\d{1,15})(?:\s+([bhwl]|\d+))?\s*$/i;
const DEVMEM2_WIDTHS: Readonly<Record<string, number>> = { b: 1, h: 2, w: 4, l: 8 };
const STAR = /(?:^|[\]>:]\s*|\d\s+)\*$/;
/** A shorter run of numbers may be any line of a log. */
const CONVINCING_BYTES = 16;

/** `given` is the command to assume, whatever the text shows. */
export function blocksIn(text: string, file: string, given?: Command): Block[] {
  const finder = new Finder(file, given);
  const lines = (text.includes("\x1b") ? stripVTControlCharacters(text) : text).split("\n");
  lines.forEach((line, i) => finder.read(line.trim(), i + 1));
  const { blocks } = finder;
  const hasAddresses = ({ first }: Block): boolean => first.address !== undefined;
  const isClean = ({ entries }: Block): boolean => entries.some(({ row }) => row?.tail !== "junk");
  const addressed = blocks.filter(hasAddresses).filter(isConvincing);
  if (addressed.length > 0) return addressed;
  const bare = blocks.filter((block) => !hasAddresses(block));
  if (bare.some(isConvincing)) return bare;
  const rest = blocks.filter(isClean);
  return rest.every(hasAddresses) || !rest.some(hasAddresses) ? rest : [];
}

function isConvincing({ first, entries }: Block): boolean {
  const size = entries.reduce((sum, { row }) => sum + (row?.bytes.length ?? 0), 0);
  return size >= CONVINCING_BYTES || !entries.at(-1)!.row ||
    entries.some(({ row }) => row!.gap > 0) || (first.style === "0x" && first.tail === "none");
}

class Finder {
  readonly blocks: Block[] = [];
  readonly #file: string;
  readonly #given: Command | undefined;
  #command: Command | undefined;
  /** By shape, so that a stray line of another shape does not cut a dump in two. */
  readonly #open = new Map<string, Block>();
  #current: Block | undefined;
  /** Whether the last line that was not blank belongs to `#current`. */
  #adjacent = false;
  #devmem: { address?: string; width?: number } = {};

  constructor(file: string, given: Command | undefined) {
    this.#file = file;
    this.#given = given;
  }

  read(text: string, line: number): void {
    if (text === "") return;
    const block = this.#current;
    const last = block?.entries.at(-1);
    const row = this.#rowIn(text, last?.row);
    if (!row && last?.row && this.#adjacent && STAR.test(text)) {
      last.repeats = true;
      return;
    }
    this.#adjacent = true;
    if (row?.address === undefined && last?.row?.style === "plain") {
      const end = text.split(/[\s\]>]/).at(-1)!;
      if (end.length === last.address!.length && /^[\da-f]+$/i.test(end) && !COMMAND.test(text)) {
        block!.entries.push({ line, address: end });
        return this.#open.clear();
      }
    }
    if (row) return this.#add(row, line);
    this.#adjacent = false;
    if (last?.row?.style === "colon" && text.includes(`${addressAfter(last.row)}: `)) {
      throw damaged(this.#file, line);
    }
    this.#noteCommand(text);
  }

  #rowIn(text: string, previous: Row | undefined): Row | undefined {
    const row = addressedRow(text);
    if (row?.tail === "text" || row?.tail === "bars") return row;
    const isCommand = text.includes("devmem");
    const answer = !isCommand && devmemRow(text, this.#devmem.address, this.#devmem.width);
    if (answer) this.#devmem = {};
    if (answer || isCommand) return answer || undefined;
    const isRun = previous?.style === "bare" ? previous.width === 1 : this.#tool === "xxd";
    const bare = row && row.style !== "plain" ? undefined : bareRow(text, isRun);
    if (!row || !bare || previous?.style === "plain") return row ?? bare;
    // An address as long as the words is told from them by making their number odd.
    return previous?.style === "bare" || row.bytes.length / row.width % 2 ? bare : row;
  }

  get #tool(): Command["tool"] | undefined {
    return (this.#given ?? this.#command)?.tool;
  }

  #add(row: Row, line: number): void {
    const { row: before, repeats } = this.#current?.entries.at(-1) ?? {};
    const isLastWord = before?.style === "colon" && row.bytes.length < before.width &&
      (repeats || row.address === addressAfter(before));
    const { style, address, width } = isLastWord ? before : row;
    const shape = `${style} ${address === undefined} ${width}`;
    let block = this.#open.get(shape);
    if (!block) {
      const command = this.#command?.tool === this.#tool ? this.#command : this.#given;
      this.blocks.push(block = { command, first: row, entries: [] });
      this.#open.set(shape, block);
    }
    block.entries.push({ line, address: row.address, row });
    this.#current = block;
  }

  #noteCommand(text: string): void {
    const [, name, options] = COMMAND.exec(text) ?? [];
    if (!name) return;
    this.#command = { tool: (TOOL_NAMES[name] ?? name) as Command["tool"], options };
    this.#open.clear();
    this.#current = undefined;
    const [, address, width] = name.startsWith("devmem") && DEVMEM_OPTIONS.exec(options) || [];
    this.#devmem = {
      address: address && BigInt(address).toString(16),
      width: DEVMEM2_WIDTHS[width],
    };
  }
}

function addressAfter({ address = "0", bytes }: Row): string {
  return (BigInt(`0x${address}`) + BigInt(bytes.length)).toString(16).padStart(address.length, "0");
}

export function damaged(file: string, line: number): InputError {
  return new InputError(`${file}:${line}: this row of the dump is damaged or cut short`, {
    hint: "its words must all have the same number of digits",
  });
}
