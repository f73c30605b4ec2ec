import { describe, expect, it } from "vitest";
import { openRunnable } from "../../../commands/modes/run_file.ts";
import { inFolder, shell, socsh } from "../../support/shell.ts";

describe("the past of a command file", () => {
  async function snapshotsIn(text) {
    const { output } = (await shell({ board: "tegra186" })).session;
    let count = 0;
    await inFolder({ "a.soc": text }, async (folder) => {
      const runnable = await openRunnable(`${folder}/a.soc`);
      await runnable.run({ board: "tegra186" }, output, ({ soc }) => {
        soc.internals.snapshotGuards.add(() => count++);
      });
    });
    return count;
  }

  it("is kept only if the file may go back", async () => {
    expect(await snapshotsIn("# no undo here\nwrite 0x80000000 1\n")).toBe(0);
    expect(await snapshotsIn("write 0x80000000 1\nundo\n")).toBeGreaterThan(0);
  });
});

describe("commands that read one address again and again", () => {
  it("are no polling loop", async () => {
    const { run, soc } = await shell({ board: "tegra186" });
    await run("read 0x80000000; ".repeat(100));
    expect(soc.now).toBe(0);
  });
});

describe("an error in a hook of the user's own device", () => {
  it("has its file and line", async () => {
    const files = {
      "a.dts": '/dts-v1/; / { #address-cells = <1>; a@0 { compatible = "x,a"; reg = <0 4>; }; };',
      "a.ts": `import { Device, registers } from "socsh";
        class A extends Device {
          regs = this.map(registers({ go: { offset: 0 } }), {
            hooks: { go: { onWrite: () => { throw new Error("boom"); } } },
          });
        }
        export const devices = [{ kind: "a", compatible: ["x,a"], model: A }];`,
    };
    const args = ["--board", "a.dts", "--devices", "a.ts", "-c", "write 0 1"];
    const { stderr } = await inFolder(files, (cwd) => socsh(args, { cwd }));
    expect(stderr).toBe("error: a.ts:4: boom\n");
  });
});
