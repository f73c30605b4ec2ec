// Compares the manual's transcripts with what socsh prints.
import { expect } from "vitest";

export const SHELL_PROMPT = /^[\w-]+(?: \(bare\))?> /m;

/** Each line that a transcript types at a prompt, with the output shown under it. */
export function exchangesIn(transcript, prompt) {
  return transcript.split(prompt).slice(1).map((exchange) => {
    const end = exchange.indexOf("\n");
    return { line: exchange.slice(0, end), shown: exchange.slice(end + 1) };
  });
}

/** A line of `...` stands for any number of lines, and ` ...` for the rest of a line. */
export function expectAsShown(printed, shown) {
  const linesPattern = (lines) => lines.split(/ \.\.\.$/m).map(RegExp.escape).join(".*");
  const pattern = shown.split(/^ *\.\.\.\n/m).map(linesPattern).join("(?:.*\\n)*");
  if (!new RegExp(`^${pattern}$`).test(printed)) expect(printed).toBe(shown);
}
