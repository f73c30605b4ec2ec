import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { connect, createServer } from "node:net";
import { createInterface } from "node:readline";
import { describe, expect, it } from "vitest";
import { boot, QtestServer } from "socsh";
import { dts, itWithRealBoards, realBoard } from "../support/boards.ts";
import { inFolder, SOCSH, socsh } from "../support/shell.ts";

const serve = async (board = "tegra234") => new QtestServer(await boot(board, { bare: true }));
const replies = (server, ...lines) => server.feed(`${lines.join("\n")}\n`).trimEnd().split("\n");
const start = (...args) => spawn(SOCSH[0], [...SOCSH.slice(1), "qtest", ...args]);

/** A client that knows only the hardware. Returns the reply, and the interrupts that it saw. */
async function ping(input, output, tx) {
  const lines = createInterface({ input })[Symbol.asyncIterator]();
  const interrupts = [];
  const ask = async (command) => {
    output.write(`${command}\n`);
    for (;;) {
      const { value } = await lines.next();
      if (!value.startsWith("IRQ")) return Number(/^OK ?(.*)$/.exec(value)[1]);
      interrupts.push(value);
    }
  };
  const rx = tx + 0x1000;
  const write = (address, value) => ask(`writel ${address} ${value}`);
  const dimensioning = await ask("readl 0x3c00380");
  const pages = 1 + (dimensioning & 15) / 2 + (dimensioning >> 4 & 15) + (dimensioning >> 8 & 15);
  const doorbells = 0x3c00000 + pages * 0x10000;
  const ring = () => write(doorbells + 0x300, 1);

  await write(tx + 4, 1);
  await ring();
  while (await ask(`readl ${rx + 4}`) !== 2) await ask("clock_step");
  for (const address of [tx, rx + 0x40, tx + 4]) await write(address, 0);
  await ring();
  await ask("clock_step 10000");

  await ask("irq_intercept_in /machine");
  await write(doorbells + 0x104, 1 << 19);
  await ask(`write ${tx + 0x80} 12 0x0000000003000000efbeadde`);
  await write(tx, 1);
  await ring();
  while (interrupts.length === 0) await ask("clock_step");
  const reply = await ask(`readl ${rx + 0x88}`);
  await write(rx + 0x40, 1);
  await write(doorbells + 0x10c, 1 << 19);
  return [reply, ...interrupts];
}

const PINGED = [0xbd5b7dde, "IRQ raise 176", "IRQ lower 176"];

async function pingOverPipes(board, tx) {
  const server = start("--board", board, "--strict");
  const closed = once(server, "close");
  expect(await ping(server.stdout, server.stdin, tx).finally(() => server.stdin.end())).toEqual(
    PINGED,
  );
  expect((await closed)[0]).toBe(0);
}

describe("socsh qtest", () => {
  it("gives a register-level client its reply and its interrupt", () =>
    pingOverPipes("tegra186", 0x3004e000));

  itWithRealBoards("does so on the real trees", async () => {
    await pingOverPipes(realBoard("tegra186-p2771-0000"), 0x3004e000);
    await pingOverPipes(realBoard("tegra194-p2972-0000"), 0x4004e000);
    await pingOverPipes(realBoard("tegra234-p3737-0000+p3701-0000"), 0x40070000);
  });

  it("serves a Unix socket, and removes it when stopped", () =>
    inFolder({}, async (folder) => {
      const path = `${folder}/qtest.sock`;
      const server = start("--board", "tegra194", "--socket", path);
      const closed = once(server, "close");
      await once(server.stderr, "data");
      const socket = connect(path);
      const seen = await ping(socket, socket, 0x4004e000).finally(() => {
        socket.destroy();
        server.kill("SIGTERM");
      });
      await closed;
      expect([seen, existsSync(path)]).toEqual([PINGED, false]);
    }));

  it("does not outlive a kill of the process that the user started", () =>
    inFolder({}, async (folder) => {
      const path = `${folder}/qtest.sock`;
      for (let round = 0; round < 2; round++) {
        const server = start("--board", "tegra194", "--socket", path);
        server.stdout.resume();
        expect(String(await once(server.stderr, "data"))).toContain("listening");
        server.kill("SIGKILL");
        // The pipes close only when every process that has them has ended.
        await once(server, "close");
      }
    }));

  it("connects to a client that listens", () =>
    inFolder({}, async (folder) => {
      const path = `${folder}/qtest.sock`;
      const listener = createServer().listen(path);
      const closed = once(start("--board", "tegra194", "--connect", path), "exit");
      const [socket] = await once(listener, "connection");
      const seen = await ping(socket, socket, 0x4004e000).finally(() => socket.destroy());
      listener.close();
      expect([seen, await closed]).toEqual([PINGED, [0, null]]);
    }));

  it("answers OK to an access that hits nothing, with the finding on standard error", () => {
    const { stdout, stderr, status } = socsh(["qtest"], { input: "readl 0x10" });
    expect([stdout, status]).toEqual(["OK 0x0000000000000000\n", 0]);
    expect(stderr).toContain("[bus/unmapped]");
  });
});

describe("the qtest protocol", () => {
  it("accepts the port accesses and the interception that libqtest sends", async () => {
    const requests = [
      "inb 0",
      "inl 0xcfc",
      "outw 0x80 1",
      "irq_intercept_out /a gpio",
      "inb 65536",
    ];
    expect(replies(await serve(), ...requests))
      .toEqual(["OK 0x00ff", "OK 0xffffffff", "OK", "OK", "FAIL 65536 is not a 16-bit port"]);
  });

  it("hands large answers over one by one", async () => {
    const parts = [...(await serve()).answers("read 0x80000000 0x100000\n".repeat(3))];
    expect(parts.map(({ length }) => length)).toEqual([0x200006, 0x200006, 0x200006]);
  });

  it("does not keep a long line of short words", async () => {
    const server = await serve();
    for (let i = 0; i < 4; i++) server.feed("write 1 ".repeat(10_000));
    expect(replies(server, "", "endianness")).toEqual(["FAIL the line is too long", "OK little"]);
  });

  it("reads and writes in every width and encoding", async () => {
    expect(replies(
      await serve(),
      "writeq 0x80000000 0x1122334455667788",
      "readb 0x80000000",
      "readw 0x80000002",
      "memset 0x80000004 2 0xaa",
      "b64write 0x80000006 2 u8w=",
      "read 0x80000000 8",
      "b64read 0x80000006 2",
      "readq 0x80000000",
      "endianness",
    )).toEqual([
      "OK",
      "OK 0x0000000000000088",
      "OK 0x0000000000005566",
      "OK",
      "OK",
      "OK 0x88776655aaaabbcc",
      "OK u8w=",
      "OK 0xccbbaaaa55667788",
      "OK little",
    ]);
  });

  it("is big-endian on a PowerPC", async () => {
    const server = await serve(dts("/dts-v1/; / { cpus { PowerPC,e500mc@0 { }; }; };"));
    expect(replies(server, "endianness", "writel 0 0x11223344", "read 0 4"))
      .toEqual(["OK big", "OK", "OK 0x11223344"]);
  });

  it("moves time by clock commands alone, and never back", async () => {
    expect(
      replies(
        await serve(),
        "clock_step 5",
        "readl 0x3c00380",
        "clock_step",
        "clock_set 9",
        "clock_set 1",
      ),
    )
      .toEqual(["OK 5", "OK 0x000000000008a228", "OK 5", "OK 9", "OK 9"]);
  });

  it("lets the client play another master", async () => {
    const lines = ["initiator spe", "writel 0x3c90100 1", "initiator host", "readl 0x3c90108"];
    expect(replies(await serve(), ...lines).at(-1)).toBe("OK 0x0000000000100000");
  });

  it("fails a malformed line and lives on, however the text is cut", async () => {
    const server = await serve();
    const bad = ["bogus", "readl", "readl zz", "write 0 1 zz", "read 0 99999999999", "initiator x"];
    expect(replies(server, ...bad).map((reply) => reply.slice(0, 5))).toEqual(
      bad.map(() => "FAIL "),
    );
    expect([..."endianness\r\n"].map((letter) => server.feed(letter)).join("")).toBe("OK little\n");
  });
});
