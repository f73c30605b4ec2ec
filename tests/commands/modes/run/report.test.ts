import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { inFolder, socsh } from "../../../support/shell.ts";

const scenario = (body) => `export const board = "tegra186"; export default (soc) => { ${body} };`;

/** The data that a page holds. */
function pictureIn(file) {
  return JSON.parse(/id="picture"[^>]*>(.*?)<\/script>/.exec(readFileSync(file, "utf8"))[1]);
}

describe("socsh run --report", () => {
  it("writes a page for each file that fails, however it fails", async () => {
    const files = {
      "s/passes.ts": scenario("soc.bpmp.ping(1);"),
      "s/hangs.ts": scenario(`for (let i = 0; i < 1000; i++) soc.bpmp.ping(i);
        soc.faults.dropDoorbell("bpmp"); Deno.chdir("s"); soc.bpmp.ping(1);`),
      "s/more/hangs.ts": scenario('Deno.kill(Deno.pid, "SIGKILL");'),
      "s/typo.soc": "mrq ping 1\nno-such-command",
    };
    await inFolder(files, (cwd) => {
      const { status, stderr } = socsh(["run", "s", "--report", "out/pages"], { cwd });
      const pages = `${cwd}/out/pages`;
      expect(status).toBe(1);
      expect(stderr.match(/^report: /gm)).toHaveLength(3);
      expect(readdirSync(pages).sort()).toEqual([
        "hangs.ts.2.html",
        "hangs.ts.html",
        "typo.soc.html",
      ]);
      const { title, dropped, rows, cards } = pictureIn(`${pages}/hangs.ts.html`);
      expect([title, dropped, rows.length]).toEqual(["s/hangs.ts", 0, 8004]);
      expect(cards[0].text).toMatch(/hangs.ts:2: .*waits for the reply to MRQ_PING/);
      expect(pictureIn(`${pages}/hangs.ts.2.html`).cards[0].text).toContain("SIGKILL");
      expect(pictureIn(`${pages}/typo.soc.html`).cards[0].text).toContain("typo.soc:2");
    });
  });

  it("refuses a file as its folder, and goes on if a page cannot be written", async () => {
    await inFolder({ "a.soc": "no-such-command", "b.soc": "mrq ping 1" }, (cwd) => {
      const refused = socsh(["run", "b.soc", "--report", "a.soc"], { cwd });
      expect(refused).toEqual({ status: 2, stdout: "", stderr: "error: a.soc: is not a folder\n" });
      mkdirSync(`${cwd}/a.soc.html`);
      const { status, stderr } = socsh(["run", "a.soc", "b.soc", "--report", "."], { cwd });
      expect(status).toBe(1);
      expect(stderr).toMatch(/a.soc.html: cannot be written: it is a folder\n[^]*ok: b.soc/);
    });
  });
});
