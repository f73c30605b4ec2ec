// Builds Linux's drivers, as they are, with the stand-in; and its boards' trees, as it does.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { nativeCflags } from "../../mod.ts";

const HERE = import.meta.dirname!;

const DRIVERS = [
  "mailbox/mailbox.c",
  "mailbox/tegra-hsp.c",
  "firmware/tegra/ivc.c",
  "firmware/tegra/bpmp.c",
  "firmware/tegra/bpmp-tegra186.c",
  "clk/tegra/clk-bpmp.c",
  "reset/tegra/reset-bpmp.c",
  "mailbox/omap-mailbox.c",
  "hwspinlock/omap_hwspinlock.c",
  "mailbox/ti-msgmgr.c",
  "soc/ti/knav_qmss_queue.c",
  "soc/ti/knav_qmss_acc.c",
  "soc/ti/knav_dma.c",
  "iommu/omap-iommu.c",
];

/** The headers that are Linux's own: those of the drivers, and a few that need no kernel. */
const REAL_FOLDERS = /^(soc|dt-bindings|linux\/soc|linux\/platform_data)\//;
const REAL = "dma-direction err hwspinlock iosys-map list mailbox_client mailbox_controller " +
  "omap-iommu poison reset-controller sizes";
/** The C library includes these too, so they must stay the system's. */
const SYSTEM = /^(linux\/(errno|limits)|asm\/errno|[^/]*)\.h$/;

const OPTIONS = "64BIT ARCH_TEGRA ARCH_TEGRA_186_SOC CLK_TEGRA_BPMP HWSPINLOCK " +
  "KEYSTONE_NAVIGATOR_DMA OMAP_IOMMU PM_SLEEP RESET_CONTROLLER RESET_TEGRA_BPMP SMP TEGRA_BPMP";

const FLAGS = "-shared -fPIC -g -std=gnu11 -fno-strict-aliasing -fno-strict-overflow " +
  "-Werror=implicit-function-declaration -Werror=incompatible-pointer-types -Werror=int-conversion";

/** Returns the path of a shared object with all the drivers. */
export function buildKernel(linux: string, folder: string): string {
  const own = ["kernel", "clients"].flatMap((part) =>
    readdirSync(join(HERE, part)).map((name) => join(HERE, part, name))
  );
  const files = [...own, ...DRIVERS.map((file) => join(linux, "drivers", file))];
  for (const file of files) provideHeaders(file, linux, folder);
  const output = join(folder, "linux.so");
  execFileSync("cc", [
    ...FLAGS.split(" "),
    ...OPTIONS.split(" ").map((option) => `-DCONFIG_${option}=1`),
    ...nativeCflags(),
    ...["-I", folder, "-include", join(HERE, "kernel/kernel.h"), "-o", output],
    ...files.filter((file) => file.endsWith(".c")),
  ], { stdio: ["ignore", "inherit", "inherit"] });
  return output;
}

/** Writes a header for each that `file` includes: an empty one, or one that leads to the real. */
function provideHeaders(file: string, linux: string, folder: string): void {
  const includes = readFileSync(file, "utf8").matchAll(/^#\s*include ([<"])(.+?)[>"]/gm);
  for (const [, quote, name] of includes) {
    const beside = join(dirname(file), name);
    const header = join(folder, name);
    if (quote === '"' && existsSync(beside)) provideHeaders(beside, linux, folder);
    if (quote === '"' || SYSTEM.test(name) || existsSync(header)) continue;
    const isDrivers = name.startsWith("drivers/");
    const real = join(linux, isDrivers ? "" : "include", name);
    const isReal = isDrivers || REAL_FOLDERS.test(name) ||
      REAL.split(" ").some((base) => name === `linux/${base}.h`);
    mkdirSync(dirname(header), { recursive: true });
    writeFileSync(header, isReal ? `#include "${real}"\n` : "");
    if (isReal) provideHeaders(real, linux, folder);
  }
}

/** A board's DTB. `addition` is source to append. */
export function buildTree(linux: string, file: string, addition = ""): Uint8Array {
  const prefixes = join(linux, "scripts/dtc/include-prefixes");
  const path = join(linux, "arch", file);
  const maxBuffer = 1 << 26;
  const flags = ["-nostdinc", "-undef", "-D__DTS__", "-x", "assembler-with-cpp", "-I", prefixes];
  const input = execFileSync("cpp", [...flags, path], { encoding: "utf8", maxBuffer }) + addition;
  const args = ["-q", "-@", "-O", "dtb", "-i", dirname(path), "-"];
  return new Uint8Array(execFileSync("dtc", args, { input, maxBuffer }));
}
