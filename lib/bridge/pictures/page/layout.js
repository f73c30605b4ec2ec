// Decides where the lanes and rows of the sequence chart go. It knows no browser.
/** @import { Layout, Row } from "./types.ts" */
import { clamp } from "./numbers.js";

export const ROW_HEIGHT = 28;
export const PAUSE_HEIGHT = 36;
export const LINE_HEIGHT = 17;
export const NOTE_PADDING = 20;
/** Of the chart's monospace font. */
export const CHARACTER_WIDTH = 7.3;
/** Times are written left of this. */
export const GUTTER = 112;
const MARGIN = 16;
const LANE_GAP = { least: 96, most: 300 };
const LABEL_INSET = 12;
const LABEL_ROOM = 330;
const NARROWEST_FILE = 760;
/** Shorter pauses, in nanoseconds, are the ordinary latencies of hardware. */
const SHORTEST_BREAK = 10_000;

/**
 * Whether a row is drawn as a box of text, and not as an arrow.
 * @param {Row} row
 */
export function isNote({ kind }) {
  return kind === "finding" || kind === "why" || kind === "failure";
}

/**
 * @param {readonly Row[]} rows
 * @param {readonly number[]} shown
 * @param {number} room The width to fill. The chart is wider if its lanes or labels need that.
 * @param {number} rowHeight
 * @returns {Layout}
 */
export function layOut(rows, shown, room, rowHeight) {
  const visible = shown.map((index) => rows[index]);
  const processors = processorsIn(rows);
  const lanes = placeLanes(rows, partiesIn(visible), processors, room);
  const duration = (visible.at(-1)?.time ?? 0) - (visible[0]?.time ?? 0);
  const layout = {
    rows,
    shown,
    tops: new Float64Array(shown.length + 1),
    lanes,
    processors,
    longPause: Math.max(duration / 8, SHORTEST_BREAK),
    rowHeight,
    noteRight: Math.max(room, GUTTER + LABEL_ROOM) - MARGIN,
    width: room,
    height: 0,
  };
  for (const [party, x] of lanes) {
    layout.width = Math.max(layout.width, x + widthOf(party) / 2 + 2 * MARGIN);
  }
  visible.forEach((row, place) => {
    if (pauseBefore(layout, place) > 0) layout.height += PAUSE_HEIGHT;
    if (isNote(row)) {
      layout.height += LINE_HEIGHT * linesOf(layout, row).length + NOTE_PADDING;
    } else {
      layout.height += rowHeight;
      layout.width = Math.max(layout.width, labelLeft(layout, row) + widthOf(row.text) + MARGIN);
    }
    layout.tops[place + 1] = layout.height;
  });
  layout.width = Math.ceil(layout.width);
  return layout;
}

/**
 * The layout of all rows for a file, which has no window to fill.
 * @param {readonly Row[]} rows
 * @returns {Layout}
 */
export function layOutFile(rows) {
  return layOut(rows, [...rows.keys()], NARROWEST_FILE, ROW_HEIGHT);
}

/**
 * How long the machine was quiet before a place, or 0 if that is not worth a break.
 * @param {Layout} layout
 * @param {number} place
 */
export function pauseBefore({ rows, shown, longPause }, place) {
  const pause = place === 0 ? 0 : rows[shown[place]].time - rows[shown[place - 1]].time;
  return pause >= longPause ? pause : 0;
}

/**
 * A label starts beside its arrow's left end or its dot. One that would run out of sight moves left.
 * @param {Layout} layout
 * @param {Row} row
 */
export function labelLeft({ lanes, noteRight }, { from, to, text }) {
  const left = Math.min(lanes.get(from) ?? 0, lanes.get(to) ?? 0);
  const width = Math.ceil(widthOf(text));
  if (left + LABEL_INSET + width <= noteRight) return left + LABEL_INSET;
  const moved = from === to ? left - LABEL_INSET - width : Math.max(noteRight, left) - width;
  return moved >= GUTTER ? moved : left + LABEL_INSET;
}

/**
 * The lines of a note, broken between words to fit its box.
 * @param {Layout} layout
 * @param {Row} row
 */
export function linesOf({ noteRight }, { text, advice }) {
  const columns = Math.floor((noteRight - GUTTER - 2 * MARGIN) / CHARACTER_WIDTH);
  const line = new RegExp(`\\S.{0,${columns - 1}}(?=\\s|$)|\\S{${columns}}`, "gu");
  return [
    ...(text.match(line) ?? []).map((words) => ({ words, isAdvice: false })),
    ...((advice && `next: ${advice}`).match(line) ?? []).map((words) => ({
      words,
      isAdvice: true,
    })),
  ];
}

/** @param {string} text */
export function widthOf(text) {
  return text.length * CHARACTER_WIDTH;
}

/**
 * The host, and whoever else uses registers or is sent frames.
 * @param {readonly Row[]} rows
 */
function processorsIn(rows) {
  const processors = new Set(["host"]);
  for (const { kind, from, to } of rows) {
    if (kind === "read" || kind === "write") processors.add(from);
    else if (kind === "frame" || kind === "rpmsg") processors.add(to);
  }
  return processors;
}

/** @param {readonly Row[]} rows */
function partiesIn(rows) {
  const parties = new Set(["host"]);
  for (const row of rows) {
    if (!isNote(row)) parties.add(row.from).add(row.to);
  }
  return parties;
}

/**
 * The host comes first and the other processors last, with the devices between them.
 * @param {readonly Row[]} rows All of them, so that a filter does not shuffle the lanes.
 * @param {Set<string>} wanted
 * @param {Set<string>} processors
 * @param {number} room
 */
function placeLanes(rows, wanted, processors, room) {
  const others = [...partiesIn(rows)].filter((party) => party !== "host" && wanted.has(party));
  others.sort((a, b) => Number(processors.has(a)) - Number(processors.has(b)));

  let x = GUTTER + 2 * MARGIN;
  const gap = clamp((room - x - LABEL_ROOM / 2) / others.length, LANE_GAP.least, LANE_GAP.most);
  const lanes = new Map([["host", x]]);
  let previous = "host";
  for (const party of others) {
    x += Math.round(Math.max(gap, widthOf(previous + party) / 2 + 2 * MARGIN));
    lanes.set(party, x);
    previous = party;
  }
  return lanes;
}
