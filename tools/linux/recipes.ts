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
  /** By a core's `firmware-name`, what scripts/firmware/k3/build.sh calls that core. */
  readonly examples?: Readonly<Record<string, string>>;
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

const k3: Recipe = {
  stock: ["ti_k3_r5_remoteproc"],
  modules: [
    {
      name: "omap_hwspinlock",
      sources: ["drivers/hwspinlock/omap_hwspinlock.c", "drivers/hwspinlock/hwspinlock_internal.h"],
    },
    { name: "rpmsg_ns", sources: ["drivers/rpmsg/rpmsg_ns.c", "drivers/rpmsg/rpmsg_internal.h"] },
    { name: "virtio_rpmsg_bus", sources: ["drivers/rpmsg/virtio_rpmsg_bus.c"] },
    { name: "rpmsg_client_sample", sources: ["samples/rpmsg/rpmsg_client_sample.c"] },
    {
      name: "ti_k3_m4_remoteproc",
      sources: [
        "drivers/remoteproc/ti_k3_m4_remoteproc.c",
        "drivers/remoteproc/omap_remoteproc.h",
        "drivers/remoteproc/remoteproc_internal.h",
        "drivers/remoteproc/ti_sci_proc.h",
      ],
    },
  ],
  examples: { "am64-main-r5f0_0-fw": "am64-r5f0_0", "am62-mcu-m4f0_0-fw": "am62-m4f" },
};

/** By the `chip` of a `HostCpu`. A chip without a recipe gets the kernel as it is. */
export const recipes: Readonly<Record<string, Recipe>> = {
  Tegra186: tegra,
  Tegra194: tegra,
  Tegra234: tegra,
  AM64: k3,
  AM62: k3,
  DRA7: { stock: ["omap_hwspinlock"] },
};
