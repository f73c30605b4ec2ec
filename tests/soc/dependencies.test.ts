import { describe, expect, it } from "vitest";
import { boot } from "socsh";
import { thrown } from "../support/machine.ts";
import { shell } from "../support/shell.ts";

async function failureOf(line, settings) {
  const { run } = await shell(settings);
  return await run(line).then(() => new Error("it has not failed"), (error) => error);
}

describe("a failed wait", () => {
  const unrelated = [
    "qmss push 100 0x80000000",
    "read 0x10",
    "fault stall bpmp",
    "write 0x3004e500 1",
  ];
  for (const slip of unrelated) {
    it(`for a message says that nothing was sent, and nothing of \`${slip}\``, async () => {
      const { message, hint } = await failureOf(`${slip}; mbox recv mbox_test`);
      expect(message.split("\n").slice(1)).toEqual(["  nothing was sent to the host on hsp:rx6"]);
      expect(hint).toContain("mbox send hsp:rx6");
    });
  }

  it("for the BPMP names its own fault, and no queue", async () => {
    const { message } = await failureOf("qmss push 100 0x80000000; fault stall bpmp; mrq ping");
    expect(message).toContain("stall bpmp");
    expect(message).not.toContain("qmss/");
  });

  it("names what went wrong in a provider of its device", async () => {
    const soc = await boot("tegra186");
    soc.bus.write8(0x3c90300, 1);
    soc.faults.dropInterrupt(176, { count: Infinity });
    expect(thrown(() => soc.bpmp.threadedPing(1)).message).toMatch(
      /interrupt hsp[^]*bus\/bad-size/,
    );
  });

  it("for a user's condition lists old findings, but takes no hint from them", async () => {
    const soc = await boot("tegra186");
    soc.bus.read32(0x10);
    const { earlier, hint } = thrown(() => soc.wait(soc.until(() => false)));
    expect([earlier.map(({ id }) => id), hint]).toEqual([["bus/unmapped"], undefined]);
  });
});
