// Compares socsh's reader with dtc on the TI, NVIDIA and Freescale trees of an unpacked Linux.
import { execFile } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { availableParallelism } from "node:os";
import { dirname, join, relative } from "node:path";
import { promisify } from "node:util";
import { readSource } from "../../lib/soc/load_tree.ts";
import { boot, readTree } from "../../mod.ts";
import { differences } from "../formats/devicetree/compare.ts";

const VENDORS = {
  TI: ["arm/boot/dts/ti", "arm64/boot/dts/ti"],
  NVIDIA: ["arm/boot/dts/nvidia", "arm64/boot/dts/nvidia"],
  // PowerPC's folder is not split by vendor, so the boards of others there come along.
  Freescale: ["arm/boot/dts/nxp", "arm64/boot/dts/freescale", "powerpc/boot/dts"],
};
const KERNEL_RULE = 'cpp -nostdinc -I "$2" -undef -D__DTS__ -x assembler-with-cpp "$1" | ' +
  'dtc -q -O dtb -i "$3" -i "$2" -';

export interface Result {
  readonly name: string;
  readonly passed: boolean;
  readonly detail: string;
}

/** One result for each vendor, and one for a ping on a board that is booted from its source. */
export async function checkTrees(linux: string): Promise<Result[]> {
  const results: Result[] = [];
  for (const [vendor, folders] of Object.entries(VENDORS)) {
    const files = folders.map((folder) => join(linux, "arch", folder)).filter(existsSync)
      .flatMap((top) => readdirSync(top, { recursive: true }).map((path) => join(top, `${path}`)))
      .filter((file) => /\.dtso?$/.test(file)).sort();
    const failures: string[] = [];
    const queue = files.values();
    await Promise.all(Array.from({ length: availableParallelism() }, async () => {
      for (const file of queue) {
        const [problem] = await compare(linux, file).catch((error) => [error.message]);
        if (problem) failures.push(`${relative(linux, file)}: ${problem}`);
      }
    }));
    const same = `${files.length - failures.length} of ${files.length} read as by dtc`;
    results.push({
      name: `${vendor} device trees`,
      passed: files.length > 0 && failures.length === 0,
      detail: [same, ...failures.sort().slice(0, 10)].join("\n  "),
    });
  }
  return [...results, await ping(linux)];
}

async function compare(linux: string, file: string): Promise<string[]> {
  const prefixes = join(linux, "scripts/dtc/include-prefixes");
  const args = ["-c", KERNEL_RULE, "sh", file, prefixes, dirname(file)];
  const { stdout } = await promisify(execFile)("sh", args, { encoding: "buffer" });
  return differences(await readSource(file), readTree(new Uint8Array(stdout)));
}

async function ping(linux: string): Promise<Result> {
  const file = join(linux, "arch/arm64/boot/dts/nvidia/tegra186-p2771-0000.dts");
  const reply = await boot(file).then((soc) => soc.bpmp.ping(1)).catch((error) => error.message);
  return { name: "tegra186-p2771-0000.dts", passed: reply === 2, detail: `ping 1 gives ${reply}` };
}
