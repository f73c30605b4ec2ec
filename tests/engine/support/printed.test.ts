import { inspect } from "node:util";
import { describe, expect, it } from "vitest";
import { boot } from "../../../mod.ts";

describe("printing", () => {
  it("gives a machine's time and findings", async () => {
    const soc = await boot("tegra186", { bare: true });
    expect(inspect(soc)).toContain("findings: none");
    expect(inspect(soc)).toContain("board: tegra186\n  devices: 4\n");
    soc.advance(1_000_000);
    soc.bus.read32(0x10);
    expect(inspect(soc)).toMatch(/^Soc \{\n[^]* time: 1 ?ms\n +findings: 1 \(bus\//);
  });

  it("gives a model's name, node and address, and how to look further", async () => {
    const soc = await boot("tegra186");
    const { name } = soc.hsp;
    const { path } = soc.hsp.node;
    const text = inspect(soc.internals.components.get(name));
    expect(text).toContain(`name: ${name}\n  node: ${path}\n  address: 0x`);
    expect(text).toContain(`see: inspect(), soc.registers("${name}")`);
  });

  it("gives the bus's initiator and the trace's size", async () => {
    const soc = await boot("tegra186");
    expect(inspect(soc.bus)).toContain("initiator: host");
    expect(inspect(soc.trace)).toContain("entries: 0 of at most 4096");
  });

  it("takes a few lines for every part, the same under Deno and Node.js", async () => {
    const soc = await boot("lab");
    for (const part of [soc, soc.bus, soc.trace, ...soc.internals.components.values()]) {
      const text = inspect(part);
      expect(text.split("\n").length).toBeLessThan(9);
      if ("Deno" in globalThis) expect(Deno.inspect(part)).toBe(text);
    }
  });
});
