import { describe, expect, it } from "vitest";
import { ids } from "../../../support/machine.ts";
import { shell } from "../../../support/shell.ts";

describe("mbox", () => {
  const kinds = [
    ["lab", "mbox_test", "mbox_test", "0x41", "0x00000041"],
    ["lab", "dsp1-ipc3x", "dsp1-ipc3x", "0xffffff03", "0xffffff03"],
    ["k2g", "tx56", "rx57", "0x04030201 5", "01 02 03 04 05"],
    ["k2g", "tx1", "rx57", "1 0 2 --bytes", "01 00 02"],
    ["tegra234", "hsp_top0:tx2-128", "hsp_top0:rx3-128", "1 2 3 4", "0x00000001 .* 0x00000004"],
    ["cyclone5", "slow", "slow", "7 0x1000", "0x00000007 0x00001000"],
    ["tegra186", "spe", "spe", "", "rung"],
  ];
  for (const [board, tx, rx, values, shown] of kinds) {
    it(`sends and receives both ways on ${tx} of ${board}`, async () => {
      const { run, soc } = await shell({ board });
      if (tx === "spe") await run("doorbell enable spe ccplex --as spe; mbox open spe");
      await run(`mbox send ${tx} ${values}`);
      expect(await run(`mbox recv ${tx} --far`)).toMatch(new RegExp(`^${shown}\n$`));
      expect(await run(`mbox send ${rx} ${values} --far; mbox recv ${rx}`))
        .toMatch(new RegExp(`^sent on \\S+\n${shown}\n$`));
      expect(ids(soc)).toEqual([]);
    });
  }

  it("leaves what cannot go in the queue, and shows it", async () => {
    const { run, json } = await shell();
    await run("mbox send mbox_test 1");
    expect(await run("mbox send mbox_test 2")).toBe(
      "hsp:tx7 waits for the far side, with 2 queued\n",
    );
    expect((await json("mbox list")).find(({ name }) => name === "hsp:tx7"))
      .toMatchObject({ clients: ["mbox_test:tx"], owner: "shell", queued: 2, txDone: "interrupt" });
    expect(await run("mbox recv mbox_test --far; mbox recv mbox_test --as sce"))
      .toBe("0x00000001\n0x00000002\n");
  });

  it("talks past a driver that has the channel open, but does not close it", async () => {
    const { run } = await shell({ board: "k2g" });
    expect(await run("mbox send pmmc 0x63020002 2; mbox recv pmmc")).toMatch(/^02 00 02 63 02 00/m);
    await expect(run("mbox close pmmc:rx")).rejects.toThrow(/pmmc has msgmgr:rx5 open/);
    expect(await run("sci version")).toMatch(/^ABI 1.0/);
  });

  it("fails clearly, and leaves a free channel free", async () => {
    const { run, json } = await shell();
    for (
      const [line, error] of [
        ["mbox send mbox_test 1 2", /a word of 31 bits/],
        ["mbox send mbox_test", /a word of 31 bits/],
        ["mbox send mbox_test 1 --bytes", /does not carry bytes/],
        ["mbox send tx56 256 --bytes", /256 is not a byte/],
        ["mbox send mbox_test:rx 1", /carries messages to the host/],
        ["mbox send mbox_test 1 --timeout 1ms", /timed out after 1 ms/],
        ["mbox recv mbox_test", /nothing can make progress/],
        ["mbox recv nobody", /no channel is called "nobody"/],
      ]
    ) await expect(run(line)).rejects.toThrow(error);
    expect((await json("mbox list --all")).filter(({ owner }) => owner === "shell")).toEqual([]);
  });

  it("shows an OMAP mailbox's FIFOs on a bare machine", async () => {
    const { run } = await shell({ bare: true });
    await run("write 0x48840118 0x1000; write 0x48840058 3");
    expect(await run("mbox fifos mailbox5")).toBe(
      "mailbox5: 12 FIFOs, 4 users\n  FIFO 6  0x00000003  new-message to user 1 (raised)\n",
    );
  });
});
