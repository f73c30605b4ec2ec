// What a kernel knows of a module from its name in `ti,hwmods`. The addresses are those that Linux
// 6.12's trees give the same modules.
import type { Chip } from "./prcm/layout.ts";

/** A remote core. Its MMUs share its clock. */
export interface CoreModule {
  readonly clkctrl: number;
  /** The instance of the PRM that has its reset lines, and the core's own among those. */
  readonly prm: number;
  readonly lines: readonly number[];
  readonly firmware: string;
}

export interface Hwmods {
  /** The addresses of CLKCTRL: of the timers from timer1 on, the mailboxes likewise, and the locks. */
  readonly timers: readonly number[];
  readonly mailboxes: readonly number[];
  readonly spinlock: number;
  readonly cores: Readonly<Record<string, CoreModule>>;
  /** How far a DSP's boot register shifts the entry point. */
  readonly bootShift?: number;
  /** The instance of the PRM that has the Wakeup M3's reset line. */
  readonly wakeupPrm?: number;
}

/** `count` registers, 8 bytes apart. */
const run = (first: number, count: number): number[] =>
  Array.from({ length: count }, (_, i) => first + 8 * i);

const ipu = (clkctrl: number, prm: number, firmware: string): CoreModule => (
  { clkctrl, prm, lines: [0, 1], firmware }
);
const dsp = (clkctrl: number, prm: number, firmware: string): CoreModule => (
  { clkctrl, prm, lines: [0], firmware }
);

/** Timers 1 to 11, given timer1, timer5, and timer10, with which the peripheral domain begins. */
function elevenTimers(first: number, fifth: number, tenth: number): number[] {
  const [ten, eleven, two, three, four, nine] = run(tenth, 6);
  return [first, two, three, four, ...run(fifth, 4), nine, ten, eleven];
}

export const hwmods: Readonly<Record<Chip, Hwmods>> = {
  omap4: {
    timers: elevenTimers(0x4a30_7840, 0x4a00_4568, 0x4a00_9428),
    mailboxes: [0x4a00_8d30],
    spinlock: 0x4a00_8d28,
    cores: {
      ipu: ipu(0x4a00_8920, 0x4a30_6700, "omap4-ipu-fw.xem3"),
      dsp: dsp(0x4a00_4420, 0x4a30_6400, "omap4-dsp-fw.xe64T"),
    },
  },
  omap5: {
    timers: elevenTimers(0x4ae0_7940, 0x4a00_4568, 0x4a00_9028),
    mailboxes: [0x4a00_8d30],
    spinlock: 0x4a00_8d28,
    cores: {
      ipu: ipu(0x4a00_8920, 0x4ae0_6700, "omap5-ipu-fw.xem4"),
      dsp: dsp(0x4a00_4420, 0x4ae0_6400, "omap5-dsp-fw.xe64T"),
    },
  },
  dra7: {
    timers: elevenTimers(0x4ae0_7840, 0x4a00_5558, 0x4a00_9728)
      .concat(0x4ae0_7848, run(0x4a00_97c8, 3), 0x4a00_9830),
    mailboxes: [0x4a00_8d30, ...run(0x4a00_8d48, 12)],
    spinlock: 0x4a00_8d28,
    cores: {
      ipu1: ipu(0x4a00_5520, 0x4ae0_6500, "dra7-ipu1-fw.xem4"),
      ipu2: ipu(0x4a00_8920, 0x4ae0_6700, "dra7-ipu2-fw.xem4"),
      dsp1: dsp(0x4a00_5420, 0x4ae0_6400, "dra7-dsp1-fw.xe66"),
      dsp2: dsp(0x4a00_5620, 0x4ae0_7b00, "dra7-dsp2-fw.xe66"),
    },
    bootShift: 10,
  },
  am335x: {
    timers: [0x4c4, 0x80, 0x84, 0x88, 0xec, 0xf0, 0x7c].map((offset) => 0x44e0_0000 + offset),
    mailboxes: [0x44e0_0110],
    spinlock: 0x44e0_010c,
    cores: {},
    wakeupPrm: 0x44e0_0d00,
  },
  am437x: {
    timers: [0x44df_2b28, ...run(0x44df_8d30, 10)],
    mailboxes: [0x44df_8cb8],
    spinlock: 0x44df_8d28,
    cores: {},
    wakeupPrm: 0x44df_2000,
  },
};

/** The core that a name such as `ipu1` or `mmu0_dsp2` is, or is the MMU of. */
export function coreOf({ cores }: Hwmods, hwmod: string): CoreModule | undefined {
  const name = hwmod.replace(/^mmu[01]?_/, "");
  return Object.hasOwn(cores, name) ? cores[name] : undefined;
}

/** The address of a module's CLKCTRL. */
export function clkctrlOf(chip: Hwmods, hwmod: string): number | undefined {
  const [, kind, number] = /^(timer|mailbox)(\d*)$/.exec(hwmod) ?? [];
  if (kind) return (kind === "timer" ? chip.timers : chip.mailboxes)[Number(number || 1) - 1];
  return hwmod === "spinlock" ? chip.spinlock : coreOf(chip, hwmod)?.clkctrl;
}
