// Draws the sequence chart as SVG, for the page and for a file alike. It knows no browser.
/** @import { Layout, Markup, Row } from "./types.ts" */
import {
  GUTTER,
  isNote,
  labelLeft,
  LINE_HEIGHT,
  linesOf,
  NOTE_PADDING,
  PAUSE_HEIGHT,
  pauseBefore,
  widthOf,
} from "./layout.js";
import { element } from "./markup.js";
import { lastUpTo, timeText } from "./numbers.js";

export const HEADINGS_HEIGHT = 36;
/** Lower rows have no room for words. */
const LOWEST_LABELLED = 20;
const PLAIN_KINDS = ["read", "write", "irq", "fault", "finding", "why", "failure"];

/**
 * The class that gives a kind its colour. Devices' own kinds, such as `frame`, are all messages.
 * @param {string} kind
 * @returns {string}
 */
export function styleOf(kind) {
  return PLAIN_KINDS.includes(kind) ? kind : "message";
}

/**
 * @param {Layout} layout
 * @returns {Markup[]}
 */
export function drawHeadings({ lanes, processors }) {
  return [...lanes].map(([party, x]) => {
    const width = Math.round(widthOf(party)) + 24;
    return element(
      "g",
      { class: processors.has(party) ? "party processor" : "party" },
      element("path", { class: "lifeline", d: `M${x} 30V${HEADINGS_HEIGHT}` }),
      element("rect", { x: x - width / 2, y: 6, width, height: 24, rx: 5 }),
      element("text", { x, y: 22 }, party),
    );
  });
}

/**
 * Draws what lies between two heights of the chart, with `top` at 0.
 * @param {Layout} layout
 * @param {number} top
 * @param {number} bottom
 * @param {number} [chosen] The row to highlight.
 * @returns {Markup[]}
 */
export function drawRows(layout, top, bottom, chosen) {
  const { lanes, rows, shown, tops, width } = layout;
  const lifelines = [...lanes.values()].map((x) => `M${x} 0V${bottom - top}`).join("");
  const drawn = [element("path", { class: "lifeline", d: lifelines })];
  const first = Math.max(0, lastUpTo(tops, top));
  let lastStamp = { time: -1, y: -Infinity };
  for (let place = first; place < shown.length && tops[place] < bottom; place++) {
    const row = rows[shown[place]];
    const pause = pauseBefore(layout, place);
    const y = tops[place] - top + (pause > 0 ? PAUSE_HEIGHT : 0);
    const height = tops[place + 1] - top - y;
    if (pause > 0) drawn.push(drawPause(layout, pause, y - PAUSE_HEIGHT / 2));
    const middle = y + (isNote(row) ? LINE_HEIGHT + 2 : height - Math.min(6, height / 2));
    if (row.time !== lastStamp.time && middle - lastStamp.y >= LINE_HEIGHT) {
      lastStamp = { time: row.time, y: middle };
      const stamp = { class: "stamp", x: GUTTER - 10, y: middle + 4 };
      drawn.push(element("text", stamp, timeText(row.time)));
    }
    const shapes = isNote(row) ? drawNote(layout, row, y, height) : drawEntry(layout, row, middle);
    drawn.push(element("g", { class: `row ${styleOf(row.kind)}` }, shapes));
    if (shown[place] === chosen) {
      drawn.push(element("rect", { class: "chosen", y, width, height }));
      drawn.push(element("rect", { class: "cursor", y, width: 4, height }));
    }
  }
  return drawn;
}

/**
 * An arrow from one lane to another, or a dot where a party acts by itself.
 * @param {Layout} layout
 * @param {Row} row
 * @param {number} y
 */
function drawEntry(layout, row, y) {
  const from = layout.lanes.get(row.from) ?? 0;
  const to = layout.lanes.get(row.to) ?? 0;
  const size = Math.min(4, layout.rowHeight / 3);
  const back = 2 * size * Math.sign(from - to);
  const shapes = from === to ? [element("circle", { cx: from, cy: y, r: size })] : [
    element("path", { class: "shaft", d: `M${from} ${y}H${to + back}` }),
    element("path", { class: "head", d: `M${to} ${y}l${back} ${-size}v${2 * size}z` }),
  ];
  if (layout.rowHeight < LOWEST_LABELLED) return shapes;
  const label = { x: labelLeft(layout, row), y: from === to ? y + 1 : y - 6 };
  return [element("text", label, row.text), ...shapes];
}

/**
 * @param {Layout} layout
 * @param {Row} row
 * @param {number} top
 * @param {number} height
 */
function drawNote(layout, row, top, height) {
  const width = layout.noteRight - GUTTER;
  const box = element("rect", { x: GUTTER, y: top + 5, width, height: height - 8, rx: 5 });
  const lines = linesOf(layout, row).map(({ words, isAdvice }, line) => {
    const y = top + NOTE_PADDING / 2 + LINE_HEIGHT * (line + 1) - 3;
    return element("text", { class: isAdvice ? "advice" : "said", x: GUTTER + 12, y }, words);
  });
  return [box, ...lines];
}

/**
 * @param {Layout} layout
 * @param {number} pause
 * @param {number} y
 */
function drawPause({ noteRight, width }, pause, y) {
  return element(
    "g",
    { class: "pause" },
    element("rect", { x: GUTTER, y: y - 8, width: width - GUTTER - 2, height: 20 }),
    element("path", { d: `M${GUTTER} ${y - 8}H${noteRight}M${GUTTER} ${y + 12}H${noteRight}` }),
    element("text", { x: (GUTTER + noteRight) / 2, y: y + 6 }, `${timeText(pause)} later`),
  );
}
