import { InputError } from "./errors.ts";

const utf8 = new TextDecoder();

/** The UTF-16 that `bytes` are in, if any. */
export function wideEncodingOf(bytes: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  const [first, second] = bytes;
  // Our formats all begin in ASCII, so a zero half gives away UTF-16 without a mark.
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return "utf-16be";
  return undefined;
}

/** UTF-8, but Latin-1 wherever it is not: an old comment must not spoil the rest of a file. */
function decodeNarrow(bytes: Uint8Array): string {
  const text = utf8.decode(bytes);
  if (!text.includes("\ufffd") || text.includes("\0")) return text;
  return new TextDecoder("latin1").decode(bytes).replace(/\P{ASCII}+/gu, (run, at: number) => {
    const decoded = utf8.decode(bytes.subarray(at, at + run.length));
    return decoded.includes("\ufffd") ? run : decoded;
  });
}

/**
 * Text as editors save it: UTF-8, UTF-16 or Latin-1, with or without a byte-order mark, with any
 * line ending. Throws for binary data, saying that `file` is not `expected`.
 */
export function decodeText(bytes: Uint8Array, file: string, expected: string): string {
  const text = asText(bytes);
  if (text !== undefined) return text;
  const line = bytes.subarray(0, bytes.indexOf(0)).filter((byte) => byte === 0x0a).length + 1;
  const hint = line > 1 ? `if it is text, remove the NUL on line ${line}` : undefined;
  throw new InputError(`${file}: binary data, not ${expected}`, { hint });
}

/** Like `decodeText`, but binary data gives `undefined`. */
export function asText(bytes: Uint8Array): string | undefined {
  const wide = wideEncodingOf(bytes);
  const text = wide ? new TextDecoder(wide).decode(bytes) : decodeNarrow(bytes);
  if (text.includes("\0")) return undefined;
  // DOS editors end a file with Ctrl-Z, and joining files leaves marks in the middle.
  return (text.endsWith("\x1a") ? text.slice(0, -1) : text).replaceAll("\ufeff", "").replace(
    /\r+\n?|\u0085/g,
    (ending) => ending.endsWith("\n") ? "\n" : "\n".repeat(ending.length),
  );
}
