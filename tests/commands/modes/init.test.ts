import { existsSync, readFileSync, symlinkSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { inFolder, socsh } from "../../support/shell.ts";

/** What Deno prints. `spawnSync` would add every permission to a command line that has none. */
function deno(cwd, ...args) {
  const { stdout, stderr } = new Deno.Command(Deno.execPath(), {
    args,
    cwd,
    env: { NO_COLOR: "1" },
  })
    .outputSync();
  return [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes)).join("");
}

describe("socsh init", () => {
  it("writes a project that runs, and whose test boots every board with no permission", async () => {
    const everyBoard = `import { boards, boot } from "socsh";
      import "socsh/keystone";
      Deno.test("boots", async () => {
        for (const name of boards) await boot(name);
      });`;
    await inFolder({ "my #1/boards.test.ts": everyBoard }, (folder) => {
      const project = `${folder}/my #1`;
      expect(socsh(["init"], { cwd: project }).stdout).toContain("wrote scenario.test.ts");
      // Types take long to check. The check of the installed package does that.
      expect(deno(project, "test", "--no-check", "--no-prompt")).toContain("2 passed | 0 failed");
      expect(socsh(["run", "--strict", "scenario.ts"], { cwd: project }).status).toBe(0);
    });
  });

  it("overwrites nothing, and says what a configuration lacks", async () => {
    await inFolder({ "scenario.ts": "mine", "deno.jsonc": "{} // mine" }, (folder) => {
      symlinkSync("nowhere", `${folder}/scenario.test.ts`);
      const { status, stdout } = socsh(["init", folder]);
      expect(status).toBe(0);
      expect(stdout.match(/^kept /gm)).toHaveLength(3);
      expect(stdout).toMatch(/add to "imports"[^]*"socsh\/tegra": ".*tegra\/mod.ts"/);
      expect(readFileSync(`${folder}/scenario.ts`, "utf8")).toBe("mine");
      expect(readFileSync(`${folder}/deno.jsonc`, "utf8")).toBe("{} // mine");
      expect(["nowhere", "deno.json"].filter((name) => existsSync(`${folder}/${name}`))).toEqual(
        [],
      );
    });
  });

  it("makes its folder, and refuses a file in its place", async () => {
    await inFolder({ file: "" }, (cwd) => {
      const { written } = JSON.parse(socsh(["init", "a/b", "--json"], { cwd }).stdout);
      expect(written).toContain("a/b/deno.json");
      const { status, stderr } = socsh(["init", "file"], { cwd });
      expect([status, stderr]).toEqual([2, "error: file: is not a folder\n"]);
    });
  });
});
