/** `size` bytes of memory with little-endian words at some offsets. A list fills several words. */
export function memory(size, words = {}, littleEndian = true) {
  const bytes = new Uint8Array(size);
  const view = new DataView(bytes.buffer);
  for (const [offset, values] of Object.entries(words)) {
    [values].flat().forEach((value, i) =>
      view.setUint32(Number(offset) + 4 * i, value, littleEndian)
    );
  }
  return bytes;
}

/** Words as U-Boot's `md` prints them, without the characters. */
export const md = (address, words) =>
  words.map((word, i) =>
    (i % 4 ? " " : `\n${(address + 4 * i).toString(16).padStart(8, "0")}: `) +
    word.toString(16).padStart(8, "0")
  ).join("") + "\n";

export const text = (...parts) => new TextEncoder().encode(parts.join(""));
export const ids = ({ findings }) => findings.map(({ id }) => id);
