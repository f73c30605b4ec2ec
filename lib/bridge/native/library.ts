// A driver's shared object in this process.
import { Buffer } from "node:buffer";
import { stringBytes } from "../../formats/devicetree/bytes.ts";
import { isElf } from "../../formats/elf_file.ts";
import { elf64, EM_AARCH64, ET_DYN } from "../../formats/elf_layout.ts";
import { InputError, SocError } from "../../engine/support/errors.ts";
import { withTemporaryFolder } from "../../soc/programs.ts";
import type { Home, Range } from "./home.ts";
import { rebase, segmentsOf } from "./rebase.ts";
import { addressOf, Fiber, releaseWith, runtime, type Span, textAt } from "./runtime.ts";
import { placesOf } from "./toolchain.ts";

const BUILD = "build it with: cc -g -shared -fPIC $(socsh cflags) driver.c -o driver.so";
/** ELF's `e_machine`, by Deno's name for it. */
const MACHINES = { x86_64: 62, aarch64: EM_AARCH64 };
const CONSTRUCTOR_CALLS = 100_000;
const ENDINGS = ["return", "exit", "crash", "spin"];

/** A private copy of a shared object, so that its static data is its own and starts fresh. */
export class Library {
  readonly name: string;
  /** For calls, and for the interrupt handlers that break into them. */
  readonly fibers: readonly [Fiber, Fiber];
  /** The parts of its image that it can write, and those that it can only read. */
  readonly variables: readonly Range[];
  readonly constants: readonly Range[];
  readonly #image: Uint8Array;
  readonly #handle: bigint;
  /** Where the image starts. */
  readonly #base: bigint;
  /** The backtraces so far, as each costs a run of addr2line. */
  readonly #places = new Map<string, string[]>();
  /** Held here so that it outlives the call that it is passed to. */
  #path: Uint8Array | undefined;

  constructor(name: string, image: Uint8Array, home: Home, watchdog: number) {
    this.name = name;
    this.#image = image;
    const [calls, handlers] = home.stacks.map((stack) =>
      new Fiber(watchdog, spanOf(home.pointer, stack), spanOf(home.pointer, home.heap))
    );
    this.fibers = [calls, handlers];
    const held: Held = { memory: spanOf(home.pointer, { start: home.imageSize, end: home.size }) };
    releaseWith(this, release.bind(null, held));

    const wanted = home.address === undefined ? 0n : home.pointer;
    const file = wanted ? rebase(image, wanted) : image;
    this.#handle = withTemporaryFolder((folder) => this.#open(`${folder}/${name}`, file));
    held.library = this.#handle;
    this.#base = wanted + runtime().loadBias(this.#handle);
    runtime().replaceImports(this.#handle);

    const segments = segmentsOf(image);
    const code = segments.findLast(({ isCode }) => isCode) ?? { start: 0, end: 0, fileOffset: 0 };
    for (const fiber of this.fibers) {
      fiber.bind(spanOf(this.#base, code), image.subarray(code.fileOffset));
    }
    const atHome = this.#base === home.pointer ? segments : [];
    this.variables = atHome.filter(({ isWritable }) => isWritable);
    this.constants = atHome.filter(({ isWritable }) => !isWritable);
  }

  /** The address of an exported function. */
  find(name: string): bigint | undefined {
    const address = runtime().dlsym(this.#handle, stringBytes(name));
    return this.fibers[0].isCode(address) ? address : undefined;
  }

  /** Where a fiber is, innermost first. */
  backtrace(fiber: Fiber): string[] {
    const frames = fiber.frames().map((at) => Number(at - this.#base));
    const key = frames.join();
    if (!this.#places.has(key)) this.#places.set(key, placesOf(this.name, this.#image, frames));
    return [...this.#places.get(key)!];
  }

  #open(path: string, file: Uint8Array): bigint {
    const [fiber] = this.fibers;
    Deno.writeFileSync(path, file);
    this.#path = stringBytes(path);
    fiber.prepare(runtime().opener(), [addressOf(this.#path)]);
    let request = fiber.resume();
    // The dynamic linker holds its lock, so let a constructor get through without the machine.
    let callsMachine = false;
    for (let turns = 0; !ENDINGS.includes(request) && turns < CONSTRUCTOR_CALLS; turns++) {
      callsMachine ||= request !== "compute";
      fiber.answer(0);
      request = fiber.resume();
    }
    if (callsMachine || request !== "return") {
      const deed = callsMachine ? "calls socsh" : request === "crash" ? "crashes" : "does not end";
      throw new SocError(`${this.name} ${deed} while it is being loaded`, {
        hint: "move the work of its constructors into socsh_main, or call them from there",
      });
    }
    if (fiber.words[0] !== 0n) return fiber.words[0];
    const reason = textAt(runtime().dlerror()).replace(`${path}: `, "");
    const hint = reason.includes("undefined symbol") ? "define it, or link its file in" : BUILD;
    throw new InputError(`${this.name}: ${reason}`, { hint });
  }
}

function spanOf(base: bigint, { start, end }: Range): Span {
  return { pointer: base + BigInt(start), size: BigInt(end - start) };
}

/** What C holds for a library. */
interface Held {
  readonly memory: Span;
  library?: bigint;
}

/** The library goes first, as its destructors may use its heap. */
function release({ library, memory }: Held): void {
  if (library !== undefined) runtime().dlclose(library);
  runtime().munmap(memory.pointer, memory.size);
}

/** The dynamic linker takes another processor's file for a missing one, and dies of a short one. */
export function checkImage(name: string, image: Uint8Array): void {
  const refuse = (reason: string): never => {
    throw new InputError(`${name}: ${reason}`, { hint: BUILD });
  };
  if (image.length < elf64.header.size || !isElf(image)) refuse("not a shared object");
  const { machine, type, shoff } = elf64.header.decode(image);
  if (machine !== MACHINES[Deno.build.arch]) {
    refuse(`built for another processor; a native driver runs on this one, ${Deno.build.arch}`);
  }
  if (type !== ET_DYN) refuse("not a shared object");
  if (shoff > image.length) refuse("the file is cut short");
  // Its runtime would end the whole process.
  if (Buffer.from(image.buffer, image.byteOffset, image.length).includes("\0__asan_init\0")) {
    refuse("built with -fsanitize=address, which cannot be loaded into a running process");
  }
}
