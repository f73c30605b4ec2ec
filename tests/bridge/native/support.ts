import { spawnSync } from "node:child_process";
import { it } from "vitest";
import { boot, loadDriver } from "../../../mod.ts";

/** `it`, for a test that needs a C compiler. Without one the test reports itself skipped. */
export const itWithCc = Deno.build.os === "linux" && spawnSync("cc", ["--version"]).status === 0
  ? it
  : it.skip;

export const FIXTURE = new URL("./native_fixture.c", import.meta.url);

export async function withFixture(options = {}, board = "tegra234", bootOptions = {}) {
  const soc = await boot(board, { bare: true, ...bootOptions });
  return { soc, driver: await loadDriver(soc, FIXTURE, options) };
}
