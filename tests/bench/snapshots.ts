// What a command costs, by how much RAM is in use.
import { shell } from "../support/shell.ts";

const DRAM = 0x8000_0000;
const MIB = 2 ** 20;
const COMMANDS = 200;
const ROUNDS = 7;

/** A shell in which each command takes a snapshot, as it does once a user's code has run. */
async function shellWith(mebibytes) {
  const { run, soc } = await shell({ board: "tegra186" });
  const block = new Uint8Array(MIB).fill(1);
  for (let i = 0; i < mebibytes; i++) soc.bus.writeBytes(DRAM + i * MIB, block);
  await run(`js 1; read ${DRAM}`);
  return run;
}

/** The median milliseconds of a write and a read, and of an undo, with 1 MiB and with 1 GiB in use. */
export async function commandCosts() {
  const shells = [await shellWith(1), await shellWith(1024)];
  const lines = {
    command: (i) => `write ${DRAM + 4096 * i} ${i}; read ${DRAM}`,
    undo: (i) => `write ${DRAM + 4096 * i} 0xffff; undo`,
  };
  const costs = {};
  for (const [name, line] of Object.entries(lines)) {
    const samples = shells.map(() => []);
    for (let round = 0; round < ROUNDS; round++) {
      for (const [which, run] of shells.entries()) {
        const start = performance.now();
        for (let i = 0; i < COMMANDS; i++) await run(line(i + round));
        samples[which].push((performance.now() - start) / COMMANDS);
      }
    }
    const [small, large] = samples.map((times) => times.sort((a, b) => a - b)[ROUNDS >> 1]);
    costs[name] = { small, large };
  }
  return costs;
}
