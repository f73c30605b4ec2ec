import { describe, expect, it } from "vitest";
import { boot, QmcDriver, TimeSlotAssigner, TsaDriver } from "../../../../mod.ts";
import { bytes, expectToResume, ids, thrown } from "../../../support/machine.ts";
import { bare, bdAt, cpmCommand, DPRAM, drain, IMMR, line, setBd, text } from "./support.ts";

const SCC4 = 0xff000a60;
const PRAM = 0xff003f00;
const CHANNEL = DPRAM + 5 * 64;
const TX_BD = 0x1000;
const RX_BD = 0x1040;
const TABLE = 0x2000;
const TX_DATA = 0x3000;
const RX_DATA = 0x4000;

/**
 * Channel 5 of SCC4 in slots 1 and 2 of TDMa, with the words of Linux's tsa.c and qmc.c.
 * `change(bus)` runs before the controller is enabled.
 */
async function channel({ hdlc = true, loop = true, change } = {}) {
  const soc = await bare("mpc885");
  const { bus } = soc;
  const halves = (base, all) => all.forEach(([at, value]) => bus.write16(base + at, value));
  const words = (base, all) => all.forEach(([at, value]) => bus.write32(base + at, value));
  for (const table of [0xc00, 0xd00]) words(IMMR + table, [[0, 0x00020000], [4, 0x01070000]]);
  words(IMMR, [[0xae0, loop ? 0x840 : 0x040], [0xaec, 0x4000_0000]]);
  bus.write8(IMMR + 0xae4, 0x04);
  words(PRAM, [[0x00, TX_BD], [0x10, TABLE], [0x14, TABLE], [0x1c, 0xdebb20e3]]);
  halves(PRAM, [[0x04, 0x8000], [0x06, 64], [0xa0, 0xf0b8]]);
  halves(PRAM, [[0x18, 0x3f20], [0x0a, 0x3f20], [0x08, 0x3f60], [0x1a, 0x3f60]]);
  for (const table of [0x20, 0x60]) halves(PRAM + table, [[0, 0xb17f], [2, 0xf17f]]);
  bus.write16(TABLE + 6, 0x4000);
  halves(CHANNEL, [[0x02, hdlc ? 0xb000 : 0x3000], [0x1c, 0x1f], [0x20, 0x40], [0x2c, 0x40]]);
  halves(CHANNEL, [[0x22, hdlc ? 64 : 4]]);
  words(CHANNEL, [[0x04, 0x3000_0000], [0x24, 0x3100_0000]]);
  setBd(soc, TX_BD, 0x2000, 0, 0);
  setBd(soc, RX_BD, 0xb000, 0, RX_DATA);
  bus.write16(SCC4 + 0x14, 0x000f);
  change?.(bus);
  bus.write32(SCC4, 0x3a);
  return soc;
}

function send(soc, data, { status = 0xbc00, poll = true } = {}) {
  soc.bus.writeBytes(TX_DATA, typeof data === "string" ? new TextEncoder().encode(data) : data);
  setBd(soc, TX_BD, status, data.length, TX_DATA);
  if (poll) soc.bus.write16(CHANNEL + 2, soc.bus.read16(CHANNEL + 2) | 0x0100);
}

function recordFrames(soc) {
  const frames = [];
  soc.model(TimeSlotAssigner).onFrame((_, slots) => frames.push([...slots]));
  return frames;
}

describe("a QMC channel", () => {
  it("loops an HDLC frame back with its CRC, and reports through the table", async () => {
    const soc = await channel();
    send(soc, "123456789");
    drain(soc);
    // 0x906e is the check value of the X.25 CRC.
    expect(soc.bus.readBytes(RX_DATA, 11)).toEqual(bytes("313233343536373839 6e90"));
    expect([bdAt(soc, TX_BD), bdAt(soc, RX_BD)]).toEqual([[0x3c00, 9], [0x3c00, 11]]);
    expect([soc.bus.read16(TABLE), soc.bus.read16(TABLE + 2)]).toEqual([0x8142, 0x8149]);
    expect([soc.bus.read16(SCC4 + 0x10), line(soc, "qmc", 27).raised]).toEqual([0x04, true]);
    expect([soc.bus.read16(CHANNEL + 2), ids(soc)]).toEqual([0xb000, []]);
  });

  it("puts flags and inserted zeros into its own slots of the line", async () => {
    const soc = await channel({ loop: false });
    const frames = recordFrames(soc);
    send(soc, bytes("ff"), { status: 0xb800 });
    drain(soc);
    const bits = frames.flatMap((it) => it.slice(1)).map((it) => it.toString(2).padStart(8, "0"));
    expect(bits.join("")).toMatch(/^01111110(111110111)01111110/);
    expect(frames.map((it) => it[0])).toEqual(frames.map(() => 0xff));
  });

  it("moves transparent octets lowest bit first, a slot each 125 µs", async () => {
    const soc = await channel({ hdlc: false });
    const frames = recordFrames(soc);
    send(soc, bytes("01020304"), { status: 0xb800 });
    soc.advance(250_000);
    expect(frames).toEqual([[0xff, 0x80, 0x40], [0xff, 0xc0, 0x20]]);
    expect([soc.bus.readBytes(RX_DATA, 4), bdAt(soc, RX_BD)]).toEqual([bytes("01020304"), [
      0x3000,
      4,
    ]]);
  });

  it("flags a frame that the line has damaged", async () => {
    const sender = await channel({ loop: false });
    const frames = recordFrames(sender);
    send(sender, "123456789");
    drain(sender);
    for (const [flip, status] of [[0, 0x3c00], [0x04, 0x3c04]]) {
      const soc = await channel({ loop: false });
      soc.model(TimeSlotAssigner).inject(0, frames.with(1, frames[1].with(1, frames[1][1] ^ flip)));
      drain(soc);
      expect([bdAt(soc, RX_BD), ids(soc)]).toEqual([[status, 11], []]);
    }
  });

  it("hears nothing more after STOP RECEIVE", async () => {
    const soc = await channel();
    cpmCommand(soc, 0x0e00 | 5 << 2);
    send(soc, "abc");
    drain(soc);
    expect([bdAt(soc, TX_BD)[0], bdAt(soc, RX_BD)[0], ids(soc)]).toEqual([0x3c00, 0xb000, []]);
  });

  it("resumes in mid-frame from a snapshot", async () => {
    const soc = await channel();
    send(soc, "123456789");
    soc.advance(300_000);
    expectToResume(soc, await bare("mpc885"), (it) => {
      drain(it);
      return it.bus.readBytes(RX_DATA, 11);
    });
  });
});

describe("a QMC that is set up wrongly", () => {
  it("is told what it did", async () => {
    for (
      const [change, id] of [
        [(bus) => bus.write16(PRAM + 0xa0, 0), "quicc/crc-mask"],
        [(bus) => bus.write16(PRAM + 0x60, 0xf17f), "quicc/bad-slot-table"],
        [(bus) => bus.write16(PRAM + 0x0a, 0), "quicc/bad-slot-table"],
        [(bus) => bus.write32(IMMR + 0xd04, 0x01060000), "quicc/routes-without-end"],
        [(bus) => bus.write16(TABLE, 0x4000), "quicc/interrupt-table"],
        [(bus) => bus.write32(PRAM + 0x14, 0xc0002000), "quicc/interrupt-table"],
        [(bus) => bus.write16(RX_BD, 0x3000), "quicc/receiver-busy"],
      ]
    ) {
      const soc = await channel({ change });
      send(soc, "abc");
      drain(soc);
      expect(ids(soc)).toEqual([id]);
    }
  });

  it("aborts a frame whose descriptor lacks LAST", async () => {
    const soc = await channel();
    send(soc, "abcdef", { status: 0xb000 });
    drain(soc);
    expect([bdAt(soc, RX_BD)[0] & 0x0008, ids(soc)]).toEqual([0x0008, ["quicc/underrun"]]);
  });

  it("sends nothing, and `why` says what is missing", async () => {
    for (
      const [change, poll, words] of [
        [undefined, false, "it does not poll"],
        [(bus) => bus.write32(IMMR + 0xaec, 0), true, "its controller is not on the TDM"],
        [(bus) => bus.write8(IMMR + 0xae4, 0), true, "no running TDM has a slot"],
        [(bus) => bus.write16(CHANNEL + 2, 0xa000), true, "it is not enabled"],
      ]
    ) {
      const soc = await channel({ change });
      send(soc, "abc", { poll });
      drain(soc);
      expect(bdAt(soc, TX_BD)[0]).toBe(0xbc00);
      expect(soc.why().causes[0].message).toContain(words);
    }
  });
});

describe("the TSA and QMC drivers", () => {
  it("write the tree's routes to SI RAM in each chip's format", async () => {
    const cpm = await boot("mpc885");
    const qe = await boot("p1021");
    expect(cpm.bus.readBytes(IMMR + 0xc00, 16)).toEqual(
      bytes("00020000 013a0000 00020000 013b0000"),
    );
    expect(qe.bus.readBytes(0xffe81100, 10)).toEqual(bytes("0002 017e 017e 017e 017b"));
  });

  it("loop all channels back at once, under any seed", async () => {
    for (const [board, tdm] of [["mpc885", 0], ["p1021", 1]]) {
      for (const seed of [undefined, 1, 2]) {
        const soc = await boot(board, { seed });
        soc.driver(TsaDriver).setLoopback(tdm, true);
        const { channels } = soc.driver(QmcDriver);
        const echoes = channels.map((it) => it.start.exchange(`channel ${it.id}`));
        expect(echoes.map((it) => text(soc.wait(it)))).toEqual(
          channels.map(({ id }) => `channel ${id}`),
        );
        drain(soc);
        expect(ids(soc)).toEqual([]);
      }
    }
  });

  it("give a channel the slots of its mask, counted among those routed to it", async () => {
    const soc = await boot("mpc885");
    const frames = recordFrames(soc);
    soc.driver(QmcDriver).channel(1).send([0, 0, 0, 0]);
    expect(frames[0].flatMap((octet, slot) => octet === 0 ? slot : [])).toEqual([2, 4, 6, 8]);
  });

  it("carry more frames than a ring holds, in order, through a plug", async () => {
    const soc = await boot("p1021");
    soc.model(TimeSlotAssigner).plug(1);
    const hdlc = soc.driver(QmcDriver).channel(1);
    const frames = Array.from(
      { length: 20 },
      (_, i) => Uint8Array.from({ length: 30 + i }, () => 0x7e + i),
    );
    for (const frame of frames) hdlc.start.send(frame);
    expect([frames.map(() => hdlc.receive()), hdlc.dropped, ids(soc)]).toEqual([frames, 0, []]);
  });

  it("refuse a channel that the tree lacks, and data that no frame holds", async () => {
    const qmc = (await boot("mpc885")).driver(QmcDriver);
    expect(thrown(() => qmc.channel(9)).hint).toBe("the tree gives it 0, 1, 2");
    expect(thrown(() => qmc.channel(2).send(new Uint8Array(1601))).message).toContain("1600");
    expect(thrown(() => qmc.channel(0).receive()).message).toContain("give a length");
  });
});
