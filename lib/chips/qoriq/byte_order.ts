/** Whether a word sets bits outside `known`, and would not with its bytes reversed. */
export function isSwapped(word: number, known: number): boolean {
  const reversed = word << 24 | (word & 0xff00) << 8 | (word >>> 8) & 0xff00 | word >>> 24;
  return (word & ~known) !== 0 && (reversed & ~known) === 0;
}
