// Elements as plain data. Users' text is only ever a child or a value, so it cannot become markup.
/** @import { Markup } from "./types.ts" */

/**
 * A child may be a list of children, or `false` for none.
 * @param {string} tag
 * @param {Markup["attributes"]} attributes
 * @param {(Markup | string | false | (Markup | string)[])[]} children
 * @returns {Markup}
 */
export function element(tag, attributes, ...children) {
  return { tag, attributes, children: children.flat().filter((child) => child !== false) };
}

/**
 * Text for XML or HTML. What XML cannot hold at all becomes the replacement character.
 * @param {string} text
 * @returns {string}
 */
export function escapeText(text) {
  return text.replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`)
    .replace(/[\ufffe\uffff\p{Cs}]/gu, "\ufffd");
}

/**
 * @param {Markup | string} markup
 * @returns {string}
 */
export function toXml(markup) {
  if (typeof markup === "string") return escapeText(markup);
  const { tag, attributes, children } = markup;
  const pairs = Object.entries(attributes)
    .map(([name, value]) => ` ${name}="${escapeText(String(value))}"`).join("");
  if (children.length === 0) return `<${tag}${pairs}/>`;
  const between = tag === "svg" || tag === "g" ? "\n" : "";
  return `<${tag}${pairs}>${["", ...children.map(toXml), ""].join(between)}</${tag}>`;
}
