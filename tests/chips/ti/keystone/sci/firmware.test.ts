import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { boot, SciFirmware } from "../../../../../mod.ts";
import { causes, line } from "../../../../interfaces/mailbox/support.ts";
import { itWithRealBoards, realBoard } from "../../../../support/boards.ts";
import { bytes, ids } from "../../../../support/machine.ts";
import { socsh } from "../../../../support/shell.ts";

const TX = 0x02a00040;
const RX = 0x02a202c0;
const REPLIES = 0x028c3414;

/** A client that knows only the registers. Messages are hexadecimal bytes. */
async function client() {
  const soc = await boot("k2g", { bare: true });
  const send = (digits) => {
    const message = new Uint8Array(64);
    message.set(bytes(digits));
    soc.bus.writeBytes(TX, message);
  };
  const ask = (digits) => {
    send(digits);
    soc.advance(100_000);
    if (soc.bus.read32(REPLIES) === 0) return undefined;
    return Buffer.from(soc.bus.readBytes(RX, 64)).toString("hex").replace(/(00)+$/, "");
  };
  /** Checks the reply to each request. Trailing zeros do not count. */
  const expectReplies = (...pairs) => {
    for (const [request, reply] of pairs) {
      expect([request, ask(request)]).toEqual([
        request,
        reply.replace(/ /g, "").replace(/(00)+$/, ""),
      ]);
    }
  };
  return { soc, send, ask, expectReplies };
}

/** What follows the type in a header from host 2 with sequence number 0, and in its ACK. */
const H = "02 00 02000000";
const NACK = "02 00 00000000";
const u64 = (value) => Buffer.from(BigUint64Array.of(BigInt(value)).buffer).toString("hex");
const range = (...rates) => rates.map(u64).join(" ");

describe("K2G's firmware", () => {
  it("answers VERSION on queue 5, with the request's host and sequence number", async () => {
    const { soc, send } = await client();
    send("0200 02 5a 02000000");
    expect(line(soc, 324).raised).toBe(false);
    soc.wait(soc.until(() => line(soc, 324).raised));
    const reply = Buffer.from(soc.bus.readBytes(RX, 64));
    expect(reply.toString("hex", 0, 8)).toBe("0200025a02000000");
    expect(reply.toString("latin1", 8, 40)).toMatch(/^socsh K2G PMMC\0+$/);
    expect([reply.readUint16LE(40), reply[42], reply[43]]).toEqual([1, 1, 0]);
    expect([line(soc, 324).raised, soc.nextEvent, ids(soc)]).toEqual([false, undefined, []]);
  });

  it("sets a device's state and resets, and counts its losses of context", async () => {
    const { soc, expectReplies } = await client();
    const get = `0102 ${H} 2d000000`;
    // Linux leaves bytes of its last reply in the reserved word.
    const set = (state) => [`0002 ${H} 2d000000 68204b32 ${state}`, `0002 ${H}`];
    expectReplies(
      [get, `0102 ${H} 00000000 00000000 00 00`],
      set("02"),
      [`0202 ${H} 2d000000 05000080`, `0202 ${H}`],
      [get, `0102 ${H} 00000000 05000080 02 01`],
      set("01"),
      [get, `0102 ${H} 00000000 05000080 01 00`],
      set("00"),
      [get, `0102 ${H} 01000000 05000080 00 00`],
    );
    expect(ids(soc)).toEqual([]);
  });

  it("has a clock follow its device, unless it is requested or released", async () => {
    const { expectReplies } = await client();
    const get = (device) => `0101 ${H} ${device}000000 00 ffffffff`;
    expectReplies(
      [get("2c"), `0101 ${H} 01 01`],
      [get("2d"), `0101 ${H} 01 00`],
      [`0001 ${H} 2c000000 00 00`, `0001 ${H}`],
      [`0001 ${H} 2d000000 ff 02 00000000`, `0001 ${H}`],
      [get("2c"), `0101 ${H} 00 00`],
      [get("2d"), `0101 ${H} 02 01`],
    );
  });

  it("takes the audio clock's rate and McASP's parent as the EVM's tree has them", async () => {
    const { soc, expectReplies } = await client();
    const aux = `${H} 06000000 01`;
    expectReplies(
      [`0401 ${aux}`, `0401 ${H} 06`],
      [`0201 ${aux} 05`, `0201 ${H}`],
      [`0301 ${aux}`, `0301 ${H} 05`],
      [`0e01 ${aux}`, `0e01 ${H} ${u64(24_000_000)}`],
      [`0201 ${aux} ff 00000000 02000000`, `0201 ${H}`],
      [`0c01 ${H} 4c000000 ${range(20_321_280, 22_579_200, 24_837_120)} 02`, `0c01 ${H}`],
      [`0e01 ${aux}`, `0e01 ${H} ${u64(22_579_200)}`],
    );
    expect(ids(soc)).toEqual([]);
  });

  it("finds the nearest rate within a range", async () => {
    const { soc, expectReplies } = await client();
    const query = (...rates) => `0d01 ${H} 45000000 ${range(...rates)} 00`;
    expectReplies(
      [query(0, 870e6, 2n ** 64n - 1n), `0d01 ${H} ${u64(900e6)}`],
      [query(0, 870e6, 880e6), `0d01 ${H} ${u64(800e6)}`],
      [query(0, 2n ** 63n, 2n ** 64n - 1n), `0d01 ${H} ${u64(1e9)}`],
      [query(810e6, 870e6, 880e6), `0d01 ${NACK}`],
      [query(9e8, 8e8, 7e8), `0d01 ${NACK}`],
    );
    expect(ids(soc)).toEqual([]);
  });

  it("answers a question about what does not exist with a NACK and no finding", async () => {
    const { soc, expectReplies } = await client();
    expectReplies(
      [`0102 ${H} 07000000`, `0102 ${NACK}`],
      [`0101 ${H} 4c000000 09`, `0101 ${NACK}`],
      [`0301 ${H} 2c000000 00`, `0301 ${NACK}`],
    );
    expect(ids(soc)).toEqual([]);
  });

  it("replies as the flags ask", async () => {
    const { soc, ask } = await client();
    expect(ask("0002 02 00 00000000 2d000000 00000000 02")).toBeUndefined();
    expect(ask("0002 02 01 01000000 2e000000 00000000 02")).toBe("0002020102");
    const on = soc.model(SciFirmware).devices().filter(({ hosts }) => hosts.length > 0);
    expect([on.map(({ name }) => name), ids(soc)]).toEqual([["uart0", "uart1", "uart2"], []]);
  });

  it("answers any request once, and can always decode it", async () => {
    const { soc, ask } = await client();
    const types = ["0200", "0500", "0002", "0102", "0202", "0001", "0101", "0201", "0301", "0401"];
    const request = fc.tuple(
      fc.constantFrom(...types, "0c01", "0d01", "0e01", "ffff"),
      fc.constantFrom("02", "06", "07", "45", "4c"),
      fc.array(fc.constantFrom("00", "00", "00", "01", "02", "0b", "ff"), {
        maxLength: 52,
        size: "max",
      }),
    );
    const property = fc.property(request, ([type, device, rest]) => {
      const first = soc.trace.next;
      expect(ask(`${type} 02 07 02000000 ${device}000000 ${rest.join("")}`))
        .toMatch(new RegExp(`^${type}0207(02|$)`));
      expect(soc.trace.entries(first).map(({ message }) => message).join())
        .not.toMatch(/NaN|undefined|e\+/);
      expect([soc.bus.read32(REPLIES), soc.nextEvent]).toEqual([0, undefined]);
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  it("decodes requests and replies in the trace", async () => {
    const { soc, ask } = await client();
    ask(`0d01 02 07 02000000 02000000 ${range(0, 148_500_400, 2n ** 64n - 1n)} 01`);
    ask("0002 02 08 02040000 2d000000 00000000 02");
    const decoded = soc.trace.entries().filter(({ device }) => device === "pmmc");
    expect(decoded.map(({ message }) => message)).toEqual([
      "host 2 seq 7: QUERY_CLOCK_FREQ device=dss0 min=0Hz target=148.5004MHz max=any clock=vp",
      "host 2 seq 7: QUERY_CLOCK_FREQ ACK rate=148.5MHz",
      "host 2 seq 8: SET_DEVICE_STATE device=uart1 state=on exclusive",
      "host 2 seq 8: SET_DEVICE_STATE ACK",
    ]);
  });
});

describe("mistakes with TI-SCI", () => {
  const refused = {
    "sci/unknown-message": [`0015 ${H}`],
    "sci/bad-argument": [
      `0002 ${H} 07000000 00000000 02`,
      `0002 ${H} 2d000000 00000000 03`,
      `0001 ${H} 2d000000 01 02`,
      `0001 ${H} 2d000000 00 03`,
      // A position among the parents, where the parent's id belongs.
      `0201 ${H} 06000000 01 00`,
    ],
    "sci/rate-unreachable": [`0c01 ${H} 2c000000 ${range(1e6, 2e6, 3e6)} 00`],
  };
  for (const [id, requests] of Object.entries(refused)) {
    it(`get a NACK and ${id}, and change nothing`, async () => {
      const { soc, expectReplies } = await client();
      const all = () => [soc.model(SciFirmware).devices(), soc.model(SciFirmware).clocks()];
      const before = all();
      expectReplies(...requests.map((request) => [request, `${request.slice(0, 4)} ${NACK}`]));
      expect([ids(soc), all()]).toEqual([requests.map(() => id), before]);
    });
  }

  it("a rate is changed under another device's running clock", async () => {
    const { soc, expectReplies } = await client();
    const setAudio = `0c01 ${H} 4c000000 ${range(0, 22_579_200, 3e7)} 02`;
    expectReplies([`0001 ${H} 04000000 01 02`, `0001 ${H}`], [setAudio, `0c01 ${NACK}`]);
    expect(soc.findings[0].message).toMatch(/NACK: mcasp0 aux runs, and allows no change of rate/);
    expectReplies(["0001 02 00 02020000 04000000 01 02", `0001 ${H}`], [setAudio, `0c01 ${H}`]);
    expect(ids(soc)).toEqual(["sci/clock-running"]);
  });

  it("a question lacks ACK_ON_PROCESSED, or the header has another host", async () => {
    const { soc, ask } = await client();
    expect(ask("0200 02 00 00000000")).toBeUndefined();
    expect(ask("0500 00 00 02000000")).toBe("0500000002");
    expect(ids(soc)).toEqual(["sci/no-reply-requested", "sci/wrong-host"]);
  });

  it("a sequence number is used again while its reply is unread", async () => {
    const { soc, send } = await client();
    for (const seq of ["01", "02", "01"]) send(`0200 02 ${seq} 02000000`);
    soc.advance(100_000);
    expect([soc.bus.read32(REPLIES), ids(soc)]).toEqual([0x3000, ["sci/sequence-reused"]]);
  });

  it("old bytes of a longer request reach the firmware", async () => {
    const { soc, ask } = await client();
    ask(`0002 ${H} 2d000000 00000000 02`);
    // Means to switch uart0 off, and leaves out the zero that says so.
    [0x0002_0200, 2, 0x2c].forEach((word, i) => soc.bus.write32(TX + 4 * i, word));
    soc.bus.write32(TX + 0x3c, 0);
    soc.advance(100_000);
    expect(soc.model(SciFirmware).devices().find(({ id }) => id === 0x2c).state).toBe("on");
    expect(soc.findings.map(({ message }) => message.split(": ")[1])).toEqual([
      "word 4 (0x00000002)",
    ]);
  });

  it("a request goes to another queue", async () => {
    const { soc } = await client();
    soc.bus.writeBytes(TX + 0x80, bytes(`0200 ${H}`.padEnd(131, "0")));
    soc.advance(100_000);
    expect([soc.bus.read32(REPLIES), causes(soc)]).toEqual([0, ["msgmgr/unread"]]);
  });
});

describe("a qtest client that knows only the registers", () => {
  function expectVersion(board) {
    const words = Array.from({ length: 16 }, (_, i) => i);
    const input = [
      "irq_intercept_in /",
      ...words.map((i) => `writel ${TX + 4 * i} ${[0x2a02_0002, 2][i] ?? 0}`),
      "clock_step 1000000",
      `readl ${REPLIES}`,
      ...words.map((i) => `readl ${RX + 4 * i}`),
    ].join("\n");
    const { status, stdout, stderr } = socsh(["qtest", "--board", board], { input: `${input}\n` });
    const lines = stdout.trimEnd().split("\n").slice(17);
    expect(lines.slice(0, 6)).toEqual([
      "IRQ raise 324",
      "OK 1000000",
      "OK 0x0000000000001000",
      "OK 0x000000002a020002",
      "OK 0x0000000000000002",
      "OK 0x0000000073636f73",
    ]);
    expect(lines.slice(-2)).toEqual(["IRQ lower 324", "OK 0x0000000000000000"]);
    expect([status, stderr]).toEqual([0, ""]);
  }

  it("gets a version and its interrupt on k2g", () => expectVersion("k2g"));
  itWithRealBoards("gets them on the K2G EVM", () => expectVersion(realBoard("keystone-k2g-evm")));
});

describe("a question that TI-SCI refuses", () => {
  it("is named by why, unless Linux asks it to find out what exists", async () => {
    const { soc, ask } = await client();
    ask("0401 02 01 02000000 e7030000 00");
    expect(soc.why().causes).toEqual([]);
    ask("0e01 02 02 02000000 e7030000 00");
    expect(soc.findings).toEqual([]);
    expect(soc.why().causes).toMatchObject([
      { id: "sci/question-refused", message: expect.stringContaining("there is no device 999") },
    ]);
  });
});
