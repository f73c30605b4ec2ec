// What a command costs, by how much RAM is in use.
import { shell } from "../support/shell.ts";
import { compare, durations, milliseconds } from "./measure.ts";

const DRAM = 0x8000_0000;
const MIB = 2 ** 20;
const COMMANDS = 200;

/** A shell in which each command takes a snapshot, as it does once a user's code has run. */
async function shellWith(mebibytes) {
  const { run, soc } = await shell({ board: "tegra186" });
  const block = new Uint8Array(MIB).fill(1);
  for (let i = 0; i < mebibytes; i++) soc.bus.writeBytes(DRAM + i * MIB, block);
  await run(`js 1; read ${DRAM}`);
  return run;
}

export async function snapshots() {
  const shells = [await shellWith(1024), await shellWith(1)];
  const lines = {
    "A write and a read": (page, value) => `write ${page} ${value}; read ${DRAM}`,
    "A write and an `undo`": (page) => `write ${page} 0xffff; undo`,
  };
  const rows = [];
  let value = 0;
  for (const [name, line] of Object.entries(lines)) {
    const rounds = await durations(...shells.map((run) => async () => {
      for (let i = 0; i < COMMANDS; i++) await run(line(DRAM + 4096 * i, value++));
    }));
    const each = rounds.map((all) => all.map((time) => time / COMMANDS));
    rows.push(compare(`${name} with 1 GiB of RAM in use`, each, milliseconds, { atMost: 1.5 }));
  }
  return rows;
}
