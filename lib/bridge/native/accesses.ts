// A driver's loads and stores on the bus: those of socsh.h, and those of plain pointers.
import { ADDRESS_LIMIT } from "../../engine/bus/address_map.ts";
import type { Bus } from "../../engine/bus/bus.ts";
import { SocError } from "../../engine/support/errors.ts";
import { hex } from "../../engine/support/format.ts";
import type { Master } from "./master.ts";
import type { Fiber } from "./runtime.ts";

/** `socsh_read32` and its kin. */
export function read({ bus }: Master, fiber: Fiber): void {
  const address = addressIn(fiber);
  const bits = fiber.operand(1);
  if (bits === 32) fiber.answer(bus.read32(address));
  else if (bits === 64) fiber.words[0] = bus.read64(address);
  else fiber.answer(bits === 16 ? bus.read16(address) : bus.read8(address));
}

/** `socsh_write32` and its kin. */
export function write({ bus }: Master, fiber: Fiber): void {
  const address = addressIn(fiber);
  const bits = fiber.operand(1);
  if (bits === 32) bus.write32(address, fiber.operand(2));
  else if (bits === 64) bus.write64(address, fiber.words[2]);
  else if (bits === 16) bus.write16(address, fiber.operand(2));
  else bus.write8(address, fiber.operand(2));
}

/** Reads what a pointer leads to into the fiber's bytes. A block is what `memcpy` reads. */
export function load(master: Master, fiber: Fiber, isBlock: boolean): void {
  const { bus } = master;
  const { bytes, view } = fiber;
  const address = pointerIn(master, fiber);
  const size = fiber.operand(1);
  if (!holdsRegisters(bus, address, size)) {
    bus.readInto(address, bytes.subarray(0, size));
    return;
  }
  const width = registerWidth(master, address, size, isBlock);
  for (let at = 0; at < size; at += width) {
    if (width === 4) view.setUint32(at, bus.read32(address + at), true);
    else if (width === 8) view.setBigUint64(at, bus.read64(address + at), true);
    else if (width === 2) view.setUint16(at, bus.read16(address + at), true);
    else view.setUint8(at, bus.read8(address + at));
  }
}

/** Writes the fiber's bytes to where a pointer leads. */
export function store(master: Master, fiber: Fiber, isBlock: boolean): void {
  const { bus } = master;
  const { bytes, view } = fiber;
  const address = pointerIn(master, fiber);
  const size = fiber.operand(1);
  if (!holdsRegisters(bus, address, size)) {
    bus.writeBytes(address, bytes.subarray(0, size));
    return;
  }
  const width = registerWidth(master, address, size, isBlock);
  for (let at = 0; at < size; at += width) {
    if (width === 4) bus.write32(address + at, view.getUint32(at, true));
    else if (width === 8) bus.write64(address + at, view.getBigUint64(at, true));
    else if (width === 2) bus.write16(address + at, view.getUint16(at, true));
    else bus.write8(address + at, view.getUint8(at));
  }
}

/** Registers give their values, whatever the board's byte order. RAM is plain bytes. */
function holdsRegisters(bus: Bus, address: number, size: number): boolean {
  return !bus.isRam(address, size) && bus.isMapped(address, 1);
}

/** What is too wide for one access of the board's processor goes a word at a time, if it can. */
function registerWidth({ bits }: Master, address: number, size: number, isBlock: boolean): number {
  if (!isBlock && 8 * size <= bits) return size;
  return [4, 2].find((width) => address % width === 0 && size % width === 0) ?? 1;
}

/** A 32-bit processor has no upper bits, so it may keep an address in a signed int. */
function pointerIn({ bits }: Master, fiber: Fiber): number {
  if (bits === 64 || fiber.operand(0) < ADDRESS_LIMIT) return addressIn(fiber);
  return Number(BigInt.asUintN(32, fiber.words[0]));
}

function addressIn(fiber: Fiber): number {
  if (fiber.operand(0) < ADDRESS_LIMIT) return fiber.operand(0);
  throw new SocError(`${hex(fiber.words[0])} is outside the 48-bit address space`, {
    hint: "an address in a signed int gains upper bits on its way to uint64_t",
  });
}
