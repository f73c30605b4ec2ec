import { describe, expect } from "vitest";
import { boot, RemoteCore } from "../../../../mod.ts";
import "../../../../lib/chips/ti/k3/mod.ts";
import { executing, itWithFirmware } from "../../../support/firmware.ts";
import { ids } from "../../../support/machine.ts";
import { inFolder, shell } from "../../../support/shell.ts";
import { example, M4F, R5F, stuck } from "./support.ts";

async function session(board, name, image, command = `boot ${name} --firmware`) {
  const { run, soc } = await shell({ board });
  await inFolder({ "a.elf": image }, (at) => run(`rproc ${command} ${at}/a.elf --execute`));
  return { run, soc };
}

describe("the example firmware", () => {
  for (
    const [board, name, core, uart] of [
      ["am64", R5F, "r5f", "main_uart1"],
      ["am64", M4F, "m4f", "mcu_uart0"],
      ["am62", M4F, "am62", "mcu_uart0"],
    ]
  ) {
    itWithFirmware(`echoes, prints and shuts down on ${name} of ${board}`, async () => {
      const { run, soc } = await session(board, name, example(core));
      expect(await run("rpmsg call rpmsg-echo hi")).toBe('from 30: "hi"\n');
      await run(`rproc stop ${name}`);
      expect(await run(`console show ${uart}`)).toMatch(/^started\n[^]*shutting down\n$/);
      expect([stuck(soc), ids(soc)]).toEqual([[], []]);
    });
  }

  itWithFirmware("is attached to", async () => {
    const { run, soc } = await session("am64", R5F, example("r5f"), `preload ${R5F}`);
    await run(`rproc attach ${R5F}`);
    expect(await run("rpmsg call rpmsg-echo hi")).toBe('from 30: "hi"\n');
    expect(ids(soc)).toEqual([]);
  });

  itWithFirmware("goes on from a snapshot at any moment", async () => {
    const { soc } = await executing(example("r5f"), { board: "am64", name: R5F });
    const twin = await boot("am64");
    const registers = (machine) => machine.model(RemoteCore, R5F).registers();
    const modes = new Set();
    for (let moment = 0; moment < 20; moment++) {
      twin.restore(soc.snapshot());
      for (const machine of [soc, twin]) machine.advance(1_500);
      expect(registers(twin)).toEqual(registers(soc));
      modes.add(registers(soc).cpsr & 0x1f);
    }
    expect(modes).toEqual(new Set([0x1f, 0x12]));
  });
});

describe("a slip in the firmware", () => {
  const slips = [
    ["k3-rproc/listens-to-wrong-fifo", "r5f", { flags: ["-DFIFO_FROM_HOST=7"] }],
    ["k3-rproc/wrong-mailbox-user", "r5f", { flags: ["-DMAILBOX_USER=1"] }],
    ["k3-rproc/rings-disagree", "r5f", { flags: ["-DRING0=0xa0100000+0x80000"] }],
    ["k3-rproc/table-outside-region", "r5f", {
      change: ["sections.ld", "pool + 0x100000", "0x41011000"],
    }],
    ["rat/mailbox-unmapped", "m4f", { flags: ["-DFORGET_RAT"] }],
    ["rat/unmapped", "m4f", { change: ["m4f.c", "map(0, 0x00000000, 28);", ""] }],
    ["vim/interrupt-not-enabled", "r5f", { change: ["r5f.c", "VIM_ENABLE(MAILBOX_IRQ) =", "//"] }],
    ["vim/interrupt-storm", "r5f", { change: ["r5f.c", "VIM_STATUS(MAILBOX_IRQ) =", "//"] }],
  ];
  for (const [id, core, options] of slips) {
    itWithFirmware(`is named: ${id}`, async () => {
      const name = core === "r5f" ? R5F : M4F;
      const { soc } = await executing(example(core, options), { board: "am64", name });
      expect([...stuck(soc), ...ids(soc)]).toContain(id);
    });
  }

  itWithFirmware("is named with its function: a kick of the wrong FIFO", async () => {
    const image = example("r5f", { flags: ["-DFIFO_TO_HOST=5"] });
    const { run } = await session("am64", R5F, image);
    expect(await run("run 50ms; why")).toMatch(/FIFO 5[^]*k3-rproc\/wrong-fifo/);
    expect(await run("why")).toMatch(/kick \(main\.c:\d+\)/);
  });

  itWithFirmware("is named: an interrupt that is never ended", async () => {
    const image = example("r5f", { change: ["r5f.c", "VIM_IRQVEC = 0;", ""] });
    const { run, soc } = await session("am64", R5F, image);
    await run("rpmsg send rpmsg-echo hi");
    expect(stuck(soc)).toContain("vim/interrupt-not-ended");
  });
});
