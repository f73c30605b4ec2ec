// The IPU reads a timer whose clock is off, and the L3's driver says who it was.
import assert from "node:assert/strict";
import { L3Driver, MILLISECOND, type Soc } from "socsh";

export const board = "dra7";

const TIDR = 0x4808_8000;
const CLKCTRL = 0x4a00_9730;
const ENABLED = 2;
const IDLEST = 0x3_0000;

export default function (soc: Soc): void {
  const ipu = soc.busOf("ipu1");
  soc.bus.write32(CLKCTRL, 0);

  // The mistake is the point here, so it must not fail a strict run.
  const listen = soc.silence("prcm/clock-off");
  assert.equal(ipu.read32(TIDR), 0);
  listen();
  soc.advance(MILLISECOND);
  const [error] = soc.driver(L3Driver).errors;
  console.log(error.message);
  assert.equal(error.master, "IPU1");

  soc.bus.write32(CLKCTRL, ENABLED);
  while (soc.bus.read32(CLKCTRL) & IDLEST);
  assert.equal(ipu.read32(TIDR), 0x4fff_1301);
}
