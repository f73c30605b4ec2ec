// Draws the timeline as SVG: a scale, the entries' density, and a track for each wave.
/** @import { Markup, Span, Wave } from "./types.ts" */
import { CHARACTER_WIDTH } from "./layout.js";
import { element } from "./markup.js";
import { clamp, countText, lastUpTo, timeText } from "./numbers.js";

export const NAMES_WIDTH = 280;
export const RIGHT_MARGIN = 24;
export const TRACK_HEIGHT = 22;
const WAVE_HEIGHT = 15;
const TICK_GAP = 130;

/**
 * Where a time or a row is drawn. What is outside the span goes to its edge.
 * @param {number} position
 * @param {Span} span
 * @param {number} width
 */
export function xOf(position, { from, to }, width) {
  const share = clamp((position - from) / (to - from), 0, 1);
  return NAMES_WIDTH + Math.round(share * (width - NAMES_WIDTH - RIGHT_MARGIN));
}

/**
 * Round numbers along the span, and under them a tick wherever there are entries.
 * @param {ArrayLike<number>} positions Those of all rows.
 * @param {readonly number[]} alarms The rows to mark in red.
 * @param {Span} span
 * @param {number} width
 * @returns {Markup[]}
 */
export function drawScale(positions, alarms, span, width) {
  const { from, to, axis } = span;
  const least = Math.max(1, (to - from) * TICK_GAP / Math.max(TICK_GAP, width - NAMES_WIDTH));
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
  const drawn = [element("text", { class: "name", x: 12, y: 34 }, "entries")];
  for (let position = Math.ceil(from / step) * step; position <= to; position += step) {
    const x = xOf(position, span, width);
    const label = axis === "time" ? timeText(position) : countText(position + 1);
    drawn.push(element("text", { class: "tick", x, y: 14 }, label));
    drawn.push(element("path", { class: "base", d: `M${x} 18v24` }));
  }
  const columns = new Set();
  for (let row = lastUpTo(positions, to); row >= 0 && positions[row] >= from; row--) {
    columns.add(xOf(positions[row], span, width));
  }
  drawn.push(
    element("path", { class: "busy", d: [...columns].map((x) => `M${x} 25v11`).join("") }),
  );
  for (const row of alarms.filter((row) => positions[row] >= from && positions[row] <= to)) {
    const x = xOf(positions[row], span, width);
    drawn.push(element("path", { class: "alarm", d: `M${x} 23l7 7l-7 7l-7 -7z` }));
  }
  return drawn;
}

/**
 * @param {Wave} wave
 * @param {number} track
 * @param {Span} span
 * @param {number} width
 * @returns {Markup}
 */
export function drawWave(wave, track, span, width) {
  const peak = wave.kind === "fill" ? `max ${wave.peak}` : "";
  const room = Math.floor((NAMES_WIDTH - 26) / CHARACTER_WIDTH) - peak.length;
  const name = wave.name.length > room ? `…${wave.name.slice(1 - room)}` : wave.name;
  const outline = outlineOf(wave, span, width);
  return element(
    "g",
    { class: `wave ${wave.kind}`, transform: `translate(0 ${TRACK_HEIGHT * (track + 1) - 3})` },
    element("text", { class: "name", x: 12, y: -3 }, element("title", {}, wave.name), name),
    element("text", { class: "stamp", x: NAMES_WIDTH - 10, y: -3 }, peak),
    element("path", { class: "base", d: `M${NAMES_WIDTH} 0H${width - RIGHT_MARGIN}` }),
    element("path", { class: "area", d: outline && `${outline}V0z` }),
    element("path", { class: "edge", d: outline }),
  );
}

/**
 * A path of steps. The changes within one pixel become one stroke from the least to the most.
 * @param {Wave} wave
 * @param {Span} span
 * @param {number} width
 */
function outlineOf({ times, rows, values, peak }, span, width) {
  const positions = span.axis === "time" ? times : rows;
  const last = lastUpTo(positions, span.to);
  /** @param {number} value */
  const yOf = (value) => (-WAVE_HEIGHT * value / peak).toFixed(1);
  let path = "";
  let change = Math.max(0, lastUpTo(positions, Math.ceil(span.from) - 1));
  while (change <= last) {
    const x = xOf(positions[change], span, width);
    let least = Infinity;
    let most = 0;
    for (; change <= last && xOf(positions[change], span, width) === x; change++) {
      least = Math.min(least, values[change]);
      most = Math.max(most, values[change]);
    }
    path += `${path ? `H${x}` : `M${x} 0`}V${yOf(least)}V${yOf(most)}V${yOf(values[change - 1])}`;
  }
  return path && `${path}H${width - RIGHT_MARGIN}`;
}
