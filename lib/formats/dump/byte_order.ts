// A dump of words does not show the order of their bytes in memory. This finds it out, or refuses.
import { InputError } from "../../engine/support/errors.ts";
import type { ByteOrder } from "../../engine/bus/initiator.ts";
import type { Block } from "./blocks.ts";
import { swapped } from "./row.ts";

/** What is known from outside the text. */
export interface Knowledge {
  /** The order of the bytes in the dump's words, if the user has said. */
  readonly byteOrder?: ByteOrder;
  /** That of the board's CPU. */
  readonly cpu?: ByteOrder;
}

/** An order with what it takes for granted, or why there is none. */
type Verdict = { order: ByteOrder; note?: string } | { doubt: string };

/** U-Boot's older editions set the characters off by four blanks, where `xxd` has two. */
const U_BOOT_GAP = 4;

export function orderOf(
  block: Block,
  file: string,
  { byteOrder, cpu }: Knowledge,
): { order: ByteOrder; note?: string } {
  const { first: { width }, entries } = block;
  const isMoot = entries.every(({ row }) =>
    !row || swapped(row.bytes, width).every((byte, i) => byte === row.bytes[i])
  );
  if (isMoot) return { order: "big" };

  const witness = entries.find(({ row }) => row?.order);
  const order = byteOrder ?? witness?.row?.order;
  const objector = entries.find(({ row }) => row?.order && row.order !== order);
  if (objector) {
    const source = byteOrder ? "as was said" : `as on line ${witness!.line}`;
    throw new InputError(
      `${file}:${objector.line}: the characters show that these words are ` +
        `${objector.row!.order}-endian, not ${order}-endian ${source}`,
    );
  }
  const verdict = order ? { order } : byTool(block, cpu);
  if ("order" in verdict) return verdict;
  const problem = `the byte order of these ${8 * width}-bit words is unknown: ${verdict.doubt}`;
  throw new InputError(`${file}:${entries[0].line}: ${problem}`, {
    hint: "say --byte-order little or big; big also stands for bytes in the order of memory",
  });
}

function byTool({ command, first, entries }: Block, cpu: ByteOrder | undefined): Verdict {
  const { tool, options = "" } = command ?? {};
  const ofBoard = (note?: string): Verdict =>
    cpu ? { order: cpu, note } : { doubt: "it is the CPU's, and no --board says which that is" };
  if (first.style === "0x") return ofBoard();

  if (first.style === "bare" && entries.length === 1 && first.bytes.length === first.width) {
    return { doubt: "a lone word may be a value, or bytes as xxd -p prints them" };
  }
  if (first.style !== "colon") {
    const [, stated] = /--endian[= ](little|big)/.exec(options) ?? [];
    if (stated) return { order: stated as ByteOrder };
    // Any PC that the dump was taken to is little-endian too.
    if (cpu === "little") return { order: cpu };
    return { doubt: "it is that of the machine that printed them, the board or another" };
  }

  if (tool === "xxd") return { order: /\s-e/.test(options) ? "little" : "big" };
  const hasText = entries.some(({ row }) => row!.tail === "text");
  const isFull = first.bytes.length >= 16;
  if (tool === "md" || (isFull && first.gap === U_BOOT_GAP) || (!hasText && first.width > 2)) {
    return ofBoard();
  }
  // Each of the two tools is known by the word size that it has by default.
  const isOffset = /^0+$/.test(first.address!);
  if (first.width === 2 && hasText) {
    const note = "read as xxd's output; if it is that of U-Boot's md.w, say --format md";
    return { order: "big", note: isOffset || cpu === "big" ? undefined : note };
  }
  if (first.width > 2 && !isOffset) {
    return ofBoard("read as U-Boot's md; if it is the output of xxd -g, say --format xxd");
  }
  return { doubt: "xxd prints them in the order of memory, but xxd -e and U-Boot's md as values" };
}
