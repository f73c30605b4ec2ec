import { checkRange, SocError } from "../../../engine/support/errors.ts";

/** A copy of what a user wants sent, text being UTF-8. It may take up to `limit` bytes. */
export function toBytes(data: ArrayLike<number> | string, limit: number): Uint8Array {
  if (typeof data?.length !== "number") throw new SocError("the data must be text or bytes");
  const bytes = copyOf(data);
  if (bytes.length <= limit) return bytes;
  throw new SocError(`${bytes.length} bytes are too many: there is room for ${limit}`, {
    hint: "send them in parts",
  });
}

function copyOf(data: ArrayLike<number> | string): Uint8Array {
  if (typeof data === "string") return new TextEncoder().encode(data);
  if (data instanceof Uint8Array) return new Uint8Array(data);
  return Uint8Array.from(data, (byte) => checkRange("a byte", byte, 0, 0xff));
}
