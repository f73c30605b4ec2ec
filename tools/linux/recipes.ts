// The drivers that each chip needs, beyond those built into Debian's kernel.

/** A module that Debian does not ship, built from Linux's unchanged source. */
export interface ModuleRecipe {
  readonly name: string;
  /** Linux's files, from the top of its tree. Headers among them are only copied. */
  readonly sources: readonly string[];
  /** Files in glue/, with what such a driver takes from the kernel's unexported parts. */
  readonly glue?: readonly string[];
}

export interface Recipe {
  /** Debian's own modules to load. Those that they depend on come with them. */
  readonly stock?: readonly string[];
  /** The modules to build. They are loaded in this order, after Debian's. */
  readonly modules?: readonly ModuleRecipe[];
  /** The options that their source needs, without `CONFIG_`. A user's module sees them too. */
  readonly options?: readonly string[];
}

const tegra: Recipe = {
  modules: [
    {
      name: "tegra_hsp",
      sources: ["drivers/mailbox/tegra-hsp.c", "drivers/mailbox/mailbox.h"],
      glue: ["tegra_hsp.c"],
    },
    { name: "tegra_tcu", sources: ["drivers/tty/serial/tegra-tcu.c"] },
    {
      name: "tegra_bpmp",
      sources: [
        "drivers/firmware/tegra/bpmp.c",
        "drivers/firmware/tegra/bpmp-private.h",
        "drivers/firmware/tegra/bpmp-debugfs.c",
        "drivers/firmware/tegra/bpmp-tegra186.c",
        "drivers/firmware/tegra/bpmp-tegra210.c",
        "drivers/firmware/tegra/ivc.c",
        "drivers/clk/tegra/clk-bpmp.c",
        "drivers/reset/tegra/reset-bpmp.c",
        "drivers/pmdomain/tegra/powergate-bpmp.c",
      ],
      glue: ["tegra_bpmp.c"],
    },
    { name: "tegra_bpmp_thermal", sources: ["drivers/thermal/tegra/tegra-bpmp-thermal.c"] },
  ],
  options: [
    "ARCH_TEGRA_186_SOC",
    "ARCH_TEGRA_194_SOC",
    "ARCH_TEGRA_234_SOC",
    "CLK_TEGRA_BPMP",
    "RESET_TEGRA_BPMP",
    "SERIAL_TEGRA_TCU_CONSOLE",
    "SOC_TEGRA_POWERGATE_BPMP",
    "TEGRA_BPMP",
  ],
};

/** By the `chip` of a `HostCpu`. A chip without a recipe gets the kernel as it is. */
export const recipes: Readonly<Record<string, Recipe>> = {
  Tegra186: tegra,
  Tegra194: tegra,
  Tegra234: tegra,
  DRA7: { stock: ["omap_hwspinlock"] },
};
