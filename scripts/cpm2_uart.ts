// SCC1 of an MPC8272 from reset: characters arrive, and the CPM2's interrupt controller says so.
import assert from "node:assert/strict";
import { SerialController, type Soc } from "socsh";

export const board = "mpc8272";
export const bare = true;

/** The dual-port RAM is at the start of the chip's registers. */
const IMMR = 0xf000_0000;
const PARAMETERS = IMMR + 0x8000;
const SIVEC = IMMR + 0x1_0c04;
const SIMR_L = IMMR + 0x1_0c20;
const CPCR = IMMR + 0x1_19c0;
const BRGC1 = IMMR + 0x1_19f0;
const SCC1 = IMMR + 0x1_1a00;
const RX_BD = 0x100;
const TX_BD = 0x108;
const BUFFER = 0x1000;
const FLG = 0x1_0000;
const SOURCE = 40;

export default function (soc: Soc): void {
  const { bus } = soc;

  // 66.3552 MHz / 36 is 16 times 115200. SCC1 has BRG1 from reset.
  bus.write32(BRGC1, 0x1_0000 | (36 - 1) << 1);
  bus.write16(PARAMETERS + 0x00, RX_BD);
  bus.write16(PARAMETERS + 0x02, TX_BD);
  bus.write16(PARAMETERS + 0x06, 32); // MRBLR
  bus.write16(PARAMETERS + 0x38, 2); // MAX_IDL
  bus.write16(IMMR + TX_BD, 0x2000); // WRAP
  bus.write32(IMMR + RX_BD + 4, BUFFER);
  bus.write16(IMMR + RX_BD, 0xb000); // EMPTY, WRAP, INTERRUPT
  bus.write32(CPCR, 0x0080_0000 | FLG); // INIT RX AND TX PARAMETERS
  soc.wait(soc.until(() => (bus.read32(CPCR) & FLG) === 0));
  bus.write16(SCC1 + 0x08, 0x3000); // PSMR: 8N1
  bus.write16(SCC1 + 0x14, 0x0001); // SCCM: a buffer has been received
  bus.write32(SIMR_L, 1 << 23);
  bus.write32(SCC1, 0x0002_8034); // GSMR_L: a UART that samples 16 times, enabled

  soc.model(SerialController, "scc1").inject("hello");
  soc.wait(soc.until(() => bus.read32(SIVEC) >>> 26 === SOURCE));
  bus.write16(SCC1 + 0x10, 0x0001); // SCCE is cleared by writing 1
  const text = new TextDecoder().decode(bus.readBytes(BUFFER, bus.read16(IMMR + RX_BD + 2)));
  assert.deepEqual([text, bus.read32(SIVEC)], ["hello", 0]);
  console.log(`source ${SOURCE} brought "${text}"`);
}
