// Messages on a pair of virtio rings: see Linux's virtio_rpmsg_bus.c and rpmsg/ns.h.
import { SocError } from "../../engine/support/errors.ts";
import { hexBytes } from "../../engine/support/format.ts";
import { struct, wire } from "../../engine/registers/wire.ts";

/** The rings, by their number in the resource table. */
export const TO_HOST = 0;
export const TO_CORE = 1;
export const BUFFER_SIZE = 512;
export const MAX_BUFFERS = 256;
export const NAME_SERVICE = 53;
export const NAME_SERVICE_FEATURE = 1;
/** The host's addresses below this are kept for well-known services. */
export const FIRST_ADDRESS = 1024;

export const header = struct({
  source: wire.u32,
  destination: wire.u32,
  reserved: wire.u32,
  length: wire.u16,
  flags: wire.u16,
});
export const announcement = struct({ name: wire.text(32), address: wire.u32, destroy: wire.u32 });
/** What TI's IPC sends, and TI's kernels accept beside the usual one. */
const describedAnnouncement = struct({
  name: wire.text(32),
  description: wire.text(32),
  address: wire.u32,
  destroy: wire.u32,
});

const MAX_PAYLOAD = BUFFER_SIZE - header.size;

/** One rpmsg message. */
export interface RpmsgMessage {
  readonly source: number;
  readonly destination: number;
  readonly data: Uint8Array;
}

/** An endpoint with a name. */
export interface RpmsgService {
  readonly name: string;
  readonly address: number;
}

/** A copy of bytes, or the UTF-8 of text, that fits a buffer. */
export function payloadOf(data: Uint8Array | string): Uint8Array {
  const bytes = typeof data === "string" ? new TextEncoder().encode(data) : data;
  if (!(bytes instanceof Uint8Array)) throw new SocError("a message is a Uint8Array or a string");
  if (bytes.length <= MAX_PAYLOAD) return new Uint8Array(bytes);
  throw new SocError(`a message has at most ${MAX_PAYLOAD} bytes, not ${bytes.length}`);
}

export function encodeMessage({ source, destination, data }: RpmsgMessage): Uint8Array {
  const bytes = new Uint8Array(header.size + data.length);
  bytes.set(header.encode({ source, destination, length: data.length }));
  bytes.set(data, header.size);
  return bytes;
}

/** The message in the used part of a buffer, or what is wrong with it. */
export function decodeMessage(bytes: Uint8Array): RpmsgMessage | string {
  if (bytes.length < header.size) return `its ${bytes.length} bytes cannot hold the header`;
  const { source, destination, length } = header.decode(bytes);
  const room = bytes.length - header.size;
  if (length > room) return `its header claims ${length} bytes, but ${room} follow`;
  return { source, destination, data: bytes.slice(header.size, header.size + length) };
}

/** An announcement of either form, if the data has the size of one. */
export function decodeAnnouncement(
  data: Uint8Array,
): RpmsgService & { destroy: number } | undefined {
  return [announcement, describedAnnouncement].find(({ size }) => size === data.length)?.decode(
    data,
  );
}

/** Bytes as quoted text if they are that, with or without a final NUL, and else in hexadecimal. */
export function describeRpmsgPayload(data: Uint8Array): string {
  const text = new TextDecoder().decode(data.at(-1) === 0 ? data.subarray(0, -1) : data);
  const isText = !/[^\P{C}\n\t]|\ufffd/u.test(text) && (text !== "" || data.length === 0);
  return isText ? JSON.stringify(text) : `[${hexBytes(data)}]`;
}

/** A buffer in a line. */
export function describeMessage(bytes: Uint8Array): string {
  const message = decodeMessage(bytes);
  if (typeof message === "string") return `malformed: ${message}`;
  const { source, destination, data } = message;
  const announced = destination === NAME_SERVICE && decodeAnnouncement(data);
  if (announced) {
    const { name, address, destroy } = announced;
    return `${destroy & 1 ? "withdraw" : "announce"} ${JSON.stringify(name)} at ${address}`;
  }
  const rest = data.length > 32 ? ` and ${data.length - 32} bytes more` : "";
  return `${source} → ${destination} ${describeRpmsgPayload(data.subarray(0, 32))}${rest}`;
}
