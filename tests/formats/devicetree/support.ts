import { spawnSync } from "node:child_process";
import { it } from "vitest";
import { readTree } from "../../../mod.ts";
import { dts } from "../../support/boards.ts";
import { thrown } from "../../support/machine.ts";
import { hasProgram } from "../../support/programs.ts";

/** The tree of a DTS, given without its first line. */
export const parse = (text) => readTree(dts(`/dts-v1/;\n${text}`), "a.dts");

/** The message with which such a DTS is refused. */
export const refusal = (text) => thrown(() => parse(text)).message;

/** The bytes of a value, in hexadecimal. */
export const valueOf = (value) => parse(`/ { p = ${value}; };`).root.properties.get("p").toHex();

/** What a promise is rejected with. */
export const rejection = (promise) =>
  promise.then(() => Promise.reject(new Error("nothing was thrown")), (error) => error);

/** `it`, for tests that need these programs. Without them they report themselves skipped. */
export const itWith = (...programs) => programs.every(hasProgram) ? it : it.skip;

/** What a program prints. */
export function output([program, ...args], input = "", cwd = undefined) {
  const { status, stdout, stderr } = spawnSync(program, args, { input, cwd, maxBuffer: 1 << 26 });
  if (status !== 0) throw new Error(`${program}: ${stderr}`);
  return new Uint8Array(stdout);
}

/** The ways in which people save a text. */
export function savedForms(text) {
  const utf8 = (text) => new TextEncoder().encode(text);
  const utf16 = (text, shifts) =>
    Uint8Array.from([...text].flatMap((c) => shifts.map((shift) => c.charCodeAt(0) >> shift)));
  const crlf = text.replaceAll("\n", "\r\n");
  return {
    "a byte-order mark": utf8(`\ufeff${text}`),
    "CRLF": utf8(crlf),
    "CR": utf8(text.replaceAll("\n", "\r")),
    "UTF-16LE": utf16(`\ufeff${crlf}`, [0, 8]),
    "UTF-16BE": utf16(`\ufeff${text}`, [8, 0]),
    "UTF-16 without a mark": utf16(text, [0, 8]),
    "Latin-1": Uint8Array.from(text, (c) => c.charCodeAt(0)),
    "blank lines": utf8(`\n${text.replaceAll("\n", "\n \t\n")}`),
    "no final newline": utf8(text.trimEnd()),
  };
}
