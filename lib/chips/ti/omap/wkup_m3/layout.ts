// The Wakeup M3's IPC. Registers are from Linux's wkup_m3_ipc.c and omap_prm.c; commands, statuses
// and wake sources from the source of TI's power management firmware, release 0x193.
import { windowsOf } from "../../../../formats/devicetree/addresses.ts";
import type { TreeNode } from "../../../../formats/devicetree/node.ts";
import { fields } from "../../../../engine/registers/fields.ts";
import { registers } from "../../../../engine/registers/layout.ts";
import type { SharedMemory } from "../../../../interfaces/remoteproc/tree.ts";
import {
  clockOf,
  type ClockSpec,
  modulesOf,
  mpuClockOf,
  nodesLike,
  timerNumberOf,
} from "../prcm/tree.ts";

export const VERSION = 0x193;
/** In a parameter register: use the firmware's own values. */
export const DEFAULT = 0xffff_ffff;

export const request = fields({ command: { bits: [15, 0] }, status: { bits: [31, 16] } });
export const first = fields({ oscillatorOn: { bit: 0 }, version: { bits: [15, 0] } });
export const second = fields({
  mpuState: { bits: [1, 0] },
  perState: { bits: [8, 7] },
  wakeSources: { bits: [31, 18] },
});
export const board = fields({
  memoryType: { bits: [2, 0] },
  vtt: { bit: 3 },
  vttPin: { bits: [9, 4] },
  ioIsolation: { bit: 10 },
  debugHalt: { bit: 11 },
});
export const trace = fields({ wakeSource: { bits: [7, 0] } });

export const DOMAIN_ON = 3;
export const DDR3 = 3;

/** As the firmware leaves them once it has started. */
export const ipc = registers({
  txevEoi: { offset: 0x0, writable: 1, standIn: "an event is lost while this is 1" },
  /** The address at which the MPU resumes. */
  ipc0: { offset: 0x4 },
  ipc1: { offset: 0x8, fields: request },
  /** With IPC3, a low-power state's parameters; or the firmware's version. */
  ipc2: { offset: 0xc, reset: first.version.put(VERSION, DEFAULT) },
  ipc3: { offset: 0x10, reset: DEFAULT },
  ipc4: { offset: 0x14, reset: DEFAULT, fields: board },
  /** Where the I2C sequences for the PMIC are. */
  ipc5: { offset: 0x18, reset: DEFAULT },
  ipc6: { offset: 0x1c, fields: trace },
  ipc7: { offset: 0x20 },
});

export const statuses = { pass: 0, fail: 1, waiting: 2 };
export const commands = { deepSleep: 0x4, standby: 0xc, reset: 0xe, version: 0xf, idle: 0x10 };

/** The two RTC modes and the standalone mode. */
export const NOT_MODELLED = [0x1, 0x2, 0x9];

/** For each, the M3's interrupt and its bit in the parameters. */
export const wakeSources = {
  usb: { irq: 33, bit: 0 },
  i2c0: { irq: 40, bit: 1 },
  rtc: { irq: 42, bit: 2 },
  timer1: { irq: 44, bit: 3 },
  uart0: { irq: 45, bit: 4 },
  gpio0: { irq: 46, bit: 5 },
  wdt1: { irq: 50, bit: 7 },
  adc: { irq: 51, bit: 8 },
  usb0: { irq: 35, bit: 10 },
  mpu: { irq: 48, bit: 11 },
  usb1: { irq: 36, bit: 12 },
};

/** What can end a low-power state. `mpu` is any interrupt to the host. */
export type WakeSource = keyof typeof wakeSources;

export const wakeSourceOf = (irq: number): WakeSource | undefined =>
  (Object.keys(wakeSources) as WakeSource[]).find((name) => wakeSources[name].irq === irq);

/** What a low-power state turns off, and what ends it. */
export interface Depth {
  readonly oscillatorOn: boolean;
  readonly mpuOn: boolean;
  readonly peripheralsOn: boolean;
  readonly wakeSources: number;
}

/** A low-power state, with the firmware's own parameters. */
export interface Mode extends Depth {
  readonly name: string;
  /** When the firmware sends an event: once it is ready, and for one state also on waking. */
  readonly events: readonly ("ready" | "awake")[];
}

const MPU_WAKE = 1 << wakeSources.mpu.bit;
const deep: Mode = {
  name: "deep-sleep",
  events: ["ready"],
  oscillatorOn: false,
  mpuOn: false,
  peripheralsOn: false,
  wakeSources: 0x37ff,
};
const deep1: Mode = { ...deep, name: "deep-sleep-1", peripheralsOn: true };
const deep2: Mode = { ...deep1, name: "deep-sleep-2", mpuOn: true, events: ["ready", "awake"] };
const standby: Mode = { ...deep1, name: "standby", oscillatorOn: true, wakeSources: 0x3fff };
const idle: Mode = { ...standby, name: "idle", events: [], mpuOn: true, wakeSources: MPU_WAKE };

/** By command. Most have a second number, with which the firmware also looks after the DDR. */
export const modes: Readonly<Record<number, Mode>> = {
  0x3: deep,
  0x4: deep,
  0x5: deep1,
  0x6: deep1,
  0x7: deep2,
  0x8: deep2,
  0xb: standby,
  0xc: standby,
  0xd: { ...idle, mpuOn: false },
  0x10: idle,
};

/** The state that a command asks for, given IPC2 and IPC3. */
export function depthOf(mode: Mode, ipc2: number, ipc3: number): Depth {
  if (ipc2 === DEFAULT && ipc3 === DEFAULT) return mode;
  return {
    oscillatorOn: first.oscillatorOn.get(ipc2) === 1,
    mpuOn: second.mpuState.get(ipc3) === DOMAIN_ON,
    peripheralsOn: second.perState.get(ipc3) === DOMAIN_ON,
    wakeSources: second.wakeSources.get(ipc3),
  };
}

/** The M3's other interrupts: its mailbox, and the PRCM's news that the MPU has stopped. */
export const interrupts = { mailbox: 31, mpuStopped: 34 };

/** The M3 has its code at 0 and its data here, and both again where bit-banding reaches them. */
export const DATA_MEMORY = 0x8_0000;
export const MEMORY_ALIAS = 0x2000_0000;

export function memoriesOf(core: TreeNode): SharedMemory[] {
  return windowsOf(core).flatMap(({ name, address: physical, size }) =>
    name === "umem" || name === "dmem"
      ? { name, address: name === "umem" ? 0 : DATA_MEMORY, physical, size }
      : []
  );
}

export const resets = fields({ held: { bit: 3 }, done: { bit: 5 } });

/** Where RSTCTRL and RSTST are, if the M3's node has `resets`. */
export function resetRegistersOf(core: TreeNode): { control: number; status: number } | undefined {
  const controller = core.tree.byPhandle(core.cell("resets") ?? 0);
  const [window] = controller ? windowsOf(controller) : [];
  const [control, status] = core.compatible.includes("ti,am4372-wkup-m3") ? [0x10, 0x14] : [0, 0xc];
  return window && { control: window.address + control, status: window.address + status };
}

/** The rest of the chip, as the Wakeup M3 and its driver need it. */
export interface Surroundings {
  readonly core: TreeNode;
  readonly mpu: ClockSpec;
  /** The modules in the peripheral power domain. */
  readonly peripherals: readonly { readonly node: TreeNode; readonly clock: ClockSpec }[];
  readonly timer1: TreeNode | undefined;
}

export function surroundingsOf(node: TreeNode): Surroundings {
  const { tree } = node;
  const [core] = node.references("ti,rproc");
  if (!core) throw node.error("has no ti,rproc");
  const [manager] = nodesLike(tree, /^ti,am[34]-prcm$/);
  const mpu = manager && mpuClockOf(manager);
  if (!mpu) throw node.error("needs the chip's PRCM, through which the MPU says that it stops");
  const timer1 = modulesOf(tree).find((module) => timerNumberOf(module) === 1);
  const peripherals = modulesOf(tree).flatMap((node) => {
    const clock = clockOf(node);
    return clock && node !== timer1 ? { node, clock } : [];
  });
  return { core: core.node, mpu, peripherals, timer1 };
}
