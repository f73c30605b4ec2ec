// HDLC framing, bit by bit: flags, zero insertion and the check sequence, lowest bit first.
import { CRC16, CRC32, crcStep } from "../layout/engine.ts";

const FLAG = 0x7e;
export const IDLE = 0xff;

/** A transmitter's bits on their way to the line. */
export interface Framer {
  bits: number[];
  /** How many of the bits belong to frames, and so are worth running the line for. */
  payload: number;
  ones: number;
  crc: number;
  inFrame: boolean;
}

/** A receiver's progress through the bits of the line. */
export interface Deframer {
  ones: number;
  octet: number;
  bits: number;
  /** Whether it waits for a flag. */
  hunting: boolean;
  /** The octets of this frame so far, the check sequence included. */
  length: number;
  crc: number;
}

export const newFramer = (): Framer => ({ bits: [], payload: 0, ones: 0, crc: 0, inFrame: false });

export function newDeframer(): Deframer {
  return { ones: 0, octet: 0, bits: 0, hunting: true, length: 0, crc: 0 };
}

const preset = (wide: boolean): number => wide ? 0xffff_ffff : 0xffff;

function pushRaw(framer: Framer, octet: number): void {
  for (let i = 0; i < 8; i++) framer.bits.push((octet >> i) & 1);
  framer.ones = 0;
}

function pushStuffed(framer: Framer, octet: number): void {
  for (let i = 0; i < 8; i++) {
    const bit = (octet >> i) & 1;
    framer.bits.push(bit);
    framer.ones = bit ? framer.ones + 1 : 0;
    if (framer.ones < 5) continue;
    framer.bits.push(framer.ones = 0);
  }
}

/** Fills the time between frames, with ones or with a flag. */
export function fill(framer: Framer, withOnes: boolean): void {
  pushRaw(framer, withOnes ? IDLE : FLAG);
}

export function beginFrame(framer: Framer, flags: number, wide: boolean): void {
  for (let i = 0; i < flags; i++) pushRaw(framer, FLAG);
  framer.crc = preset(wide);
  framer.inFrame = true;
}

export function addOctet(framer: Framer, octet: number, wide: boolean): void {
  framer.crc = crcStep(framer.crc, octet, wide ? CRC32 : CRC16);
  pushStuffed(framer, octet);
}

/** Ends a frame with so many octets of check sequence and a flag. */
export function endFrame(framer: Framer, crcSize: number): void {
  for (let i = 0; i < crcSize; i++) pushStuffed(framer, (~framer.crc >>> (8 * i)) & 0xff);
  finish(framer, FLAG);
}

export function abortFrame(framer: Framer): void {
  finish(framer, IDLE);
}

function finish(framer: Framer, octet: number): void {
  pushRaw(framer, octet);
  framer.payload = framer.bits.length;
  framer.inFrame = false;
}

/** The next eight bits, of which there must be so many. */
export function shiftOut(framer: Framer): number {
  let octet = 0;
  for (let i = 0; i < 8; i++) octet |= framer.bits.shift()! << i;
  framer.payload = Math.max(0, framer.payload - 8);
  return octet;
}

/** Who is told of what a receiver finds. It may set `hunting` to drop the rest of a frame. */
export interface FrameSink {
  octet(octet: number): void;
  /** A frame of at least one octet is over. */
  end(how: "flag" | "ragged" | "abort"): void;
}

export function shiftIn(deframer: Deframer, bit: number, wide: boolean, sink: FrameSink): void {
  const { ones } = deframer;
  deframer.ones = bit ? Math.min(ones + 1, 7) : 0;
  if (ones === 6) {
    // By now the flag's first six bits have been taken for data.
    const how = bit ? "abort" : deframer.bits === 6 ? "flag" : "ragged";
    if (!deframer.hunting && deframer.length > 0) sink.end(how);
    deframer.hunting = bit === 1;
    deframer.bits = deframer.length = 0;
    deframer.crc = preset(wide);
  } else if (ones < 5 && !deframer.hunting) {
    deframer.octet = (deframer.octet >> 1) | (bit << 7);
    if (++deframer.bits < 8) return;
    deframer.bits = 0;
    deframer.length++;
    deframer.crc = crcStep(deframer.crc, deframer.octet, wide ? CRC32 : CRC16);
    sink.octet(deframer.octet);
  }
}

export function reversed(octet: number): number {
  let result = 0;
  for (let i = 0; i < 8; i++) result |= ((octet >> i) & 1) << (7 - i);
  return result;
}
