import { describe, expect, it } from "vitest";
import { shell } from "../../support/shell.ts";

describe("a habit from another tool", () => {
  const pointers = {
    "md 80000000 10": "`read 0x80000000 0x10`",
    "mw.w 0x80000000 ff": "`write 0x80000000 0xff --size 2`",
    "x/4x 0x80000000": "`read 0x80000000 4`",
    "x/2gx 0x80000000": "`read 0x80000000 2 --size 8`",
    "devmem 0x3c90300": "`read 0x3c90300`",
    "devmem 0x3c90300 8 1": "`write 0x3c90300 1 --size 1`",
    "continue": "`run`",
    "info registers": "`regs DEVICE`",
    "info breakpoints": "`break list`",
    "?": "`help`",
    "sleep 2": "`run 2s`",
    "assert(x == 1)": "`expect",
    "for i in 1 2": "`js` and scenarios",
    "if (x) y": "`js` and scenarios",
    "n = 4": "`let n = ...`",
    "pop 100": "`qmss pop`",
  };
  it("gets a pointer to the command that does it here, and does nothing", async () => {
    const { run, soc } = await shell({ board: "tegra186" });
    for (const [line, pointer] of Object.entries(pointers)) {
      expect((await run(line).catch((error) => error)).hint, line).toContain(pointer);
    }
    expect([soc.now, soc.trace.entries()]).toEqual([0, []]);
  });
});

describe("an error about a number", () => {
  const errors = {
    "hsp send 1 0x80000000": /to 0x7fffffff, not 0x80000000\n.*31 bits: bit 31 is FULL/,
    "hsp send 1 2147483648": /to 2147483647, not 2147483648\n.*bit 31 is FULL/,
    "hsp send 0xc 1": /no shared mailbox 0xc\n.*0 to 7/,
    "write 0x80000000 256 --size 1": /256 does not fit 8 bits/,
    "write 0x80000000 0b1_0000_0000 --size 1": /0b1_0000_0000 does not fit 8 bits/,
    "qmss pop 20000": /20000 is too large\n.*16383, as a queue's number has 14 bits/,
    "qmss pop 0x4000": /0x4000 is too large\n.*0x3fff, as/,
    "bman pool 0x40": /to 0x3f, not 0x40\n.*64 pools/,
    "lock take 0x100": /to 0xff, not 0x100\n.*256 locks/,
  };
  it("repeats it in the base in which it was typed, and says why the limit is what it is", async () => {
    const { transcribe } = await shell();
    for (const [line, error] of Object.entries(errors)) {
      expect(await transcribe(line)).toMatch(error);
    }
  });
});
