import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { describe, expect } from "vitest";
import { Places } from "../../../lib/bridge/qemu/places.ts";
import { ElfFile } from "../../../lib/formats/elf_file.ts";
import { inFolder } from "../../support/shell.ts";
import { itWithQemu } from "./support.ts";

const body = (from) => Array.from({ length: 30 }, (_, i) => `add x0, x0, #${from + i}`).join("\n");
const SOURCE = `probe:\n${body(0)}\nbl printk\nremove:\n${body(100)}\n`;
const LOADED_AT = 0xffff_8000_7a00_0400n;

describe("a place in a kernel module", () => {
  itWithQemu(
    "is found by the code around it, wherever that was loaded",
    () =>
      inFolder({ "demo.s": SOURCE }, (cwd) => {
        spawnSync("aarch64-linux-gnu-gcc", ["-c", "demo.s", "-o", "demo.ko"], { cwd });
        const file = readFileSync(`${cwd}/demo.ko`);
        const page = new Uint8Array(0x1000);
        page.set(new ElfFile(file, "demo.ko").section(".text").bytes, 0x400);
        // The loader fills in the call.
        page[0x400 + 4 * 30] = 0x55;
        const read = (address, size) => page.subarray(Number(address & 0xfffn)).subarray(0, size);
        const places = new Places();
        places.addFile(file, "/modules/demo.ko");
        expect(places.describe(LOADED_AT + 4n * 33n, read)).toBe("remove+0x8 [demo]");
        expect(places.describe(LOADED_AT + 0x800n, read)).toBe("0xffff80007a000c00");
      }),
  );
});
