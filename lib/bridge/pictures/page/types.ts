// What socsh hands to the page's script. The script is JavaScript, typed in comments, because a
// browser runs these very files. All times are in nanoseconds.

/** One row of the chart: an entry of the trace, or something that is true at its end. */
export interface Row {
  time: number;
  from: string;
  to: string;
  device: string;
  /** The entry's kind, or `why` or `failure`. */
  kind: string;
  text: string;
  /** The likely fix, or nothing. */
  advice: string;
}

/** A finding, a sentence of `why`, or the error that ended the run. */
export interface Card {
  kind: "failure" | "cause" | "why" | "finding";
  text: string;
  advice: string;
  time: number;
  count: number;
  /** The place in the driver's program, or nothing. */
  where: string;
  /** Its row, unless that was dropped or left out. */
  row?: number;
  /** The last row of the same device before it. */
  lead?: number;
}

/** An interrupt line, or the fill of a ring or a queue. Each list has an item for each change. */
export interface Wave {
  kind: "line" | "fill";
  name: string;
  peak: number;
  times: number[];
  /** The row at which, or after which, it changed; -1 is before the first. */
  rows: number[];
  values: number[];
}

export interface Picture {
  title: string;
  /** A few words each about the machine. */
  facts: string[];
  /** How many older entries the trace no longer had. */
  dropped: number;
  start: number;
  end: number;
  rows: Row[];
  cards: Card[];
  waves: Wave[];
}

/** A picture as the page stores it: each row is its time, and then indexes into `words`. */
export type PackedPicture = Omit<Picture, "rows"> & { rows: number[][]; words: string[] };

/** An element of HTML or SVG. A string among its children is always text. */
export interface Markup {
  tag: string;
  attributes: Record<string, string | number>;
  children: (Markup | string)[];
}

/** Where the parts of a chart go, in pixels. */
export interface Layout {
  rows: readonly Row[];
  /** The indexes of the rows that are shown. A place is an index into this list. */
  shown: readonly number[];
  /** The top of each place, and last the chart's height. */
  tops: Float64Array;
  /** The x of each party's lifeline. */
  lanes: Map<string, number>;
  processors: Set<string>;
  /** A pause at least this long is drawn as a break. */
  longPause: number;
  rowHeight: number;
  /** The right edge of findings' boxes. */
  noteRight: number;
  width: number;
  height: number;
}

/** The part of the run that the timeline shows. */
export interface Span {
  /** What `from` and `to` count: nanoseconds, or rows. */
  axis: "time" | "row";
  from: number;
  to: number;
}
