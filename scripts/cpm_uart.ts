// A polled driver for SMC1 of an MPC885, from reset: it loops a greeting back through two rings.
import assert from "node:assert/strict";
import { formatTime, type Soc } from "socsh";

export const board = "mpc885";
export const bare = true;

const IMMR = 0xff00_0000;
const CPCR = IMMR + 0x9c0;
const BRGC1 = IMMR + 0x9f0;
const SMCMR1 = IMMR + 0xa82;
const DPRAM = IMMR + 0x2000;
const PARAMETERS = IMMR + 0x3e80;
/** Each ring is one descriptor, at an offset into the dual-port RAM. */
const RX_BD = 0x800;
const TX_BD = 0x808;
const RX_BUFFER = 0x1000;
const TX_BUFFER = 0x2000;
const OWNED = 0x8000;
const WRAP = 0x2000;

export default function (soc: Soc): void {
  const { bus } = soc;
  const handOver = (offset: number, buffer: number, length: number): void => {
    bus.write32(DPRAM + offset + 4, buffer);
    bus.write16(DPRAM + offset + 2, length);
    bus.write16(DPRAM + offset, OWNED | WRAP);
  };

  // 66.3552 MHz / 432 is 16 times 9600. SMC1 has BRG1 from reset.
  bus.write32(BRGC1, 0x1_0000 | (432 - 1) << 1);
  bus.write16(PARAMETERS + 0x00, RX_BD);
  bus.write16(PARAMETERS + 0x02, TX_BD);
  bus.write16(PARAMETERS + 0x06, 32); // MRBLR
  bus.write16(PARAMETERS + 0x28, 1); // MAX_IDL
  bus.write16(DPRAM + TX_BD, WRAP);
  handOver(RX_BD, RX_BUFFER, 0);
  bus.write16(CPCR, 0x0091); // INIT RX AND TX PARAMETERS
  soc.wait(soc.until(() => (bus.read16(CPCR) & 1) === 0));
  bus.write16(SMCMR1, 0x4827); // 8N1, loop-back, both directions enabled

  const greeting = new TextEncoder().encode("hello");
  bus.writeBytes(TX_BUFFER, greeting);
  handOver(TX_BD, TX_BUFFER, greeting.length);
  soc.wait(soc.until(() => (bus.read16(DPRAM + RX_BD) & OWNED) === 0));
  assert.deepEqual(bus.readBytes(RX_BUFFER, bus.read16(DPRAM + RX_BD + 2)), greeting);
  console.log(`five characters came back at 9600 baud, after ${formatTime(soc.now)}`);
}
