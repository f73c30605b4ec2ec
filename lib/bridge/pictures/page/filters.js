// The controls that pick which rows the chart shows: by text, by kind and by party.
/** @import { Row } from "./types.ts" */
import { styleOf } from "./chart.js";
import { byId, onKeys, render } from "./dom.js";
import { element } from "./markup.js";
import { countText } from "./numbers.js";

const SCREENFUL = 24;

export class Filters {
  #form = /** @type {HTMLFormElement} */ (byId("filters"));
  #rows;
  #show;

  /**
   * @param {readonly Row[]} rows
   * @param {(shown: number[]) => void} show
   */
  constructor(rows, show) {
    this.#rows = rows;
    this.#show = show;
    render(byId("kinds"), checkboxes("kind", rows.map(({ kind }) => kind), styleOf));
    const parties = rows.flatMap(({ from, to }) => from === to ? [from] : [from, to]);
    render(byId("parties"), checkboxes("party", parties, () => ""));
    this.#form.addEventListener("input", () => this.#apply());
    this.#form.addEventListener("submit", (event) => {
      event.preventDefault();
      byId("chart").focus();
    });
    byId("show-all").addEventListener("click", () => this.showAll());
    onKeys(document.body, { "/": () => byId("search").focus(), Escape: () => this.showAll() });
  }

  showAll() {
    this.#form.reset();
    this.#apply();
  }

  /** Hides register accesses, if they would bury the messages that they carry. */
  showOverview() {
    const hasMessages = this.#rows.some(({ kind }) => styleOf(kind) === "message");
    const isCrowded = hasMessages && this.#rows.length > SCREENFUL;
    for (const box of byId("kinds").querySelectorAll("input")) {
      box.checked = !isCrowded || (box.value !== "read" && box.value !== "write");
    }
    this.#apply();
  }

  #apply() {
    const values = new FormData(this.#form);
    const kinds = new Set(values.getAll("kind"));
    const parties = new Set(values.getAll("party"));
    const wanted = String(values.get("text")).toLowerCase();
    const shown = [...this.#rows.keys()].filter((index) => {
      const { kind, from, to, text } = this.#rows[index];
      return kinds.has(kind) && parties.has(from) && parties.has(to) &&
        (wanted === "" || `${from} ${to} ${text}`.toLowerCase().includes(wanted));
    });
    const total = this.#rows.length;
    byId("shown").textContent = `${countText(shown.length)} of ${countText(total)} shown`;
    byId("narrowed").hidden = shown.length === total;
    this.#show(shown);
  }
}

/**
 * A ticked box for each different word, with how often it occurs.
 * @param {string} name
 * @param {readonly string[]} words
 * @param {(word: string) => string} classOf
 */
function checkboxes(name, words, classOf) {
  /** @type {Map<string, number>} */
  const counts = new Map();
  for (const word of words) counts.set(word, (counts.get(word) ?? 0) + 1);
  return [...counts].map(([word, count]) =>
    element(
      "label",
      { class: classOf(word) },
      element("input", { type: "checkbox", name, value: word, checked: "" }),
      word,
      element("small", {}, countText(count)),
    )
  );
}
