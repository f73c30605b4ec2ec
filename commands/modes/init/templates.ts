// The texts of the files that `socsh init` writes.

const json = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`;

export const SCENARIO = `// Run this with: socsh run scenario.ts
import assert from "node:assert/strict";
import type { Soc } from "socsh";
import { BpmpFirmware } from "socsh/tegra";

export const board = "tegra186";

export default function (soc: Soc): void {
  // The host's driver posts a request, rings the doorbell and waits.
  assert.equal(soc.bpmp.ping(21), 42);

  // A model shows what the far side made of a request.
  soc.bpmp.clocks.setRate("uarta", 51_000_000);
  const { clocks } = soc.model(BpmpFirmware);
  assert.equal(clocks.inspect("uarta").rate, 51_000_000);
}
`;

export const TEST = `// Run this with: deno test
import assert from "node:assert/strict";
import { boot } from "socsh";
import scenario, { board } from "./scenario.ts";

Deno.test("the scenario breaks no rule of the hardware", async () => {
  const soc = await boot(board);
  await scenario(soc);
  assert.deepEqual(soc.findings, []);
});
`;

/** It turns Deno's extension on, which then reads deno.json. Other editors look for that file. */
export const EDITOR_SETTINGS = json({ "deno.enable": true });

export function denoConfig(imports: Record<string, string>): string {
  return json({
    imports,
    // Beside a package.json, Deno would otherwise ask the user to install @types/node.
    nodeModulesDir: "none",
    // A user's check has no need to go through the package's own declarations.
    compilerOptions: { skipLibCheck: true },
  });
}
