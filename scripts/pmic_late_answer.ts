// The PMIC answers a read after its reader has given up, and the valid flag jams the channel.
import assert from "node:assert/strict";
import { MILLISECOND, PmicWrapperDriver, type Soc } from "socsh";

export const board = "mt8173";

const CMD = 0x1000_d0a0;
const RDATA = 0x1000_d0a4;
const VLDCLR = 0x1000_d0a8;
const IDLE = 0;
const WAIT_DATA = 4;
const WAIT_CLEAR = 6;
const CHIP_ID = 0x100;
const VCA15_CON9 = 0x226;

export default function (soc: Soc): void {
  const pmic = soc.driver(PmicWrapperDriver);
  const state = (): number => (soc.bus.read32(RDATA) >> 16) & 7;
  pmic.init();

  soc.faults.stall("pwrap");
  soc.bus.write32(CMD, CHIP_ID >> 1 << 16);
  soc.advance(10 * MILLISECOND);
  assert.equal(state(), WAIT_DATA);
  assert.deepEqual(pmic.errors[0].causes, ["watchdog"]);

  soc.faults.clear();
  soc.advance(MILLISECOND);
  assert.equal(state(), WAIT_CLEAR);
  soc.bus.write32(VLDCLR, 1);
  assert.equal(state(), IDLE);

  // The big cores' supply starts at 700 mV, and has steps of 6.25 mV.
  pmic.update(VCA15_CON9, 0x7f, (1100 - 700) / 6.25);
  console.log(`the channel works again: VCA15 is set to ${700 + 6.25 * pmic.read(VCA15_CON9)} mV`);
}
