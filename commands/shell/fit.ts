// Text and tables that fit a terminal: lines break between words, and cells within their columns.

const ESCAPE = "\x1b";
const COLOUR = new RegExp(`${ESCAPE}\\[(\\d+)m`, "g");
/** The codes that end a colour or a weight. */
const RESETS = ["22", "39"];
/** A column of prose is not squeezed below this while another can give way. */
const COMFORTABLE = 24;
/** A word and the blanks before it. An option keeps its value, and a number its unit. */
const WORD = / *(?:\[--\S+ [^\s[\]]+\]\S*|\S+(?:(?<=\d) (?:[nµm]?s|[kMG]?Hz|[KMG]iB)\b\S*)?)/g;
export const GAP = "  ";

export function widthOf(text: string): number {
  return (text.includes(ESCAPE) ? text.replace(COLOUR, "") : text).length;
}

/** Breaks text at blanks. A word that is too long stays whole, on a line of its own. */
export function breakWords(text: string, width: number, laterWidth = width): string[] {
  if (widthOf(text) <= width) return [text];
  const lines = [""];
  for (const word of text.match(WORD) ?? []) {
    const line = lines.at(-1)!;
    const fits = widthOf(line + word) <= (lines.length === 1 ? width : laterWidth);
    if (fits || line === "") lines[lines.length - 1] += word;
    else lines.push(word.trimStart());
  }
  return withOwnColours(lines);
}

/** Ends each line's colours with it and takes them up on the next, past any neighbouring cell. */
function withOwnColours(lines: readonly string[]): string[] {
  const paint = (codes: readonly string[]): string =>
    codes.map((it) => `${ESCAPE}[${it}m`).join("");
  let open: string[] = [];
  return lines.map((line) => {
    const opening = paint(open);
    for (const [, code] of line.matchAll(COLOUR)) {
      open = RESETS.includes(code) ? open.slice(0, -1) : [...open, code];
    }
    return opening + line + (open.length > 0 ? paint(RESETS) : "");
  });
}

/** Breaks each line that is too long. What follows a break is indented. */
export function wrap(text: string, width: number | undefined): string {
  if (width === undefined) return text;
  return text.split("\n").map((line) => {
    if (line.length <= width) return line;
    const indent = hangOf(line.replace(COLOUR, ""), width);
    return breakWords(line, width, width - indent).join(`\n${" ".repeat(indent)}`);
  }).join("\n");
}

/** A line that is laid out with gaps goes on under its last part, and any other a little indented. */
function hangOf(line: string, width: number): number {
  const [lead] = /^.*\S {2,}(?=\S)/.exec(line.slice(0, width / 2)) ?? [];
  return lead?.length ?? line.search(/\S|$/) + GAP.length;
}

/** Narrows columns, the widest first, until they fit or each is down to its longest word. */
export function narrowColumns(
  rows: readonly (readonly string[])[],
  natural: readonly number[],
  room: number,
): number[] {
  const widths = [...natural];
  let excess = widths.reduce((sum, width) => sum + width + GAP.length, -GAP.length) - room;
  if (excess <= 0) return widths;
  const longestWords = widths.map(() => 0);
  for (const row of rows) {
    row.forEach((cell, i) => {
      for (const word of breakWords(cell, 0)) {
        longestWords[i] = Math.max(longestWords[i], widthOf(word));
      }
    });
  }
  const last = widths.length - 1;
  // The last column gives way first, since a break there leaves the others in line.
  const taken = Math.min(excess, widths[last] - Math.max(longestWords[last], COMFORTABLE));
  if (taken > 0) {
    widths[last] -= taken;
    excess -= taken;
  }
  for (; excess > 0; excess--) {
    const yielding = widths.map((width, i) => width > longestWords[i] ? width : 0);
    const widest = Math.max(...yielding);
    if (widest === 0) break;
    widths[yielding.lastIndexOf(widest)]--;
  }
  return widths;
}
