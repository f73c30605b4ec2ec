import type { Mode } from "./mode.ts";

/** The modes that have a word of their own. Without one, socsh is the shell. */
const loaders: Readonly<Record<string, () => Promise<{ readonly default: Mode }>>> = {
  run: () => import("./run.ts"),
  explore: () => import("./explore/mode.ts"),
  init: () => import("./init/mode.ts"),
  qtest: () => import("./qtest.ts"),
  native: () => import("./native.ts"),
  boot: () => import("./boot.ts"),
  cflags: () => import("./cflags.ts"),
  check: () => import("./check.ts"),
  decode: () => import("./decode.ts"),
  completions: () => import("./completions.ts"),
};

export const modeNames: readonly string[] = Object.keys(loaders);

/** Loads modes by name; by default all. */
export function loadModes(names: readonly string[] = modeNames): Promise<Mode[]> {
  return Promise.all(names.map(async (name) => (await loaders[name]()).default));
}
