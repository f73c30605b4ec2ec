import { mkdirSync, readdirSync, readFileSync, statSync } from "node:fs";
import { crc32, deflateRawSync, inflateRawSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { boot, InputError, IvcChannel, loadSnapshot, saveSnapshot } from "socsh";
import { decodePlain, encodePlain } from "../../lib/engine/state/plain_bytes.ts";
import { inFolder, shell, socsh } from "../support/shell.ts";

/** A machine with a request under way, and its file's bytes. */
const saved = (prepare = () => {}) =>
  inFolder({}, async (folder) => {
    const soc = await boot("tegra194", { seed: 4 });
    soc.bpmp.clocks.start.setRate("uarta", 51_000_000);
    soc.advance(1_000);
    prepare(soc);
    const result = await saveSnapshot(soc, `${folder}/a.snap`);
    return { soc, result, bytes: readFileSync(`${folder}/a.snap`) };
  });

/** A file with other contents, under a right checksum. */
function resealed(bytes, change) {
  const plain = change(inflateRawSync(bytes.subarray(24)));
  const file = Buffer.concat([bytes.subarray(0, 24), deflateRawSync(plain)]);
  file.writeUint32LE(plain.length, 20);
  file.writeUint32LE(crc32(file.subarray(20)), 16);
  return file;
}

describe("a snapshot file", () => {
  it("carries its board and its seed, and resumes identically", async () => {
    const { soc, bytes } = await saved();
    const { soc: loaded } = await loadSnapshot(bytes);
    expect([loaded.board, loaded.now]).toEqual(["tegra194", 1_000]);
    for (const machine of [soc, loaded]) {
      machine.advance(1_000_000);
      expect(machine.bpmp.clocks.getRate("uarta")).toBe(51_000_000);
    }
    expect(loaded.snapshot()).toEqual(soc.snapshot());
  });

  it("grows with the memory touched, not with the board's", async () => {
    const noise = Uint8Array.from(fc.sample(fc.nat(255), { seed: 1, numRuns: 0x10000 }));
    const plain = await saved();
    const touched = await saved((soc) => soc.bus.writeBytes(0xf000_0000, noise));
    expect(plain.bytes.length).toBeLessThan(0x8000);
    expect(Math.round((touched.bytes.length - plain.bytes.length) / 0x10000)).toBe(1);
  });

  it("says what it cannot hold, when it is saved and when it is loaded", async () => {
    const { soc, result, bytes } = await saved((soc) => {
      new IvcChannel(soc, { tx: 0x8000_0000, rx: 0x8000_1000, frames: 1, frameSize: 64 });
      soc.spawn(function* mine() {
        yield 5;
      });
    });
    expect(result.unsaved).toContain("task mine is ready to run");
    expect((await loadSnapshot(bytes)).missing).toEqual([
      ...result.unsaved,
      expect.stringContaining("ivc@80000000"),
    ]);
    expect(await loadSnapshot(bytes, { into: soc })).toEqual({ soc, missing: result.unsaved });
  });

  it("opens although it lacks state that this release has", async () => {
    const bytes = resealed((await saved()).bytes, (plain) => {
      const contents = decodePlain(plain);
      expect([contents.state.delete("faults"), delete contents.state.get("bpmp/link/state").crc])
        .toEqual([true, true]);
      return encodePlain(contents);
    });
    const { soc } = await loadSnapshot(bytes);
    expect([soc.bpmp.crc, soc.faults.list(), soc.bpmp.ping(1)]).toEqual([false, [], 2]);
  });

  it("that is damaged, foreign or newer is refused, and the machine stays", async () => {
    const { bytes } = await saved();
    const newer = Buffer.from(bytes).fill(2, 12, 13);
    const files = { cut: bytes.subarray(0, -1), newer, foreign: "hello", empty: "" };
    const errors = {
      cut: "damaged",
      newer: "format 2, newer",
      foreign: "not a socsh snapshot",
      empty: "not a socsh snapshot",
    };
    await inFolder(files, async (folder) => {
      const { run, soc } = await shell({ board: "tegra194" });
      await run("mrq ping");
      const before = soc.snapshot();
      for (const [file, error] of Object.entries(errors)) {
        await expect(run(`snapshot load ${folder}/${file}`)).rejects.toThrow(error);
      }
      expect(soc.snapshot()).toEqual(before);
      expect(socsh(["-c", "snapshot load cut"], { cwd: folder }).status).toBe(2);
    });
  });

  it("gives only clean errors under mutation, even with a mended checksum", async () => {
    const { bytes } = await saved();
    const mutated = (source, at, byte) =>
      Buffer.from(source).fill(
        source[at % source.length] ^ byte,
        at % source.length,
        at % source.length + 1,
      );
    await fc.assert(
      fc.asyncProperty(fc.nat(), fc.integer({ min: 1, max: 255 }), async (at, byte) => {
        await expect(loadSnapshot(mutated(bytes, at, byte))).rejects.toBeInstanceOf(InputError);
        await loadSnapshot(resealed(bytes, (plain) => mutated(plain, at, byte)))
          .catch((error) => expect(error).toBeInstanceOf(InputError));
      }),
      { seed: 1, numRuns: 60 },
    );
  });

  it("replaces a file whole, or leaves nothing behind", () =>
    inFolder({ "a.snap": "old" }, async (folder) => {
      const soc = await boot("tegra186");
      const { ino } = statSync(`${folder}/a.snap`);
      await saveSnapshot(soc, `${folder}/a.snap`);
      expect(statSync(`${folder}/a.snap`).ino).not.toBe(ino);
      mkdirSync(`${folder}/dir`);
      await expect(saveSnapshot(soc, `${folder}/dir`)).rejects.toThrow("it is a folder");
      await expect(saveSnapshot(soc, `${folder}/no/a.snap`)).rejects.toThrow(
        "folder does not exist",
      );
      expect(readdirSync(folder).sort()).toEqual(["a.snap", "dir"]);
    }));

  it("turns the shell into its board, which undo takes back", async () => {
    await inFolder({ "a.snap": (await saved()).bytes }, async (folder) => {
      const tool = await shell({ board: "tegra186", bare: true });
      expect((await tool.json(`snapshot load ${folder}/a.snap; run; clk get-rate uarta`)).rate)
        .toBe(51_000_000);
      await tool.run("undo; undo; undo");
      expect([tool.soc.board, tool.soc.bare]).toEqual(["tegra186", true]);
    });
  });
});

describe("plain data as bytes", () => {
  it("comes back as it was", () => {
    const options = { withBigInt: true, withMap: true, withSet: true };
    fc.assert(
      fc.property(fc.anything(options), fc.uint32Array(), (value, words) => {
        expect(decodePlain(encodePlain({ value, words }))).toEqual({ value, words });
      }),
      { seed: 1 },
    );
  });
});
