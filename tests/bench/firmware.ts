// A core that executes, beside QEMU with -icount and beside Unicorn alone, on the same binaries.
import { execFileSync, spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { ElfFile } from "../../lib/formats/elf_file.ts";
import { imageFor, QEMU, runHere } from "../chips/arm/mps2.ts";
import { ROOT } from "../support/boards.ts";
import { canExecute } from "../support/firmware.ts";
import { compare, median, perSecond, samples } from "./measure.ts";

const BOARD = "mps2-an385";
const SOURCES = `${ROOT}tests/bench/firmware`;
const LAPS = { arithmetic: 200e6, loads: 200e6, stores: 20e6, polls: 4e6 };

/** Seconds of CPU time, which a loaded machine disturbs less than the clock's. */
function secondsOf(cwd, ...command) {
  const { stderr, status } = spawnSync("time", ["-f", "%U %S", ...command], {
    cwd,
    encoding: "utf8",
  });
  if (status !== 0) throw new Error(`${command[0]} failed: ${stderr}`);
  const [user, system] = stderr.trim().split("\n").at(-1).split(" ").map(Number);
  return user + system;
}

const qemu =
  `-M ${BOARD} -nodefaults -display none -serial null -no-reboot -icount shift=0,sleep=off`;

const contestants = {
  socsh(_, image) {
    const start = process.cpuUsage();
    runHere(BOARD, image, { hertz: 200e6 });
    const { user, system } = process.cpuUsage(start);
    return (user + system) / 1e6;
  },
  qemu: (folder) => secondsOf(folder, QEMU, ...qemu.split(" "), "-kernel", "image.elf"),
  alone: (folder) => secondsOf(folder, "./alone", "image.bin"),
  counting: (folder) => secondsOf(folder, "./alone", "image.bin", "count"),
};

/** Laps a second of each contestant in each round, less what it takes to start. */
async function ratesOf(folder, loop) {
  const secondsFor = (laps) => {
    const image = imageFor(BOARD, `${SOURCES}/loops.c`, `-DLOOP=${loop}`, `-DLAPS=${laps}`);
    writeFileSync(`${folder}/image.elf`, image);
    writeFileSync(`${folder}/image.bin`, new ElfFile(image, loop).segments()[0].data);
    return samples(...Object.values(contestants).map((run) => () => run(folder, image)));
  };
  const starts = (await secondsFor(1)).map(median);
  const rates = (await secondsFor(LAPS[loop])).map((all, i) =>
    all.map((seconds) => LAPS[loop] / (seconds - starts[i]))
  );
  return Object.fromEntries(Object.keys(contestants).map((name, i) => [name, rates[i]]));
}

export async function firmware(folder) {
  if (!canExecute) {
    console.error("firmware is left out: it needs Unicorn and its compiler");
    return [];
  }
  execFileSync("cc", ["-O2", `${SOURCES}/alone.c`, "-ldl", "-o", `${folder}/alone`]);
  const rows = [];
  for (const loop in LAPS) {
    const { socsh, qemu, alone, counting } = await ratesOf(folder, loop);
    const beside = (what, other, atLeast) =>
      rows.push(
        compare(`Firmware's ${loop}, beside ${what}`, [socsh, other], perSecond, { atLeast }),
      );
    beside("QEMU", qemu, loop === "polls" ? 0.4 : undefined);
    if (loop === "polls") continue;
    // 30% more time is 0.77 of the rate.
    beside("Unicorn alone", alone, 0.77);
    beside("Unicorn counting cycles", counting, 0.77);
  }
  return rows;
}
