// A BPMP client that shares nothing with the library: addresses are from the chips' device trees.
import { expect } from "vitest";
import { boot } from "socsh";
import { bytes } from "../../../support/machine.ts";

export const BPMP_DOORBELL = 0x3c90300;
export const CPU_DOORBELL = 0x3c90100;
export const BUFFER = 0x9000_0000;
const SHARED_MEMORY = { tegra186: 0x3004e000, tegra194: 0x4004e000, tegra234: 0x40070000 };

export class Channel {
  constructor(soc, index = 0) {
    this.soc = soc;
    this.bus = soc.bus;
    this.tx = SHARED_MEMORY[soc.board] + 0x100 * index;
    this.rx = this.tx + 0x1000;
  }

  ring() {
    this.bus.write32(BPMP_DOORBELL, 1);
  }

  shakeHands() {
    this.bus.write32(this.tx + 4, 1);
    this.ring();
    this.soc.advance(10_000);
    expect(this.bus.read32(this.rx + 4)).toBe(2);
    this.bus.write32(this.tx, 0);
    this.bus.write32(this.rx + 0x40, 0);
    this.bus.write32(this.tx + 4, 0);
    this.ring();
    this.soc.advance(10_000);
    return this;
  }

  /** Writes a frame and advances txCount, but does not ring. */
  post(code, payload = "", flags = 1) {
    this.bus.writeBytes(this.tx + 0x80, new Uint8Array(128));
    this.bus.write32(this.tx + 0x80, code);
    this.bus.write32(this.tx + 0x84, flags);
    this.bus.writeBytes(this.tx + 0x88, bytes(payload));
    this.bus.write32(this.tx, this.bus.read32(this.tx) + 1 | 0);
  }

  get waiting() {
    return this.bus.read32(this.rx) !== this.bus.read32(this.rx + 0x40);
  }

  /** Takes a frame: its first two words, and its payload. */
  take() {
    expect(this.waiting).toBe(true);
    const code = this.bus.read32(this.rx + 0x80) | 0;
    const flags = this.bus.read32(this.rx + 0x84);
    const data = this.bus.readBytes(this.rx + 0x88, 120);
    this.bus.write32(this.rx + 0x40, this.bus.read32(this.rx + 0x40) + 1 | 0);
    return { code, flags, data };
  }

  exchange(code, payload, flags) {
    this.post(code, payload, flags);
    this.ring();
    this.soc.advance(1_000_000);
    return this.take();
  }

  /** Sends a request, and expects exactly this payload, then zeros, and this `err`. */
  expect(code, payload, reply = "", err = 0) {
    const expected = new Uint8Array(120);
    expected.set(bytes(reply));
    expect(this.exchange(code, payload)).toEqual({ code: err, flags: 0, data: expected });
  }

  expectError(code, payload, err) {
    this.expect(code, payload, "", err);
  }
}

/** A bare machine, and a channel to its BPMP after the handshake. */
export async function connect(board = "tegra186") {
  return new Channel(await boot(board, { bare: true })).shakeHands();
}

/** The hexadecimal digits of a text. */
export const ascii = (text) =>
  [...text].map((c) => c.charCodeAt(0).toString(16).padStart(2, "0")).join("");
