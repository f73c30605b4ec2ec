// U-Boot, unchanged, from Debian's source package.
import { copyFileSync, rmSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { withArchive } from "../../../tools/linux/debian.ts";
import { cached, need, run } from "../../../tools/linux/steps.ts";

const TRIPLET = "aarch64-linux-gnu";

/** A folder with `u-boot.bin` and `u-boot-nodtb.bin` for a defconfig. It also takes libssl-dev. */
export function buildUBoot(board: string): string {
  return cached(`u-boot-${board}`, `Building U-Boot for ${board}`, (folder) => {
    for (const tool of ["make", "bison", "flex"]) need(tool, tool);
    need(`${TRIPLET}-gcc`, `gcc-${TRIPLET}`);
    const source = join(folder, "source");
    withArchive([], (archive) => archive.unpackSource("u-boot", source));
    const make = ["make", "-s", "-C", source, `CROSS_COMPILE=${TRIPLET}-`];
    run([...make, `${board}_defconfig`]);
    run([...make, `-j${availableParallelism()}`, "u-boot.bin"]);
    for (const file of ["u-boot.bin", "u-boot-nodtb.bin"]) {
      copyFileSync(join(source, file), join(folder, file));
    }
    rmSync(source, { recursive: true });
  });
}
