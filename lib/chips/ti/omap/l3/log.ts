// The messages of Linux's omap_l3_noc.c, and the abort that the CPU takes for the same access.
import type { DeviceTree, TreeNode } from "../../../../formats/devicetree/node.ts";
import { hex } from "../../../../engine/support/format.ts";
import { type LogPattern, moduleName, registersOf } from "../../../../platform/log_pattern.ts";
import { variants } from "./chips.ts";

/** What lies behind DRA7's L4 interconnects, by Linux's dra7-l4.dtsi. */
const DRA7_MODULES: Readonly<Record<string, string>> = {
  L4_PER1: "uart1-6 i2c1-5 gpio2-8 timer2-4 timer9-11 mcspi1-4 mmc1-4 elm rng des hdqw1w",
  L4_PER2: "uart7-9 mcasp1-8 epwmss0-2 dcan2 atl gmac",
  L4_PER3: "mailbox2-13 timer5-8 timer13-16 usb1-4 rtc vpe",
  L4_CFG: "scm cm_core cm_core_aon sdma ocp2scp mailbox1 hwspinlock sata",
  L4_WKUP: "prm scm_wkup gpio1 timer1 timer12 wdt2 uart10 dcan1 counter32k",
};
const CLOCK_FIRST = "turn the module on before the access: set its node's status to okay and " +
  "call pm_runtime_get_sync(), or write MODULEMODE in its CLKCTRL and wait for IDLEST";

/** The ports of one L4 interconnect lead to the same modules. */
const withoutPort = (target: string): string => target.replace(/_P\d$/, "");

function modulesBehind(target: string, tree: DeviceTree | undefined): string[] {
  const ranges = Object.values(variants).flatMap(({ routes }) => routes)
    .filter(([name]) => withoutPort(name) === withoutPort(target));
  const nodes = modulesAt(
    tree,
    ({ address }) => ranges.some(([, start, size]) => address >= start && address < start + size),
  );
  if (nodes.length > 0) return nodes;
  return DRA7_MODULES[withoutPort(target)]?.split(" ") ?? (target.startsWith("L4") ? [] : [target]);
}

/** Those that the tree disables come first, as nothing has turned their clocks on. */
function modulesAt(
  tree: DeviceTree | undefined,
  isThere: (window: { address: number; size: number }) => boolean,
): string[] {
  const nodes = (tree?.nodes() ?? []).filter((node) =>
    isModule(node) && registersOf(node).some(isThere)
  );
  return [
    ...nodes.filter(({ enabled }) => !enabled).map((node) => `${moduleName(node)} (disabled)`),
    ...nodes.filter(({ enabled }) => enabled).map(moduleName),
  ];
}

/** A device on a bus, and neither the bus nor a part of a device. */
function isModule({ compatible, parent }: TreeNode): boolean {
  const isBus = (ids: readonly string[]): boolean =>
    ids.some((id) => /^(ti,sysc|simple-(pm-)?bus)/.test(id));
  if (compatible.length === 0 || isBus(compatible) || !parent) return false;
  return isBus(parent.compatible) || parent.compatible.length === 0 || !parent.parent;
}

export const l3Patterns: readonly LogPattern[] = [
  {
    block: "l3",
    pattern: new RegExp(
      "L3 (?<type>Custom|Standard) Error: MASTER:? ?(?<master>.+?) TARGET:? ?(?<target>.+?)" +
        "(?: \\((?<operation>[^)]*)\\)|(?= ?:| ?$))(?: ?: At Address: (?<at>0x[\\da-f]+))?" +
        "(?: ?: (?<access>Opcode Fetch|Data Access) in (?<mode>\\w+) mode during \\w+ access)?",
      "i",
    ),
    explain({ type, master, target, operation = "access", at, access, mode }, tree) {
      const isProgram = master === "MPU" && mode === "User";
      const who = isProgram ? "a user program on the MPU, as through /dev/mem," : master;
      const what = access === "Opcode Fetch" ? "instruction fetch" : operation.toLowerCase();
      const modules = modulesBehind(target, tree);
      if (type.toLowerCase() === "custom") {
        const meaning = `the ${what} by ${who} was refused behind ${target}: ` +
          "a module there has its clock off or is in reset, or nothing is at that address";
        return { meaning, modules, fix: CLOCK_FIRST };
      }
      return {
        meaning: `the ${what} by ${who} reached ${target}, which has nothing at ` +
          (at ? `the address or offset ${hex(Number(at))}` : "that address"),
        modules: [master, ...modules],
        fix: master === "MPU"
          ? "check the address against the chip's memory map and the node's reg"
          : `check the addresses that ${master} was given: its DMA descriptors, or its MMU's map`,
      };
    },
  },
  {
    block: "l3",
    pattern: /L3 (?:application|debug) error: target (?<input>\d+) mod:(?<domain>\d+)/,
    explain: ({ input, domain }) => ({
      meaning:
        `input ${input} of the flag multiplexer ${domain} has an error, but Linux knows no ` +
        "target there, and has masked it",
      modules: [],
      fix:
        "at boot it is left from the boot loader, and harmless; later, check the L3's compatible",
    }),
  },
  {
    block: "l3",
    pattern: /Unhandled fault: (?<abort>[\w ]*external abort[\w -]*) \(\w+\) at (?<at>0x[\da-f]+)/i,
    explain: ({ abort, at }) => ({
      meaning: /imprecise|asynchronous/.test(abort)
        ? "the bus refused an earlier access of the CPU, probably a write; the address is not its"
        : `the bus refused the CPU's access to the virtual address ${at}`,
      modules: [],
      fix: `${CLOCK_FIRST}; an L3 error nearby names the target`,
    }),
  },
];
