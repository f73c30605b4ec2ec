// The chart in the page. Only the rows in sight are drawn, so a trace's length costs nothing.
/** @import { Layout, Row } from "./types.ts" */
import { drawHeadings, drawRows, HEADINGS_HEIGHT } from "./chart.js";
import { byId, onKeys, render } from "./dom.js";
import { layOut, ROW_HEIGHT } from "./layout.js";
import { element } from "./markup.js";
import { clamp, lastUpTo } from "./numbers.js";

const ROW_HEIGHTS = [2, 4, 10, 22, ROW_HEIGHT, 38];
/** Browsers refuse taller elements, so beyond this a pixel of scrolling moves the chart further. */
const TALLEST = 8_000_000;

export class ChartView {
  #pane = byId("chart");
  #rowHeight = ROW_HEIGHT;
  #chosen = -1;
  /** @type {Layout} */
  #layout;
  #listener;

  /**
   * @param {readonly Row[]} rows
   * @param {{ choose(row: number): void, scrolled(first: number, last: number): void }} listener
   */
  constructor(rows, listener) {
    this.#listener = listener;
    this.#layout = layOut(rows, [], 0, ROW_HEIGHT);
    const pane = this.#pane;
    pane.addEventListener("scroll", () => this.#draw());
    new ResizeObserver(() => this.show(this.#layout.shown)).observe(pane);
    byId("rows").addEventListener("click", ({ clientY }) => {
      const y = clientY - byId("rows").getBoundingClientRect().top - HEADINGS_HEIGHT;
      if (y >= 0) this.#choosePlace(lastUpTo(this.#layout.tops, this.#top + y));
    });
    pane.addEventListener("wheel", (event) => {
      if (!event.ctrlKey) return;
      event.preventDefault();
      this.#zoom(-Math.sign(event.deltaY));
    }, { passive: false });
    byId("chart-in").addEventListener("click", () => this.#zoom(1));
    byId("chart-out").addEventListener("click", () => this.#zoom(-1));
    const page = () => Math.floor(this.#sight / this.#rowHeight);
    onKeys(document.body, {
      ArrowDown: () => this.#move(1),
      ArrowUp: () => this.#move(-1),
      j: () => this.#move(1),
      k: () => this.#move(-1),
      PageDown: () => this.#move(page()),
      PageUp: () => this.#move(-page()),
      Home: () => this.#move(-Infinity),
      End: () => this.#move(Infinity),
      "+": () => this.#zoom(1),
      "=": () => this.#zoom(1),
      "-": () => this.#zoom(-1),
    });
  }

  /**
   * Shows these rows only, and stays at the same part of the run.
   * @param {readonly number[]} shown
   */
  show(shown) {
    const before = this.#layout;
    const place = this.#isInSight(this.#place) ? this.#place : lastUpTo(before.tops, this.#top);
    const offset = before.tops[place] - this.#top;
    const layout = layOut(before.rows, shown, this.#pane.clientWidth, this.#rowHeight);
    this.#layout = layout;
    byId("extent").style.width = `${layout.width}px`;
    byId("extent").style.height = `${Math.min(layout.height, TALLEST) + HEADINGS_HEIGHT}px`;
    byId("rows").style.height = `${this.#pane.clientHeight}px`;
    byId("empty").hidden = shown.length > 0;
    this.#scrollTo(layout.tops[Math.max(0, lastUpTo(shown, before.shown[place] ?? 0))] - offset);
  }

  /**
   * Highlights a row, and brings it into sight.
   * @param {number} row
   */
  choose(row) {
    const wasNear = Math.abs(lastUpTo(this.#layout.shown, row) - this.#place) <= 1;
    this.#chosen = row;
    const above = this.#layout.tops[this.#place];
    const below = this.#layout.tops[this.#place + 1] - this.#sight;
    if (this.#isInSight(this.#place)) this.#draw();
    else if (wasNear) this.#scrollTo(Math.min(above, Math.max(below, this.#top)));
    // What led up to a row matters more than what follows it.
    else this.#scrollTo(Math.min(above, below + this.#sight / 4));
  }

  /** The place of the chosen row, or of the last one shown before it. */
  get #place() {
    return lastUpTo(this.#layout.shown, this.#chosen);
  }

  /** The height in which rows can be seen. */
  get #sight() {
    return this.#pane.clientHeight - HEADINGS_HEIGHT;
  }

  /** How far the chart moves for a pixel of scrolling. */
  get #gearing() {
    return Math.max(1, (this.#layout.height - this.#sight) / (TALLEST - this.#sight));
  }

  get #top() {
    return Math.round(this.#pane.scrollTop * this.#gearing);
  }

  /** @param {number} top */
  #scrollTo(top) {
    this.#pane.scrollTop = top / this.#gearing;
    this.#draw();
  }

  /** @param {number} place */
  #isInSight(place) {
    const { tops } = this.#layout;
    return tops[place] >= this.#top && tops[place + 1] <= this.#top + this.#sight;
  }

  /** @param {number} places */
  #move(places) {
    this.#choosePlace(clamp(this.#place + places, 0, this.#layout.shown.length - 1));
  }

  /** @param {number} place */
  #choosePlace(place) {
    const row = this.#layout.shown[place];
    if (row !== undefined) this.#listener.choose(row);
  }

  /** @param {number} steps */
  #zoom(steps) {
    this.#rowHeight = ROW_HEIGHTS[ROW_HEIGHTS.indexOf(this.#rowHeight) + steps] ?? this.#rowHeight;
    this.show(this.#layout.shown);
  }

  #draw() {
    const layout = this.#layout;
    const top = this.#top;
    const bottom = top + this.#sight;
    const rows = drawRows(layout, top, bottom, this.#chosen);
    render(byId("rows"), [
      element("g", { transform: `translate(0 ${HEADINGS_HEIGHT})` }, rows),
      element("rect", { class: "backdrop", width: layout.width, height: HEADINGS_HEIGHT }),
      ...drawHeadings(layout),
    ]);
    const [first, last] = [top, bottom].map((y) =>
      layout.shown[Math.min(lastUpTo(layout.tops, y), layout.shown.length - 1)] ?? 0
    );
    this.#listener.scrolled(first, last);
  }
}
