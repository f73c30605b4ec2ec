// The sequence chart alone, as an SVG file. The page draws its chart with the same code.
import chartStyle from "./page/chart.css" with { type: "text" };
import { drawHeadings, drawRows } from "./page/chart.js";
import { layOutFile } from "./page/layout.js";
import { element, toXml } from "./page/markup.js";
import type { Picture } from "./page/types.ts";
import { themed } from "./palette.ts";

const HEADINGS_TOP = 40;
const ROWS_TOP = 76;
const BOTTOM_MARGIN = 14;

export function chartSvg({ title, facts, rows }: Picture): string {
  const layout = layOutFile(rows);
  const { width } = layout;
  const height = ROWS_TOP + layout.height + BOTTOM_MARGIN;
  const heading = [title, ...facts].join(" · ");
  const svg = element(
    "svg",
    {
      xmlns: "http://www.w3.org/2000/svg",
      class: "chart",
      role: "img",
      width,
      height,
      viewBox: `0 0 ${width} ${height}`,
    },
    element("title", {}, `Sequence chart of ${heading}`),
    element("style", {}, themed(chartStyle)),
    // With a ground of its own it can be read on a site whose theme is not the system's.
    element("rect", {
      class: "ground",
      x: 0.5,
      y: 0.5,
      width: width - 1,
      height: height - 1,
      rx: 8,
    }),
    element("text", { class: "title", x: 16, y: 26 }, heading),
    element("g", { transform: `translate(0 ${HEADINGS_TOP})` }, drawHeadings(layout)),
    element("g", { transform: `translate(0 ${ROWS_TOP})` }, drawRows(layout, 0, layout.height)),
  );
  return `${toXml(svg)}\n`;
}
