import { describe, expect, it } from "vitest";
import { boot, decodeDump } from "../../../mod.ts";
import { ids, md, memory, text } from "../../support/dumps.ts";

const SYNC = 1;
const ACK = 2;
const PING = [0, 3, 0xdeadbeef];

/** A BPMP's two areas, with words of one channel: in the CPU's queue, and in the firmware's. */
function areas(sent, received, channel = 3) {
  const place = (words, base) => Object.entries(words).map(([at, it]) => [base + Number(at), it]);
  const base = 0x100 * channel;
  return memory(
    0x2000,
    Object.fromEntries([...place(sent, base), ...place(received, 0x1000 + base)]),
  );
}
const judged = async (...args) => ids(await decodeDump("bpmp", areas(...args)));

describe("decoding a BPMP's shared memory", () => {
  it("shows a channel as the live machine does, on each chip", async () => {
    const bases = { tegra186: 0x3004e000, tegra194: 0x4004e000, tegra234: 0x40070000 };
    for (const [board, at] of Object.entries(bases)) {
      const soc = await boot(board);
      soc.bpmp.clocks.getRate("uarta");
      const decoded = await decodeDump("bpmp", soc.bus.peek(at, 0x2000), { at });
      const used = soc.rings().filter(({ queues }) => queues[0].header.txCount > 0);
      expect(JSON.stringify(used)).toContain("uarta");
      expect(used.map(({ index }) => decoded.rings[index])).toEqual(used);
      expect([decoded.findings, decoded.notes]).toEqual([[], []]);
    }
  });

  it("takes the two directions as two dumps, or out of a whole SRAM", async () => {
    const both = areas({ 0: 1, 0x80: PING }, {});
    const two = await decodeDump("bpmp", [both.subarray(0, 0x1000), both.subarray(0x1000)]);
    expect(two.rings[3].queues[0].slots[0].text).toBe("MRQ_PING challenge=0xdeadbeef (ack ring)");
    const sram = new Uint8Array(0x50000);
    sram.set(both, 0x4e000);
    expect(ids(await decodeDump("bpmp", sram, { at: 0x30000000 }))).toEqual(["dump/frame-waiting"]);
    await expect(decodeDump("bpmp", sram)).rejects.toThrow("does not say where they are");
  });

  it("shows ids as numbers, and says so, where the chip is unknown", async () => {
    const request = areas({ 0: 1, 0x80: [20, 1, 1, 47] }, {});
    const shown = (decoded) => decoded.rings[3].queues[0].slots[0].text;
    const unknown = await decodeDump("bpmp", request);
    expect([shown(unknown), unknown.notes[0]]).toEqual([
      expect.stringContaining("reset=47"),
      expect.stringContaining("--board"),
    ]);
    expect(shown(await decodeDump("bpmp", request, { board: "tegra186" }))).toContain(
      "reset=uarta",
    );
  });

  it("says whose step it is in every pairing of handshake states", async () => {
    const due = async (host, bpmp) =>
      (await decodeDump("bpmp", areas({ 4: host }, { 4: bpmp }))).findings
        .map(({ message }) => /and (\w+) is in \w+ and has not/.exec(message)[1]).join();
    const table = [];
    for (const host of [0, SYNC, ACK]) {
      for (const bpmp of [0, SYNC, ACK]) table.push(await due(host, bpmp));
    }
    expect(table).toEqual([
      "",
      "host",
      "bpmp",
      "bpmp",
      "host,bpmp",
      "host",
      "host",
      "bpmp",
      "host,bpmp",
    ]);
  });

  it("finds the mistakes that leave a trace in memory", async () => {
    expect(await judged({ 0: 70400, 0x40: 11729 }, {})).toEqual(["ivc/counters-apart"]);
    expect(await judged({ 0: [0, 0, 0, ...PING] }, {})).toEqual(["ivc/header-padding"]);
    expect(await judged({ 4: 0x01000000 }, {})).toEqual(["ivc/bad-state"]);
    expect(await judged({ 0: 1, 0x40: 1, 0x80: PING }, {})).toEqual(["dump/reply-missing"]);
    expect(await judged({ 0: 1, 0x40: 1, 0x80: [0, 2, 1] }, {})).toEqual(["bpmp/no-ack-flag"]);
    expect(await judged({ 0: 2, 0x40: 1, 0x80: PING }, { 0: 1 })).toEqual(["bpmp/reply-not-taken"]);
    expect(await judged({}, { 0: 1, 0x80: PING }, 13)).toEqual(["bpmp/request-not-answered"]);
  });

  it("does not blame a channel that nobody opened, or padding that was never cleared", async () => {
    expect(await judged({}, { 4: SYNC }, 7)).toEqual([]);
    expect(await judged({ 8: Array(14).fill(0xa5a5), 0x44: Array(15).fill(0xa5a5) }, {})).toEqual(
      [],
    );
  });

  it("refuses one direction alone, and names what is missing", async () => {
    const error = await decodeDump("bpmp", memory(0x1000), { at: 0x3004e000 }).catch((it) => it);
    expect([error.message, error.hint])
      .toEqual(["dump: has no channel in both directions", expect.stringContaining("0x3004f000")]);
    await expect(decodeDump("bpmp", memory(8), { board: "k2hk" })).rejects.toThrow("has no BPMP");
  });
});

describe("decoding an IVC channel", () => {
  it("finds the waiting frames of a longer ring, across its end", async () => {
    const bytes = memory(2 * 0x180, { 0: 9, 0x40: 7, 0x80: 0xaa, 0x140: 0xbb });
    const decoded = await decodeDump("ivc", bytes, { frames: 4, frameSize: 64 });
    const [sent, received] = decoded.rings[0].queues;
    expect([sent.readIndex, sent.writeIndex, received.address]).toEqual([3, 1, 0x180]);
    expect(sent.slots.filter(({ pending }) => pending).map(({ text }) => text)).toEqual([
      "[aa]",
      "[bb]",
    ]);
    expect(decoded.findings[0].message).toBe("on the channel, remote has not taken 2 frames");
  });

  it("takes the BPMP's shape only if the size fits it, and reads a single queue too", async () => {
    expect(ids(await decodeDump("ivc", memory(512, { 4: SYNC })))).toEqual(["ivc/handshake-stuck"]);
    expect((await decodeDump("ivc", memory(256))).rings[0].queues).toHaveLength(1);
    await expect(decodeDump("ivc", memory(768))).rejects.toThrow(
      "a queue of 1 x 128 bytes takes 256",
    );
  });
});

describe("decoding an MRQ frame", () => {
  const lines = async (...args) => (await decodeDump("mrq", ...args)).frames.map((it) => it.text);

  it("reads a request, and its reply beside it", async () => {
    expect(await lines([memory(12, { 0: PING }), memory(128, { 8: 0xbd5b7dde })]))
      .toEqual(["MRQ_PING challenge=0xdeadbeef (ack ring)", "MRQ_PING ok reply=0xbd5b7dde"]);
  });

  it("tells a lone reply from a ping", async () => {
    expect(await lines(memory(8, { 0: -23 }))).toEqual(["error -23 (BPMP_ETIMEDOUT) []"]);
    expect(await lines(memory(12, { 8: 2 }))).toEqual(["ok [02]"]);
  });

  it("finds a missing acknowledge flag and a wrong CRC", async () => {
    expect(ids(await decodeDump("mrq", memory(16, { 0: [22, 2] })))).toEqual(["dump/no-ack-flag"]);
    expect(ids(await decodeDump("mrq", memory(12, { 0: [0, 0x1234_0405] })))).toEqual([
      "bpmp/bad-crc-header",
    ]);
  });

  it("refuses too few bytes and too many", async () => {
    await expect(lines(memory(4))).rejects.toThrow("has 4 bytes, and an MRQ's header takes 8");
    await expect(lines(memory(256))).rejects.toThrow("has 256 bytes, and a frame takes 128");
  });
});

describe("decoding registers", () => {
  const board = "tegra234";

  it("names them and their fields, and finds a ring that nobody heard", async () => {
    const decoded = await decodeDump("regs", text(md(0x3c90304, [0, 0x20000])), { board });
    expect(decoded.registers).toMatchObject([
      { name: "db.bpmp.ENABLE", value: 0 },
      { name: "db.bpmp.RAW", value: 0x20000, summary: "ccplex" },
    ]);
    expect(ids(decoded)).toEqual(["hsp/ring-while-disabled"]);
    expect(ids(await decodeDump("regs", text(md(0x3c90304, [0x20000, 0x20000])), { board })))
      .toEqual([]);
  });

  it("places raw bytes by their device, and notices other dimensions", async () => {
    const decode = (word) =>
      decodeDump("regs", memory(0x400, { 0x380: word }), { board, device: "hsp_top0" });
    const same = await decode(0x0008a228);
    expect([same.registers.at(-1).fields.doorbells, ids(same)]).toEqual([10, []]);
    expect(ids(await decode(0x0008a248))).toEqual(["dump/other-dimensions"]);
  });

  it("needs a board, and a place on it", async () => {
    await expect(decodeDump("regs", memory(16))).rejects.toThrow("registers differ between chips");
    const error = await decodeDump("regs", memory(16), { board }).catch((it) => it);
    expect(error.hint).toContain("--device or --at");
  });
});
