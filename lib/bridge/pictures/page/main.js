// Starts the page, and keeps its parts on the same row.
import { ChartView } from "./chart_view.js";
import { drawDetails } from "./details.js";
import { byId, onKeys, onRowClick, render } from "./dom.js";
import { Filters } from "./filters.js";
import { unpack } from "./packing.js";
import { drawCards, drawHeading } from "./summary.js";
import { TimelineView } from "./timeline_view.js";

const picture = unpack(JSON.parse(byId("picture").textContent ?? ""));
/** The rows that have a card, which `n` and `p` go through. */
const stops = picture.cards.flatMap(({ row }) => row ?? []).sort((a, b) => a - b);
/** @type {readonly number[]} */
let shown = [];
let chosen = -1;

render(byId("heading"), drawHeading(picture));
render(byId("cards"), drawCards(picture));
const timeline = new TimelineView(picture, choose);
const chart = new ChartView(picture.rows, {
  choose,
  scrolled: (first, last) => timeline.shade(first, last),
});
const filters = new Filters(picture.rows, (rows) => {
  shown = rows;
  chart.show(rows);
});

/** @param {number | undefined} row */
function choose(row) {
  if (row === undefined) return;
  if (!shown.includes(row)) filters.showAll();
  chosen = row;
  chart.choose(row);
  timeline.choose(row);
  render(byId("details"), drawDetails(picture, row));
}

onRowClick(byId("cards"), choose);
onKeys(document.body, {
  n: () => choose(stops.find((row) => row > chosen) ?? stops[0]),
  p: () => choose(stops.findLast((row) => row < chosen) ?? stops.at(-1)),
});
// When something went wrong, any register access may be the cause.
if (picture.cards.some(({ kind }) => kind !== "why")) filters.showAll();
else filters.showOverview();
choose(picture.cards.find(({ kind, row }) => kind !== "why" && row !== undefined)?.row ?? shown[0]);
