// The envelope of an MRQ, from bpmp-abi.h as of 2016 and of Linux 6.12.
import { checkRange, checkWord, SocError } from "../../../../engine/support/errors.ts";
import { fields } from "../../../../engine/registers/fields.ts";
import { hex, nameOf } from "../../../../engine/support/format.ts";
import { lookUp } from "../../../../engine/support/suggest.ts";
import { struct, wire } from "../../../../engine/registers/wire.ts";

export const FRAME_SIZE = 128;
export const PAYLOAD_SIZE = 120;

/** The number of every MRQ that either edition of the ABI names. */
export const mrqCodes = {
  PING: 0,
  QUERY_TAG: 1,
  MODULE_LOAD: 4,
  MODULE_UNLOAD: 5,
  TRACE_MODIFY: 7,
  WRITE_TRACE: 8,
  THREADED_PING: 9,
  MODULE_MAIL: 11,
  DEBUGFS: 19,
  RESET: 20,
  I2C: 21,
  CLK: 22,
  QUERY_ABI: 23,
  PG_READ_STATE: 25,
  PG_UPDATE_STATE: 26,
  THERMAL: 27,
  CPU_VHINT: 28,
  ABI_RATCHET: 29,
  EMC_DVFS_LATENCY: 31,
  TRACE_ITER: 64,
  RINGBUF_CONSOLE: 65,
  PG: 66,
  CPU_NDIV_LIMITS: 67,
  STRAP: 68,
  UPHY: 69,
  CPU_AUTO_CC3: 70,
  QUERY_FW_TAG: 71,
  FMON: 72,
  EC: 73,
  DEBUG: 75,
  EMC_DVFS_EMCHUB: 76,
  BWMGR: 77,
  ISO_CLIENT: 78,
  EMC_DISP_RFL: 79,
  TELEMETRY: 80,
  PWR_LIMIT: 81,
  GEARS: 82,
  BWMGR_INT: 83,
  OC_STATUS: 84,
} as const;

export type MrqName = keyof typeof mrqCodes;

/** The BPMP's own error numbers, as they appear in a reply: negative. */
export const bpmpErrors = {
  EPERM: -1,
  ENOENT: -2,
  ENOHANDLER: -3,
  EIO: -5,
  EBADCMD: -6,
  EAGAIN: -11,
  ENOMEM: -12,
  EACCES: -13,
  EFAULT: -14,
  EBUSY: -16,
  ENODEV: -19,
  EISDIR: -21,
  EINVAL: -22,
  ETIMEDOUT: -23,
  ERANGE: -34,
  ENOSYS: -38,
  EBADSLT: -57,
  EBADMSG: -77,
  EOPNOTSUPP: -95,
  ENAVAIL: -119,
  ENOTSUP: -134,
  ENXIO: -140,
} as const;

export const flags = fields({
  ack: { bit: 0 },
  ring: { bit: 1 },
  crcPresent: { bit: 2 },
  xid: { bits: [7, 4] },
  length: { bits: [15, 8] },
  crc: { bits: [31, 16] },
});

/** Either way, `code` is the MRQ's number in a request, and the error in a reply. */
const header = struct({ code: wire.s32, flags: wire.x32 });

/** A frame's header, and a view of the payload after it. */
export function readFrame(bytes: Uint8Array): { code: number; flags: number; payload: Uint8Array } {
  const { code, flags } = header.decode(bytes);
  return { code, flags, payload: bytes.subarray(header.size) };
}

/** The answer to an MRQ. */
export interface MrqReply {
  /** 0 or more for success, or one of `bpmpErrors`. */
  readonly err: number;
  readonly data: Uint8Array;
}

/** Completes and checks a reply that a script made up. */
export function checkReply({ err = 0, data = new Uint8Array(0) }: Partial<MrqReply>): MrqReply {
  checkRange("a reply's err", err, -(2 ** 31), 2 ** 31 - 1);
  return { err, data: checkPayload(data).slice() };
}

export function checkPayload(payload: Uint8Array): Uint8Array {
  if (!(payload instanceof Uint8Array)) throw new SocError("a payload must be a Uint8Array");
  if (payload.length <= PAYLOAD_SIZE) return payload;
  throw new SocError(`a payload takes at most ${PAYLOAD_SIZE} bytes, not ${payload.length}`);
}

/** An MRQ that was answered with an error. */
export class BpmpError extends SocError {
  override name = "BpmpError";
  /** The negative number in the reply; see `bpmpErrors`. */
  readonly code: number;

  /** @internal */
  constructor(what: string, code: number, hint?: string) {
    super(`${what} failed with ${errorName(code)}`, { hint });
    this.code = code;
  }
}

export function errorName(code: number): string {
  const name = nameOf(bpmpErrors, code);
  return name ? `${code} (BPMP_${name})` : String(code);
}

export function mrqName(code: number): string {
  return `MRQ_${nameOf(mrqCodes, code) ?? code >>> 0}`;
}

/** An MRQ's number, from itself or from a name such as `clk`, `MRQ_CLK` or `query-abi`. */
export function mrqCode(mrq: string | number): number {
  if (typeof mrq === "number") return checkWord("an MRQ number", mrq);
  return lookUp("MRQ", String(mrq).replace(/^mrq_/i, "").replaceAll("-", "_"), mrqCodes);
}

/** The CRC of a frame whose flags give the payload's length. The CRC field counts as zero. */
export function crcOf(bytes: Uint8Array): number {
  const at = header.offsets.flags;
  let crc = 0x4657;
  bytes.subarray(0, header.size + bytes[at + 1]).forEach((byte, i) => {
    crc ^= (i === at + 2 || i === at + 3 ? 0 : byte) << 8;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? 0xac9a : 0)) & 0xffff;
  });
  return crc;
}

/** What is wrong with a frame's CRC header, if anything. `minimum` is the least payload length. */
export function crcProblem(bytes: Uint8Array, word: number, minimum?: number): string | undefined {
  const length = flags.length.get(word);
  if (length < (minimum ?? 0) || length > PAYLOAD_SIZE) {
    const range = minimum === undefined ? "at most" : `from ${minimum} to`;
    return `its length is ${length}, and must be ${range} ${PAYLOAD_SIZE}`;
  }
  const given = flags.crc.get(word);
  const right = crcOf(bytes);
  return given === right ? undefined : `its CRC is ${hex(given, 4)}, not ${hex(right, 4)}`;
}

/** Room for one frame, to be used again and again. */
export class Frame {
  readonly bytes: Uint8Array;
  readonly payload: Uint8Array;
  readonly #view: DataView;

  constructor(bytes: Uint8Array = new Uint8Array(FRAME_SIZE)) {
    this.bytes = bytes;
    this.payload = bytes.subarray(header.size);
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  get code(): number {
    return this.#view.getInt32(header.offsets.code, true);
  }

  get flags(): number {
    return this.#view.getUint32(header.offsets.flags, true);
  }

  /** Makes `payload`, and zeros after it, the frame's. Returns its length. */
  fill(payload: Uint8Array): number {
    this.bytes.fill(0);
    this.payload.set(checkPayload(payload));
    return payload.length;
  }

  /** Writes the header. With an `xid` it has Tegra234's length and CRC too. */
  seal(code: number, options: number, length = 0, xid?: number): Uint8Array {
    const crcHeader = xid === undefined
      ? 0
      : flags.crcPresent.mask | flags.xid.put(xid) | flags.length.put(length);
    this.#view.setInt32(header.offsets.code, code, true);
    this.#view.setUint32(header.offsets.flags, options | crcHeader, true);
    if (crcHeader) {
      this.#view.setUint32(
        header.offsets.flags,
        flags.crc.put(crcOf(this.bytes), this.flags),
        true,
      );
    }
    return this.bytes;
  }
}

/** A new frame without a CRC. */
export function buildFrame(code: number, options: number, payload: Uint8Array): Uint8Array {
  const frame = new Frame();
  frame.fill(payload);
  return frame.seal(code, options);
}
