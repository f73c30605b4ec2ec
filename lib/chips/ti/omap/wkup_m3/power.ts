// The registers of the AM335x's PRCM and control module that only the Wakeup M3's firmware uses.
// Addresses and bits are from the source of TI's power management firmware, release 0x193.
import { fields } from "../../../../engine/registers/fields.ts";
import {
  type RegisterHooks,
  registers,
  type RegisterSpec,
} from "../../../../engine/registers/layout.ts";
import type { Cpu } from "../../../../interfaces/remoteproc/execution/cpu.ts";
import { clkctrl, clkstctrl, FORCED_WAKE_UP, idleStates, moduleModes } from "../prcm/layout.ts";
import { DOMAIN_ON } from "./layout.ts";

const PRCM = 0x44e0_0000;
const CONTROL_MODULE = 0x44e1_0000;
const AT_ONCE = "it follows its control register at once";
const STORED = "it is stored only";

const modules = {
  emif: 0x028,
  ocmcram: 0x02c,
  l4ls: 0x060,
  l4fw: 0x064,
  emifFw: 0x0d0,
  l3Instr: 0x0dc,
  l3: 0x0e0,
  ieee5000: 0x0e4,
  l4hs: 0x120,
  clkdiv32k: 0x14c,
  gpio0: 0x408,
  i2c0: 0x4b8,
};
const domains = {
  l4fw: 0x008,
  l4hs: 0x11c,
  ocpwp: 0x12c,
  icss: 0x140,
  cpsw: 0x144,
  lcdc: 0x148,
  clk24: 0x150,
  rtc: 0x804,
};
const plls = {
  mpu: { mode: 0x488, status: 0x420 },
  ddr: { mode: 0x494, status: 0x434 },
  disp: { mode: 0x498, status: 0x448 },
  core: { mode: 0x490, status: 0x45c },
  per: { mode: 0x48c, status: 0x470 },
};
const powerDomains = {
  per: { control: 0xc0c, status: 0xc08 },
  mpu: { control: 0xe00, status: 0xe04 },
};
const ldos = { coreLdo: 0xf14, mpuLdo: 0xf1c };
const PLL_LOCKED = 7;

const powerState = fields({ state: { bits: [1, 0] } });
const ldo = fields({ retention: { bit: 0 }, inRetention: { bit: 8 } });
const deepSleep = fields({ enable: { bit: 17 } });
const vtp = fields({ ready: { bit: 5 }, enable: { bit: 6 } });
/** For each of three PLLs, PONIN and PGOODIN; the status register has its outputs in these bits. */
const PLL_POWER = 0x0303_0300;

/** The PRCM has several registers of each kind. */
const kinds = {
  module: { reset: moduleModes.enabled, writable: 3, fields: clkctrl, standIn: "it stops nothing" },
  clockDomain: { reset: FORCED_WAKE_UP, writable: 3, fields: clkstctrl, standIn: STORED },
  pllMode: { reset: PLL_LOCKED, standIn: "it changes no rate" },
  pllStatus: { access: "read-only", standIn: AT_ONCE },
  powerControl: { reset: DOMAIN_ON, fields: powerState },
  powerStatus: { access: "read-only", fields: powerState, standIn: "only the state is shown" },
  ldo: { writable: ldo.retention.mask, fields: ldo, standIn: "it changes at once" },
} as const;
type Kind = keyof typeof kinds;

const control = registers({
  /** A general-purpose part with a crystal of 24 MHz. */
  status: { offset: 0x040, access: "read-only", reset: 0x40_0300, standIn: "the other boot pins" },
  deepsleepCtrl: { offset: 0x470, fields: deepSleep },
  dpllPwrSwStatus: { offset: 0x50c, access: "read-only", standIn: AT_ONCE },
  /** Part 0xb944, revision 2.1. */
  deviceId: { offset: 0x600, access: "read-only", reset: 0x2b94_4000, standIn: "the low 12 bits" },
  ddrIoCtrl: { offset: 0xe04, standIn: STORED },
  vtpCtrl: {
    offset: 0xe0c,
    writable: ~vtp.ready.mask,
    fields: vtp,
    standIn: "it is ready at once",
  },
  dpllPwrSwCtrl: { offset: 0x1318, reset: PLL_POWER, standIn: "its reset value" },
  sma2: { offset: 0x1320, standIn: STORED },
  ddrCmdIoctrl: { offset: 0x1404, count: 3, standIn: STORED },
  ddrDataIoctrl: { offset: 0x1440, count: 2, standIn: STORED },
});

/** What these registers need of the rest of the chip. */
export interface PowerSurroundings {
  mpuIsOn(): boolean;
  /** The modules that keep the peripherals' power domain on. */
  clockedPeripherals(): string[];
  setOscillator(on: boolean): void;
}

/** Puts the registers where the M3 sees them. */
export function mapPowerRegisters(cpu: Cpu, chip: PowerSurroundings): void {
  mapPrcm(cpu, chip);
  const regs = cpu.mapOwn(control, {
    at: CONTROL_MODULE,
    name: "control_module",
    hooks: {
      deepsleepCtrl: { onWrite: (value) => chip.setOscillator(!deepSleep.enable.get(value)) },
      dpllPwrSwStatus: { value: (): number => regs.dpllPwrSwCtrl & PLL_POWER },
      vtpCtrl: { value: (): number => vtp.ready.put(vtp.enable.get(regs.vtpCtrl), regs.vtpCtrl) },
    },
  });
}

function mapPrcm(cpu: Cpu, chip: PowerSurroundings): void {
  const specs: Record<string, RegisterSpec> = {};
  const hooks: Record<string, RegisterHooks> = {};
  const add = (name: string, offset: number, kind: Kind, value?: () => number): void => {
    specs[name] = { offset, ...kinds[kind] };
    hooks[name] = { value };
  };
  for (const [module, offset] of Object.entries(modules)) {
    const name = `${module}Clkctrl`;
    const idleState = (): number => regs[name] ? idleStates.functional : idleStates.disabled;
    add(name, offset, "module", () => clkctrl.idlest.put(idleState(), regs[name]));
  }
  for (const [domain, offset] of Object.entries(domains)) {
    add(`${domain}Clkstctrl`, offset, "clockDomain");
  }
  for (const [pll, { mode, status }] of Object.entries(plls)) {
    const isLocked = (): boolean => (regs[`${pll}Clkmode`] & PLL_LOCKED) === PLL_LOCKED;
    add(`${pll}Clkmode`, mode, "pllMode");
    add(`${pll}Idlest`, status, "pllStatus", () => Number(isLocked()));
  }
  const isBusy = { per: () => chip.clockedPeripherals().length > 0, mpu: chip.mpuIsOn };
  for (const domain of ["per", "mpu"] as const) {
    const { control, status } = powerDomains[domain];
    const wanted = (): number => powerState.state.get(regs[`${domain}Pwrstctrl`]);
    add(`${domain}Pwrstctrl`, control, "powerControl");
    add(`${domain}Pwrstst`, status, "powerStatus", () => isBusy[domain]() ? DOMAIN_ON : wanted());
  }
  for (const [name, offset] of Object.entries(ldos)) {
    add(name, offset, "ldo", () => ldo.inRetention.put(ldo.retention.get(regs[name]), regs[name]));
  }
  const options = { at: PRCM, name: "prcm", hooks };
  const regs: Record<string, number> = cpu.mapOwn(registers(specs), options);
}
