import { spawnSync } from "node:child_process";
import { it } from "vitest";
import { boot, loadDriver } from "../../../mod.ts";

/** `it`, for a test that needs C compilers. Without one of them the test reports itself skipped. */
export function itWith(...tools) {
  const isThere = (tool) => spawnSync(tool, ["--version"]).status === 0;
  return Deno.build.os === "linux" && tools.every(isThere) ? it : it.skip;
}

export const itWithCc = itWith("cc");

export const FIXTURE = new URL("./native_fixture.c", import.meta.url);

export async function withFixture(options = {}, board = "tegra234", bootOptions = {}) {
  const soc = await boot(board, { bare: true, ...bootOptions });
  return { soc, driver: await loadDriver(soc, FIXTURE, options) };
}
