import { boot, checkTree, readTree } from "../../../../mod.ts";
import { boardSource, dts } from "../../../support/boards.ts";

export const IMMR = 0xff000000;
export const DPRAM = 0xff002000;
export const CPCR = 0xff0009c0;
export const QE = 0xffe80000;
export const MURAM = 0xffe90000;

export const bare = (board, options = {}) => boot(board, { bare: true, ...options });
export const text = (bytes) => new TextDecoder().decode(bytes);
export const causes = (soc) => soc.why().causes.map(({ id }) => id);

/** The line that a device's node calls `number`. */
export const line = (soc, device, number) =>
  soc.interrupts.find((it) => it.device === device && it.number === number);

/** A built-in board with more source after it. */
export function boardWith(board, more) {
  return dts(boardSource(board) + more);
}

/** Runs time until nothing more is going to happen. */
export function drain(soc) {
  for (let events = 0; soc.nextEvent !== undefined; events++) {
    if (events > 1e6) throw new Error("the machine never falls idle");
    soc.advance(soc.nextEvent - soc.now);
  }
}

/** Issues a command to the CPM as Linux's cpm_command does. */
export function cpmCommand(soc, word) {
  soc.bus.write16(CPCR, word | 1);
  soc.wait(soc.until(() => (soc.bus.read16(CPCR) & 1) === 0));
}

/** Issues a command to the CPM2 of an MPC82xx as Linux's cpm_command does. */
export function cpm2Command(soc, word) {
  soc.bus.write32(0xf00119c0, word | 0x10000);
  soc.wait(soc.until(() => (soc.bus.read32(0xf00119c0) & 0x10000) === 0));
}

/** Issues a command to the QUICC Engine as Linux's qe_issue_cmd does. */
export function qeCommand(soc, word, data = 0) {
  soc.bus.write32(QE + 0x108, data);
  soc.bus.write32(QE + 0x100, word | 0x10000);
  soc.wait(soc.until(() => (soc.bus.read32(QE + 0x100) & 0x10000) === 0));
}

/** Fills in a buffer descriptor, its status last. */
export function setBd({ bus }, at, status, length, buffer) {
  bus.write32(at + 4, buffer);
  bus.write16(at + 2, length);
  bus.write16(at, status);
}

/** A descriptor's status and length. */
export const bdAt = ({ bus }, at) => [bus.read16(at), bus.read16(at + 2)];

/** What `socsh check` finds in a built-in board with more source after it. */
export const problemsWith = (board, more) => checkTree(readTree(boardWith(board, more)));

/** Each problem as `id node`. */
export const problemIds = (board, more) =>
  problemsWith(board, more).map(({ id, path }) => `${id} ${path.split("/").at(-1)}`);

export const SMC1 = 0xff000a80;
export const SMC1_PRAM = 0xff003e80;
export const RX_BDS = 0xff002800;
export const TX_BDS = 0xff002820;
export const RX_DATA = 0x1000;
export const TX_DATA = 0x2000;

/** Two descriptors each way at offset 0x800, and the parameters that lead to them. */
export function setUpRings(soc, pram, { muram = DPRAM, offset = 0x800, mrblr = 4 } = {}) {
  const rx = muram + offset;
  const tx = muram + offset + 0x20;
  setBd(soc, rx, 0x9000, 0, RX_DATA);
  setBd(soc, rx + 8, 0xb000, 0, RX_DATA + 0x100);
  setBd(soc, tx, 0x1000, 0, TX_DATA);
  setBd(soc, tx + 8, 0x3000, 0, TX_DATA + 0x100);
  soc.bus.write16(pram, offset);
  soc.bus.write16(pram + 2, offset + 0x20);
  soc.bus.write16(pram + 6, mrblr);
}

/**
 * SMC1 at 115200 8N1 in loop-back, in the order of Linux's cpm_uart. `change(soc)` runs before the
 * controller is enabled.
 */
export async function smcUart({ change, init = true, mode = 0x4827, seed } = {}) {
  const soc = await bare("mpc885", { seed });
  soc.bus.write32(IMMR + 0x9f0, 0x10000 | 35 << 1);
  setUpRings(soc, SMC1_PRAM);
  soc.bus.write16(SMC1_PRAM + 0x28, 2);
  if (init) cpmCommand(soc, 0x0090);
  soc.bus.write8(SMC1 + 0xa, 0x03);
  change?.(soc);
  soc.bus.write16(SMC1 + 2, mode);
  return soc;
}

/** Hands `data` to the transmit descriptor `index`, of the two that `setUpRings` made. */
export function transmit(soc, index, data, ring = TX_BDS) {
  const buffer = TX_DATA + 0x100 * index;
  soc.bus.writeBytes(buffer, new TextEncoder().encode(data));
  setBd(soc, ring + 8 * index, index ? 0xb000 : 0x9000, data.length, buffer);
}
