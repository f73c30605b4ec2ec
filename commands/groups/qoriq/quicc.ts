import { writeFile } from "../../../lib/bridge/write_file.ts";
import { QeDriver } from "../../../lib/chips/qoriq/qe/driver/engine.ts";
import {
  type QeFirmware,
  readQeFirmware,
  writeQeFirmware,
} from "../../../lib/chips/qoriq/qe/image.ts";
import { QuiccEngine } from "../../../lib/chips/qoriq/qe/model/engine.ts";
import { type QuiccCommand, QuiccDriver } from "../../../lib/chips/qoriq/quicc/driver/processor.ts";
import { BaudRateGenerators } from "../../../lib/chips/qoriq/quicc/model/generators.ts";
import { QuiccProcessor } from "../../../lib/chips/qoriq/quicc/model/processor.ts";
import { formatRate, formatSize, hex, readFile, type Soc, SocError } from "../../library.ts";
import { command, one, option } from "../../shell/command.ts";
import { columns, counted, type Style, table } from "../../shell/style.ts";
import { byte, file, named, newFile, oneOf, rate, upTo, word32 } from "../../shell/types.ts";
import { partsOf } from "./quicc_parts.ts";

/** More than four full I-RAMs take. */
const MAX_IMAGE_BYTES = 2 << 20;
const COMMANDS: readonly QuiccCommand[] = [
  "init-tx-rx",
  "init-rx",
  "init-tx",
  "enter-hunt-mode",
  "stop-tx",
  "graceful-stop-tx",
  "restart-tx",
  "close-rx-bd",
];

const SAMPLE = {
  id: "socsh sample (not real microcode)",
  microcodes: [{
    id: "counting words",
    version: [1, 0, 0],
    iramOffset: 0x100,
    code: [1, 2, 3, 4, 5, 6, 7, 8],
    traps: [0x8000_0100],
  }],
};

const muramOf = (soc: Soc): QuiccDriver["muram"] => soc.driver(QuiccDriver).muram;
const rounded = (hertz: number): string => formatRate(Math.round(hertz));

/** An image without its code, which nobody wants printed. */
function outline({ microcodes, ...rest }: QeFirmware): Outline {
  const outlines = microcodes.map(({ code, ...it }) => ({ ...it, words: code.length }));
  return { ...rest, microcodes: outlines };
}

type Outline = Omit<QeFirmware, "microcodes"> & {
  microcodes: (Omit<QeFirmware["microcodes"][0], "code"> & { words: number })[];
};

function showOutline({ id, soc, split, microcodes }: Outline, style: Style): string[] {
  const chip = soc.model === 0
    ? "any chip"
    : `the ${soc.model}, revision ${soc.major}.${soc.minor}`;
  return [
    `${style.strong(id)} for ${chip}, ${split ? "split" : "shared"} I-RAM`,
    ...columns(microcodes.map(({ id, version, words, iramOffset, traps }, risc) => [
      `  RISC ${risc + 1}`,
      `${id} ${version.join(".")}`,
      words > 0 ? `${counted(words, "word")} at ${hex(iramOffset)}` : "no code of its own",
      counted(traps.filter(Boolean).length, "trap"),
    ])),
  ];
}

export const commands = [
  command({
    words: "quicc show",
    isDefault: true,
    summary: "Show the CPM or the QUICC Engine: its MURAM, generators, pages and microcode.",
    example: "quicc show",
    board: "p1021",
    run({ soc }) {
      const { name, muram, brgClock } = soc.model(QuiccProcessor);
      const [qe] = soc.models(QuiccEngine);
      const { ready = false, segments = [] } = qe?.microcode() ?? {};
      const words = segments.reduce((sum, { code }) => sum + code.length, 0);
      return {
        name,
        muram: { address: muram.address, size: muram.size },
        brgClock,
        generators: partsOf(soc, BaudRateGenerators).flatMap((it) => it.rates()),
        pages: qe?.pages() ?? [],
        microcode: qe ? { ready, words } : null,
      };
    },
    show: ({ name, muram, brgClock, generators, pages, microcode }, style) => [
      style.strong(name),
      ...columns([
        ["  MURAM", `${formatSize(muram.size)} at ${hex(muram.address)}`],
        ["  BRG clock", rounded(brgClock)],
        ...generators.flatMap((hertz, i) => hertz > 0 ? [[`  BRG${i + 1}`, rounded(hertz)]] : []),
        ...pages.map(({ owner, snum, offset }) => [
          `  ${owner === "thread" ? `SNUM ${hex(snum, 2)}` : owner}`,
          `parameters at offset ${hex(offset)}`,
        ]),
        ...microcode
          ? [["  I-RAM", `${counted(microcode.words, "word")}${microcode.ready ? ", ready" : ""}`]]
          : [],
      ]),
    ],
  }),
  command({
    words: "quicc command",
    summary: "Issue a command to a channel, and wait for FLG to clear.",
    details: `A channel is scc1, smc2, ucc7, i2c and so on. The commands: ${COMMANDS.join(", ")}.`,
    args: {
      channel: one(named(({ soc }) => soc.model(QuiccProcessor).channels)),
      command: one(oneOf("command", COMMANDS)),
    },
    example: "quicc command smc1 stop-tx; quicc command smc1 restart-tx",
    board: "mpc885",
    run({ soc }, { channel, command }) {
      soc.driver(QuiccDriver).command(channel, command);
      return { channel, command };
    },
    show: ({ channel, command }) => `${channel} has done ${command}`,
  }),
  command({
    words: "quicc brg",
    summary: "Set a baud rate generator to the nearest possible rate; 0 stops it.",
    args: { generator: one(upTo(16, "an engine has at most 16 generators")), rate: one(rate) },
    example: "quicc brg 3 1.8432MHz",
    board: "mpc885",
    run: ({ soc }, { generator, rate }) => (
      { generator, rate: soc.driver(QuiccDriver).setGenerator(generator, rate) }
    ),
    show: ({ rate }) => rounded(rate),
  }),
  command({
    words: "quicc sample",
    summary: "Write a small firmware image of a QUICC Engine to a file, to try a loader with.",
    args: { file: one(newFile) },
    example: "quicc sample /tmp/qe.bin; quicc firmware /tmp/qe.bin",
    run(_, { file }) {
      const image = writeQeFirmware(SAMPLE);
      writeFile(file, image);
      return { file, size: image.length };
    },
    show: ({ size }) => `${counted(size, "byte")} written`,
  }),
  command({
    words: "quicc firmware",
    summary: "Check a firmware image of a QUICC Engine, and say what is in it.",
    args: { file: one(file) },
    example: "quicc sample /tmp/qe.bin; quicc firmware /tmp/qe.bin",
    run: async (_, { file }) =>
      outline(readQeFirmware(await readFile(file, MAX_IMAGE_BYTES), file)),
    show: showOutline,
  }),
  command({
    words: "quicc upload",
    summary: "Check a firmware image, and upload it to the QUICC Engine.",
    args: { file: one(file) },
    example: "quicc sample /tmp/qe.bin; quicc upload /tmp/qe.bin; quicc show",
    board: "p1021",
    run: async ({ soc }, { file }) =>
      outline(soc.driver(QeDriver).upload(await readFile(file, MAX_IMAGE_BYTES), file)),
    show: showOutline,
  }),
  command({
    words: "muram list",
    isDefault: true,
    summary: "List the blocks of MURAM in the host's allocator.",
    example: "muram list",
    board: "mpc885",
    run: ({ soc }) =>
      muramOf(soc).blocks().map((it) => ({ ...it, address: muramOf(soc).addressOf(it.offset) })),
    show: (blocks, style) =>
      table(
        style,
        ["OFFSET", "ADDRESS", "SIZE", "OWNER"],
        blocks.map((
          { offset, address, size, owner },
        ) => [hex(offset, 4), hex(address, 8), `${size}`, owner ?? style.dim("free")]),
        [2],
      ),
  }),
  command({
    words: "muram alloc",
    summary: "Allocate and clear a block of MURAM.",
    args: { size: one(word32) },
    options: {
      align: option("N", word32, "align the block to this power of two; 8 by default"),
      at: option("OFFSET", word32, "allocate at exactly this offset, or fail"),
    },
    example: "muram alloc 256 --align 64",
    board: "mpc885",
    run({ soc }, { size, align, at }) {
      const offset = muramOf(soc).allocate(size, { align, at });
      return { offset, address: muramOf(soc).addressOf(offset), size };
    },
    show: ({ offset, address }) => `offset ${hex(offset)}, at ${hex(address)}`,
  }),
  command({
    words: "muram free",
    summary: "Give back a block that `muram alloc` took.",
    args: { offset: one(word32) },
    example: "muram alloc 16 --at 0x1000; muram free 0x1000",
    board: "mpc885",
    run({ soc }, { offset }) {
      const owner = muramOf(soc).blocks().find((it) => it.offset === offset)?.owner ?? "user";
      if (owner !== "user") throw new SocError(`the block at ${hex(offset)} is in use: ${owner}`);
      muramOf(soc).free(offset);
      return { offset };
    },
    show: ({ offset }) => `freed the block at offset ${hex(offset)}`,
  }),
  command({
    words: "snum list",
    isDefault: true,
    summary: "List the serial numbers of a QUICC Engine's threads.",
    example: "snum get; snum list",
    board: "p1021",
    run: ({ soc }) => soc.driver(QeDriver).snums(),
    show: (snums) =>
      columns([true, false].map((wanted) => [
        wanted ? "taken" : "free",
        snums.filter(({ taken }) => taken === wanted).map(({ snum }) => hex(snum, 2).slice(2))
          .join(" ") || "none",
      ])),
  }),
  command({
    words: "snum get",
    summary: "Take the first free serial number.",
    example: "snum get",
    board: "p1021",
    run: ({ soc }) => ({ snum: soc.driver(QeDriver).getSnum() }),
    show: ({ snum }) => hex(snum, 2),
  }),
  command({
    words: "snum put",
    summary: "Give a serial number back.",
    args: { snum: one(byte) },
    example: "snum get; snum put 0x04",
    board: "p1021",
    run({ soc }, { snum }) {
      soc.driver(QeDriver).putSnum(snum);
      return { snum };
    },
    show: ({ snum }) => `${hex(snum, 2)} is free`,
  }),
];
