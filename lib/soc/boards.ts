/** The names of the built-in boards. */
export const boards: readonly string[] = [
  "lab",
  "tegra186",
  "tegra194",
  "tegra234",
  "k2hk",
  "k2g",
  "dra7",
  "am335x",
  "p4080",
  "ls1046a",
  "ls1021a",
  "p1021",
  "mpc885",
  "mt8135",
  "mt8173",
  "apq8064",
  "stih410",
  "cyclone5",
  "atlas7",
];

/** Where a built-in board's source is. */
export function boardFile(name: string): URL {
  return new URL(`./boards/${name}.dts`, import.meta.url);
}
