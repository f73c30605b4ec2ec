import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { readDump } from "../../../lib/formats/dump/read_dump.ts";
import { itWith, output, savedForms } from "../devicetree/support.ts";
import { thrown } from "../../support/machine.ts";

const encode = (text) => typeof text === "string" ? new TextEncoder().encode(text) : text;
const dumpOf = (text, options) => readDump(encode(text), "d", { cpu: "little", ...options });
/** Each piece as `address:bytes`. */
const read = (text, options) =>
  dumpOf(text, options).pieces.map(({ address, bytes }) =>
    `${address.toString(16)}:${bytes.toHex()}`
  )
    .join(" ");
const refusal = (text, options) => thrown(() => dumpOf(text, options)).message;

const SIXTEEN = "0100000002000000efbeadde00000000";
const MD = "3004e000: 00000001 00000002 deadbeef 00000000    ................";
const XXD = "00000000: 0100 0000 0200 0000 efbe adde 0000 0000  ................";
const HEXDUMP = "0000000 0001 0000 0002 0000 beef dead 0000 0000\n*\n0000020 0007\n0000022\n";

describe("the output of the real tools", () => {
  const commands = [
    ...["", "-a", "-g1", "-u", "-c 8", "-g4", "-e", "-p"].map((options) => `xxd ${options}`),
    ...["", "-C", "-v", "-Cv", "-x", "-b"].map((options) => `hexdump ${options}`),
    ...["", "-b", "-x", "-tx1", "-tx4", "-to4", "-tx8", "-Ax -tx1z", "-Ad -tx2", "-An -v -tx1"]
      .map((options) => `od ${options}`),
    "od --endian=big -tx4z",
  ];
  const run = fc.oneof(
    fc.uint8Array({ maxLength: 40 }),
    fc.constantFrom(new Uint8Array(70), encode("dead beef 00 cafe | 12 * 1234 "), encode("abcd")),
  );
  const memories = fc.sample(fc.array(run, { minLength: 2, maxLength: 6 }), {
    seed: 1,
    numRuns: 6,
  })
    .map((runs) => new Uint8Array([1, 2, ...runs.flatMap((run) => [...run])]));

  itWith("xxd", "hexdump", "od")("gives the memory back, pasted with its command", () => {
    for (const memory of memories) {
      const escaped = [...memory].map((byte) => `\\${byte.toString(8)}`).join("");
      const script = commands.map((command) =>
        `echo "me@pc:~$ ${command} mem.bin"; printf '${escaped}' | ${command}; echo ===`
      );
      const texts = new TextDecoder().decode(output(["sh", "-c", script.join("\n")])).split(
        "===\n",
      );
      commands.forEach((command, i) =>
        expect(`${command} ${read(texts[i])}`).toBe(`${command} 0:${memory.toHex()}`)
      );
    }
  });

  itWith("xxd", "hexdump", "od")("needs no command in each tool's usual forms", () => {
    const memory = new Uint8Array(300).fill(0xa5, 130, 141).fill(1, 0, 1);
    for (const command of ["xxd", "xxd -a", "xxd -p", "hexdump", "hexdump -C", "od", "od -tx4"]) {
      expect(read(output(command.split(" "), memory))).toBe(`0:${memory.toHex()}`);
    }
  });
});

describe("a dump from a board", () => {
  it("is read from U-Boot's md, in the CPU's byte order", () => {
    expect(read(`=> md 3004e000 4\n${MD}\n=> `)).toBe(`3004e000:${SIXTEEN}`);
    expect(read(MD, { cpu: "big" })).toBe("3004e000:0000000100000002deadbeef00000000");
    expect(read("=> md.w 1000 2\n00001000: 0001 0203  ....")).toBe("1000:01000302");
    expect(read("=> md.q 1000 1\n00001000: 0000000100000002  ........")).toBe(
      "1000:0200000001000000",
    );
    expect(read("00001000: 01 02 03    ...")).toBe("1000:010203");
  });

  it("is read from devmem and devmem2, without what was written", () => {
    const session = "# devmem 0x1000\n0x00000001\n# devmem 0x1004 32 0x5\n" +
      "root@tx2:~# busybox devmem 0x1004 16\n0xBEEF\n# devmem 4102 8\n0x07\n";
    expect(read(session)).toBe("1000:01000000efbe07");
    const devmem2 =
      "$ sudo devmem2 0x1000 h\n/dev/mem opened.\nMemory mapped at address 0xb6f00000.\n" +
      "Value at address 0x1000 (0xb6f00000): 0x12\n" +
      "Read at address  0x00001002 (0xb6f00002): 0x00000304\n";
    expect(read(devmem2)).toBe("1000:120004030000");
  });

  it("is read from a loop around devmem, with or without addresses", () => {
    expect(read("# for i in 0 4; do devmem $((0x1000+i)); done\n0x00000001\n0x00000002\n"))
      .toBe("0:0100000002000000");
    expect(read("0x00001000 0x00000001\n0x1004: 0x00000002\n0x1008 = 0x00000003"))
      .toBe("1000:010000000200000003000000");
  });

  it("is read from GDB, with symbols and with a kernel's addresses", () => {
    const session = "(gdb) x/3xw ring\n0xffff800012340000 <ring>:\t0x00000001\t0x00000002\n" +
      "0xffff800012340008 <ring+8>:\t0x00000003\n(gdb) x/2xb 0x10\n0x10:\t0x0a\t0x0b\n(gdb) ";
    expect(read(session)).toBe("800012340000:010000000200000003000000 10:0a0b");
  });

  it("keeps separate areas apart, and two dumps from offset 0", () => {
    expect(read(`${MD}\n${MD.replace("4e", "4f")}`)).toBe(
      `3004e000:${SIXTEEN} 3004f000:${SIXTEEN}`,
    );
    expect(read(`${XXD}\n${XXD}`)).toBe(`0:${SIXTEEN} 0:${SIXTEEN}`);
  });

  it("is raw memory if it is no text, even where it begins like UTF-16", () => {
    for (const memory of ["01000200", "fffe4142", "00", "41004200000043", "ff".repeat(64)]) {
      expect(read(Uint8Array.fromHex(memory))).toBe(`0:${memory}`);
    }
    expect(read("0001", { format: "binary" })).toBe("0:30303031");
  });
});

describe("what surrounds a dump", () => {
  const expected = `0:${SIXTEEN}${SIXTEEN}0700`;
  const prefixes = [
    "[   12.345678] ",
    "[2024-01-15 10:20:30.123456] ",
    "Jan 15 10:20:30 tx2 kernel: [ 12.345678] tegra-bpmp 3c00000.hsp: ",
    "1705314030 ",
    "> > ",
    "\x1b[32m\t",
  ];
  for (const prefix of prefixes) {
    it(`is ignored if each line begins with ${JSON.stringify(prefix)}`, () => {
      expect(read(HEXDUMP.replace(/^(?=.)/gm, prefix))).toBe(expected);
      expect(read(prefix + MD)).toBe(`3004e000:${SIXTEEN}`);
    });
  }

  it("is ignored between the rows, even if it has numbers in it", () => {
    const noise = "Unhandled fault at 80000000 00000004\nDRAM:  8 GiB\n20240115 10\n";
    expect(read(`${noise}${XXD}\n${noise}00000010: 07  .\n\0${noise}`)).toBe(`0:${SIXTEEN}07`);
  });

  it("may be in any language", () => {
    expect(read(`# 共享内存的转储，第三通道卡住了\n${MD}`)).toBe(`3004e000:${SIXTEEN}`);
  });

  it("may be a remark, stale characters, or blanks that a mailer has squeezed", () => {
    expect(read(`${MD}  <-- stuck here`)).toBe(`3004e000:${SIXTEEN}`);
    expect(read(XXD.replace("0100", "4142"))).toBe(`0:4142${SIXTEEN.slice(4)}`);
    expect(read("00000000: 6465 6164 2062 6565 dead bee")).toBe("0:6465616420626565");
  });

  for (const [form, bytes] of Object.entries(savedForms(`# café\n${HEXDUMP}`))) {
    it(`makes no difference with ${form}`, () => expect(read(bytes)).toBe(expected));
  }
});

describe("the byte order of a dump's words", () => {
  const words = "00000000: 00000001 00000002 00000003 00000004  ................";

  it("is taken from the characters beside them, before all else", () => {
    expect(read("00001000: 41424344    DCBA", { cpu: "big" })).toBe("1000:44434241");
    expect(read("00001000: 41424344    ABCD")).toBe("1000:41424344");
    expect(read("00000000: 4142 4344  BADC")).toBe("0:42414443");
  });

  it("is not guessed where two tools print the same, or the CPU is unknown", () => {
    expect(refusal(words)).toMatch(/^d:1: the byte order of these 32-bit words is unknown: xxd/);
    expect(refusal(MD, { cpu: undefined })).toContain("it is the CPU's, and no --board");
    expect(refusal(HEXDUMP, { cpu: "big" })).toContain("the machine that printed them");
    expect(refusal("00001000: 0001 0002")).toContain("16-bit words is unknown");
  });

  it("may be given, or follows from the tool", () => {
    expect(read(words, { byteOrder: "little" })).toMatch(/^0:01000000/);
    expect(read(words, { format: "xxd" })).toMatch(/^0:00000001/);
    expect(read(words, { format: "md" })).toMatch(/^0:01000000/);
  });

  it("does not matter where every word reads the same both ways", () => {
    expect(read("00000000: 00000000 ffffffff  ........", { cpu: undefined })).toBe(
      "0:00000000ffffffff",
    );
  });

  it("is refused if it contradicts the characters", () => {
    expect(refusal("00001000: 41424344    DCBA", { byteOrder: "big" }))
      .toBe(
        "d:1: the characters show that these words are little-endian, not big-endian as was said",
      );
  });

  it("comes with a note where only a tool's default speaks for it", () => {
    expect(dumpOf("3004e000: 0100 0000  ....").notes[0]).toContain("--format md");
    expect(dumpOf("3004e000: 00000001  ....").notes[0]).toContain("--format xxd");
    expect([XXD, MD].flatMap((text) => dumpOf(text).notes)).toEqual([]);
  });
});

describe("a dump that cannot be trusted", () => {
  const second = XXD.replace("00000000", "00000010");

  it("is refused with the line that is damaged, cut short or out of step", () => {
    expect(refusal(`${XXD}\n${second.replace("adde", "adze")}`)).toMatch(/^d:2: .* damaged/);
    expect(refusal(`${XXD}\n${second.replace("0100", "O100")}`)).toMatch(/^d:2: .* damaged/);
    expect(refusal(`${XXD}\n00000010: 0100 00`)).toMatch(/^d:2: .* cut short/);
    expect(refusal(`${XXD}\n${XXD.replace("00000000", "00000020")}`))
      .toBe("d:2: the dump does not go on at 0x10: a line is lost");
  });

  it("is refused if its * has no end, or stands for too much", () => {
    expect(refusal(`${XXD}\n*\n`)).toContain("d:1: no address after the *");
    expect(refusal(`${XXD}\n*\nf0000000: 00  .`)).toContain("larger than the limit of 64 MiB");
  });

  it("is refused if its offsets may be in either base, until the tool is named", () => {
    const text = "0000000 0000 0000 0000 0000 0000 0000 0000 0000\n*\n0000100\n";
    expect(refusal(text)).toBe("d:1: the offsets may be hexadecimal or octal");
    const size = (format) => dumpOf(text, { format }).pieces[0].bytes.length;
    expect([size("hexdump"), size("od")]).toEqual([256, 64]);
  });

  it("is refused if it is empty, other text, or in decimal", () => {
    expect(refusal("")).toBe("d: empty, not a dump");
    for (const text of ["hello\n", "0x1000:\t1\t22\t0\n", "0000000     1     0 48879\n0000006\n"]) {
      expect(refusal(text)).toBe("d: no line of it is a row of a dump in hexadecimal");
    }
  });

  it("may repeat bytes, but not with other values", () => {
    const sorted = (text) => dumpOf(text).sorted().pieces.map(({ bytes }) => bytes.toHex());
    expect(sorted("0x12: 0x03 0x04\n0x10: 0x01 0x02 0x03")).toEqual(["01020304"]);
    expect(() => sorted("0x10: 0x01 0x02\n0x11: 0x03")).toThrow("two values for the byte at 0x11");
  });
});
