import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { readDump } from "../../../lib/formats/dump/read_dump.ts";
import { text } from "../../support/dumps.ts";

const dumpOf = (lines) => readDump(text(lines.join("\n")), "d", { cpu: "little" });
const read = (lines) =>
  dumpOf(lines).pieces.map(({ address, bytes }) => `${address.toString(16)}:${bytes.toHex()}`)
    .join();
const digits = (value, count) => value.toString(16).padStart(count, "0");
const characters = (row) =>
  [...row].map((byte) => byte >= 32 && byte < 127 ? String.fromCharCode(byte) : ".").join("");
const words = (row, width, reversed) =>
  row.toHex().match(new RegExp(`.{${2 * width}}`, "g"))
    .map((word) => reversed ? word.match(/../g).reverse().join("") : word);

const BASE = 0x3004e000;
/** How each tool prints 16 bytes at an offset. */
const TOOLS = {
  md: {
    start: BASE,
    command: "=> md 0x3004e000 0x40",
    row: (at, row) =>
      `${digits(BASE + at, 8)}: ${words(row, 4, true).join(" ")}    ${characters(row)}`,
  },
  "md without characters": {
    start: BASE,
    command: "=> md 3004e000",
    row: (at, row) => `${digits(BASE + at, 8)}: ${words(row, 4, true).join(" ")}`,
  },
  gdb: {
    start: BASE,
    command: "(gdb) x/16xw ring",
    row: (at, row) => `0x${digits(BASE + at, 8)}:\t0x${words(row, 4, true).join("\t0x")}`,
  },
  xxd: {
    start: 0,
    command: "$ xxd mem.bin",
    row: (at, row) => `${digits(at, 8)}: ${words(row, 2).join(" ")}  ${characters(row)}`,
  },
  "hexdump -C": {
    start: 0,
    command: "$ hexdump -C mem.bin",
    row: (at, row) => `${digits(at, 8)}  ${words(row, 1).join(" ")}  |${characters(row)}|`,
    end: (size) => digits(size, 8),
  },
  od: {
    start: 0,
    command: "$ od -tx4 mem.bin",
    row: (at, row) => `${at.toString(8).padStart(7, "0")} ${words(row, 4, true).join(" ")}`,
    end: (size) => size.toString(8).padStart(7, "0"),
  },
  print_hex_dump: {
    start: 0,
    command: "# dmesg",
    row: (at, row) =>
      `[ 3.${at}] mbox: rx ${digits(at, 8)}: ${words(row, 1).join(" ")}  ${characters(row)}`,
  },
  "socsh's dump": {
    start: BASE,
    command: "lab> dump 0x3004e000 0x40",
    row: (at, row) => `0x${digits(BASE + at, 8)}  ${words(row, 1).join(" ")}  |${characters(row)}|`,
  },
};

/** A and B stand for words of eight digits, N for two digits. */
const NOISE = `=> crc32 0xA 0xN
=> crc32 A N
crc32 for A ... B ==> A
=> mw.l A B N
=> mw 0xA 0xB
=> mw.b A N N
=> cp.b 0xA 0xB 0xN
=> cmp A B A
=> bootz A B A
Tegra186 (P2771-0000-500) # tftpboot A N
=> setenv fdt_high 0xA
=> echo A: B
mw A B
lab> write 0xA 0xB
# devmem 0xA 32 0xB
(gdb) set *0xA = 0xB
$1 = 0xA
## Flattened Device Tree blob at A
   Load Address: A
Bytes transferred = 1234567
-> start    = 0xA
memory: 0xA 0xB
regs: A B A B
A-B : System RAM
[    1.234567] A.serial: ttyS0 at MMIO 0xB
[    1.234567] tegra-hsp A.hsp: status 0xA 0xB
[    1.234567] Unhandled fault at A B
[    1.234567] error A: B while probing
[    1.234567] r3 : A  r2 : B  r1 : A  r0 : B
[    1.234567] 1e40: A B A B A B A B
[    1.234567] Code: A B A B (A)
[    1.234567] progress: *
ethaddr N N N N N N
commit AABBA
N
20240115 10`.split("\n");

const word = fc.oneof(fc.nat(2 ** 31), fc.nat(8).map((row) => BASE + 16 * row));
const noiseLine = fc.tuple(fc.constantFrom(...NOISE), word, word, fc.nat(255))
  .map(([line, a, b, n]) =>
    line.replace(
      /(?<![a-zA-Z]{2}|\(P|R)[ABN](?![a-z]{2})|(?<=[AB])[AB]/g,
      (letter) => letter === "N" ? digits(n, 2) : digits(letter === "A" ? a : b, 8),
    )
  );
const noise = fc.array(noiseLine, { maxLength: 3 });

describe("a dump among random commands and log lines", () => {
  for (const [name, { start, command, row, end }] of Object.entries(TOOLS)) {
    it(`gives the same bytes from ${name}`, () => {
      const sixteen = fc.uint8Array({ minLength: 16, maxLength: 16 });
      const rows = fc.array(fc.tuple(sixteen, noise), { minLength: 2, maxLength: 4 });
      const check = (before, hasCommand, rows, after) => {
        const lines = [
          ...before,
          ...hasCommand || name === "xxd" ? [command] : [],
          ...rows.flatMap(([bytes, between], i) => [row(16 * i, bytes), ...between]),
          ...end ? [end(16 * rows.length)] : [],
          ...after,
        ];
        const memory = rows.map(([bytes]) => bytes.toHex()).join("");
        expect(read(lines)).toBe(`${start.toString(16)}:${memory}`);
      };
      fc.assert(fc.property(noise, fc.boolean(), rows, noise, check), {
        seed: 16,
        numRuns: 200,
      });
    });
  }
});

describe("a line that only looks like a row", () => {
  const ROW = "80000000: 00000000 00000001 00000015 00000000    ................";
  const BYTES = "80000000:00000000010000001500000000000000";

  it("is no data if it is a command, even the dump's own", () => {
    const { notes } = dumpOf(["=> crc32 0x80000200 0x40", "=> md 0x80000000 0x40", ROW]);
    expect([read(["=> crc32 0x80000200 0x40", "=> md 0x80000000 0x40", ROW]), notes])
      .toEqual([BYTES, []]);
    expect(() => read(["=> mw 0x80000000 0x00000001"])).toThrow("no line of it is a row");
  });

  it("is left out with a note that names it", () => {
    const lines = [ROW, "", "0x80000200 0x40"];
    expect([read(lines), dumpOf(lines).notes]).toEqual([
      BYTES,
      ["d:3: this line looks like a row, but continues no dump, and is left out"],
    ]);
  });

  it("is not the answer of devmem", () => {
    expect(read(["# devmem 0x1000", "[ 2.5] mmc0: status 0x12345678", "0x00000001"]))
      .toBe("1000:01000000");
  });

  it("is no part of a dump without addresses", () => {
    const full = "00".repeat(29) + "01";
    expect(read(["2024", "$ xxd -p m", full, full, "0203", "$ echo", "42"]))
      .toBe(`0:${full}${full}0203`);
    expect(() => read([full, "42", full])).toThrow("d:2: this row has 1 bytes");
  });
});

describe("addresses that jump", () => {
  const own = (address) => `0x${address}  ${"00 ".repeat(15)}07  |................|`;

  it("are two dumps, in the shell's own form too", () => {
    const bytes = `${"00".repeat(15)}07`;
    expect(read([own("3004e3f0"), own("3004f300")])).toBe(`3004e3f0:${bytes},3004f300:${bytes}`);
  });

  it("get a note if just one row is missing", () => {
    expect(dumpOf([own("3004e000"), own("3004e020")]).notes)
      .toEqual(["d:2: the row at 0x3004e010 seems to be lost before this line"]);
  });
});

describe("words in another base", () => {
  const decimal = ["(gdb) x/4wd ring", "0x80000000:\t10000000\t10000001\t10000002\t10000003"];
  const others = [
    decimal,
    ["(gdb) x/2tb ring", "0x80000000:\t00000011\t00001010"],
    ["$ od -An -tu1 mem.bin", "  10  20  30  40"],
    ["$ od -Ax -t u1 mem.bin", "000000 100 101 102 103", "000004"],
    ["$ xxd -b -c2 mem.bin", "00000000: 00000011 00001010  .."],
  ];
  for (const lines of others) {
    it(`are not taken for hexadecimal after ${lines[0]}`, () => {
      expect(() => read(lines)).toThrow("no line of it is a row of a dump in hexadecimal");
    });
  }

  it("are left out, with a note, beside a dump in hexadecimal", () => {
    const lines = [...decimal, "(gdb) x/1wx ring", "0x80000000:\t0x00989680"];
    expect(read(lines)).toBe("80000000:80969800");
    expect(dumpOf(lines).notes).toEqual([expect.stringMatching(/^d:2: .* left out/)]);
  });
});

describe("lines of one word and other text, after a dump", () => {
  const dump = ["=> md 80000000 1", "80000000: 41424344    DCBA"];
  const others = [
    ["=> mm 80000004", "80000004: 11111111 ? 22222222", "80000008: 33333333 ? ."],
    ["$ objdump -d x", "80000004:\te59f0010 \tldr\tr0, [pc]", "80000008:\te3a01000 \tmov\tr1, #0"],
  ];
  for (const lines of others) {
    it(`are left out, with a note, after ${lines[0]}`, () => {
      expect(read([...dump, ...lines])).toBe("80000000:44434241");
      expect(dumpOf([...dump, ...lines]).notes).toEqual([
        expect.stringMatching(/^d:4: .* left out/),
      ]);
    });
  }
});
