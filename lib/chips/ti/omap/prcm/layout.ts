// Module clocks in the power, reset and clock manager. CLKCTRL is from Linux's clkctrl.c, the
// timers' sources from clk-44xx.c, clk-54xx.c, clk-7xx.c and the AM335x and AM437x clock trees.
import { fields } from "../../../../engine/registers/fields.ts";

export const clkctrl = fields({
  modulemode: { bits: [1, 0] },
  idlest: { bits: [17, 16] },
  clksel: { bits: [27, 24] },
});

/** AM335x and AM437x select a timer's clock in a register of its own. */
export const clksel = fields({ source: { bits: [2, 0] } });

export const moduleModes = { disabled: 0, automatic: 1, enabled: 2 };
export const idleStates = { functional: 0, transition: 1, disabled: 3 };

export type Chip = "omap4" | "omap5" | "dra7" | "am335x" | "am437x";

/** The chip of each clock manager. */
export const managers: Readonly<Record<string, Chip>> = {
  "ti,omap4-cm1": "omap4",
  "ti,omap4-cm2": "omap4",
  "ti,omap4-prm": "omap4",
  "ti,omap5-cm-core-aon": "omap5",
  "ti,omap5-cm-core": "omap5",
  "ti,omap5-prm": "omap5",
  "ti,dra7-cm-core-aon": "dra7",
  "ti,dra7-cm-core": "dra7",
  "ti,dra7-prm": "dra7",
  "ti,am3-prcm": "am335x",
  "ti,am4-prcm": "am437x",
};

/** Which clock each bit above CLKTRCTRL stands for depends on the domain. */
export const clkstctrl = fields({ clktrctrl: { bits: [1, 0] }, clkactivity: { bits: [31, 2] } });
export const FORCED_SLEEP = 1;
export const FORCED_WAKE_UP = 2;

/**
 * By manager, the offsets of CLKSTCTRL for the clock domains of the modelled modules, from Linux's
 * cm1_*.h, cm2_*.h, prm*.h, cm33xx.h and prcm43xx.h.
 */
export const domains: Readonly<Record<string, Readonly<Record<string, number>>>> = {
  "ti,omap4-cm1": { tesla: 0x400, abe: 0x500 },
  "ti,omap4-cm2": { ducati: 0x900, l4cfg: 0xd00, l4per: 0x1400 },
  "ti,omap4-prm": { wkup: 0x1800 },
  "ti,omap5-cm-core-aon": { dsp: 0x400, abe: 0x500 },
  "ti,omap5-cm-core": { ipu: 0x900, l4cfg: 0xd00, l4per: 0x1000 },
  "ti,omap5-prm": { wkupaon: 0x1900 },
  "ti,dra7-cm-core-aon": { dsp1: 0x400, ipu1: 0x500, ipu: 0x540, dsp2: 0x600 },
  "ti,dra7-cm-core": { ipu2: 0x900, l4cfg: 0xd00, l4per: 0x1700, l4per3: 0x1910 },
  "ti,dra7-prm": { wkupaon: 0x1800 },
  "ti,am3-prcm": { l4ls: 0x0, l3s: 0x4, l3: 0xc, wkup: 0x400, l4_wkup_aon: 0x4cc, mpu: 0x600 },
  "ti,am4-prcm": { l4_wkup_aon: 0x2a00, wkup: 0x2b00, l4ls: 0x8c00 },
};

/** An input of a timer's clock selector. */
export interface ClockSource {
  readonly name: string;
  readonly rate: number;
  /** Whether it stops with the main oscillator. */
  readonly fromOscillator?: boolean;
  /** Whether neither the tree nor a clock manager says what the timer counts. */
  readonly guessed?: boolean;
}

/** The crystals of the chips' usual boards. */
export const systemRates: Readonly<Record<Chip, number>> = {
  omap4: 38_400_000,
  omap5: 19_200_000,
  dra7: 20_000_000,
  am335x: 24_000_000,
  am437x: 24_000_000,
};

export const SLOW_CLOCK: ClockSource = { name: "32k", rate: 32_768 };
const SECOND_OSCILLATOR: ClockSource = { name: "sys2", rate: 22_579_200 };

const four = (first: number): number[] => [0, 1, 2, 3].map((i) => first + 0x2000 * i);
const omapTimers = (first: number, fifth: number): number[] =>
  [first, 0x4803_2000, 0x4803_4000, 0x4803_6000, ...four(fifth)]
    .concat(0x4803_e000, 0x4808_6000, 0x4808_8000);
const AM335X_TIMERS = [0x44e3_1000, 0x4804_0000, 0x4804_2000, ...four(0x4804_4000)];

/** Where the timers are, from timer1 on. */
export const timerAddresses: Readonly<Record<Chip, readonly number[]>> = {
  omap4: omapTimers(0x4a31_8000, 0x4013_8000),
  omap5: omapTimers(0x4ae1_8000, 0x4013_8000),
  dra7: [...omapTimers(0x4ae1_8000, 0x4882_0000), 0x4ae2_0000, ...four(0x4882_8000)],
  am335x: AM335X_TIMERS,
  am437x: [...AM335X_TIMERS, 0x481c_1000, 0x4833_d000, 0x4833_f000, 0x4834_1000],
};

/** How a timer's clock is chosen. */
export interface Selector {
  /** By their value in the selecting field. */
  readonly sources: readonly ClockSource[];
  /** The offset of a CLKSEL register in the manager. Without one the field is in CLKCTRL. */
  readonly offset?: number;
}

const AM335X_CLKSEL = [0x528, 0x508, 0x50c, 0x510, 0x518, 0x51c, 0x504];

export function selectorOf(chip: Chip, timer: number): Selector {
  const sys = { name: "sys", rate: systemRates[chip], fromOscillator: true };
  if (chip === "dra7") {
    return { sources: timer === 12 ? [SLOW_CLOCK] : [sys, SLOW_CLOCK, SECOND_OSCILLATOR] };
  }
  if (chip === "omap4" || chip === "omap5") return { sources: [sys, SLOW_CLOCK] };
  const pin = { name: "tclkin", rate: 12_000_000 };
  const divided = { name: "clkdiv32k", rate: SLOW_CLOCK.rate, fromOscillator: true };
  return {
    offset: chip === "am335x" ? AM335X_CLKSEL[timer - 1] : 0x4200 + 4 * (timer - 1),
    sources: timer === 1
      ? [sys, divided, pin, { name: "rc32k", rate: 32_000 }, SLOW_CLOCK]
      : [pin, sys, { ...divided, name: "32k" }],
  };
}

/** The MPU's own CLKCTRL, through which it tells the Wakeup M3 that it stops. */
export const mpuOffsets: Readonly<Partial<Record<Chip, number>>> = {
  am335x: 0x604,
  am437x: 0x8320,
};
