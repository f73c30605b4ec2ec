// The heading of the page, and the cards that say what went wrong.
/** @import { Card, Markup, Picture } from "./types.ts" */
import { element } from "./markup.js";
import { countText, timeText } from "./numbers.js";

const LABELS = { failure: "Failed", cause: "Likely cause", why: "Why", finding: "Finding" };

/**
 * @param {Picture} picture
 * @returns {Markup[]}
 */
export function drawHeading({ title, facts, start, end, dropped }) {
  const heading = [
    element("h1", {}, title),
    element("p", {}, [...facts, `${timeText(start)} to ${timeText(end)}`].join(" · ")),
  ];
  if (dropped === 0) return heading;
  const warning = element(
    "p",
    { class: "irq" },
    `${countText(dropped)} older entries were dropped. To keep more, run `,
    element("code", {}, "trace keep"),
    " or set ",
    element("code", {}, "soc.trace.capacity"),
    " first.",
  );
  return [...heading, warning];
}

/**
 * @param {Picture} picture
 * @returns {Markup[]}
 */
export function drawCards(picture) {
  if (picture.cards.length === 0) {
    return [element("p", { class: "hint" }, "There are no findings.")];
  }
  return picture.cards.map((card) => drawCard(card, picture));
}

/**
 * @param {Card} card
 * @param {Picture} picture
 */
function drawCard({ kind, text, advice, time, count, where, row, lead }, { rows }) {
  const moment = row === undefined
    ? element("span", {}, `at ${timeText(time)}, which is not in this trace`)
    : link(row, `at ${timeText(time)}`);
  const label = count > 1 ? `${LABELS[kind]}, ${countText(count)} times` : LABELS[kind];
  return element(
    "article",
    { class: kind === "why" ? "card" : "card alarming" },
    element("h3", {}, element("strong", {}, label), moment),
    element("p", {}, text),
    where !== "" && element("p", {}, element("b", {}, "In: "), where),
    advice !== "" && element("p", {}, element("b", {}, "Next: "), advice),
    lead !== undefined && element(
      "p",
      {},
      element("b", {}, `Last at ${rows[lead].device}: `),
      link(lead, `${rows[lead].text}, at ${timeText(rows[lead].time)}`),
    ),
  );
}

/**
 * @param {number} row
 * @param {string} text
 */
function link(row, text) {
  return element("a", { href: "#chart", "data-row": row }, text);
}
