// The chosen row in full: its fields, its bytes, and the state of lines and queues at that moment.
/** @import { Markup, Picture, Wave } from "./types.ts" */
import { styleOf } from "./chart.js";
import { isNote } from "./layout.js";
import { element } from "./markup.js";
import { countText, lastUpTo, timeText } from "./numbers.js";

const FIELD = /([\w.]+)=("[^"]*"|\[[^\]]*\]|[^\s),]+)/g;
const REGISTER = /^(\S+) (?:->|<-) (0x[\da-f]+)/;
const ENDPOINTS = /^(\d+) → (\d+) /;
const BYTES = /\[((?:[\da-f]{2} ?)+)/;
const BYTES_IN_LINE = 8;

/**
 * @param {Picture} picture
 * @param {number} index
 * @returns {Markup[]}
 */
export function drawDetails({ rows, waves }, index) {
  const row = rows[index];
  const since = index > 0 ? row.time - rows[index - 1].time : 0;
  const parties = row.from === row.to ? row.from : `${row.from} → ${row.to}`;
  const place = `Entry ${countText(index + 1)}, at ${timeText(row.time)}`;
  return [
    element("h3", {}, element("strong", { class: styleOf(row.kind) }, row.kind), parties),
    element("p", { class: "hint" }, since > 0 ? `${place}, after ${timeText(since)}` : place),
    ...isNote(row) ? [element("p", {}, row.text)] : [
      element("p", {}, element("code", {}, row.text)),
      ...table("Fields", fieldsIn(row.text)),
      ...table("Bytes", bytesIn(row.text)),
    ],
    ...table("Raised or waiting then", waves.flatMap((wave) => stateOf(wave, index, row.time))),
  ];
}

/**
 * Models decode frames and registers as `name=value`. A number is given in the other base too.
 * @param {string} text
 */
function fieldsIn(text) {
  const register = REGISTER.exec(text);
  const endpoints = ENDPOINTS.exec(text);
  const fields = [
    ...register ? [register.slice(1)] : [],
    ...endpoints ? [["source", endpoints[1]], ["destination", endpoints[2]]] : [],
    ...[...text.matchAll(FIELD)].map((field) => field.slice(1)),
  ];
  return fields.map(([name, value]) => {
    if (/^0x[\da-f]+$/.test(value)) return [name, value, String(BigInt(value))];
    return [name, value, /^\d+$/.test(value) ? `0x${BigInt(value).toString(16)}` : ""];
  });
}

/**
 * A payload such as `[68 69]`, as the lines of a dump.
 * @param {string} text
 */
function bytesIn(text) {
  const bytes = BYTES.exec(text)?.[1].trim().split(" ") ?? [];
  const lines = [];
  for (let offset = 0; offset < bytes.length; offset += BYTES_IN_LINE) {
    const line = bytes.slice(offset, offset + BYTES_IN_LINE);
    const characters = String.fromCharCode(...line.map((byte) => parseInt(byte, 16)));
    lines.push([`+${offset}`, line.join(" "), characters.replace(/[^ -~]/g, ".")]);
  }
  return lines;
}

/**
 * A wave's value just after a row, unless that is 0.
 * @param {Wave} wave
 * @param {number} row
 * @param {number} time
 */
function stateOf({ kind, name, rows, times, values }, row, time) {
  const value = values[Math.min(lastUpTo(rows, row), lastUpTo(times, time))];
  return value ? [[name, kind === "line" ? "raised" : `holds ${countText(value)}`]] : [];
}

/**
 * @param {string} caption
 * @param {readonly string[][]} lines
 */
function table(caption, lines) {
  if (lines.length === 0) return [];
  const body = lines.map((cells) =>
    element("tr", {}, cells.map((cell) => element("td", {}, cell)))
  );
  return [element("table", {}, element("caption", {}, caption), body)];
}
