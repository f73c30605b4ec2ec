// The envelope of a snapshot file: a header, then deflated plain data.
import { InputError, SocError } from "../engine/support/errors.ts";
import { formatSize } from "../engine/support/format.ts";
import { decodePlain, encodePlain } from "../engine/state/plain_bytes.ts";
import { GIB } from "../engine/support/units.ts";
import { struct, wire } from "../engine/registers/wire.ts";
import { joinBytes } from "../formats/devicetree/bytes.ts";

const MAGIC = "socsh-snap\r\n";
const FORMAT = 1;
/** Of the contents, before they are deflated. */
export const MAX_SNAPSHOT_BYTES = 2 * GIB;

/** The CRC-32 is of all that follows it. */
const header = struct({
  magic: wire.text(MAGIC.length),
  format: wire.u32,
  crc: wire.u32,
  inflatedSize: wire.u32,
});

export async function seal(contents: unknown): Promise<Uint8Array> {
  // Before anything is awaited: the contents may share bytes with a machine that runs on.
  const plain = encodePlain(contents);
  const { crc32, deflateRawSync } = await import("node:zlib");
  if (plain.length > MAX_SNAPSHOT_BYTES) {
    throw new SocError(`a snapshot file holds at most ${formatSize(MAX_SNAPSHOT_BYTES)}`);
  }
  const words = { magic: MAGIC, format: FORMAT, inflatedSize: plain.length };
  const bytes = joinBytes([header.encode(words), deflateRawSync(plain, { level: 1 })]);
  bytes.set(header.encode({ ...words, crc: crc32(bytes.subarray(header.offsets.inflatedSize)) }));
  return bytes;
}

export async function unseal(bytes: Uint8Array, file: string): Promise<unknown> {
  const { crc32, inflateRawSync } = await import("node:zlib");
  const start = new TextDecoder().decode(bytes.subarray(0, MAGIC.length));
  if (start !== MAGIC) throw new InputError(`${file}: not a socsh snapshot`);
  if (bytes.length < header.size) throw damaged(file, "it is cut short");
  const { format, crc, inflatedSize } = header.decode(bytes);
  if (format > FORMAT) {
    throw new InputError(
      `${file}: a snapshot of format ${format}, newer than this socsh's ${FORMAT}`,
      {
        hint: "load it with a newer socsh",
      },
    );
  }
  if (format === 0 || crc32(bytes.subarray(header.offsets.inflatedSize)) !== crc) {
    throw damaged(file, "its checksum is wrong");
  }
  try {
    const maxOutputLength = Math.min(inflatedSize, MAX_SNAPSHOT_BYTES);
    return decodePlain(inflateRawSync(bytes.subarray(header.size), { maxOutputLength }));
  } catch (cause) {
    throw damaged(file, "its contents cannot be read", cause);
  }
}

export function damaged(file: string, how: string, cause?: unknown): InputError {
  return new InputError(`${file}: a damaged snapshot: ${how}`, { cause });
}
