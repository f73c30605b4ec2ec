// Each format is read back by a reader that is not ours.
import { readFileSync } from "node:fs";
import protobuf from "protobufjs";
import vcd from "vcd-parser";
import { describe, expect, it } from "vitest";
import { boot, formatTrace } from "socsh";
import { inFolder, shell } from "../../support/shell.ts";

const HOSTILE = 'a"b $end\n#5 \x1b[2J\x9b<&>';

async function entries() {
  const soc = await boot("tegra186");
  soc.bpmp.threadedPing(1);
  const all = soc.trace.entries();
  const signal = { name: HOSTILE, width: 1, value: 1 };
  return [...all, {
    ...all.at(-1),
    device: HOSTILE,
    initiator: HOSTILE,
    to: HOSTILE,
    message: HOSTILE,
    signal,
  }];
}

/** The part of Perfetto's schema that we write, by its field numbers. */
const Trace = protobuf.parse(`syntax = "proto2";
  message Trace { repeated Packet packet = 1; }
  message Packet { optional uint64 timestamp = 8; optional uint32 sequence = 10; optional Event event = 11; optional Track track = 60; }
  message Track { optional uint64 uuid = 1; optional string name = 2; optional uint64 parent = 5; optional bytes counter = 8; }
  message Event { optional int32 type = 9; optional uint64 track = 11; repeated string categories = 22; optional string name = 23; optional int64 value = 30; }
`).root.lookupType("Trace");

describe("a trace", () => {
  it("as VCD has each line's levels and each register's values", async () => {
    const { signal, timescale } = await vcd.parse(formatTrace(await entries(), "vcd"));
    const wave = (name) => signal.find((it) => it.name === name).wave;
    expect(timescale).toBe("1ns");
    expect(wave("hsp.doorbell")).toEqual([["0", "x"], ["20500", "1"], ["21000", "0"]]);
    expect(wave("hsp.db_ccplex_PENDING").at(-1)).toEqual(["21000", (1 << 19).toString(2)]);
    expect(signal.at(-1).name).toMatch(/^a_b__end\w+\.a_b__end\w+$/);
  });

  it("for Perfetto has an instant for each entry, and a counter for each line", async () => {
    const all = await entries();
    const { packet } = Trace.toObject(Trace.decode(formatTrace(all, "perfetto")), {
      longs: Number,
    });
    const { uuid, parent } = packet.find(({ track }) => track?.name === "doorbell").track;
    expect(packet.find(({ track }) => track?.uuid === parent).track.name).toBe("hsp");
    expect(
      packet.filter(({ event }) => event?.track === uuid).map((
        { timestamp, event },
      ) => [timestamp, event.type, event.value]),
    )
      .toEqual([[20_500, 4, 1], [21_000, 4, 0]]);
    const instants = packet.filter(({ event }) => event?.type === 3);
    expect(instants.map(({ timestamp }) => timestamp)).toEqual(all.map(({ time }) => time));
    expect(instants[0].event).toMatchObject({
      categories: ["frame"],
      name: expect.stringContaining("MRQ_THREADED_PING"),
    });
  });

  it("keeps a user's names as text, one entry a line, with no control code", async () => {
    const all = await entries();
    expect(formatTrace(all, "jsonl").trimEnd().split("\n").map((line) => JSON.parse(line))).toEqual(
      all,
    );
    for (const format of ["text", "jsonl", "chart"]) {
      const lines = formatTrace(all, format).trimEnd().split("\n");
      expect(lines).toHaveLength(all.length + Number(format === "chart"));
      expect(lines.filter((line) => /\p{Cc}/u.test(line))).toEqual([]);
    }
  });

  it("is drawn as a chart of the CPU, the firmware and the doorbell", async () => {
    const { run } = await shell({ board: "tegra186" });
    await run("mrq threaded-ping 1");
    expect((await run("trace chart --kind frame,irq --until 20.5us --match s")).split("\n"))
      .toEqual([
        "           host   hsp    bpmp",
        " 0.000 µs  │      ├─────▶│  db.bpmp rises",
        " 0.500 µs  │      ●      │  db.bpmp falls",
        "20.500 µs  │◀────────────┤  channel 0 to host: MRQ_THREADED_PING ok reply=0x2",
        "20.500 µs  │◀─────┤      │  doorbell (IRQ 176) rises",
        "",
      ]);
  });

  it("is saved, filtered, in the format that the file's name tells", () =>
    inFolder({}, async (folder) => {
      const { run } = await shell({ board: "tegra186" });
      await run(
        `mrq threaded-ping; trace save ${folder}/t.jsonl --by bpmp --device hsp --since 1us`,
      );
      expect(JSON.parse(readFileSync(`${folder}/t.jsonl`, "utf8"))).toMatchObject({
        time: 20_500,
        kind: "write",
      });
      await expect(run(`trace save ${folder}/t.xyz`)).rejects.toThrow("does not tell a format");
    }));
});
