import { readFileSync } from "node:fs";
import { SaxesParser } from "saxes";
import { describe, expect, it } from "vitest";
import { boot, formatTrace } from "socsh";
import { pictureOf } from "../../../lib/bridge/pictures/picture.ts";
import { inFolder, shell } from "../../support/shell.ts";
import { hang, HOSTILE, hostileEntries, pings } from "./samples.ts";

const picture = (soc, options = {}) => pictureOf(soc.trace.entries(), soc, options);
const valuesOf = (soc, name) => picture(soc).waves.find((wave) => wave.name === name)?.values;

/** The elements and the words of an SVG, by a strict reader of XML. */
function readSvg(svg) {
  const read = { tags: new Set(), text: "" };
  const parser = new SaxesParser();
  parser.on("opentag", ({ name }) => read.tags.add(name));
  parser.on("text", (text) => read.text += `${text} `);
  parser.write(svg).close();
  return { tags: [...read.tags].sort(), text: read.text.replace(/\s+/g, " ") };
}

describe("a picture of a machine", () => {
  it("has the cause of a hang, and leaves the machine as it was", async () => {
    const soc = await hang();
    expect(picture(soc).cards).toMatchObject([{ kind: "cause", time: 1e9, row: 2, lead: 0 }]);
    expect(soc.findings).toEqual([]);
    expect(soc.trace.entries()).toHaveLength(2);
  });

  it("has a cause once, although `why` has recorded it", async () => {
    const soc = await hang();
    soc.why();
    expect(picture(soc).cards).toMatchObject([{ kind: "cause", row: 2 }]);
    expect(picture(soc).rows).toHaveLength(3);
  });

  it("keeps a finding whose entry was dropped, without a row", async () => {
    const soc = await pings(1);
    soc.bus.read32(0x10);
    soc.bpmp.ping(1);
    const { cards, dropped } = picture(soc);
    expect(cards).toMatchObject([{ kind: "finding", time: 2500, row: undefined }]);
    expect(dropped).toBe(9);
  });

  it("ends with a failed wait, without repeating its cause", async () => {
    const soc = await hang();
    soc.bus.read32(0x10);
    let error;
    try {
      soc.wait(soc.until(() => false, { what: "the reply" }));
    } catch (thrown) {
      error = thrown;
    }
    const { cards, rows } = picture(soc, { error });
    expect(cards.map(({ kind }) => kind)).toEqual(["failure", "cause", "finding"]);
    expect(rows.at(-1).text).toMatch(/^[^\n]*the host waits for the reply$/);
  });

  it("links an injected fault to the moment at which it struck", async () => {
    const soc = await boot("tegra186");
    soc.faults.dropDoorbell("bpmp");
    expect(() => soc.bpmp.ping(1)).toThrow();
    const { cards, rows } = picture(soc);
    expect(cards).toMatchObject([{ kind: "cause", time: 0, row: 2 }]);
    expect(rows[2].text).toBe("fault 1: drop a ring of the bpmp doorbell");
  });

  it("follows the fill of a queue, a mailbox and a vring", async () => {
    const keystone = await shell({ board: "k2hk" });
    await keystone.run("source scripts/navigator_dma.ts");
    expect(valuesOf(keystone.soc, "qmss queue 648")).toEqual([1, 2, 3, 2, 1, 0]);
    const omap = await shell({ board: "dra7" });
    await omap.run("rproc boot ipu1; run; trace clear; rpmsg call rpmsg-echo hello");
    expect(valuesOf(omap.soc, "mailbox5 FIFO 6").slice(0, 3)).toEqual([0, 1, 0]);
    expect(Math.max(...valuesOf(omap.soc, "ipu1 vring 1, messages"))).toBe(1);
  });

  it("has no fill from before a restore, or while the trace is off", async () => {
    const soc = await boot("tegra186");
    const snapshot = soc.snapshot();
    soc.bpmp.ping(1);
    soc.restore(snapshot);
    soc.trace.enabled = false;
    soc.bpmp.ping(2);
    soc.trace.enabled = true;
    soc.bpmp.ping(3);
    expect(valuesOf(soc, "bpmp channel 3 to bpmp")).toEqual([1, 0]);
  });
});

describe("the chart as SVG", () => {
  it("tells the README's hang in order", async () => {
    const { text } = readSvg(formatTrace(await hang(), "svg"));
    expect(text).toMatch(
      /host hsp bpmp .*MRQ_PING.*sm0.MBOX.*1 s later.*was not rung.*next: write/,
    );
  });

  it("keeps users' text as text", () => {
    const svg = formatTrace(hostileEntries(), "svg", { title: HOSTILE, error: HOSTILE });
    const { tags, text } = readSvg(svg);
    expect(tags).toEqual(["g", "path", "rect", "style", "svg", "text", "title"]);
    expect(text).toContain('</script><img src=x onerror="alert(1)">');
  });

  it("is written by `trace save`, with its filters", async () => {
    const { run } = await shell({ board: "tegra186" });
    await inFolder({}, async (folder) => {
      const said = await run(`mrq ping 1; trace save ${folder}/a.svg --kind frame --title Ping`);
      expect(said).toContain("a.svg: 2 entries as svg");
      const { text } = readSvg(readFileSync(`${folder}/a.svg`, "utf8"));
      expect(text).toMatch(/Ping · tegra186 .*reply=0x2/);
      expect(text).not.toContain("TRIGGER");
    });
  });
});
