/** A word with its four bytes reversed. */
export function swapBytes(word: number): number {
  return (word << 24 | (word & 0xff00) << 8 | (word >>> 8) & 0xff00 | word >>> 24) >>> 0;
}

/** Whether a word sets bits outside `known`, and would not with its bytes reversed. */
export function isSwapped(word: number, known: number): boolean {
  return (word & ~known) !== 0 && (swapBytes(word) & ~known) === 0;
}
