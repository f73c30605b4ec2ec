// The binding of the C code in runtime/.
import { PAGE_SIZE } from "../../engine/bus/page.ts";
import { SocError } from "../../engine/support/errors.ts";
import { pathOf } from "../../soc/files.ts";
import { withTemporaryFolder } from "../../soc/programs.ts";
import { compile } from "./toolchain.ts";

const SONAME = "libsocsh-runtime.so";
const SOURCES = ["fiber.c", "calls.c", "pointers.c", "instruction.c", "heap.c", "library.c"];
const LOADS_PER_PAUSE = 32;

/** Why a fiber came back. In the order of `enum request`; the first four end it. */
export const requests = [
  "return",
  "exit",
  "crash",
  "spin",
  "read",
  "write",
  "map",
  "barrier",
  "dmaAlloc",
  "dmaFree",
  "now",
  "delay",
  "requestIrq",
  "freeIrq",
  "maskIrq",
  "holdIrqs",
  "waitForIrq",
  "trace",
  "findIrq",
  "load",
  "store",
  "storeAtomic",
  "loadBlock",
  "storeBlock",
  "compute",
] as const;
export type Request = typeof requests[number];

/** The start of `struct fiber`, in 64-bit words. */
export const MAX_ARGUMENTS = 8;
const FRAMES = 1 + MAX_ARGUMENTS;
const CODE_START = FRAMES + 32;
const CODE_END = CODE_START + 1;
const HEAP = CODE_START + 3;
const STACK = CODE_START + 5;
const BYTES = CODE_START + 7;

const signatures = {
  startThread: { name: "socsh_rt_start_thread", parameters: [], result: "void" },
  divertOutput: { name: "socsh_rt_divert_output", parameters: ["bool"], result: "void" },
  reserve: { name: "socsh_rt_reserve", parameters: ["usize", "usize"], result: "usize" },
  openRange: { name: "socsh_rt_open_range", parameters: ["usize", "usize"], result: "i32" },
  newFiber: { name: "socsh_rt_new_fiber", parameters: ["u32"], result: "pointer" },
  freeFiber: { name: "socsh_rt_free_fiber", parameters: ["pointer"], result: "void" },
  resume: { name: "socsh_rt_resume", parameters: ["pointer"], result: "i32" },
  traceFiber: { name: "socsh_rt_trace_fiber", parameters: ["pointer"], result: "void" },
  loadBias: { name: "socsh_rt_load_bias", parameters: ["usize"], result: "usize" },
  replaceImports: { name: "socsh_rt_replace_imports", parameters: ["usize"], result: "void" },
  opener: { name: "socsh_rt_opener", parameters: [], result: "usize" },
  // The C library's, found through the runtime.
  dlsym: { parameters: ["usize", "buffer"], result: "usize" },
  dlclose: { parameters: ["usize"], result: "i32" },
  dlerror: { parameters: [], result: "usize" },
  memcmp: { parameters: ["buffer", "buffer", "u32"], result: "i32" },
  munmap: { parameters: ["usize", "usize"], result: "i32" },
} as const;

type Runtime = Deno.DynamicLibrary<typeof signatures>["symbols"];
let loaded: Runtime | undefined;

export function runtime(): Runtime {
  if (loaded) return loaded;
  if (Deno.build.os !== "linux") throw new SocError("native drivers run on Linux only");
  // Signal handlers are the process's, so all workers use the copy that was loaded first.
  const first = (): Runtime => Deno.dlopen(SONAME, signatures).symbols;
  try {
    loaded = first();
  } catch {
    withTemporaryFolder((folder) => {
      const flags = [`-DSONAME="${SONAME}"`, `-Wl,-soname,${SONAME},-z,nodelete`, "-pthread"];
      // As one unit they compile in a third of the time.
      const unit = SOURCES.flatMap((name) => ["-include", sourcePath(name)]);
      compile([...flags, ...unit, "-xc", "/dev/null", "-ldl"], `${folder}/${SONAME}`);
      Deno.dlopen(`${folder}/${SONAME}`, {});
    });
    loaded = first();
  }
  loaded.startThread();
  return loaded;
}

function sourcePath(name: string): string {
  return pathOf(new URL(`./runtime/${name}`, import.meta.url));
}

/** Memory of the C side's, as bytes. */
export function bytesAt(address: bigint, length: number): Uint8Array {
  const pointer = Deno.UnsafePointer.create(address)!;
  return new Uint8Array(Deno.UnsafePointerView.getArrayBuffer(pointer, length));
}

export function textAt(address: bigint): string {
  return Deno.UnsafePointerView.getCString(Deno.UnsafePointer.create(address)!);
}

/** `bytes` must be kept alive for as long as C uses the address. */
export function addressOf(bytes: Uint8Array): bigint {
  return Deno.UnsafePointer.value(Deno.UnsafePointer.of(bytes as Uint8Array<ArrayBuffer>));
}

const finalizers = new FinalizationRegistry<() => void>((release) => release());
let loads = 0;

/** Releases what C holds for `owner` once that is collected. `release` must not refer to it. */
export function releaseWith(owner: object, release: () => void): void {
  finalizers.register(owner, release);
}

/** Finalizers run only when Deno is idle. Without a pause, a loop of loads runs out of maps. */
export async function letFinalizersRun(): Promise<void> {
  if (++loads % LOADS_PER_PAUSE === 0) await new Promise((resolve) => setTimeout(resolve, 1));
}

/** Memory of this process. */
export interface Span {
  readonly pointer: bigint;
  readonly size: bigint;
}

/** A stack on which one C function at a time runs, from request to request. */
export class Fiber {
  /** A request's operands. */
  readonly words: BigUint64Array;
  /** What a pointer loads or stores. */
  readonly bytes: Uint8Array;
  readonly view: DataView;
  /** The words, low half first, since numbers are much quicker than bigints. */
  readonly #halves: Uint32Array;
  readonly #runtime = runtime();
  readonly #pointer: Deno.PointerObject;

  /** A driver may go for `watchdog` milliseconds without a request, or with 0 for ever. */
  constructor(watchdog: number, stack: Span, heap: Span) {
    const pointer = this.#runtime.newFiber(watchdog);
    if (!pointer) throw new SocError("no memory is left for a driver's stack");
    this.#pointer = pointer;
    const buffer = Deno.UnsafePointerView.getArrayBuffer(pointer, 8 * BYTES + PAGE_SIZE);
    this.words = new BigUint64Array(buffer);
    this.bytes = new Uint8Array(buffer, 8 * BYTES);
    this.view = new DataView(buffer, 8 * BYTES);
    this.#halves = new Uint32Array(buffer);
    this.words.set([stack.pointer, stack.size], STACK);
    this.words.set([heap.pointer, heap.size], HEAP);
    releaseWith(this, this.#runtime.freeFiber.bind(null, pointer));
  }

  /** Tells the fiber whose code it runs. `inFile` must be kept alive. */
  bind({ pointer, size }: Span, inFile: Uint8Array): void {
    this.words.set([pointer, pointer + size, addressOf(inFile)], CODE_START);
  }

  /** Whether an address is in the code of the library that the fiber is bound to. */
  isCode(address: bigint): boolean {
    return address >= this.words[CODE_START] && address < this.words[CODE_END];
  }

  /** Sets what the next `resume` calls. */
  prepare(address: bigint, args: readonly bigint[]): void {
    this.words.fill(0n, 0, FRAMES).set([address, ...args]);
  }

  resume(): Request {
    return requests[this.#runtime.resume(this.#pointer)];
  }

  operand(index: number): number {
    return this.#halves[2 * index + 1] * 2 ** 32 + this.#halves[2 * index];
  }

  answer(value: number): void {
    this.#halves[0] = value;
    this.#halves[1] = value / 2 ** 32;
  }

  /** The driver's own frames, innermost first. */
  frames(): bigint[] {
    this.#runtime.traceFiber(this.#pointer);
    const frames = [...this.words.subarray(FRAMES, CODE_START)];
    return frames.map((after) => after - 1n).filter((at) => this.isCode(at));
  }
}
