// One line of a dump. The tools differ in how they write the address, which gives the style:
//
//   colon   3004e000: 00000001 00000000  ........    xxd, U-Boot's md, Linux's print_hex_dump
//   plain   0000010 0001 0000                        hexdump, od
//   0x      0x3004e000 <sym>:  0x00000001            GDB, devmem, scripts
//   bare    01 00 00 00                              no address
import type { ByteOrder } from "../../engine/bus/initiator.ts";
import { isTyped, kindOfLead } from "./lead.ts";

export interface Row {
  readonly style: "colon" | "plain" | "0x" | "bare";
  /** What stands before it on its line. */
  readonly lead: string;
  /** Whether its address is written with `0x`, as no offset is. */
  readonly isAbsolute?: boolean;
  /** Its digits. Only the rows together tell their base. */
  readonly address: string | undefined;
  /** The bytes in each word. */
  readonly width: number;
  /** As they are printed: the high byte of each word first. */
  readonly bytes: Uint8Array;
  /** What follows the words: nothing, their characters, or what cannot be those. */
  readonly tail: "none" | "text" | "bars" | "junk";
  /** The blanks before the tail. */
  readonly gap: number;
  /** Set for the value that `devmem` was asked for. */
  readonly isAsked?: boolean;
  /** The byte order of the words, if the characters give it away. */
  readonly order?: ByteOrder;
}

const ADDRESS = /(?<![\w.])(0x)?([\da-f]{1,16})(?: <[^>]*>)?(:|\s*=)?(?=\s)/gi;
const WORD = /[\s,]+(0x)?([\da-f]+)(?=[\s,]|$)/iy;
const DEVMEM2 = /(?:Value|Read) at address +0x([\da-f]{1,16}) \(\w+\): 0x([\da-f]{1,16})$/i;
const LOG_PREFIX = /^(?:\s*(?:\[[^\]]*\]|>))*/;
const REMARK = /^(#|\/\/|<-|;|,$)/;
/** The bytes in a word, by its number of digits. */
const HEX_WIDTHS: Readonly<Record<number, number>> = { 2: 1, 4: 2, 8: 4, 16: 8 };
const OCTAL_WIDTHS: Readonly<Record<number, number>> = { 3: 1, 6: 2, 11: 4, 22: 8 };
/** How far into a line a row may begin, behind time stamps and the like. */
const LONGEST_PREFIX = 200;
const LONGEST_ROW = 2048;
/** Fewer characters may match their bytes by chance. */
const CONVINCING_CHARACTERS = 4;

/** A row with an address, behind whatever a log has put before it. */
export function addressedRow(line: string): Row | undefined {
  if (line.length > LONGEST_ROW) return undefined;
  let damaged: Row | undefined;
  for (const { 0: whole, 1: prefix, 2: address, 3: colon, index } of line.matchAll(ADDRESS)) {
    if (index > LONGEST_PREFIX) break;
    if (!prefix && address.length < (colon ? 4 : 6)) continue;
    const words = wordsIn(line, index + whole.length);
    // The shell's own `dump` is `hexdump -C` with a 0x before the address.
    const isList = prefix && !colon && words.length > 1 && !line.trimEnd().endsWith("|");
    if (words.length === 0 || isList) continue;
    const style = words[0].prefixed ? "0x" : colon ? "colon" : "plain";
    const lead = line.slice(0, index);
    const row = rowOf(style, lead, address, words, line);
    // Behind other words, only a colon or characters tell a row from the arguments of a command.
    const isArguments = kindOfLead(lead) === "words" && row?.tail !== "bars" &&
      (colon !== ":" || isTyped(lead));
    if (!row || isArguments) continue;
    // A prefix may look like an address, but hardly like one with a colon and words after it.
    if (row.tail !== "junk" || (colon && address.length >= 8)) {
      return prefix ? { ...row, isAbsolute: true } : row;
    }
    damaged ??= row;
  }
  return damaged;
}

/** A line of nothing but words, or of one long run of digits as `xxd -p` prints. */
export function bareRow(line: string, afterRun: boolean): Row | undefined {
  const text = ` ${line.replace(LOG_PREFIX, "")}`;
  const words = wordsIn(text, 0);
  if (words.length === 0) return undefined;
  const [{ digits, prefixed, end }] = words;
  const isRun = !prefixed && end === text.length && digits.length % 2 === 0;
  if (isRun && (afterRun || digits.length > 16)) return valueRow(undefined, digits, 1, "bare");
  const row = rowOf(prefixed ? "0x" : "bare", "", undefined, words, text);
  return row?.tail === "none" ? row : undefined;
}

/** The answer to `devmem ADDRESS`, or any line of `devmem2`'s. `width` is what was asked for. */
export function devmemRow(line: string, asked?: string, width = 4): Row | undefined {
  const [, address, digits] = DEVMEM2.exec(line) ?? [];
  if (digits) {
    width = digits.length > 2 * width ? 8 : width;
    return valueRow(address, digits.padStart(2 * width, "0"), width);
  }
  const [, lead, value] = asked && /^(.*\s|)0x([\da-f]{2,16})$/i.exec(line) || [];
  const isAnswer = value?.length in HEX_WIDTHS && kindOfLead(lead) === "none";
  return isAnswer ? valueRow(asked, value, value.length / 2) : undefined;
}

/** Whether the characters beside a row's words prove it to be one. */
export function hasCharacters({ tail, gap, bytes }: Row): boolean {
  return tail === "bars" || (gap > 0 && bytes.length >= CONVINCING_CHARACTERS);
}

/** The top of a kernel's virtual address is all ones, and would not fit a number. */
export function valueOf(address: string, base: number): number {
  return parseInt(address.slice(-12), base);
}

function valueRow(address: Row["address"], digits: string, width: number, style?: "bare"): Row {
  const bytes = bytesOf(digits);
  return { style: style ?? "0x", lead: "", address, width, bytes, tail: "none", gap: 0 };
}

interface Word {
  readonly digits: string;
  readonly prefixed: boolean;
  readonly end: number;
}

/** The words from `at` on that are all written like the first. */
function wordsIn(line: string, at: number): Word[] {
  const words: Word[] = [];
  WORD.lastIndex = at;
  for (let match; (match = WORD.exec(line));) {
    const word = { digits: match[2], prefixed: !!match[1], end: WORD.lastIndex };
    const [first = word] = words;
    if (word.digits.length !== first.digits.length || word.prefixed !== first.prefixed) break;
    words.push(word);
  }
  return words;
}

function rowOf(
  style: Row["style"],
  lead: string,
  address: string | undefined,
  words: readonly Word[],
  line: string,
): Row | undefined {
  const { length } = words[0].digits;
  const isOctal = style === "plain" && words.every(({ digits }) => /^[0-7]+$/.test(digits));
  // A last row of xxd's may be one word of any length.
  const isLast = style === "colon" && words.length === 1 && length < 16 && length % 2 === 0;
  const width = isOctal && !HEX_WIDTHS[length]
    ? OCTAL_WIDTHS[length]
    : HEX_WIDTHS[length] ?? (isLast && length / 2);
  if (!width) return undefined;
  const digits = words.map(({ digits }) =>
    length === 2 * width ? digits : BigInt(`0o${digits}`).toString(16).padStart(2 * width, "0")
  ).join("");
  if (digits.length !== 2 * width * words.length) return undefined;
  const bytes = bytesOf(digits);

  const confirmed = (bytes: Uint8Array, rest: string, exactly: boolean): Row | undefined => {
    const bars = /^\s*(?:\|(.*)\||>(.*)<)/.exec(style === "plain" ? rest : "");
    const column = (bars ? bars[1] ?? bars[2] : rest).replace(/\s/g, "");
    // `od` fills its last word up with zeros, which have no characters.
    const shown = bars?.[2] ? bars[2].length : bytes.length;
    const [big, little] = [bytes, swapped(bytes, width)]
      .map((bytes) => charactersOf(bytes.subarray(0, shown)))
      .map((text) => exactly || text === "" ? column === text : column.startsWith(text));
    if (!big && !little) return undefined;
    const order = big === little ? undefined : big ? "big" : "little";
    const tail = bars?.[1] === undefined ? "text" : "bars";
    return { style, lead, address, width, bytes, tail, gap: rest.search(/\S/), order };
  };
  const rest = line.slice(words.at(-1)!.end);
  const row = rest && confirmed(bytes, rest, false);
  if (row) return row;
  if (style === "colon") {
    // The last word may be short, and characters may look like words.
    const [, short, after] = /^\s+((?:[\da-f]{2})+)(\s.*|$)/i.exec(rest) ?? [];
    const ended = short?.length < length &&
      confirmed(bytesOf(digits + short), after, true);
    if (ended) return ended;
    for (let count = words.length - 1; count > 0; count--) {
      const column = line.slice(words[count - 1].end);
      if (column.trim().length > count * width) break;
      const row = confirmed(bytes.subarray(0, count * width), column, true);
      if (row) return row;
    }
  }
  return {
    style,
    lead,
    address,
    width,
    bytes,
    tail: tailOf(rest.trim(), style, bytes.length),
    gap: 0,
  };
}

/** Characters that do not match may be stale, in a dump that someone has edited. */
function tailOf(rest: string, style: Row["style"], size: number): Row["tail"] {
  if (rest === "") return "none";
  if (style === "plain" && /^\|.*\|$/.test(rest)) return "bars";
  if (style === "plain" && /^>.*<$/.test(rest)) return "text";
  // A lone `?` is the prompt of U-Boot's `mm`.
  if (style === "colon" && rest.length <= size && !/^(\w+|\?)(\s|$)/.test(rest)) return "text";
  return REMARK.test(rest) ? "none" : "junk";
}

function bytesOf(digits: string): Uint8Array {
  return new Uint8Array(digits.length / 2).map((_, i) =>
    parseInt(digits.slice(2 * i, 2 * i + 2), 16)
  );
}

function charactersOf(bytes: Uint8Array): string {
  let text = "";
  for (const byte of bytes) {
    if (byte !== 0x20) text += byte > 0x20 && byte < 0x7f ? String.fromCharCode(byte) : ".";
  }
  return text;
}

/** With the bytes of each word reversed. The last word may be short. */
export function swapped(bytes: Uint8Array, width: number): Uint8Array {
  if (width === 1) return bytes;
  return bytes.map((_, i) => {
    const start = i - i % width;
    return bytes[Math.min(start + width, bytes.length) - 1 - (i - start)];
  });
}
