// A core that executes, beside QEMU with -icount and beside Unicorn alone, on the same binaries.
import { execFileSync, spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { ElfFile } from "../../lib/formats/elf_file.ts";
import { imageFor, QEMU, runHere } from "../chips/arm/mps2.ts";
import { ROOT } from "../support/boards.ts";
import { canExecute } from "../support/firmware.ts";
import { inFolder } from "../support/shell.ts";
import { perSecond, ratio } from "./measure.ts";

const BOARD = "mps2-an385";
const SOURCES = `${ROOT}tests/bench/firmware`;
const ROUNDS = 3;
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

/** Laps a second of each contestant, less what it takes to start. */
function ratesOf(folder, loop) {
  const medians = (laps) => {
    const image = imageFor(BOARD, `${SOURCES}/loops.c`, `-DLOOP=${loop}`, `-DLAPS=${laps}`);
    writeFileSync(`${folder}/image.elf`, image);
    writeFileSync(`${folder}/image.bin`, new ElfFile(image, loop).segments()[0].data);
    return Object.values(contestants).map((run) =>
      Array.from({ length: ROUNDS }, () => run(folder, image)).sort((a, b) => a - b)[ROUNDS >> 1]
    );
  };
  const start = medians(1);
  const rates = medians(LAPS[loop]).map((seconds, i) => LAPS[loop] / (seconds - start[i]));
  return Object.fromEntries(Object.keys(contestants).map((name, i) => [name, rates[i]]));
}

export async function firmware(row) {
  if (!canExecute) return console.error("firmware is left out: it needs Unicorn and its compiler");
  await inFolder({}, (folder) => {
    execFileSync("cc", ["-O2", `${SOURCES}/alone.c`, "-ldl", "-o", `${folder}/alone`]);
    for (const loop in LAPS) {
      const { socsh, qemu, alone, counting } = ratesOf(folder, loop);
      const compare = (what, other, least) =>
        row(
          `Firmware's ${loop}, beside ${what}`,
          perSecond(socsh),
          perSecond(other),
          ratio(socsh / other),
          least ? `at least ${least.toFixed(2)}` : "",
          !least || socsh >= least * other,
        );
      compare("QEMU", qemu, loop === "polls" && 0.4);
      if (loop === "polls") continue;
      compare("Unicorn alone", alone, 1 / 1.3);
      compare("Unicorn counting cycles", counting, 1 / 1.3);
    }
  });
}

if (import.meta.main) await firmware((...cells) => console.log(cells.join("  ")));
