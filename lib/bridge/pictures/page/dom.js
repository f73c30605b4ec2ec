// The page's few dealings with the document.
/** @import { Markup } from "./types.ts" */

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * Replaces what an element holds. The children of an SVG element are SVG too.
 * @param {Element} parent
 * @param {readonly (Markup | string)[]} children
 */
export function render(parent, children) {
  parent.replaceChildren();
  for (const child of children) {
    if (typeof child === "string") {
      parent.append(child);
      continue;
    }
    const node = document.createElementNS(parent.namespaceURI, child.tag);
    for (const [name, value] of Object.entries(child.attributes)) {
      node.setAttribute(name, String(value));
    }
    render(node, child.children);
    parent.append(node);
  }
}

/**
 * Calls `action` with the row of whatever is clicked in `parent` that has a `data-row`.
 * @param {HTMLElement} parent
 * @param {(row: number) => void} action
 */
export function onRowClick(parent, action) {
  parent.addEventListener("click", ({ target }) => {
    const link = /** @type {Element} */ (target).closest("[data-row]");
    if (link) action(Number(link.getAttribute("data-row")));
  });
}

/**
 * Gives keys their actions while the focus is within `parent`, unless it is in a text field.
 * @param {HTMLElement} parent
 * @param {Record<string, () => void>} actions
 */
export function onKeys(parent, actions) {
  parent.addEventListener("keydown", (event) => {
    const isTyping = event.target instanceof HTMLInputElement && event.target.type === "search";
    const isBrowsers = event.ctrlKey || event.metaKey || event.altKey;
    if (isTyping || isBrowsers || !Object.hasOwn(actions, event.key)) return;
    event.preventDefault();
    event.stopPropagation();
    actions[event.key]();
  });
}
