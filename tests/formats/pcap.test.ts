import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { decodeDescriptor, InputError, readPcap, writePcap } from "socsh";
import { bytes } from "../support/machine.ts";

const BIG_ENDIAN = bytes(`a1b2c3d4 0002 0004 00000000 00000000 0000ffff 00000001
  60000000 00000001 00000002 00000002 aabb
  60000001 00000003 00000001 0000003c cc`);
const PCAPNG = bytes(`0a0d0d0a 1c000000 4d3c2b1a 0100 0000 ffffffffffffffff 1c000000
  01000000 20000000 0100 0000 00000400 0900 0100 03000000 00000000 20000000
  06000000 24000000 00000000 00000000 0a000000 02000000 02000000 aabb0000 24000000
  06000000 24000000 00000000 00000000 0c000000 01000000 01000000 cc000000 24000000`);
const at = (time) => [{ time: 0, data: bytes("aabb") }, { time, data: bytes("cc") }];

describe("a capture file", () => {
  it("is written with libpcap's header for nanoseconds and Ethernet", () => {
    expect(writePcap([{ time: 1_000_000_002, data: bytes("aabb") }])).toEqual(
      bytes(`4d3cb2a1 0200 0400 00000000 00000000 00004000 01000000
        01000000 02000000 02000000 02000000 aabb`),
    );
  });

  it("is read in either byte order and as pcapng, with times from its first packet", () => {
    expect(readPcap(BIG_ENDIAN)).toEqual(at(1_000_002_000));
    expect(readPcap(PCAPNG)).toEqual(at(2_000_000));
    expect(readPcap(writePcap(at(7)))).toEqual(at(7));
  });

  it("is refused by name when it is something else, or cut short", () => {
    expect(() => readPcap(bytes("7f454c46"), "x")).toThrow("x: is no pcap or pcapng file");
    expect(() => readPcap(BIG_ENDIAN.subarray(0, 41), "x")).toThrow("x: is cut short");
  });

  it("gives packets or a clean error however it is damaged", () => {
    const changes = fc.array(fc.tuple(fc.nat(130), fc.nat(255)), { maxLength: 4 });
    let refused = 0;
    const property = fc.property(fc.boolean(), changes, fc.nat(300), (ng, changes, length) => {
      const file = (ng ? PCAPNG : BIG_ENDIAN).slice(0, length);
      for (const [index, value] of changes) file[index] = value;
      try {
        return readPcap(file).every(({ time }) => Number.isSafeInteger(time) && time >= 0);
      } catch (error) {
        refused++;
        return error instanceof InputError;
      }
    });
    fc.assert(property, { seed: 10, numRuns: 2000 });
    expect(refused).toBeGreaterThan(200);
  });
});

describe("a descriptor's bytes", () => {
  it("decode by TI's layout, and are refused if they stop short", () => {
    const host = bytes(`dc05000e 34121600 a2cf2501 00040000 02100091 80000090 00080000 00100091
      efbeadde`);
    expect(decodeDescriptor(host)).toMatchObject({
      ...{ type: "host", packetLength: 1500, packetType: 7, sourceTag: 22, destinationTag: 0x1234 },
      ...{ returnQueue: 4002, returnToHead: true, returnEachBuffer: true, next: 0x9000_0080 },
      ...{ protocolFlags: 5, errorFlags: 2, protocolWords: [0xdead_beef], epib: [] },
      buffer: { address: 0x9100_1002, length: 1024, originalLength: 2048 },
    });
    expect(() => decodeDescriptor(host.subarray(0, 32))).toThrow("beyond these 32 bytes");
  });
});
