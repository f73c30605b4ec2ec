import { InputError } from "../../engine/support/errors.ts";
import { formatSize } from "../../engine/support/format.ts";
import { decodeText } from "../../engine/support/text.ts";
import { unescape } from "./dts_expression.ts";
import { type Included, lastNotAfter, type Open, Source } from "./dts_source.ts";
import { MAX_DEPTH, MAX_INCLUDES, MAX_TREE_BYTES } from "./limits.ts";

const BLANK = /\s+|\/\/[^\n]*/y;
const INCLUDE = /\/include\/\s*"([^"\n]*)"/y;
const MARKER = /#(?:line)?[ \t]+(\d{1,9})[ \t]+"([^\n]*)"[^"\n]*\n?/y;
const DIRECTIVE = /#[ \t]*(?:include|define|undef|if|ifn?def|error|warning|pragma)(?=[\s<"(!])/y;
const [SPACE, HASH, SLASH, TILDE] = [..." #/~"].map((character) => character.charCodeAt(0));

/** A DTS that has to go through the C preprocessor first. */
export class NeedsPreprocessor extends InputError {}

/** A cursor in DTS text. Tokens depend on their context, so the parser says what it wants. */
export class Scanner {
  readonly #open: Open | undefined;
  /** All that were opened, in order. */
  readonly #sources: Source[];
  /** Where to go on after each `/include/` that is being read. */
  readonly #outer: { source: Source; at: number }[] = [];
  #source: Source;
  #at = 0;
  #endOfToken = 0;
  readonly #spent = { files: 0, bytes: 0 };

  constructor(text: string, file: string, open?: Open) {
    this.#open = open;
    this.#source = new Source(file, text, 0, open);
    this.#sources = [this.#source];
    this.#spent.bytes = text.length;
  }

  /** Where the next token starts. */
  get position(): number {
    this.#skipToToken();
    return this.#here;
  }

  get atEnd(): boolean {
    this.#skipToToken();
    return this.#at === this.#source.text.length;
  }

  sees(literal: string): boolean {
    this.#skipToToken();
    return this.#source.text.startsWith(literal, this.#at);
  }

  accept(literal: string): boolean {
    if (!this.sees(literal)) return false;
    this.#consume(literal.length);
    return true;
  }

  expect(literal: string): void {
    if (this.accept(literal)) return;
    // A missing semicolon belongs to the line before, which is where people look for it.
    throw this.unexpected(`"${literal}"`, literal === ";" ? this.#endOfToken : undefined);
  }

  /** What a sticky pattern matches at the next token. */
  peek(pattern: RegExp): RegExpExecArray | undefined {
    this.#skipToToken();
    return this.#look(pattern);
  }

  /** Consumes what a sticky pattern matches. */
  match(pattern: RegExp): RegExpExecArray | undefined {
    const match = this.peek(pattern);
    if (match) this.#consume(match[0].length);
    return match;
  }

  /** Consumes text between two `quote`s, and returns it with its escapes as written. */
  quoted(quote: string): string | undefined {
    if (!this.sees(quote)) return undefined;
    const { text } = this.#source;
    const start = this.#at;
    for (let at = start + 1; at < text.length; at++) {
      if (text[at] === "\\") at++;
      else if (text[at] === quote) {
        this.#consume(at + 1 - start);
        return text.slice(start + 1, at);
      }
    }
    throw this.error("this string is never closed");
  }

  /** The file that a directive at `position` names. */
  open(name: string, position: number): Included {
    if (!this.#open) {
      const hint = "give the tree by its path, not as bytes";
      throw this.error(`there is no folder to look for "${name}" in`, position, hint);
    }
    if (++this.#spent.files > MAX_INCLUDES) {
      throw this.error(`a tree includes at most ${MAX_INCLUDES} files`, position);
    }
    let included: Included;
    try {
      included = this.#open(name, this.#source.currentFile);
    } catch (error) {
      throw error instanceof InputError ? this.error(error.message, position, error.hint) : error;
    }
    this.spend(included.bytes.length, position);
    return included;
  }

  /** Counts bytes that the text stands for towards the tree's size. */
  spend(bytes: number, position: number): void {
    if ((this.#spent.bytes += bytes) <= MAX_TREE_BYTES) return;
    const limit = formatSize(MAX_TREE_BYTES);
    throw this.error(`this makes the tree larger than the limit of ${limit}`, position);
  }

  unexpected(wanted: string, position = this.position): InputError {
    const found = this.peek(/[\w#@,.+-]{1,24}|./suy)?.[0];
    const what = found ? JSON.stringify(found) : "the end of the file";
    return this.error(`expected ${wanted}, found ${what}`, position);
  }

  error(message: string, position = this.position, hint?: string): InputError {
    return new InputError(`${this.place(position)}: ${message}`, { hint });
  }

  /** `file:line:column`. */
  place(position: number): string {
    return this.#sources[lastNotAfter(this.#sources, position, ({ base }) => base)].place(position);
  }

  get #here(): number {
    return this.#source.base + this.#at;
  }

  #consume(length: number): void {
    this.#at += length;
    this.#endOfToken = this.#here;
  }

  #look(pattern: RegExp): RegExpExecArray | undefined {
    pattern.lastIndex = this.#at;
    return pattern.exec(this.#source.text) ?? undefined;
  }

  #skipToToken(): void {
    for (;;) {
      const code = this.#source.text.charCodeAt(this.#at);
      if (code > SPACE && code <= TILDE && code !== HASH && code !== SLASH) return;
      if (code === SPACE) this.#at++;
      else if (!(code === HASH ? this.#skipMarker() : this.#skipFiller())) return;
    }
  }

  /** Passes blanks or a comment, or goes into an included file or out of it. */
  #skipFiller(): boolean {
    const { text } = this.#source;
    BLANK.lastIndex = this.#at;
    if (BLANK.test(text)) this.#at = BLANK.lastIndex;
    else if (text.startsWith("/*", this.#at)) {
      const end = text.indexOf("*/", this.#at + 2);
      if (end < 0) throw this.error("this comment is never closed", this.#here);
      this.#at = end + 2;
    } else if (text.startsWith("/include/", this.#at)) this.#include();
    else if (this.#at < text.length || this.#outer.length === 0) return false;
    else ({ source: this.#source, at: this.#at } = this.#outer.pop()!);
    return true;
  }

  #skipMarker(): boolean {
    const directive = this.#look(DIRECTIVE)?.[0];
    if (directive) throw this.#refuse(directive);
    const marker = this.#look(MARKER);
    if (!marker) return false;
    this.#at += marker[0].length;
    const file = new TextDecoder().decode(unescape(marker[2]));
    this.#source.mark({ at: this.#at, file, line: Number(marker[1]) });
    return true;
  }

  #refuse(directive: string): InputError {
    const message = `${this.place(this.#here)}: ${directive} needs the C preprocessor`;
    return this.#outer.length > 0
      ? new InputError(message, { hint: "bring this file in with #include, not with /include/" })
      : new NeedsPreprocessor(message, {
        hint: "boot() and loadTree() run cpp; readTree() cannot",
      });
  }

  #include(): void {
    const position = this.#here;
    const match = this.#look(INCLUDE);
    if (!match) throw this.error('/include/ takes a "file"', position);
    const { file, bytes } = this.open(match[1], position);
    this.#outer.push({ source: this.#source, at: this.#at + match[0].length });
    const chain = this.#outer.map(({ source }) => source.file);
    if (chain.includes(file)) {
      const loop = [...chain.slice(chain.indexOf(file)), file].join(" -> ");
      throw this.error(`the includes form a loop: ${loop}`, position);
    }
    if (chain.length === MAX_DEPTH) {
      throw this.error(`includes nest deeper than the limit of ${MAX_DEPTH} levels`, position);
    }
    const last = this.#sources.at(-1)!;
    const text = decodeText(bytes, file, "a DTS");
    this.#source = new Source(file, text, last.base + last.text.length + 1, this.#open);
    this.#sources.push(this.#source);
    this.#at = 0;
  }
}
