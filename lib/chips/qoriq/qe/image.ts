// Firmware images of the QUICC Engine, from Linux's Documentation/arch/powerpc/qe_firmware.rst.
import { checkRange, InputError } from "../../../engine/support/errors.ts";
import { hex } from "../../../engine/support/format.ts";
import { struct, wire } from "../../../engine/registers/wire.ts";
import { BIG, CRC32, crcStep } from "../quicc/layout/engine.ts";
import { IRAM_SIZE, MAX_RISCS } from "./layout.ts";

const MAGIC = "QEF";
const CRC_SIZE = 4;

const header = struct({
  length: wire.u32,
  magic: wire.text(3),
  version: wire.u8,
  id: wire.text(62),
  split: wire.u8,
  count: wire.u8,
  model: wire.u16,
  major: wire.u8,
  minor: wire.u8,
  padding: wire.padding(4),
  extendedModes: wire.u64,
  virtualTraps: wire.array(wire.x32, 8),
  reserved: wire.padding(4),
}, BIG);

const entry = struct({
  id: wire.text(32),
  traps: wire.array(wire.x32, 16),
  eccr: wire.x32,
  iramOffset: wire.x32,
  count: wire.u32,
  codeOffset: wire.x32,
  version: wire.array(wire.u8, 3),
  padding: wire.padding(5),
}, BIG);

/** What a firmware image has for one RISC. */
export interface QeMicrocode {
  readonly id: string;
  /** Major, minor and revision. */
  readonly version: readonly number[];
  /** Where in I-RAM the code goes, in bytes. */
  readonly iramOffset: number;
  /** Empty if this RISC shares the code of another. */
  readonly code: readonly number[];
  /** Up to 16 trap addresses; 0 leaves a trap alone. */
  readonly traps: readonly number[];
  readonly eccr: number;
}

/** A firmware image of a QUICC Engine. */
export interface QeFirmware {
  readonly id: string;
  /** Whether each RISC has a part of I-RAM to itself. */
  readonly split: boolean;
  /** The chip that it is for. Model 0 means any. */
  readonly soc: { readonly model: number; readonly major: number; readonly minor: number };
  readonly extendedModes: bigint;
  readonly virtualTraps: readonly number[];
  /** One for each RISC. */
  readonly microcodes: readonly QeMicrocode[];
}

/** Unlike the usual CRC-32, this one starts at 0 and is not inverted. */
const crcOf = (bytes: Uint8Array): number =>
  bytes.reduce((crc, byte) => crcStep(crc, byte, CRC32), 0);

const viewOf = ({ buffer, byteOffset, length }: Uint8Array): DataView =>
  new DataView(buffer, byteOffset, length);

/** Reads an image, checking its lengths, its offsets and its CRC. `source` names it in errors. */
export function readQeFirmware(bytes: Uint8Array, source = "the QE firmware"): QeFirmware {
  const refuse = (message: string, hint?: string): never => {
    throw new InputError(`${source}: ${message}`, { hint });
  };
  if (!(bytes instanceof Uint8Array)) refuse("an image must be a Uint8Array");
  if (bytes.length < header.size) refuse(`${bytes.length} bytes are too few for an image`);
  const { length, magic, version, count, ...head } = header.decode(bytes);
  if (magic !== MAGIC) refuse(`not a QE firmware image: it lacks the magic "${MAGIC}"`);
  if (version !== 1) refuse(`its layout is version ${version}, and only 1 is known`);
  if (length !== bytes.length) {
    const hint = length > bytes.length ? "the file is cut short" : "cut off what follows the image";
    refuse(`its header says ${length} bytes, but there are ${bytes.length}`, hint);
  }
  if (count < 1 || count > MAX_RISCS) refuse(`it has ${count} microcodes, not 1 to ${MAX_RISCS}`);
  const codeStart = header.size + count * entry.size;
  const codeEnd = length - CRC_SIZE;
  if (codeStart > codeEnd) refuse(`it is too short for ${count} microcodes`);

  const view = viewOf(bytes);
  const stated = view.getUint32(codeEnd);
  const actual = crcOf(bytes.subarray(0, codeEnd));
  if (stated !== actual) {
    refuse(`its CRC is ${hex(stated, 8)}, but its bytes give ${hex(actual, 8)}`, "it is damaged");
  }
  const entries = Array.from(
    { length: count },
    (_, i) => entry.decode(bytes.subarray(header.size + i * entry.size)),
  );
  const codeSize = entries.reduce((sum, { count }) => sum + 4 * count, 0);
  if (codeStart + codeSize !== codeEnd) {
    refuse(`its microcodes have ${codeSize} bytes, but it has room for ${codeEnd - codeStart}`);
  }
  const microcodes = entries.map(({ codeOffset, iramOffset, count, ...it }, i): QeMicrocode => {
    const words = codeOffset === 0 ? 0 : count;
    if (words > 0 && (codeOffset < codeStart || codeOffset + 4 * words > codeEnd)) {
      refuse(`microcode ${i} lies outside the image, at ${hex(codeOffset)}`);
    }
    if (words > 0 && (iramOffset % 4 !== 0 || iramOffset + 4 * words > IRAM_SIZE)) {
      refuse(`microcode ${i} does not fit I-RAM at ${hex(iramOffset)}`);
    }
    const code = Array.from({ length: words }, (_, word) => view.getUint32(codeOffset + 4 * word));
    return { id: it.id, version: it.version, iramOffset, code, traps: it.traps, eccr: it.eccr };
  });
  const { id, split, model, major, minor, extendedModes, virtualTraps } = head;
  const soc = { model, major, minor };
  return { id, split: split !== 0, soc, extendedModes, virtualTraps, microcodes };
}

/**
 * Makes an image, to try a loader with. What is left out is zero.
 *
 * ```ts
 * import { readQeFirmware, writeQeFirmware } from "socsh";
 * const image = writeQeFirmware({ id: "Soft-UART", microcodes: [{ code: [1, 2, 3] }] });
 * image.length; // 260
 * readQeFirmware(image).id; // "Soft-UART"
 * ```
 */
export function writeQeFirmware(
  firmware: Partial<Omit<QeFirmware, "microcodes">> & {
    readonly microcodes: readonly Partial<QeMicrocode>[];
  },
): Uint8Array {
  const { id, split = false, soc, extendedModes, virtualTraps = [], microcodes } = firmware;
  const count = checkRange(
    "the number of microcodes",
    microcodes?.length,
    1,
    MAX_RISCS,
    `a QUICC Engine has at most ${MAX_RISCS} RISC processors`,
  );
  let at = header.size + count * entry.size;
  const length = microcodes.reduce((sum, { code = [] }) => sum + 4 * code.length, at + CRC_SIZE);
  const bytes = new Uint8Array(length);
  const head = { length, magic: MAGIC, version: 1, id, split: Number(split), count, ...soc };
  bytes.set(header.encode({ ...head, extendedModes, virtualTraps: [...virtualTraps] }));
  microcodes.forEach(({ code = [], traps = [], version = [], ...rest }, i) => {
    const place = { count: code.length, codeOffset: code.length > 0 ? at : 0 };
    const fields = { ...rest, ...place, traps: [...traps], version: [...version] };
    bytes.set(entry.encode(fields), header.size + i * entry.size);
    wire.array(wire.u32, code.length).write(viewOf(bytes), at, false, [...code], "code");
    at += 4 * code.length;
  });
  viewOf(bytes).setUint32(at, crcOf(bytes.subarray(0, at)));
  return bytes;
}
