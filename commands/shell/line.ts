// The syntax of a line: commands between semicolons, words between blanks, quotes, and comments.
import { SocError } from "../library.ts";

/** A bracket that is never closed fails here, before it has swallowed a huge file. */
const LONGEST_JOINED = 2 ** 15;

/** Splits a line at its semicolons and drops its comment. Quotes and brackets protect both. */
export function splitCommands(line: string): string[] {
  return scan(line).commands;
}

/** Whether a line ends in JavaScript with a bracket or a template open, so that more must follow. */
export function isUnfinished(line: string): boolean {
  if (line.length > LONGEST_JOINED || !/\bjs\s/.test(line)) return false;
  const { commands, isOpen } = scan(line);
  const [, code] = /^js\s(.*)/s.exec(innermost(commands.at(-1) ?? "")) ?? [];
  // A bracket in a regular expression or a comment only seems to be open.
  return isOpen && code !== undefined && !isJavaScript(`async () => {${code}\n}`);
}

export function isJavaScript(code: string): boolean {
  try {
    return Boolean(new Function(code));
  } catch {
    return false;
  }
}

/** The lines of a text, each with its number, and with those that finish it joined to it. */
export function* wholeLines(lines: readonly string[]): Generator<[number, string]> {
  for (let next = 0; next < lines.length;) {
    const number = next + 1;
    let line = lines[next++];
    while (next < lines.length && isUnfinished(line)) line += `\n${lines[next++]}`;
    yield [number, line];
  }
}

/** Takes off a prompt that was pasted with its line, such as `lab> ` or `k2g (bare)> `. */
export function withoutPrompt(line: string): string {
  return line.replace(/^\s*[\w.+@-]+(?: \(bare\))?>(?:\s|$)/, "");
}

/** A command without the `try`, `repeat` and `let` around it. */
export function innermost(command: string): string {
  return command.replace(/^(?:try\s+|repeat\s+\S+\s+|let\s+[^\s=]+\s*=\s*)+/, "");
}

function scan(line: string): { commands: string[]; isOpen: boolean } {
  const commands: string[] = [];
  let start = 0;
  let end = line.length;
  let depth = 0;
  let quote = "";
  for (let at = 0; at < end; at++) {
    const character = line[at];
    if (character === "\\" && quote !== "'") at++;
    else if (quote) quote = character === quote ? "" : quote;
    else if ("\"'`".includes(character)) quote = character;
    else if (depth > 0 && /^\s\/\//.test(line.slice(at, at + 3))) at = endOfLine(line, at + 1);
    else if ("([{".includes(character)) depth++;
    else if (")]}".includes(character)) depth = Math.max(0, depth - 1);
    else if (depth > 0) continue;
    else if (character === "#" && (at === start || /\s/.test(line[at - 1]))) end = at;
    else if (character === ";") {
      commands.push(line.slice(start, at));
      start = at + 1;
    }
  }
  return {
    commands: [...commands, line.slice(start, end)].map((text) => text.trim()).filter(Boolean),
    isOpen: quote === "`" || (depth > 0 && quote === ""),
  };
}

/** Where the line that `at` lies in has its last character. A comment of JavaScript ends there. */
function endOfLine(text: string, at: number): number {
  return `${text}\n`.indexOf("\n", at) - 1;
}

/** A command's words as they were typed, quotes and all, and where each begins. */
export function rawWords(command: string): { text: string; index: number }[] {
  return [...command.matchAll(/(?:\\.|'[^']*'|"(?:\\.|[^"\\])*"|\S)+/gs)]
    .map(({ 0: text, index }) => ({ text, index }));
}

export const REDIRECTIONS: readonly string[] = [">", ">>", "|"];

/** A command, and from its first `>`, `>>` or `|` on the rest. `js` and `expect` keep those signs. */
export function splitRedirection(command: string): [string, string | undefined] {
  const mayHaveOne = /[>|]/.test(command) && !/^(js|expect)\s/.test(innermost(command));
  const sign = mayHaveOne && rawWords(command).find(({ text }) => REDIRECTIONS.includes(text));
  if (!sign) return [command, undefined];
  if (sign.index === 0) throw new SocError(`${sign.text} needs a command before it`);
  return [command.slice(0, sign.index).trimEnd(), command.slice(sign.index)];
}

/** A word such as `>out.txt`, which is an argument though it may be meant as a redirection. */
export function gluedRedirection(command: string): string | undefined {
  if (!/\s[>|]/.test(command) || /^(js|expect)\s/.test(innermost(command))) return undefined;
  return rawWords(command).find(({ text }) => /^(>>?|\|)[\w./~$]/.test(text))?.text;
}

/** Splits a command into words. A backslash protects a blank, a quote or a semicolon. */
export function splitWords(command: string): string[] {
  const words: string[] = [];
  let word: string | undefined;
  let quote = "";
  for (let at = 0; at < command.length; at++) {
    const character = command[at];
    if (character === "\\" && quote !== "'" && /[\s"';#\\()[\]{}`]/.test(command[at + 1] ?? "")) {
      word = (word ?? "") + command[++at];
    } else if (quote ? character === quote : "\"'".includes(character)) {
      word ??= "";
      quote = quote ? "" : character;
    } else if (quote || !/\s/.test(character)) word = (word ?? "") + character;
    else if (word !== undefined) {
      words.push(word);
      word = undefined;
    }
  }
  if (quote) {
    throw new SocError(`a ${quote} is never closed`, {
      hint: `write \\${quote} for the character`,
    });
  }
  return word === undefined ? words : [...words, word];
}

/** The word that `splitWords` reads as `text`. */
export function escapeWord(text: string): string {
  return text.replace(/[\s"';#\\()[\]{}`]/g, "\\$&");
}
