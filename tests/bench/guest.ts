// What a guest pays for running beside socsh, against QEMU by itself.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { boot, bootGuest, findConsole } from "socsh";
import { prepareLinux } from "../../tools/linux/prepare.ts";
import { SOCSH } from "../support/shell.ts";
import { compare, durations, milliseconds, nanoseconds } from "./measure.ts";

const READS = 200_000;
/** The GIC's TYPER, which QEMU serves, and the ENABLE of the BPMP's doorbell. */
const IN_QEMU = 0x388_1004;
const IN_SOCSH = 0x3c9_0304;
/** Where the program is told what to read. It writes to the UART when it has. */
const ORDER = 0x9000_0000;
const READER = `
#define REG(address) (*(volatile unsigned *)(unsigned long)(address))
void _start(void) {
  for (;;) {
    unsigned address = REG(${ORDER});
    /* Two registers in turn, since the trace folds a repeated read into one entry. */
    for (int i = 0; i < ${READS}; i++) REG(address + 4 * (i & 1));
    REG(0x3100000) = '\\n';
  }
}
`;

/** The nanoseconds that a guest's read of a register takes: forwarded, and within QEMU. */
async function registerReads(folder) {
  writeFileSync(`${folder}/reader.c`, READER);
  const soc = await boot("tegra186", { bare: true });
  const guest = await bootGuest(soc, `${folder}/reader.c`);
  const reading = (address) => () => {
    soc.bus.write32(ORDER, address);
    findConsole(soc).expect("\n");
  };
  const times = await durations(reading(IN_SOCSH), reading(IN_QEMU));
  guest.stop();
  if (soc.findings.length > 0) throw new Error("the reads gave findings");
  return times.map((all) => all.map((time) => 1e6 * time / READS));
}

async function bootToShell([program, ...args]) {
  const child = spawn(program, args, { stdio: ["ignore", "pipe", "inherit"] });
  const closed = once(child, "close");
  let printed = "";
  for await (const chunk of child.stdout) {
    printed += chunk;
    if (printed.includes("guest# ")) break;
  }
  child.kill("SIGKILL");
  await closed;
  if (!printed.includes("guest# ")) throw new Error(`${program} did not reach the guest's shell`);
}

/** The milliseconds until Linux's shell: on a Tegra186 tree with 8 GiB, and on QEMU's `virt`. */
async function linuxBoots(tree) {
  const { image, initrd } = await prepareLinux(tree);
  const ours = [...SOCSH, "boot", image, "--initrd", initrd, "--board", tree];
  const plain = [
    ["qemu-system-aarch64", "-M", "virt", "-cpu", "cortex-a57", "-m", "8G", "-nodefaults"],
    ["-icount", "shift=0,sleep=off", "-display", "none", "-serial", "stdio"],
    ["-kernel", image, "-initrd", initrd, "-append", "earlycon nokaslr"],
  ].flat();
  return await durations(() => bootToShell(ours), () => bootToShell(plain));
}

/** The first run fetches Debian's kernel, and builds its modules. */
export async function guests(folder, tree) {
  return [
    compare("Guest's register read", await registerReads(folder), nanoseconds, { atMost: 15 }),
    compare("Linux to its shell", await linuxBoots(tree), milliseconds, { atMost: 1.25 }),
  ];
}
