// The timeline in the page: it zooms, pans, and marks the part of the run that the chart shows.
/** @import { Picture, Span } from "./types.ts" */
import { byId, onKeys, render } from "./dom.js";
import { element } from "./markup.js";
import { clamp, lastUpTo } from "./numbers.js";
import { drawScale, drawWave, NAMES_WIDTH, RIGHT_MARGIN, TRACK_HEIGHT, xOf } from "./timeline.js";

/** Zooming ends at so many nanoseconds or rows. */
const SHORTEST_SPAN = 8;
/** A pointer that moves fewer pixels than this clicks, and does not drag. */
const LEAST_DRAG = 4;

export class TimelineView {
  #pane = byId("timeline");
  /** @type {Span} */
  #whole = { axis: "time", from: 0, to: 1 };
  #span = this.#whole;
  /** Each row's place on the axis. @type {number[]} */
  #positions = [];
  #chosen = 0;
  #inChart = [0, 0];
  #picture;

  /**
   * @param {Picture} picture
   * @param {(row: number) => void} choose
   */
  constructor(picture, choose) {
    this.#picture = picture;
    byId("waves").style.height = `${TRACK_HEIGHT * picture.waves.length + 4}px`;
    const axis = /** @type {HTMLSelectElement} */ (byId("axis"));
    const followAxis = () => this.#setAxis(axis.value === "row" ? "row" : "time");
    axis.addEventListener("change", followAxis);
    axis.addEventListener("keydown", (event) => event.stopPropagation());
    followAxis();
    new ResizeObserver(() => this.#draw()).observe(this.#pane);
    this.#pane.addEventListener("scroll", () => this.#draw());
    this.#followPointer(choose);
    const zoomIn = () => this.#zoom(0.5, this.#positions[this.#chosen] ?? 0);
    const zoomOut = () => this.#zoom(2, this.#positions[this.#chosen] ?? 0);
    byId("timeline-in").addEventListener("click", zoomIn);
    byId("timeline-out").addEventListener("click", zoomOut);
    byId("timeline-all").addEventListener("click", followAxis);
    onKeys(document.body, {
      w: zoomIn,
      s: zoomOut,
      a: () => this.#panTo(this.#span.from - this.#length / 4),
      d: () => this.#panTo(this.#span.from + this.#length / 4),
      0: followAxis,
    });
  }

  /**
   * Puts the cursor on a row, and brings it into sight.
   * @param {number} row
   */
  choose(row) {
    this.#chosen = row;
    const position = this.#positions[row];
    if (position >= this.#span.from && position <= this.#span.to) this.#drawMarks();
    else this.#panTo(position - this.#length / 2);
  }

  /**
   * Shades the rows that are in sight in the chart.
   * @param {number} first
   * @param {number} last
   */
  shade(first, last) {
    this.#inChart = [first, last];
    this.#drawMarks();
  }

  get #length() {
    return this.#span.to - this.#span.from;
  }

  /** How many nanoseconds or rows a pixel stands for. */
  get #perPixel() {
    return this.#length / (this.#pane.clientWidth - NAMES_WIDTH - RIGHT_MARGIN);
  }

  /** @param {Span["axis"]} axis */
  #setAxis(axis) {
    const { rows, start, end } = this.#picture;
    const [from, to] = axis === "time" ? [start, end] : [0, rows.length - 1];
    this.#positions = axis === "time" ? rows.map(({ time }) => time) : [...rows.keys()];
    // The margin lets the first and the last change be seen as edges.
    const margin = Math.max(to - from, 1) / 100;
    this.#whole = { axis, from: from - margin, to: Math.max(to, from + 1) + margin };
    this.#span = this.#whole;
    this.#draw();
  }

  /**
   * @param {number} factor
   * @param {number} fixed The position that stays where it is.
   */
  #zoom(factor, fixed) {
    const longest = this.#whole.to - this.#whole.from;
    const length = Math.min(Math.max(this.#length * factor, SHORTEST_SPAN), longest);
    this.#panTo(fixed - (fixed - this.#span.from) * length / this.#length, length);
  }

  /** @param {number} wanted */
  #panTo(wanted, length = this.#length) {
    const from = clamp(wanted, this.#whole.from, this.#whole.to - length);
    this.#span = { axis: this.#whole.axis, from, to: from + length };
    this.#draw();
  }

  /** @param {(row: number) => void} choose */
  #followPointer(choose) {
    const pane = this.#pane;
    /** @param {MouseEvent} event */
    const pixelsIn = ({ clientX }) => clientX - pane.getBoundingClientRect().left - NAMES_WIDTH;
    /** @param {MouseEvent} event */
    const positionOf = (event) => this.#span.from + pixelsIn(event) * this.#perPixel;
    /** @type {{ x: number, from: number } | undefined} */
    let grip;
    pane.addEventListener("wheel", (event) => {
      // Over the names, the wheel scrolls through the tracks.
      if (pixelsIn(event) < 0) return;
      event.preventDefault();
      this.#zoom(2 ** clamp(event.deltaY / 200, -1, 1), positionOf(event));
    }, { passive: false });
    pane.addEventListener("pointerdown", (event) => {
      if (pixelsIn(event) < 0 || event.target === pane) return;
      grip = { x: event.clientX, from: this.#span.from };
      pane.setPointerCapture(event.pointerId);
    });
    pane.addEventListener("pointermove", ({ clientX }) => {
      if (grip) this.#panTo(grip.from + (grip.x - clientX) * this.#perPixel);
    });
    pane.addEventListener("pointerup", (event) => {
      const isClick = grip && Math.abs(grip.x - event.clientX) < LEAST_DRAG;
      if (isClick && this.#positions.length > 0) choose(this.#nearestRow(positionOf(event)));
    });
    pane.addEventListener("lostpointercapture", () => grip = undefined);
  }

  /** @param {number} position */
  #nearestRow(position) {
    const positions = this.#positions;
    const before = Math.max(0, lastUpTo(positions, position));
    return positions[before + 1] - position < position - positions[before] ? before + 1 : before;
  }

  #draw() {
    const { cards, waves } = this.#picture;
    const { clientWidth: width, clientHeight, scrollTop } = this.#pane;
    const alarms = cards.flatMap(({ kind, row }) => kind === "why" ? [] : row ?? []);
    render(byId("scale"), drawScale(this.#positions, alarms, this.#span, width));
    const first = Math.floor(scrollTop / TRACK_HEIGHT);
    const inSight = waves.slice(first, first + Math.ceil(clientHeight / TRACK_HEIGHT));
    render(byId("waves"), inSight.map((wave, i) => drawWave(wave, first + i, this.#span, width)));
    this.#drawMarks();
  }

  #drawMarks() {
    const [cursor, left, right] = [this.#chosen, ...this.#inChart].map((row) =>
      xOf(this.#positions[row] ?? 0, this.#span, this.#pane.clientWidth)
    );
    render(byId("marks"), [
      element("rect", { class: "shade", x: left, y: 18, width: right - left, height: "100%" }),
      element("rect", { class: "cursor", x: cursor - 0.5, y: 18, width: 1, height: "100%" }),
    ]);
  }
}
