import { describe, expect, it } from "vitest";
import { shell } from "../support/shell.ts";

describe("a number out of range", () => {
  const cases = [
    ["mpc885", "muram alloc 1MiB", "no MURAM above 128 KiB"],
    ["mpc885", "uart set smc1 200MHz", "16 times the rate"],
    ["mpc885", "gpio get porta 16", "this port has 16 pins"],
    ["mpc885", "gpio get porta 32", "at most 32 pins"],
    ["k2hk", "dma channel 9", "it has 9 transmit channels"],
    ["k2hk", "qmss pop 16384", "14 bits"],
  ];
  for (const [board, line, reason] of cases) {
    it(`is told the reason for the limit in \`${line}\``, async () => {
      const { transcribe } = await shell({ board });
      expect(await transcribe(line)).toMatch(new RegExp(`hint: .*${reason}`));
    });
  }
});
