import { readFileSync } from "node:fs";
import { boot, checkTree, loadSnapshot, readTree } from "socsh";
import { EthernetController, EthernetDriver, ethernetFrame } from "socsh/qoriq";
import { describe, expect, it } from "vitest";
import { itWithMoreBoards, realBoard, ROOT } from "../../../support/boards.ts";
import { expectToResume, ids } from "../../../support/machine.ts";
import { causes, drain } from "../quicc/support.ts";
import { frameOf, STATION } from "./support.ts";

const INTERFACES = [["mpc8272", "fcc2"], ["mpc8272", "scc4"], ["mpc885", "fec1"], [
  "mpc8360",
  "ucc7",
]];

const endsOf = (
  soc,
  name,
) => [soc.driver(EthernetDriver, name), soc.model(EthernetController, name)];

for (const [board, name] of INTERFACES) {
  describe(`the host's driver for ${name}`, () => {
    it("moves frames of several buffers both ways, round its rings", async () => {
      const soc = await boot(board, { seed: 3 });
      const [eth, mac] = endsOf(soc, name);
      const frames = [60, 124, 125, 252, 1514, 1000, 700, 1514].map((size) => frameOf(size));
      eth.up({ address: STATION, bufferSize: 128 });
      for (const frame of frames) {
        mac.inject(frame);
        eth.start.send(frame);
      }
      drain(soc);
      expect([eth.take(), mac.takeOutput()]).toEqual([frames, frames]);
      eth.down();
      expect([mac.inspect().transmitter, ids(soc), causes(soc)]).toEqual(["off", [], []]);
    });

    it("joins groups, and drops what is spoilt", async () => {
      const soc = await boot(board);
      const [eth, mac] = endsOf(soc, name);
      const wanted = frameOf(60, "01:00:5e:00:00:fb");
      const other = frameOf(60, "01:00:5e:00:00:01");
      eth.up({ groups: ["01:00:5e:00:00:fb"] });
      mac.inject(other);
      for (const fault of ["crc", "overrun", undefined]) mac.inject(wanted, { fault });
      drain(soc);
      expect([eth.take(), eth.dropped]).toEqual([[wanted], 2]);
    });

    it("goes on from a snapshot that was taken in the middle of a frame", async () => {
      const soc = await boot(board);
      const twin = await boot(board);
      const [eth, mac] = endsOf(soc, name);
      eth.up({ address: STATION, bufferSize: 256 });
      mac.tap.start();
      mac.inject(frameOf(900));
      eth.start.send(frameOf(1400));
      soc.advance(40_000);
      expectToResume(soc, twin, (it) => {
        drain(it);
        const [eth, mac] = endsOf(it, name);
        const seen = [eth.take(), mac.takeOutput(), mac.tap.captured().packets.length];
        expect(seen).toEqual([[frameOf(900)], [frameOf(1400)], 1]);
      });
    });
  });
}

describe("the host's Ethernet driver", () => {
  it("refuses bad settings and frames, and stays as it was", async () => {
    const soc = await boot("mpc8272");
    const [eth, mac] = endsOf(soc, "fcc1");
    expect(() => eth.up({ address: "01:00:00:00:00:01" })).toThrow("a group's address");
    expect(() => eth.up({ groups: [STATION] })).toThrow("no group's address");
    expect(() => eth.up({ bufferSize: 200 })).toThrow("a multiple of 128");
    expect(() => eth.up({ loopbak: true })).toThrow("loopbak");
    expect(() => eth.send(frameOf(1519))).toThrow("room for 1518");
    expect(() => mac.inject(frameOf(60), { fault: "fire" })).toThrow("fire");
    expect(() => ethernetFrame("", { to: "1:2:3" })).toThrow("no Ethernet address");
    expect([eth.isUp, soc.nextEvent]).toEqual([false, undefined]);
  });

  it("runs the Ethernet node of a snapshot that was saved before it had a model", async () => {
    const { soc } = await loadSnapshot(readFileSync(`${ROOT}tests/fixtures/format-1/p1021.snap`));
    const eth = soc.driver(EthernetDriver, "ucc1");
    eth.up({ loopback: true, address: STATION });
    eth.send(frameOf(100));
    expect([eth.receive(), ids(soc)]).toEqual([frameOf(100), []]);
  });

  itWithMoreBoards("runs every interface of the MPC885ADS and of mgcoge", async () => {
    const boards = [[realBoard("mpc885ads"), "fec1 fec2 scc3"], [
      realBoard("../more-boards/mgcoge"),
      "fcc1 fcc2 scc4",
    ]];
    for (const [file, names] of boards) {
      expect(checkTree(readTree(readFileSync(file)))).toEqual([]);
      const soc = await boot(file);
      expect(soc.models(EthernetController).map((it) => it.hardware).sort().join(" ")).toBe(names);
      for (const { name } of soc.models(EthernetController)) {
        const [eth, mac] = endsOf(soc, name);
        eth.up({ address: STATION });
        eth.send(frameOf(80));
        mac.inject(frameOf(90));
        expect([mac.takeOutput(), eth.receive()]).toEqual([[frameOf(80)], frameOf(90)]);
      }
      expect(ids(soc)).toEqual([]);
    }
  });
});
