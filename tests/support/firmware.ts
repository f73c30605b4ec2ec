// Builds Arm firmware for tests, which report themselves skipped without the compiler or Unicorn.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { it } from "vitest";
import { engines } from "../../lib/interfaces/remoteproc/execution/engine.ts";
import { boot, RemoteCore, RemoteProcessor } from "../../mod.ts";
import { ROOT } from "./boards.ts";
import { hasProgram } from "./programs.ts";

const GCC = "arm-none-eabi-gcc";
export const EXAMPLE = `${ROOT}scripts/firmware`;

function hasUnicorn() {
  try {
    engines().check();
    return true;
  } catch (error) {
    if (/^to execute firmware, install/.test(error.message)) return false;
    throw error;
  }
}

export const itWithCompiler = hasProgram(GCC) ? it : it.skip;
export const canExecute = hasProgram(GCC) && hasUnicorn();
export const itWithFirmware = canExecute ? it : it.skip;

const built = new Map();

/** An ELF image. `files` are written beside it by name first, and may be among the arguments. */
export function compile(args, files = {}) {
  const key = JSON.stringify([args, files]);
  if (built.has(key)) return built.get(key);
  const cwd = mkdtempSync(`${tmpdir()}/socsh-`);
  try {
    for (const [name, text] of Object.entries(files)) writeFileSync(`${cwd}/${name}`, text);
    const common = "-mcpu=cortex-m3 -mthumb -g -O2 -ffreestanding -nostdlib -o out.elf".split(" ");
    const { status, stderr } = spawnSync(GCC, [...common, ...args], { cwd, encoding: "utf8" });
    if (status !== 0) throw new Error(stderr);
    built.set(key, new Uint8Array(readFileSync(`${cwd}/out.elf`)));
    return built.get(key);
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

const IPU = ["-T", `${EXAMPLE}/ipu.ld`, `${EXAMPLE}/startup.c`, `${EXAMPLE}/resources.c`];

/** The example in scripts/firmware. */
export const example = (...flags) => compile([...IPU, `${EXAMPLE}/echo.c`, ...flags]);

/** An IPU's image with the example's start-up and table, and `source` as test.c, from line 1. */
export function ipuImage(source, ...flags) {
  const unused = source.includes("mailbox_interrupt")
    ? []
    : ["-Wl,--defsym=mailbox_interrupt=fault"];
  const headers = ["-include", `${EXAMPLE}/board.h`, "-I", EXAMPLE];
  return compile([...IPU, ...headers, "test.c", ...unused, ...flags], { "test.c": source });
}

/** A machine whose IPU executes an image, and has yet to run. */
export async function executing(image, { board = "dra7", name = "ipu1", ...options } = {}) {
  const soc = await boot(board, options);
  const ipu = soc.driver(RemoteProcessor, name);
  const core = soc.model(RemoteCore, name);
  ipu.boot(image, { execute: true });
  return { soc, ipu, core };
}
