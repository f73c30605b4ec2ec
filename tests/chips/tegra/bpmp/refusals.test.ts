import { describe, expect, it } from "vitest";
import { connect } from "./client.ts";

const RESET = 20;
const CLK = 22;
const THERMAL = 27;
const QUERY_ABI = 23;
const PG = 66;
const told = (soc) => soc.why().causes.map(({ message }) => message);

describe("a request that the BPMP has refused", () => {
  const cases = [
    [CLK, "00040007", -22, /MRQ_CLK ENABLE .*BPMP_EINVAL.*there is no clock 1024/],
    [CLK, "00000063", -6, /no such sub-command/],
    [RESET, "01000000 00100000", -22, /there is no reset 4096/],
    [PG, "01000000 09000000 07000000", -22, /no state 7/],
    [999, "", -3, /tegra186's firmware has no such MRQ/],
  ];
  for (const [mrq, payload, err, words] of cases) {
    it(`is no finding until why names it: ${words.source}`, async () => {
      const channel = await connect();
      channel.expectError(mrq, payload, err);
      channel.expect(0, "01000000", "02000000");
      expect(channel.soc.findings).toEqual([]);
      expect(told(channel.soc)).toEqual([expect.stringMatching(words)]);
    });
  }

  it("stays unnamed if it only asked what exists, as Linux does", async () => {
    const channel = await connect();
    const probes = [[CLK, "0004000e"], [THERMAL, "01000000 00000000"], [PG, "03000000 63000000"]];
    for (const [mrq, payload] of probes) {
      expect(channel.exchange(mrq, payload).code).toBeLessThan(0);
    }
    channel.exchange(QUERY_ABI, "e7030000");
    channel.expectError(PG, "00000000 00000000 63000000", -19);
    expect(told(channel.soc)).toEqual([]);
  });

  it("is forgotten after three later ones", async () => {
    const channel = await connect();
    for (const id of ["00", "01", "02", "03"]) channel.exchange(CLK, `${id}040007`);
    expect(told(channel.soc).map((text) => text.split(" ").at(-1))).toEqual([
      "1025",
      "1026",
      "1027",
    ]);
  });
});
