import { describe, expect, it } from "vitest";
import { shell } from "../../../support/shell.ts";

describe("the commands on a K3 board", () => {
  it("take a processor through its states", async () => {
    const { run } = await shell({ board: "am64" });
    await run("sci processor r5fss0_core0 request; sci processor 1 halt");
    expect(await run("sci configure 1 0x40 --set 0x2000"))
      .toBe("boot vector 0x40, config 0x3800, control 0x1, status 0x4\n");
    expect(await run("sci device 119 on; sci device 121 on; sci processors"))
      .toMatch(/0x01 +r5fss0_core0 +12 +halted +0x40 +atcm btcm\n/);
  });

  it("show a thread in error", async () => {
    const { run } = await shell({ board: "am64" });
    expect(await run("sci threads --busy")).toBe("every thread is empty\n");
    expect(await run("write 0x4d00e004 0; sci threads --busy"))
      .toMatch(/14 +a53_3 +13 +replies +0 of 6, in error/);
  });

  it("share a lock between the host and a core", async () => {
    const { run, json } = await shell({ board: "am64" });
    await run("rproc boot main_r5fss0_core0; lock take 255 --as main_r5fss0_core0");
    expect(await run("lock show 255")).toContain("main_r5fss0_core0");
    expect((await json("read 0x2a000bfc")).value).toBe(1);
  });

  it("run a timer", async () => {
    const { run, json } = await shell({ board: "am62" });
    await run("timer set main_timer0 1ms --periodic; run 3500us");
    expect(await json("timer show main_timer0")).toMatchObject([{ interrupts: 3 }]);
  });

  it("refuse a board that is not a K3", async () => {
    const { run } = await shell({ board: "dra7" });
    for (const line of ["sci processors", "sci threads", "rproc rat ipu1", "rproc attach ipu1"]) {
      await expect(run(line)).rejects.toThrow(/^(the board dra7 has|ipu1 is) no /);
    }
  });
});
