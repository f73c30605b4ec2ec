// A driver's shared object in this process.
import { Buffer } from "node:buffer";
import { stringBytes } from "../../formats/devicetree/bytes.ts";
import { InputError, SocError } from "../../engine/support/errors.ts";
import { withTemporaryFolder } from "../../soc/files.ts";
import { addressOf, Fiber, releaseWith, runtime, textAt } from "./runtime.ts";
import { placesOf } from "./toolchain.ts";

const BUILD = "build it with: cc -g -shared -fPIC $(socsh cflags) driver.c -o driver.so";
/** ELF's `e_type` of a shared object, and `e_machine` by Deno's name for it. */
const SHARED_OBJECT = 3;
const MACHINES = { x86_64: 62, aarch64: 183 };
const ELF_HEADER_SIZE = 64;
const CONSTRUCTOR_CALLS = 100_000;
const ENDINGS = ["return", "exit", "crash", "spin"];

/** A private copy of a shared object, so that its static data is its own and starts fresh. */
export class Library {
  readonly name: string;
  /** For calls, and for the interrupt handlers that break into them. */
  readonly fibers: readonly [Fiber, Fiber];
  readonly #image: Uint8Array;
  readonly #handle: bigint;
  /** The backtraces so far, as each costs a run of addr2line. */
  readonly #places = new Map<string, string[]>();
  /** Held here so that it outlives the call that it is passed to. */
  #path: Uint8Array | undefined;

  constructor(name: string, image: Uint8Array, watchdog: number) {
    checkImage(name, image);
    this.name = name;
    this.#image = image;
    this.fibers = [new Fiber(watchdog), new Fiber(watchdog)];
    this.#handle = withTemporaryFolder((folder) => this.#open(`${folder}/${name}`));
    releaseWith(this, runtime().dlclose.bind(null, this.#handle));
    runtime().replaceImports(this.#handle);
    for (const fiber of this.fibers) fiber.bind(this.#handle);
  }

  /** The address of an exported function. */
  find(name: string): bigint | undefined {
    const address = runtime().dlsym(this.#handle, stringBytes(name));
    return this.fibers[0].isCode(address) ? address : undefined;
  }

  /** Where a fiber is, innermost first. */
  backtrace(fiber: Fiber): string[] {
    const frames = fiber.frames();
    const key = frames.join();
    if (!this.#places.has(key)) this.#places.set(key, placesOf(this.name, this.#image, frames));
    return [...this.#places.get(key)!];
  }

  #open(path: string): bigint {
    const [fiber] = this.fibers;
    Deno.writeFileSync(path, this.#image);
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

/** The dynamic linker takes another processor's file for a missing one, and dies of a short one. */
function checkImage(name: string, image: Uint8Array): void {
  const view = new DataView(image.buffer, image.byteOffset, image.length);
  const refuse = (reason: string): never => {
    throw new InputError(`${name}: ${reason}`, { hint: BUILD });
  };
  if (image.length < ELF_HEADER_SIZE || view.getUint32(0) !== 0x7f454c46) {
    refuse("not a shared object");
  }
  if (view.getUint16(18, true) !== MACHINES[Deno.build.arch]) {
    refuse(`built for another processor; a native driver runs on this one, ${Deno.build.arch}`);
  }
  if (view.getUint16(16, true) !== SHARED_OBJECT) refuse("not a shared object");
  if (view.getBigUint64(40, true) > image.length) refuse("the file is cut short");
  // Its runtime would end the whole process.
  if (Buffer.from(image.buffer, image.byteOffset, image.length).includes("\0__asan_init\0")) {
    refuse("built with -fsanitize=address, which cannot be loaded into a running process");
  }
}
