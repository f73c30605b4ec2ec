import { bootGuest, type Guest, guestOf } from "../../../lib/bridge/qemu/api.ts";
import { writeFile } from "../../../lib/bridge/write_file.ts";
import { formatTime, hex, type Soc, SocError, unknownName } from "../../library.ts";
import { command, one, option, optional } from "../../shell/command.ts";
import type { Session } from "../../shell/session.ts";
import { columns, inRows } from "../../shell/style.ts";
import { address, duration, file, named, newFile, text } from "../../shell/types.ts";

const REGISTERS_IN_A_ROW = 3;
const NO_GUEST = "the CPU runs no guest";

const register = named(({ soc }) => Object.keys(guestOf(soc)?.registers() ?? {}));

function runningGuest(soc: Soc): Guest {
  const guest = guestOf(soc);
  if (guest) return guest;
  throw new SocError(NO_GUEST, { hint: "`cpu boot IMAGE` starts one" });
}

/** socsh's own drivers would take the guest's interrupts. If `action` fails, the old machine stays. */
async function onBareMachine<T>({ target }: Session, action: (soc: Soc) => Promise<T>): Promise<T> {
  const before = target.current;
  if (before.soc.bare) return await action(before.soc);
  await target.boot({ ...before.settings, bare: true, silence: before.soc.silenced });
  try {
    return await action(target.current.soc);
  } catch (error) {
    target.current = before;
    throw error;
  }
}

function registerLines(registers: Readonly<Record<string, bigint>>): string[] {
  const digits = "x0" in registers ? 16 : 8;
  const cells = Object.entries(registers).map(([name, value]) => [name, hex(value, digits)]);
  return columns(inRows(cells, REGISTERS_IN_A_ROW).map((row) => row.flat()));
}

export const commands = [
  command({
    words: "cpu boot",
    summary: "Load a kernel, a boot loader or a bare-metal program, and attach QEMU as the CPU.",
    details: "IMAGE is an ELF file, an arm64 Image, a zImage, a .c or .S file, or raw bytes " +
      "with --at. The guest runs whenever virtual time advances. If socsh's own host " +
      "drivers are running, the machine is first reset to a bare one, which has none.",
    args: { image: one(file) },
    options: {
      at: option("ADDRESS", address, "load a raw binary at this address, and start it there"),
      initrd: option("FILE", file, "give the kernel this initial RAM disk"),
      append: option("WORDS", text, "add to the kernel's command line"),
      symbols: option("FILE", file, "take function names from this vmlinux, System.map or module"),
      gdb: option("SOCKET", newFile, "wait for GDB on this Unix socket"),
      "save-tree": option("FILE", newFile, "write the device tree that the guest gets"),
    },
    example: "try cpu boot scripts/boot/ping.c",
    board: "tegra186",
    effect: "code",
    async run(session, { image, "save-tree": treeFile, ...options }) {
      const wasReset = !session.soc.bare;
      const guest = await onBareMachine(session, (soc) => bootGuest(soc, image, options));
      if (treeFile !== undefined) writeFile(treeFile, guest.dtb);
      return { image: guest.image, entry: guest.entry, wasReset };
    },
    show: ({ image, entry, wasReset }) =>
      `${image} starts at ${hex(entry)} once time runs` +
      (wasReset ? "; the machine was reset to a bare one" : ""),
  }),
  command({
    words: "cpu show",
    summary: "Show what the guest is doing, and the CPU's registers or one of them.",
    args: { register: optional(register) },
    example: "cpu show",
    board: "tegra186",
    run({ soc }, { register }) {
      const guest = register === undefined ? guestOf(soc) : runningGuest(soc);
      if (!guest) return { image: null, state: null, where: null, registers: {} };
      let registers = guest.registers();
      if (register !== undefined) {
        const name = register.toLowerCase();
        if (!Object.hasOwn(registers, name)) {
          throw unknownName("register", register, Object.keys(registers));
        }
        registers = { [name]: registers[name] };
      }
      return { image: guest.image, state: guest.state, where: guest.where(), registers };
    },
    show: ({ image, state, where, registers }) =>
      image === null ? NO_GUEST : [`${image}: ${state}, in ${where}`, ...registerLines(registers)],
  }),
  command({
    words: "cpu wait",
    summary: "Run until the guest powers off. If it does not, say why.",
    options: { timeout: option("DURATION", duration, "how long to wait; 60 s by default") },
    example: "try cpu wait",
    board: "tegra186",
    run({ soc }, { timeout }) {
      runningGuest(soc).wait({ timeout });
      return { now: soc.now };
    },
    show: ({ now }) => `the guest has powered off; now ${formatTime(now)}`,
  }),
  command({
    words: "cpu stop",
    summary: "End the guest and its QEMU. The machine and its memory stay as they are.",
    example: "try cpu stop",
    board: "tegra186",
    effect: "code",
    run({ soc }) {
      const guest = runningGuest(soc);
      guest.stop();
      return { image: guest.image, state: guest.state };
    },
    show: ({ image, state }) => `${image}: ${state}`,
  }),
];
