import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import { stringBytes } from "../../formats/devicetree/bytes.ts";
import { checkRange, InputError, SocError } from "../../engine/support/errors.ts";
import { Machine } from "../../engine/machine.ts";
import type { Pending } from "../../engine/time/pending.ts";
import { END_OF_TIME } from "../../engine/time/scheduler.ts";
import { MIB } from "../../engine/support/units.ts";
import { readFile } from "../../soc/files.ts";
import type { NativeArgument, NativeDriver, NativeOptions } from "./api.ts";
import { Cpu } from "./cpu.ts";
import { findHome } from "./home.ts";
import { checkImage, Library } from "./library.ts";
import { takeOverMaster } from "./master.ts";
import { SharedMemory } from "./memory.ts";
import { addressOf, letFinalizersRun, MAX_ARGUMENTS, runtime } from "./runtime.ts";
import { imageOfSource } from "./toolchain.ts";

const MAX_FILE_BYTES = 256 * MIB;
const DEFAULT_WATCHDOG = 3_000;

export async function load(
  machine: Machine,
  file: string | URL,
  { as = "host", alone = false, timeout, watchdog = DEFAULT_WATCHDOG }: NativeOptions,
): Promise<NativeDriver> {
  if (!(machine instanceof Machine) || !(typeof file === "string" || file instanceof URL)) {
    throw new SocError("loadDriver takes a machine, then a path or a URL");
  }
  if (timeout !== undefined && timeout !== Infinity) {
    checkRange("a time-out in ns", timeout, 1, END_OF_TIME);
  }
  checkRange("the watchdog in ms", watchdog, 0, 2 ** 31);
  const master = await takeOverMaster(machine, as);
  const path = file instanceof URL ? fileURLToPath(file) : file;
  await letFinalizersRun();
  const bytes = await readFile(path, MAX_FILE_BYTES);
  const image = path.endsWith(".c") ? imageOfSource(path) : bytes;
  checkImage(basename(path), image);
  const home = findHome(machine, image, alone);
  const library = new Library(basename(path), image, home, watchdog);
  SharedMemory.of(machine).addHome(library, home);
  // printf goes the way of console.log: aside under --json, and nowhere in explore's workers.
  if (console.log === console.error) runtime().divertOutput("WorkerGlobalScope" in globalThis);
  const cpu = new Cpu(machine, master, library, { timeout, watchdog });

  const call64 = (name: string, ...args: NativeArgument[]): Pending<bigint> => {
    const address = library.find(String(name));
    if (address === undefined) {
      throw new InputError(`${library.name} exports no function called ${String(name)}`, {
        hint: 'it must not be static or hidden, and in C++ it must be extern "C"',
      });
    }
    if (args.length > MAX_ARGUMENTS) {
      throw new SocError(`a C function is called with at most ${MAX_ARGUMENTS} arguments`);
    }
    const values = args.map((arg) => typeof arg === "string" ? stringBytes(arg) : arg);
    const result = cpu.call(name, address, values.map(wordOf));
    // C holds pointers into these until then.
    result.whenDone(() => values.length = 0);
    return result;
  };
  const call = (name: string, ...args: NativeArgument[]): Pending<number> =>
    call64(name, ...args).map((word) => Number(BigInt.asIntN(32, word)));

  return {
    call: (name, ...args) => machine.block(() => call(name, ...args)),
    call64: (name, ...args) => machine.block(() => call64(name, ...args)),
    start: { call, call64 },
    backtrace: () => cpu.backtrace(),
  };
}

function wordOf(arg: unknown): bigint {
  if (arg instanceof Uint8Array) return addressOf(arg);
  if (typeof arg === "bigint" || Number.isSafeInteger(arg)) {
    const value = BigInt(arg as number);
    if (value >= -(2n ** 63n) && value < 2n ** 64n) return value;
  }
  throw new SocError(`${String(arg)} cannot be passed to C`, {
    hint: "pass whole numbers of up to 64 bits, strings, and Uint8Arrays for pointers",
  });
}
