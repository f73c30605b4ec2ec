import { readdirSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { boards, checkTree, Device, loadTree, rule } from "../../mod.ts";
import { dts, itWithRealBoards, realBoard, ROOT } from "../support/boards.ts";
import { changed, found } from "../support/check.ts";

const hsp = (address, rest) =>
  `&{/} { hsp@${address} { compatible = "nvidia,tegra186-hsp"; #mbox-cells = <2>;
    reg = <0 0x${address} 0 0x90000>; ${rest} }; };`;

describe("checking a tree", () => {
  it("finds nothing on the built-in boards", async () => {
    for (const board of boards) {
      expect([board, checkTree(await loadTree(board))]).toEqual([board, []]);
    }
  });

  itWithRealBoards("finds the slip that two Keystone boards have, and no more on any", async () => {
    const lines = [];
    for (const name of readdirSync(`${ROOT}../shared/boards`).sort()) {
      const findings = checkTree(await loadTree(realBoard(name.slice(0, -4))));
      lines.push(...findings.map(({ path, message }) => `${name} ${path}: ${message}`));
    }
    const pool = "/soc@0/qmss@2a40000/queue-pools/qpend";
    expect(lines).toEqual(
      ["k2e", "k2hk"].map((chip) =>
        `keystone-${chip}-evm.dtb ${pool}/qpend-2: ` +
        `interrupts lists 59, which belongs to ${pool}/qpend-1`
      ),
    );
  });

  it("gives the place, the path and a fix", async () => {
    expect(checkTree(await changed("&bpmp {\n  mboxes = <77 0 19>; };"))).toEqual([{
      id: "tree/dangling-reference",
      path: "/bpmp",
      place: "overlay:2:3",
      message: "mboxes refers to phandle 77, which no node has",
      fix: expect.stringContaining("by its label"),
    }]);
  });

  it("goes on after a malformed property, and lists all in the tree's order", async () => {
    expect(
      await found("&bpmp { shmem = [01]; #clock-cells = <2>; }; &hsp { interrupts = <0 1>; };"),
    )
      .toEqual([
        "tree/malformed /hsp@3c00000",
        "bpmp/bad-property /bpmp",
        "tree/malformed /bpmp",
      ]);
  });

  it("looks at mailboxes and locks in any node, but at clocks only in those it knows", async () => {
    expect(await found("&vic { mboxes = <&hsp 0>; hwlocks = <99 1>; clocks = <99>; };"))
      .toEqual(["tree/malformed /vic@15340000", "tree/dangling-reference /vic@15340000"]);
    expect(await found("&hsp { clocks = <99>; };")).toEqual([
      "tree/dangling-reference /hsp@3c00000",
    ]);
  });

  it("finds names without entries, and providers that are disabled", async () => {
    expect(await found('&hsp { interrupt-names = "doorbell", "shared0"; };'))
      .toEqual(["tree/names-mismatch /hsp@3c00000"]);
    expect(await found('&hsp { status = "disabled"; };')).toEqual(["tree/provider-disabled /bpmp"]);
    expect(await found('&hsp { status = "disabled"; }; &bpmp { status = "disabled"; };')).toEqual(
      [],
    );
  });

  it("finds an interrupt claimed twice, whatever its trigger, among enabled nodes", async () => {
    const twice = ["tree/interrupt-claimed-twice /hsp@4000000"];
    expect(await found(hsp("4000000", "interrupts = <0 176 1>;"))).toEqual(twice);
    expect(await found(hsp("4000000", "interrupts = <0 9 4>, <0 9 4>;"))).toEqual(twice);
    expect(await found(hsp("4000000", "interrupts = <1 176 4>;"))).toEqual([]);
    expect(await found(hsp("4000000", 'interrupts = <0 176 4>; status = "disabled";'))).toEqual([]);
    expect(await found("&vic { interrupts = <0 176 4>; };"))
      .toEqual(["tree/interrupt-claimed-twice /vic@15340000"]);
  });

  it("lets DPAA's managers share their line, but not Keystone's queues", async () => {
    const [qman, bman] = (await loadTree("ls1046a")).nodes()
      .filter(({ compatible }) =>
        compatible.includes("fsl,qman") || compatible.includes("fsl,bman")
      );
    expect(qman.cells("interrupts")).toEqual(bman.cells("interrupts"));
    expect(await found("&{/} { };", "ls1046a")).toEqual([]);
    const { path } = (await loadTree("k2hk")).nodes().find(({ name }) => name === "qpend-1");
    expect(
      await found(`&{${path}} { qrange = <8704 2>; interrupts = <0 48 4>, <0 48 4>; };`, "k2hk"),
    )
      .toContain(`tree/interrupt-claimed-twice ${path}`);
  });

  it("finds devices that overlap, and shared memory that overlaps a neighbour", async () => {
    const [finding] = checkTree(await changed(hsp("3c80000", "")));
    expect(finding.message).toBe("reg overlaps /hsp@3c00000 at 0x3c80000..0x3c9ffff");
    expect(await found(hsp("3ca0000", ""))).toEqual([]);
    expect(await found("&sysram { log@4d000 { reg = <0x4d000 0x1001>; }; };"))
      .toEqual(["tree/overlap /sram@30000000/sram@4e000"]);
  });

  it("lets a block lie within another, unless their registers collide", async () => {
    const wide = "&hsp { reg = <0 0x3c00000 0 0x200000>; };";
    expect(await found(wide + hsp("3ca0000", ""))).toEqual([]);
    expect(await found(wide + hsp("3c10000", ""))).toEqual(["tree/does-not-boot /"]);
  });

  it("reports what only a model notices, so that a tree without findings boots", async () => {
    const tree = await changed(hsp("4000000", "").replace("0x90000", "0x1000"));
    expect(checkTree(tree)).toMatchObject([{ id: "tree/does-not-boot", path: "/hsp@4000000" }]);
  });

  it("runs the checks of the user's own devices, and leaves out what is silenced", async () => {
    const odd = rule({ id: "acme/odd", rule: "", message: (n) => `${n} is odd`, fix: "add 1" });
    const check = (node, report) => report(odd, node.cell("count"));
    const devices = [{ kind: "acme", compatible: ["acme"], model: class extends Device {}, check }];
    const tree = await loadTree(dts('/dts-v1/; / { n { compatible = "acme"; count = <3>; }; };'));
    expect(checkTree(tree, { devices })).toMatchObject([{ path: "/n", message: "3 is odd" }]);
    expect(checkTree(tree, { devices, silence: ["acme/*"] })).toEqual([]);
  });

  it("still says that a tree does not boot when the reason is silenced", async () => {
    const tree = await changed("&bpmp { mboxes = <&hsp 0 17>; };");
    expect(checkTree(tree, { silence: ["bpmp/*"] })).toMatchObject([{ id: "tree/does-not-boot" }]);
  });
});
