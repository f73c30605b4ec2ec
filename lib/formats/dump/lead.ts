// What stands on a line before a row: nothing, a log's stamps and labels, or a command.

/** Time stamps, the marks of a quoted mail, and other words without letters. */
const STAMPS = /\[[^\]]*\]|\d[\d-]*T[\d:.,+-]+Z?|^[\s>]+/g;
const PROMPT = /(^|\s|[\w~\])])(=>|[#$%>]|\(gdb\))\s+[a-z./]/i;

/**
 * `none` has stamps at most. A `label` ends in a colon, as a driver's name does. `words` are
 * anything else, such as a command whose arguments look like a row.
 */
export function kindOfLead(lead: string): "none" | "label" | "words" {
  const text = lead.replace(STAMPS, "").trim();
  if (!/\p{L}/u.test(text)) return "none";
  return text.endsWith(":") ? "label" : "words";
}

/** Whether two lines may come from one source: their leads differ only in numbers and blanks. */
export function sameLead(a: string, b: string): boolean {
  return a === b || a.replace(/[\d\s]/g, "") === b.replace(/[\d\s]/g, "");
}

/** Whether a line is something typed at a prompt. */
export function isTyped(line: string): boolean {
  return PROMPT.test(line.replace(STAMPS, ""));
}
