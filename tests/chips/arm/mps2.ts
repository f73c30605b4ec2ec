// As much of Arm's MPS2 board as a test program needs, here and in QEMU.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { CortexM } from "../../../lib/chips/arm/cortex_m.ts";
import { ElfFile } from "../../../lib/formats/elf_file.ts";
import { Program } from "../../../lib/interfaces/remoteproc/execution/program.ts";
import { RegisterBank } from "../../../lib/engine/registers/bank.ts";
import { Machine, registers } from "../../../mod.ts";
import { compile } from "../../support/firmware.ts";

export const QEMU = "qemu-system-arm";

export const boards = {
  "mps2-an385": { model: "cortex-m3", hasFpu: false, flags: [] },
  "mps2-an386": {
    model: "cortex-m4",
    hasFpu: true,
    flags: ["-mcpu=cortex-m4", "-mfloat-abi=hard", "-mfpu=fpv4-sp-d16"],
  },
};

const LINKER_SCRIPT = `SECTIONS {
  .text 0 : { KEEP(*(.vectors)) *(.text*) *(.rodata*) }
  .data 0x20000000 : { *(.data*) *(.bss*) }
}`;

export const imageFor = (board, source, ...flags) =>
  compile([...boards[board].flags, ...flags, "-T", "mps2.ld", source], {
    "mps2.ld": LINKER_SCRIPT,
  });

/** What the image prints in QEMU. It ends by asking for a reset. */
export function runInQemu(board, image) {
  const cwd = mkdtempSync(`${tmpdir()}/socsh-`);
  try {
    writeFileSync(`${cwd}/image.elf`, image);
    const args = `-M ${board} -nodefaults -display none -serial stdio -no-reboot -kernel image.elf`;
    const options = { cwd, encoding: "utf8", timeout: 120_000 };
    return spawnSync(QEMU, [...args.split(" "), "-icount", "shift=5,sleep=off"], options).stdout;
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

/** A machine with the image loaded and its core released. `output()` is what it has printed. */
export function mps2(board, image, options) {
  const machine = new Machine(options);
  const { internals } = machine;
  machine.addRam("code", 0, 0x40_0000);
  machine.addRam("data", 0x2000_0000, 0x40_0000);
  const printed = internals.store.keep("uart/text", { text: "" });
  const layout = registers({ data: { offset: 0 }, state: { offset: 4 }, ctrl: { offset: 8 } });
  const hooks = { data: { onWrite: (byte) => printed.text += String.fromCharCode(byte) } };
  const uart = new RegisterBank(internals, "uart", layout, { at: 0x4000_4000, hooks });
  internals.addressMap.add(0x4000_4000, uart.size, uart);
  for (const { physical, data } of new ElfFile(image, "image").segments()) {
    machine.bus.writeBytes(Number(physical), data);
  }
  const program = new Program(image);
  const cpu = new CortexM(machine, {
    ...boards[board],
    device: "cpu",
    hertz: options?.hertz ?? 25_000_000,
    interrupts: 32,
    priorityBits: 8,
    initiator: { name: "cpu", kind: "cpu" },
    held: () => false,
    program: () => program,
  });
  cpu.setReset(false);
  return { machine, cpu, output: () => printed.text };
}

/** What the image prints here, up to its last line, `end`. */
export function runHere(board, image, options) {
  const { machine, output } = mps2(board, image, options);
  machine.wait(machine.until(() => output().endsWith("end\n"), { timeout: 1e12 }));
  return output();
}
