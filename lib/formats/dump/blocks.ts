// Finds the dumps in a text, between prompts, commands and other lines of a log.
import { stripVTControlCharacters } from "node:util";
import { InputError } from "../../engine/support/errors.ts";
import { isTyped, kindOfLead, sameLead } from "./lead.ts";
import { addressedRow, bareRow, devmemRow, hasCharacters, type Row, valueOf } from "./row.ts";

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
  /** Whether it is the first that a command to dump memory has printed. */
  readonly isAnswer?: boolean;
  /** Whether some other command was typed between the row before and this one. */
  readonly followsCommand?: boolean;
  /** For the line that says where a dump ends, the last row. */
  readonly ends?: Entry;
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
const STYLES: Readonly<Record<Command["tool"], Row["style"]>> = {
  xxd: "colon",
  hexdump: "plain",
  od: "plain",
  md: "colon",
  devmem: "0x",
  gdb: "0x",
};
const DEVMEM_WRITE = /^\s+\S+\s+\w+\s+(0x)?[\da-f]+\s*$/i;
/** The options with which a tool prints decimal, binary or the like, which may pass for hexadecimal. */
const OTHER_BASES: Partial<Record<Command["tool"], RegExp>> = {
  gdb: /^\/\d*[bhwg]?[cdfiostu]/,
  od: /\s(?:-v?t\s*[dfu]|--format[= ][dfu]|-v?[dfils]v?(?!\S))/,
  hexdump: /\s-v?dv?(?!\S)/,
  xxd: /\s-b(?:its)?(?!\S)/,
};
const LONGEST_WORD = 32;
const DEVMEM_OPTIONS = /^\s+(0x[\da-f]{1,16}|\d{1,15})(?:\s+([bhwl]|\d+))?\s*$/i;
const DEVMEM2_WIDTHS: Readonly<Record<string, number>> = { b: 1, h: 2, w: 4, l: 8 };

/** Whether a command prints its words in a base that is not read. */
export function printsOtherBase(command: Command | undefined): boolean {
  return command !== undefined && OTHER_BASES[command.tool]?.test(command.options) === true;
}

/** All that looks like rows. `given` is the command to assume, whatever the text shows. */
export function blocksIn(text: string, file: string, given?: Command): Block[] {
  const finder = new Finder(file, given);
  const lines = (text.includes("\x1b") ? stripVTControlCharacters(text) : text).split("\n");
  lines.forEach((line, i) => finder.read(line.trim(), i + 1));
  return finder.blocks;
}

class Finder {
  readonly blocks: Block[] = [];
  readonly #file: string;
  readonly #given: Command | undefined;
  #command: Command | undefined;
  /** By shape, so that a stray line of another shape does not cut a dump in two. */
  readonly #open = new Map<string, Block>();
  /** The latest row that showed a sign of being part of a dump. */
  #latest: { block: Block; entry: Entry } | undefined;
  /** Whether the command has printed no row yet. */
  #awaitsAnswer = false;
  #followsCommand = false;
  #devmem: { address?: string; width?: number } = {};

  constructor(file: string, given: Command | undefined) {
    this.#file = file;
    this.#given = given;
  }

  read(text: string, line: number): void {
    if (text === "") return;
    const { block, entry: last } = this.#latest ?? {};
    const row = this.#rowIn(text, last?.row);
    if (last?.row && row?.address === undefined) {
      // A `*`, or the offset at which the dump ends, is all that there is behind the rows' own lead.
      const [word] = /[^\s\]>]*$/.exec(text.slice(-LONGEST_WORD))!;
      const isOwn = sameLead(text.slice(0, -word.length), last.row.lead);
      if (isOwn && word === "*") {
        last.repeats = true;
        return;
      }
      const isOffset = word.length === last.address?.length && /^[\da-f]+$/i.test(word);
      if (isOwn && isOffset && last.row.style === "plain") {
        block!.entries.push({ line, address: word, ends: last });
        return this.#endBlocks();
      }
    }
    if (row) return this.#add(row, line);
    const due = last?.row?.style === "colon" ? text.indexOf(`${addressAfter(last.row)}: `) : -1;
    if (due >= 0 && sameLead(text.slice(0, due), last!.row!.lead)) throw damaged(this.#file, line);
    this.#noteCommand(text);
  }

  #rowIn(text: string, previous: Row | undefined): Row | undefined {
    const row = addressedRow(text);
    if (row?.tail === "text" || row?.tail === "bars") return row;
    const isCommand = text.includes("devmem");
    const answer = !isCommand && devmemRow(text, this.#devmem.address, this.#devmem.width);
    if (answer) this.#devmem = {};
    if (answer || isCommand) return answer ? { ...answer, isAsked: true } : undefined;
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
    const { row: before, repeats } = this.#latest?.entry ?? {};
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
    const isAnswer = row.isAsked || (this.#awaitsAnswer && this.#answers(row));
    const entry = {
      line,
      address: row.address,
      row,
      isAnswer,
      followsCommand: this.#followsCommand,
    };
    this.#followsCommand = false;
    block.entries.push(entry);
    if (isAnswer) this.#awaitsAnswer = false;
    // A stray row must not take the `*` or the end of the dump that it has broken into.
    if (!before || isAnswer || !isStray(row, before)) this.#latest = { block, entry };
  }

  /** Whether a row can be the first that the command has printed. */
  #answers({ style, lead, address }: Row): boolean {
    const { tool, options } = this.#command!;
    if (style !== STYLES[tool] || address === undefined || kindOfLead(lead) !== "none") {
      return false;
    }
    // A file's offsets begin at 0. An address may have been given by a name or a sum.
    const [, asked] = /^\S*\s+(?:0x)?([\da-f]{1,16})(?:\s|$)/i.exec(options) ?? [];
    const start = valueOf(address, 16);
    return start === 0 || asked === undefined || start === valueOf(asked, 16);
  }

  #endBlocks(): void {
    this.#open.clear();
    this.#latest = undefined;
  }

  #noteCommand(text: string): void {
    const [, name, options] = COMMAND.exec(text) ?? [];
    const dumps = name !== undefined && !(name === "devmem" && DEVMEM_WRITE.test(options));
    if (!dumps && isTyped(text)) {
      this.#awaitsAnswer = false;
      this.#followsCommand = true;
      this.#devmem = {};
      if (printsOtherBase(this.#command)) {
        this.#command = undefined;
        this.#endBlocks();
      }
    }
    if (!dumps) return;
    this.#command = { tool: (TOOL_NAMES[name] ?? name) as Command["tool"], options };
    this.#endBlocks();
    this.#awaitsAnswer = true;
    const [, address, width] = name.startsWith("devmem") && DEVMEM_OPTIONS.exec(options) || [];
    this.#devmem = {
      address: address && BigInt(address).toString(16),
      width: DEVMEM2_WIDTHS[width],
    };
  }
}

/** Whether a row is unlike the one before it, and has no characters to speak for it. */
function isStray(row: Row, before: Row): boolean {
  if (hasCharacters(row)) return false;
  if (row.tail === "junk" || !sameLead(row.lead, before.lead)) return true;
  const isShorter = row.bytes.length < before.bytes.length;
  return isShorter && (row.style !== before.style || row.width !== before.width ||
    (row.tail === "none" && hasCharacters(before)));
}

function addressAfter({ address = "0", bytes }: Row): string {
  return (BigInt(`0x${address}`) + BigInt(bytes.length)).toString(16).padStart(address.length, "0");
}

export function damaged(file: string, line: number): InputError {
  return new InputError(`${file}:${line}: this row of the dump is damaged or cut short`, {
    hint: "its words must all have the same number of digits",
  });
}
