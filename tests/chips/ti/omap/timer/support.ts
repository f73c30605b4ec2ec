import { boot, DmTimer } from "socsh";

export const MS = 1e6;
export const SECOND = 1e9;
export const DAY = 86_400 * SECOND;
/** One tick of DRA7's 20 MHz system clock. */
export const TICK = 50;

export const SECOND_LAYOUT = {
  ...{ tidr: 0, cfg: 0x10, raw: 0x24, status: 0x28, enable: 0x2c, disable: 0x30, tclr: 0x38 },
  ...{ tcrr: 0x3c, tldr: 0x40, ttgr: 0x44, twps: 0x48, tmar: 0x4c, tcar1: 0x50, tsicr: 0x54 },
  ...{ tcar2: 0x58, tpir: 0x5c, tnir: 0x60, tcvr: 0x64, tocr: 0x68, towr: 0x6c },
};
const FIRST_LAYOUT = {
  ...{ tidr: 0, cfg: 0x10, tistat: 0x14, status: 0x18, enable: 0x1c, tclr: 0x24, tcrr: 0x28 },
  ...{ tldr: 0x2c, tsicr: 0x40, tpir: 0x48, tnir: 0x4c },
};
const TIMERS = {
  timer1: ["am335x", 0x44e31000, FIRST_LAYOUT],
  timer2: ["dra7", 0x48032000, SECOND_LAYOUT],
  timer3: ["dra7", 0x48034000, SECOND_LAYOUT],
  timer12: ["dra7", 0x4ae20000, SECOND_LAYOUT],
};

/** A timer on a bare machine, not posted unless asked. */
export async function bare(name = "timer3", { posted = false } = {}) {
  const [board, base, layout] = TIMERS[name];
  const soc = await boot(board, { bare: true });
  const read = (register) => soc.bus.read32(base + layout[register]);
  const write = (values) =>
    Object.entries(values).forEach(([key, value]) => soc.bus.write32(base + layout[key], value));
  if (!posted) write({ tsicr: 0 });
  const line = soc.interrupts.find(({ device }) => device === name);
  return { soc, read, write, line, model: soc.model(DmTimer, name) };
}

export const causes = (soc) => soc.why().causes.map(({ id }) => id);
