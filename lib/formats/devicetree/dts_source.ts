import { asText } from "../../engine/support/text.ts";

/** A file that a DTS names. */
export interface Included {
  /** Its path, for messages. */
  readonly file: string;
  readonly bytes: Uint8Array;
}

/** Finds the file that the file `from` calls `name`. It throws an `InputError` if it cannot. */
export type Open = (name: string, from: string) => Included;

/** From `at` on, the text came from `file`, beginning with its `line`. */
interface Marker {
  readonly at: number;
  readonly file: string;
  readonly line: number;
}

/** The text of one DTS file, and where each part of it came from. */
export class Source {
  readonly file: string;
  readonly text: string;
  /** Positions count through all the files of a tree. This is that of the first character. */
  readonly base: number;
  readonly #markers: Marker[];
  readonly #open: Open | undefined;
  readonly #originals = new Map<string, string[] | undefined>();
  #lineStarts: number[] | undefined;

  constructor(file: string, text: string, base: number, open?: Open) {
    this.file = file;
    this.text = text;
    this.base = base;
    this.#open = open;
    this.#markers = [{ at: 0, file, line: 1 }];
  }

  /** The file that the text read so far ends in. */
  get currentFile(): string {
    return this.#markers.at(-1)!.file;
  }

  /** Notes one of the line markers that `cpp` leaves. */
  mark(marker: Marker): void {
    this.#markers.push(marker);
  }

  /** `file:line:column`, as it was before `cpp`. */
  place(position: number): string {
    const at = position - this.base;
    const marker = this.#markers[lastNotAfter(this.#markers, at, (marker) => marker.at)];
    const starts = this.#lineStarts ??= [
      0,
      ...Array.from(this.text.matchAll(/\n/g), ({ index }) => index + 1),
    ];
    const [first, row] = [marker.at, at].map((at) => lastNotAfter(starts, at, Number));
    const line = marker.line + row - first;
    const before = this.text.slice(starts[row], at);
    const original = marker === this.#markers[0] ? undefined : this.#linesOf(marker.file);
    const column = original?.[line - 1] === undefined
      ? before.length
      : columnIn(original[line - 1], before, /\S/.test(this.text[at] ?? ""));
    return `${marker.file}:${line}:${column + 1}`;
  }

  #linesOf(file: string): string[] | undefined {
    if (!this.#originals.has(file)) {
      this.#originals.set(file, undefined);
      try {
        this.#originals.set(file, asText(this.#open!(file, "").bytes)?.split("\n"));
      } catch {
        // The output of `cpp` may have travelled without its sources.
      }
    }
    return this.#originals.get(file);
  }
}

/**
 * `cpp` squeezes blanks, drops comments and expands macros. This finds the end of `before` in the
 * line as it was written, or else the first macro on the way there.
 */
function columnIn(line: string, before: string, atToken: boolean): number {
  const blank = /(?:\s|\/\*.*?\*\/)*/y;
  const skip = (at: number): number => {
    blank.lastIndex = at;
    blank.test(line);
    return blank.lastIndex;
  };
  let at = 0;
  for (const character of before.replace(/\s/g, "")) {
    at = skip(at);
    if (!line.startsWith(character, at)) return at;
    at += character.length;
  }
  return atToken ? skip(at) : at;
}

/** The index of the last item whose key is at most `value`. The first one's must be. */
export function lastNotAfter<T>(
  items: readonly T[],
  value: number,
  key: (it: T) => number,
): number {
  let low = 0;
  let high = items.length;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (key(items[middle]) <= value) low = middle;
    else high = middle;
  }
  return low;
}
