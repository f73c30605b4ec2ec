// Builds a bare-metal program of one file, so that trying one takes no linker script.
import { InputError, SocError } from "../../engine/support/errors.ts";
import { hex } from "../../engine/support/format.ts";
import type { HostCpu } from "../../platform/host_cpu.ts";
import { withTemporaryFolder } from "../../soc/programs.ts";
import { diagnosticsOf, runTool, type ToolResult } from "../run_tool.ts";

/** With the MMU off, an access must be aligned. */
const TOOLCHAINS = {
  aarch64: { triplet: "aarch64-linux-gnu", flags: ["-mstrict-align"] },
  armv7: { triplet: "arm-linux-gnueabihf", flags: ["-marm", "-mno-unaligned-access"] },
};
const FLAGS = ["-g", "-Og", "-ffreestanding", "-nostdlib", "-static", "-fno-pie"];

export function isSource(file: string): boolean {
  return /\.[cS]$/.test(file);
}

/** An ELF file that is linked at `address`, and starts at `_start`. */
export function compileProgram(
  file: string,
  { architecture, cpu }: HostCpu,
  address: number,
): Uint8Array {
  const { triplet, flags } = TOOLCHAINS[architecture];
  const compiler = `${triplet}-gcc`;
  return withTemporaryFolder((folder) => {
    const output = `${folder}/program`;
    const source = file.startsWith("-") ? `./${file}` : file;
    const args = [...FLAGS, ...flags, `-mcpu=${cpu}`, `-Ttext=${hex(address)}`, source, "-lgcc"];
    let result: ToolResult;
    try {
      result = runTool(compiler, [...args, "-o", output]);
    } catch (cause) {
      throw new SocError(`${file}: building it needs ${compiler} (Debian: gcc-${triplet})`, {
        cause,
      });
    }
    if (result.ok) return Deno.readFileSync(output);
    throw new InputError(diagnosticsOf(result));
  });
}
