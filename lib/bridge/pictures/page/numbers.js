/**
 * The index of the last item that is at most `limit` in a list that ascends, or -1.
 * @param {ArrayLike<number>} list
 * @param {number} limit
 * @returns {number}
 */
export function lastUpTo(list, limit) {
  let low = 0;
  let high = list.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (list[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/**
 * @param {number} value
 * @param {number} lowest This one wins if the two cross.
 * @param {number} highest
 * @returns {number}
 */
export function clamp(value, lowest, highest) {
  return Math.max(lowest, Math.min(value, highest));
}

const UNITS = ["ns", "µs", "ms", "s"];

/**
 * A time in the largest unit that fits, with no digit lost: `1.0000025 s`.
 * @param {number} nanoseconds
 * @returns {string}
 */
export function timeText(nanoseconds) {
  const step = clamp(Math.floor(Math.log10(nanoseconds) / 3), 0, UNITS.length - 1);
  return `${Number((nanoseconds / 1000 ** step).toFixed(3 * step))} ${UNITS[step]}`;
}

/**
 * A count with its thousands set apart.
 * @param {number} count
 * @returns {string}
 */
export function countText(count) {
  return count.toLocaleString("en");
}
