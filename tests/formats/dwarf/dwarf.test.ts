import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { describe, expect } from "vitest";
import { ElfFile } from "../../../lib/formats/elf_file.ts";
import { Program } from "../../../lib/interfaces/remoteproc/execution/program.ts";
import { example, itWithCompiler } from "../../support/firmware.ts";
import { inFolder } from "../../support/shell.ts";

function addressesIn(program, name) {
  const { address, size } = program.symbols.named(name);
  return Array.from({ length: size / 2 }, (_, i) => Number(address) + 2 * i);
}

/** For each address, its function and line, then those of the calls that it is inlined into. */
function byAddr2line(image, addresses) {
  return inFolder({ "a.elf": image }, (cwd) => {
    const args = ["-afis", "-e", "a.elf", ...addresses.map((address) => address.toString(16))];
    return execFileSync("arm-none-eabi-addr2line", args, { cwd, encoding: "utf8" })
      .replace(/ \(discriminator \d+\)/g, "").split(/^0x.*\n/m).slice(1);
  });
}

describe("DWARF", () => {
  for (const flags of [[], ["-gdwarf-4", "-ffunction-sections"], ["-gdwarf-2", "-O0"]]) {
    itWithCompiler(
      `names functions and lines as addr2line does: -g ${flags.join(" ")}`,
      async () => {
        const program = new Program(example(...flags));
        const addresses = ["mailbox_interrupt", "trace"].flatMap((name) =>
          addressesIn(program, name)
        );
        const ours = addresses.map((address) =>
          program.placesAt(address).map((it) => `${it.function}\n${it.file}:${it.line}\n`).join("")
        );
        expect(ours).toEqual(await byAddr2line(example(...flags), addresses));
      },
    );
  }

  itWithCompiler("says where a function has saved its return address", () => {
    const program = new Program(example("-gdwarf-2", "-O0"));
    const addresses = addressesIn(program, "mailbox_interrupt");
    expect(program.frames.at(addresses[0])).toEqual({ register: 13, offset: 0, saved: new Map() });
    // push {r7, lr}; sub sp, #8; add r7, sp, #0
    expect(program.frames.at(addresses[5]))
      .toEqual({ register: 7, offset: 16, saved: new Map([[7, -8], [14, -4]]) });
  });

  itWithCompiler("still gives the function, whatever damage it has", () => {
    const sections = ["line", "info", "abbrev", "frame", "rnglists"].map((name) =>
      `.debug_${name}`
    );
    const damage = fc.array(fc.tuple(fc.constantFrom(...sections), fc.nat(), fc.nat(255)));
    fc.assert(
      fc.property(damage, (changes) => {
        const image = example().slice();
        for (const [name, at, byte] of changes) {
          const { bytes } = new ElfFile(image, "image").section(name);
          bytes[at % bytes.length] = byte;
        }
        const program = new Program(image);
        const address = addressesIn(program, "mailbox_interrupt")[20];
        program.frames.at(address);
        expect(program.placesAt(address).at(-1).function).toBe("mailbox_interrupt");
      }),
      { seed: 1, numRuns: 60 },
    );
  });
});
