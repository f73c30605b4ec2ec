// What the commands for the CPM and the QUICC Engine share.
import { QuiccProcessor } from "../../../lib/chips/qoriq/quicc/model/processor.ts";
import { hexBytes, only, type Soc, SocError } from "../../library.ts";
import { flag, many, type Type } from "../../shell/command.ts";
import type { Session } from "../../shell/session.ts";
import { byte, named, text } from "../../shell/types.ts";

type Class<T> = abstract new (...args: never[]) => T;

/** The parts of a class, with a node in the tree or without. */
export function partsOf<T>(soc: Soc, type: Class<T>): T[] {
  return soc.model(QuiccProcessor).units(type);
}

/** A part by the name of its node or of its hardware, or by any other name of its device. */
export function partCalled<T>(soc: Soc, type: Class<T>, name: string): T {
  const devices = soc.devices().filter(({ path, kind }) => name === path || name === kind);
  const label = devices.length > 0 ? only(devices, `"${name}"`).name : name;
  return soc.model(QuiccProcessor).unit(type, label);
}

/** The name of a part's node, by which to find its driver. */
export function deviceOf(soc: Soc, { label }: { readonly label: string }): string {
  if (soc.devices().some(({ name }) => name === label)) return label;
  throw new SocError(`no host driver runs ${label}, which has no node in the tree`, {
    hint: "use its registers, which `regs` lists with those of the CPM or the QUICC Engine",
  });
}

export function partName(type: Class<{ readonly label: string }>): Type<string> {
  return named(({ soc }) =>
    soc.models(QuiccProcessor).flatMap((engine) => engine.units(type)).map(({ label }) => label)
  );
}

/** Data to send: words of text, or with `--bytes` numbers. */
export const data = many(text);
export const bytesFlag = flag("take the data as numbers, a byte each");

export function dataOf(session: Session, words: readonly string[], asBytes: boolean): Uint8Array {
  return asBytes
    ? Uint8Array.from(words, (word) => byte.parse(word, session))
    : new TextEncoder().encode(words.join(" "));
}

/** Bytes as quoted text if they are plain ASCII, and else in hexadecimal. */
export function showBytes(bytes: Uint8Array): string {
  if (bytes.length === 0) return "nothing";
  const isText = bytes.every((code) => (code >= 0x20 && code < 0x7f) || [9, 10, 13].includes(code));
  return isText ? JSON.stringify(new TextDecoder().decode(bytes)) : hexBytes(bytes);
}
