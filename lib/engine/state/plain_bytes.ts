// Plain data as bytes: the length of a JSON text, that text, then the typed arrays that it counts
// off. What JSON lacks is an array whose first element is a tag; so is an array itself.
import { SocError } from "../support/errors.ts";

const TYPED = { Uint8Array, Uint16Array, Uint32Array, Int32Array, Float64Array };

export function encodePlain(value: unknown): Uint8Array {
  const blobs: Uint8Array[] = [];
  const tag = (item: unknown): unknown => {
    if (item === undefined) return ["undefined"];
    if (typeof item === "bigint") return ["bigint", String(item)];
    if (Object.is(item, -0)) return ["number", "-0"];
    if (typeof item === "number" && !Number.isFinite(item)) return ["number", String(item)];
    if (typeof item !== "object" || item === null) return item;
    if (Array.isArray(item)) return ["Array", Array.from(item, tag)];
    if (item instanceof Set) return ["Set", Array.from(item, tag)];
    if (item instanceof Map) return ["Map", Array.from(item, (pair) => pair.map(tag))];
    if (!ArrayBuffer.isView(item)) {
      return Object.fromEntries(Object.entries(item).map(([key, entry]) => [key, tag(entry)]));
    }
    const [type] = Object.entries(TYPED).find(([, type]) => item instanceof type) ?? [];
    if (!type) throw new SocError(`a ${item.constructor.name} cannot be saved in a file`);
    blobs.push(new Uint8Array(item.buffer, item.byteOffset, item.byteLength));
    return [type, item.byteLength];
  };
  const text = new TextEncoder().encode(JSON.stringify(tag(value)));
  const bytes = new Uint8Array(blobs.reduce((sum, { length }) => sum + length, 4 + text.length));
  new DataView(bytes.buffer).setUint32(0, text.length, true);
  let at = 4;
  for (const part of [text, ...blobs]) {
    bytes.set(part, at);
    at += part.length;
  }
  return bytes;
}

/** Throws if the bytes are not what `encodePlain` makes. */
export function decodePlain(bytes: Uint8Array): unknown {
  let at = 4 + new DataView(bytes.buffer, bytes.byteOffset, bytes.length).getUint32(0, true);
  const untag = (item: unknown): unknown => {
    if (typeof item !== "object" || item === null) return item;
    if (!Array.isArray(item)) {
      return Object.fromEntries(Object.entries(item).map(([key, entry]) => [key, untag(entry)]));
    }
    const [tag, content] = item;
    if (tag === "undefined") return undefined;
    if (tag === "bigint") return BigInt(content);
    if (tag === "number") return Number(content);
    if (tag === "Array") return content.map(untag);
    if (tag === "Set") return new Set(content.map(untag));
    if (tag === "Map") return new Map(content.map((pair: unknown[]) => pair.map(untag)));
    if (!Object.hasOwn(TYPED, tag) || !(content >= 0 && at + content <= bytes.length)) {
      throw new SocError("not plain data");
    }
    return new TYPED[tag as keyof typeof TYPED](
      new Uint8Array(bytes.subarray(at, at += content)).buffer,
    );
  };
  return untag(JSON.parse(new TextDecoder().decode(bytes.subarray(4, at))));
}
