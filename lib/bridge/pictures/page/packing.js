// A trace repeats its words endlessly, so the page stores each of them once.
/** @import { PackedPicture, Picture } from "./types.ts" */

/**
 * @param {Picture} picture
 * @returns {PackedPicture}
 */
export function pack(picture) {
  /** @type {Map<string, number>} */
  const indexes = new Map();
  /** @param {string} word */
  const indexOf = (word) => indexes.get(word) ?? indexes.set(word, indexes.size).size - 1;
  const rows = picture.rows.map(({ time, from, to, device, kind, text, advice }) => [
    time,
    ...[from, to, device, kind, text, advice].map(indexOf),
  ]);
  return { ...picture, rows, words: [...indexes.keys()] };
}

/**
 * @param {PackedPicture} packed
 * @returns {Picture}
 */
export function unpack({ words, rows: packedRows, ...rest }) {
  const rows = packedRows.map(([time, ...indexes]) => {
    const [from, to, device, kind, text, advice] = indexes.map((index) => words[index]);
    return { time, from, to, device, kind, text, advice };
  });
  return { ...rest, rows };
}
