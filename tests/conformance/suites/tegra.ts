import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { bpmpErrors, BpmpFirmware, findConsole } from "../../../mod.ts";
import type { Board, Check, Kernel } from "../check.ts";
import type { Suite } from "../suite.ts";

interface Tegra extends Board {
  readonly chip: string;
}

const tegra = (name: string): Tegra => ({
  file: `arm64/boot/dts/nvidia/${name}.dts`,
  chip: name.split("-")[0],
});
const boards = ["tegra186-p2771-0000", "tegra194-p2972-0000", "tegra234-p3737-0000+p3701-0000"]
  .map(tegra);

/** The binding's other form, in which Linux reaches the channels through plain pointers. */
const inDram: Tegra = {
  ...boards[2],
  addition: `/ {
    reserved-memory {
      #address-cells = <2>; #size-cells = <2>; ranges;
      channels: shmem@90000000 { reg = <0 0x90000000 0 0x2000>; no-map; };
    };
    bpmp { /delete-property/ shmem; memory-region = <&channels>; };
  };`,
};

const ONE_BYTE = 0x100_0000;
/** Linux's three threaded channels, its atomic one, and the one from the BPMP. */
const CHANNELS = [0, 1, 2, 3, 13];

function bringUp(kernel: Kernel): BpmpFirmware {
  kernel.probe("tegra-hsp", "tegra-bpmp");
  return kernel.soc.model(BpmpFirmware);
}

function ping({ call }: Kernel): void {
  for (const atomic of [0, 1]) {
    assert.equal(call("bpmp_ping", 0xdeadbeef, atomic) >>> 0, 0xbd5b7dde);
  }
}

/** The ids in one of Linux's dt-bindings headers, by name. */
function idsOf({ linux }: Kernel, chip: string, kind: "clock" | "reset"): Map<string, number> {
  const header = readFileSync(`${linux}/include/dt-bindings/${kind}/${chip}-${kind}.h`, "utf8");
  const defines = [...header.matchAll(/^#define\s+TEGRA\d+_(?:CLK|RESET)_(\w+)\s+(\d+)/gm)];
  const ids = new Map(defines.map(([, name, id]) => [name.toLowerCase(), Number(id)]));
  for (const bound of ["clk_max", "size"]) ids.delete(bound);
  assert.ok(ids.size > 100);
  return ids;
}

/** Talks through the combined UART, which has a shared mailbox each way. */
function useSharedMailboxes(kernel: Kernel, uart: string): void {
  const { soc, call } = kernel;
  const rx = call("mailbox_open", uart, 0);
  const tx = call("mailbox_open", uart, 1);
  const terminal = findConsole(soc, uart);
  // Tegra194's driver leaves the sender's EMPTY interrupt off, so the UART's driver flushes.
  for (const letter of "AB") {
    const word = ONE_BYTE + letter.charCodeAt(0);
    kernel.do("mailbox_send", tx, word);
    kernel.do("mailbox_flush", tx);
    terminal.send(letter);
    assert.equal(call("mailbox_receive", rx), word);
  }
  assert.deepEqual([terminal.output, call("mailbox_done", tx)], ["AB", 2]);
  for (const handle of [rx, tx]) call("mailbox_close", handle);
}

const checks: readonly Check<Tegra>[] = [{
  driver: "tegra-hsp.c",
  shows: "probe, doorbells both ways, shared mailboxes where the tree has them",
  boards,
  run(kernel, { chip }) {
    bringUp(kernel);
    const doorbell = kernel.soc.interrupts.find(({ number }) => number === 176)!;
    const before = doorbell.count;
    assert.equal(kernel.call("bpmp_ping", 21, 0), 42);
    assert.equal(doorbell.count, before + 1);
    if (chip !== "tegra186") useSharedMailboxes(kernel, "/serial");
  },
}, {
  driver: "ivc.c",
  shows: "the handshake over counters left by an earlier stage, then frames",
  boards: [...boards, inDram],
  run(kernel) {
    const { soc } = kernel;
    for (const channel of CHANNELS) soc.model(BpmpFirmware).warmStart(channel, 70_400);
    bringUp(kernel);
    ping(kernel);
    const rings = soc.rings().filter(({ name, index }) =>
      name === "bpmp" && CHANNELS.includes(index)
    );
    assert.deepEqual(rings.map(({ status }) => status), CHANNELS.map(() => "established"));
    // The probe's ping and ours.
    assert.deepEqual(rings[3].queues.map(({ header }) => header.txCount), [2, 2]);
  },
}, {
  driver: "bpmp.c",
  shows: "probe, the tag in both ways, atomic and threaded pings, a ping from the BPMP",
  boards,
  run(kernel, { chip }) {
    const firmware = kernel.soc.model(BpmpFirmware);
    // A firmware that cannot be asked what it knows is asked to write its tag to memory.
    if (chip === "tegra186") firmware.intercept("query_abi", () => ({ err: bpmpErrors.ENODEV }));
    bringUp(kernel);
    kernel.claimLine(new RegExp(`^info: bpmp: firmware: socsh-${chip}$`));
    ping(kernel);
    assert.equal(kernel.soc.wait(firmware.ping(21)), 42);
  },
}, {
  driver: "bpmp-tegra186.c",
  shows: "channels in SRAM and in DRAM, set up again after a suspend",
  boards: [...boards, inDram],
  run(kernel) {
    const firmware = bringUp(kernel);
    kernel.do("suspend", "/bpmp");
    firmware.suspend();
    kernel.soc.advance(1_000_000);
    firmware.resume();
    const [hsp] = kernel.soc.tree.byPath("/bpmp")!.references("mboxes", "#mbox-cells");
    for (const path of [hsp.node.path, "/bpmp"]) kernel.do("resume", path);
    ping(kernel);
    assert.equal(kernel.soc.wait(firmware.ping(21)), 42);
  },
}, {
  driver: "clk-bpmp.c",
  shows: "every clock of the binding enumerated, a parent and a rate set, a gate",
  boards,
  run(kernel, { chip }) {
    const { clocks } = bringUp(kernel);
    const { call, call64 } = kernel;
    const ids = idsOf(kernel, chip, "clock");
    for (const id of ids.values()) {
      // Some ids have two names.
      assert.equal(ids.get(kernel.text("clock_name", 64, id)), id);
      assert.equal(Number(call64("clock_rate", id)), clocks.inspect(id).rate);
    }
    const uarta = ids.get("uarta")!;
    const parent = call("clock_parent", uarta);
    for (const index of [parent ^ 1, parent]) {
      kernel.do("clock_set_parent", uarta, index);
      assert.equal(call("clock_parent", uarta), index);
    }
    kernel.do("clock_set_rate", uarta, 51_000_000);
    assert.deepEqual([call64("clock_rate", uarta), clocks.inspect(uarta).rate], [
      51_000_000n,
      51e6,
    ]);
    for (const on of [1, 0]) {
      assert.equal(call("clock_switch", uarta, on), on);
      assert.equal(clocks.inspect(uarta).running, on === 1);
    }
  },
}, {
  driver: "reset-bpmp.c",
  shows: "every reset of the binding pulsed, one held and released",
  boards,
  run(kernel, { chip }) {
    const { resets } = bringUp(kernel);
    const ids = idsOf(kernel, chip, "reset");
    for (const id of new Set(ids.values())) {
      kernel.do("reset_pulse", id);
      assert.deepEqual([resets.inspect(id).count, resets.inspect(id).asserted], [1, false]);
    }
    for (const held of [1, 0]) {
      kernel.do("reset_hold", ids.get("uarta")!, held);
      assert.equal(resets.inspect("uarta").asserted, held === 1);
    }
  },
}];

export default {
  sources: [
    "drivers/mailbox/mailbox.c",
    "drivers/mailbox/tegra-hsp.c",
    "drivers/firmware/tegra/ivc.c",
    "drivers/firmware/tegra/bpmp.c",
    "drivers/firmware/tegra/bpmp-tegra186.c",
    "drivers/clk/tegra/clk-bpmp.c",
    "drivers/reset/tegra/reset-bpmp.c",
  ],
  own: ["clients/mailbox.c", "clients/tegra.c"],
  realHeaders: ["linux/iosys-map.h", "linux/reset-controller.h"],
  options: [
    "ARCH_TEGRA",
    "ARCH_TEGRA_186_SOC",
    "CLK_TEGRA_BPMP",
    "RESET_CONTROLLER",
    "RESET_TEGRA_BPMP",
    "TEGRA_BPMP",
  ],
  checks,
} satisfies Suite<Tegra>;
