// Every reader gets damaged input, and may answer only with a result or with a SocError.
import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { parseArguments } from "../commands/arguments.ts";
import { loadGroups } from "../commands/shell/command_table.ts";
import { parseCommand } from "../commands/shell/parser.ts";
import { splitCommands } from "../commands/shell/line.ts";
import { kinds as shown } from "../commands/modes/decode_lines.ts";
import * as socsh from "../mod.ts";
import { boot, checkTree, decodeDump, loadTree, readTree, SocError, writeDtb } from "../mod.ts";
import { boardSource, dts, ROOT } from "./support/boards.ts";
import { shell } from "./support/shell.ts";

/** `MUTATIONS=100` makes a longer search. */
const EFFORT = Number(Deno.env.get("MUTATIONS") ?? 1);
const WORDS = [0, 1, 2, 3, 0x7f, 0x1000, 0x7fff_ffff, 0x8000_0000, 0xffff_ffff];
const TOKENS = [
  ..."{}<>;&/\"'\\*:=()[],#-\n\t \0é",
  "0x",
  "ffffffff",
  "99999999999999999999",
  "--",
];

/** Numbers below a limit, the same in every run. */
function chance(seed) {
  return (limit) =>
    Math.floor((seed = Math.imul(seed, 1664525) + 1013904223 >>> 0) / 2 ** 32 * limit);
}
const pick = (below, items) => items[below(items.length)];

function mutate(original, below) {
  let bytes = [...original];
  for (let edits = 1 + below(3); edits > 0; edits--) {
    const at = below(bytes.length);
    const from = below(bytes.length);
    const length = 1 + below(24);
    const word = pick(below, WORDS);
    pick(below, [
      () => bytes[at] ^= 1 << below(8),
      () => bytes.splice(at & ~3, 4, word >>> 24, word >>> 16, word >>> 8, word),
      () => bytes.splice(at, length),
      () => bytes.splice(at, 0, ...bytes.slice(from, from + length)),
      () => bytes.splice(at, below(2), ...dts(pick(below, TOKENS))),
      () => below(4) || (bytes = bytes.slice(0, at)),
    ])();
  }
  return new Uint8Array(bytes);
}

/** Feeds `read` what `make` gives. Some must be refused and some not, or this would show little. */
async function survive(rounds, make, read) {
  const below = chance(1);
  const outcomes = new Set();
  for (let round = 0; round < rounds * EFFORT; round++) {
    const input = await make(below);
    try {
      outcomes.add(await read(input, below) === false ? "refused" : "read");
    } catch (error) {
      if (!(error instanceof SocError)) throw new Error(`round ${round}: ${error.stack}`);
      expect(error.message).not.toMatch(/undefined|NaN|\[object/);
      outcomes.add("refused");
    }
  }
  expect([...outcomes].sort()).toEqual(["read", "refused"]);
}
const mutantsOf = (...samples) => (below) => mutate(pick(below, samples), below);

const SOURCE = dts(boardSource("tegra186"));
const OVERLAY = dts(`/dts-v1/; /plugin/; &bpmp { /delete-property/ x; w = /bits/ 8 <'a'>;
  own: n { r = <&own &hsp (1 << 2)>, "a\\n", [00]; }; }; &{/} { /omit-if-no-ref/ m { p = &own; }; };`);

describe("damaged input gives only clean errors", () => {
  it("in a DTS", () =>
    survive(150, mutantsOf(SOURCE, OVERLAY), (bytes) => checkTree(readTree(bytes))));

  it("in a DTB", () =>
    survive(150, mutantsOf(writeDtb(readTree(SOURCE))), (bytes) => checkTree(readTree(bytes))));

  it("in a compiled overlay", () =>
    survive(
      150,
      mutantsOf(writeDtb(readTree(OVERLAY))),
      (bytes) => loadTree(SOURCE, { overlay: [bytes] }),
    ));

  it("in the properties of any board's tree, as it is checked and booted", async () => {
    const blobs = await Promise.all(socsh.boards.map(async (it) => writeDtb(await loadTree(it))));
    const damage = (below) => {
      const tree = readTree(pick(below, blobs));
      const { properties } = pick(below, tree.nodes().filter((node) => node.properties.size > 0));
      const [name, value] = pick(below, [...properties]);
      if (below(4) === 0) properties.delete(name);
      else properties.set(name, mutate(value, below));
      return tree;
    };
    await survive(50, damage, (tree) => checkTree(tree).length === 0);
  });

  it("in a dump, of whatever kind it is said to be", () => {
    const dumps = [
      readFileSync(`${ROOT}scripts/stuck_handshake.txt`),
      dts("0000000 0001 0000 0002 0000 beef dead 0000 0000\n*\n0000200 0007\n0000202\n"),
      dts("00000000  01 00 00 00 41 00 00 00  |....A...|\n*\n00000040\n"),
      dts(
        "0000000 000001 177777\n0000004\n# devmem 0x3c90304\n0x00020000\n" +
          "0x3c90308 <a>:\t0x01\t0x02",
      ),
      Uint8Array.from({ length: 512 }, (_, i) => i % 12 ? 0 : i),
    ];
    const kinds = Object.keys(shown);
    return survive(200, mutantsOf(...dumps), (bytes, below) => {
      const kind = pick(below, kinds);
      return decodeDump(
        kind,
        bytes,
        ["regs", "bpmp", "fd"].includes(kind) ? { board: SOURCE } : {},
      );
    });
  });

  it("in a qtest session, where each line gets an answer", async () => {
    const server = new socsh.QtestServer(await boot("tegra186", { bare: true }));
    const session = dts(
      "writel 0x3c90300 1\nreadq 0x30000000\nclock_step 1000\nwrite 0x30000000 2 0xabcd\n" +
        "b64write 0x30000000 3 AQID\nb64read 0x30000000 3\n" +
        "memset 0x30000000 16 0xff\ninitiator bpmp\n",
    );
    await survive(500, mutantsOf(session), (bytes) => {
      const lines = new TextDecoder().decode(bytes).split(/[\r\n]/).filter((line) => line.trim());
      const answers = lines.map((line) => server.feed(`${line}\n`));
      expect(answers.filter((answer) => !/^(OK|FAIL)\b.*\n$/.test(answer))).toEqual([]);
      return answers.every((answer) => answer.startsWith("OK"));
    });
  });

  it("in a line for the shell", async () => {
    const { session } = await shell();
    const examples = (await loadGroups()).flatMap(({ commands }) => commands).map(({ example }) =>
      dts(example)
    );
    await survive(
      300,
      mutantsOf(...examples),
      (bytes) =>
        Promise.all(
          splitCommands(new TextDecoder().decode(bytes)).map((text) => parseCommand(session, text)),
        ),
    );
  });

  it("on the command line", () => {
    const lines = [
      "--board tegra186 --seed 0x10 --json -c time -I a --overlay b",
      "decode ivc a b --at 0x1000 --frames 4 --frame-size 4KiB --counted",
      "run a.soc --strict --bare",
    ];
    const words = (bytes) => new TextDecoder().decode(bytes).split(" ");
    return survive(
      200,
      mutantsOf(...lines.map(dts)),
      (bytes) => parseArguments(words(bytes)),
    );
  });
});
