// The syntax of a line: commands between semicolons, words between blanks, quotes, and comments.
import { SocError } from "../library.ts";

/** Splits a line at its semicolons and drops its comment. Quotes and brackets protect both. */
export function splitCommands(line: string): string[] {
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
    else if ("([{".includes(character)) depth++;
    else if (")]}".includes(character)) depth = Math.max(0, depth - 1);
    else if (depth > 0) continue;
    else if (character === "#" && (at === start || /\s/.test(line[at - 1]))) end = at;
    else if (character === ";") {
      commands.push(line.slice(start, at));
      start = at + 1;
    }
  }
  return [...commands, line.slice(start, end)].map((text) => text.trim()).filter(Boolean);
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
