// The trace as one page that holds its own script, style and data, and may load nothing else.
import chartStyle from "./page/chart.css" with { type: "text" };
import pageStyle from "./page/page.css" with { type: "text" };
import template from "./page/page.html" with { type: "text" };
import chart from "./page/chart.js" with { type: "text" };
import chartView from "./page/chart_view.js" with { type: "text" };
import details from "./page/details.js" with { type: "text" };
import dom from "./page/dom.js" with { type: "text" };
import filters from "./page/filters.js" with { type: "text" };
import layout from "./page/layout.js" with { type: "text" };
import main from "./page/main.js" with { type: "text" };
import markup from "./page/markup.js" with { type: "text" };
import packing from "./page/packing.js" with { type: "text" };
import numbers from "./page/numbers.js" with { type: "text" };
import summary from "./page/summary.js" with { type: "text" };
import timeline from "./page/timeline.js" with { type: "text" };
import timelineView from "./page/timeline_view.js" with { type: "text" };
import { escapeText } from "./page/markup.js";
import { pack } from "./page/packing.js";
import type { Picture } from "./page/types.ts";
import { themed } from "./palette.ts";

/** The source of each file of the page's script. */
const MODULES = {
  "chart.js": chart,
  "chart_view.js": chartView,
  "details.js": details,
  "dom.js": dom,
  "filters.js": filters,
  "layout.js": layout,
  "main.js": main,
  "markup.js": markup,
  "packing.js": packing,
  "numbers.js": numbers,
  "summary.js": summary,
  "timeline.js": timeline,
  "timeline_view.js": timelineView,
};

export function tracePage(picture: Picture): string {
  const parts: Readonly<Record<string, string>> = {
    title: `<title>${escapeText(picture.title)} · socsh</title>`,
    style: `<style>\n${themed(chartStyle + pageStyle)}</style>`,
    picture: `<script id="picture" type="application/json">${inScript(pack(picture))}</script>`,
    modules: `<script type="importmap">${inScript({ imports: moduleUrls() })}</script>`,
  };
  return template.replace(/<!-- (\w+) -->/g, (_, name: string) => parts[name]);
}

/** A module in a data URL has no neighbours, so they are imported by names in an import map. */
function moduleUrls(): Record<string, string> {
  return Object.fromEntries(
    Object.entries(MODULES).map(([name, source]) => [
      `page/${name}`,
      `data:text/javascript,${encodeURIComponent(source.replaceAll('from "./', 'from "page/'))}`,
    ]),
  );
}

/** JSON in which no text can end the script element around it. */
function inScript(value: unknown): string {
  return JSON.stringify(value).replaceAll("<", "\\u003c");
}
