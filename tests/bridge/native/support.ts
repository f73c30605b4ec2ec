import { it } from "vitest";
import { boot, loadDriver } from "../../../mod.ts";
import { hasProgram } from "../../support/programs.ts";

/** `it`, for a test that needs C compilers. Without one of them the test reports itself skipped. */
export function itWith(...tools) {
  return Deno.build.os === "linux" && tools.every(hasProgram) ? it : it.skip;
}

export const itWithCc = itWith("cc");

export const FIXTURE = new URL("./native_fixture.c", import.meta.url);

export async function withFixture(options = {}, board = "tegra234", bootOptions = {}) {
  const soc = await boot(board, { bare: true, ...bootOptions });
  return { soc, driver: await loadDriver(soc, FIXTURE, options) };
}
