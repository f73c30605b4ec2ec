import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { inFolder, shell } from "../../../support/shell.ts";

describe("the eth and mdio commands", () => {
  it("play both ends of a line, and count what is lost", async () => {
    const { run, json } = await shell({ board: "mpc8272" });
    await expect(run("eth inject fcc1 60")).rejects.toThrow("does not hear its line");
    expect(await run("eth up fcc1")).toBe("fcc1: up as 02:00:00:00:00:01; link: 100 full\n");
    expect(await run("eth inject fcc1 60 --to 02:00:00:00:00:09 --count 2"))
      .toBe("2 frames of 74 bytes: 0 received, 2 filtered out\n");
    await run("eth inject fcc1 hex:c0ffee --type 0x800");
    expect(await run("eth recv fcc1")).toMatch(
      /^60 bytes, .* to ff:ff:ff:ff:ff:ff, type 0x0800\n {2}c0 ff ee 00/,
    );
    await run("eth send fcc1 text:hi");
    expect((await json("eth output fcc1")).frames[0].slice(6, 16))
      .toEqual([2, 0, 0, 0, 0, 1, 0x88, 0xb5, 0x68, 0x69]);
    expect(await run("eth show fcc1")).toMatch(
      /fcc1 +FCC1 +up +100 full .* 1 +1\nfcc1: 2 frames dropped/,
    );
  });

  it("pull the cable, and show the PHY", async () => {
    const { run } = await shell({ board: "mpc885" });
    expect(await run("eth unplug fec1; eth send fec1 100")).toContain("lost, as there is no link");
    expect(await run("eth plug fec1 --speed 10 --duplex half")).toContain("link: 10 half");
    expect(await run("mdio read 0 anlpar")).toBe("0x4021\n");
    expect(await run("mdio write 0 0 0x0800; mdio show 0")).toMatch(/0 +mdio +none +0x0800/);
  });

  it("capture frames to a pcap file, and replay it into another controller", async () => {
    const { run } = await shell({ board: "mpc8360" });
    await inFolder({}, async (folder) => {
      const file = `${folder}/sent.pcap`;
      await run("eth capture ucc4; eth send ucc4 100; eth send ucc4 1500; eth up ucc7");
      expect(await run(`eth save ucc4 ${file}`)).toBe("2 packets\n");
      expect(readFileSync(file).length).toBe(24 + 16 + 114 + 16 + 1514);
      expect(await run(`eth replay ucc7 ${file}`)).toMatch(/^2 frames in .*: 2 received\n/);
      expect(await run("eth recv ucc7")).toMatch(/^114 bytes/);
    });
  });

  it("draw a frame's descriptors", async () => {
    const { run, transcribe } = await shell({ board: "mpc8272" });
    await run("eth up fcc1 --buffer 128; quicc command fcc1 graceful-stop-tx");
    expect(await transcribe("eth send fcc1 200")).toContain(
      "FCC1 has data to send, but it was stopped",
    );
    expect(await run("ring show fcc1")).toMatch(/2 of 32 used[^]*length=128 [^]*length=86 .*last/);
  });
});

describe("the usb commands", () => {
  it("play the host of a device, by transfers and by tokens", async () => {
    const { run } = await shell({ board: "mpc8360" });
    await expect(run("usb read 2")).rejects.toThrow("usb is off");
    await run("usb enable device; usb reset; usb control 0 5 9");
    expect(await run("usb control 0x80 6 0x100 --length 2")).toBe("12 01\n");
    expect(await run("usb write 1 text:hello; usb recv")).toBe(
      'endpoint 1 took 5 bytes\n"hello"\n',
    );
    expect(await run("usb send text:hi; ring show usb 2")).toContain("1 of 4 used");
    expect(await run("usb token in 2; usb token in 2; usb token in 2 --address 0"))
      .toBe('DATA0: "hi"\nNAK\nno answer\n');
  });

  it("play the device of a host", async () => {
    const { run } = await shell({ board: "mpc8272" });
    expect(await run("usb enable host; usb plug")).toContain("a host, with a device plugged in");
    expect(await run("usb write 1 text:echo; usb read 2")).toContain('"echo"');
    await expect(run("usb unplug; usb read 2")).rejects.toThrow("got no answer");
  });
});
