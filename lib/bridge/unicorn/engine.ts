// An instruction engine on Unicorn. The hooks that it runs with are in hooks/.
import { SocError } from "../../engine/support/errors.ts";
import type {
  CoprocessorRegister,
  CpuModel,
  Engine,
  EngineOptions,
  Intent,
  Lap,
  LoopRead,
  RunOptions,
  Stop,
  SystemRead,
} from "../../interfaces/remoteproc/execution/engine.ts";
import { kinds, laps, library, requests, shared, stops, systemReads } from "./library.ts";

/**
 * Each instance of Unicorn holds megabytes, and a script may boot thousands of machines without
 * giving the garbage collector a turn. So the one that has rested longest is closed.
 */
const MAX_OPEN = 16;

/** The numbers here are those of Unicorn's arm.h, and of QEMU's EXCP_ constants. */
const models: Readonly<Record<CpuModel, number>> = {
  "cortex-m3": 8,
  "cortex-m4": 9,
  "cortex-r5f": 13,
};

const numbered = (prefix: string, count: number, first: number): [string, number][] =>
  Array.from({ length: count }, (_, i) => [`${prefix}${i}`, first + i]);

const registerIds = new Map([
  ...numbered("r", 13, 66),
  ...numbered("s", 32, 79),
  ...Object.entries({ cpsr: 3, fpexc: 4, fpscr: 6, lr: 10, pc: 11, sp: 12, spsr: 13 }),
  ...Object.entries({ ipsr: 114, msp: 115, psp: 116, control: 117, xpsr: 120 }),
  ...Object.entries({ primask: 123, basepri: 124, faultmask: 126 }),
]);
/** A write under the number that reads xPSR would leave the GE bits out. */
const WHOLE_XPSR = 138;

const exceptions: Readonly<Record<number, Stop>> = {
  2: "supervisor-call",
  3: "fetch-abort",
  4: "data-abort",
  7: "breakpoint-instruction",
  8: "exception-return",
  17: "no-coprocessor",
};

function idOf(register: string): number {
  const id = registerIds.get(register);
  if (id === undefined) throw new SocError(`Unicorn has no register called ${register}`);
  return id;
}

export class UnicornEngine implements Engine {
  static readonly #open = new Set<UnicornEngine>();
  static #running: UnicornEngine | undefined;
  static #callback: Deno.UnsafeCallback<{ parameters: []; result: "void" }> | undefined;
  static #runs = 0;

  readonly #library = library();
  readonly #options: EngineOptions;
  readonly #core: Deno.PointerObject;
  readonly #shared: Uint32Array;
  #lastRun = UnicornEngine.#runs;
  /** An exception cannot pass through C, so it waits here for the run to end. */
  #thrown: { error: unknown } | undefined;

  constructor(options: EngineOptions) {
    const open = UnicornEngine.#open;
    if (open.size >= MAX_OPEN) [...open].sort((a, b) => a.#lastRun - b.#lastRun)[0].#close();
    UnicornEngine.#callback ??= new Deno.UnsafeCallback(
      { parameters: [], result: "void" },
      () => UnicornEngine.#running!.#serve(),
    );
    const core = this.#library.open(models[options.model], UnicornEngine.#callback.pointer);
    if (!core) throw new SocError(`Unicorn could not make a ${options.model}`);
    this.#options = options;
    this.#core = core;
    this.#shared = new Uint32Array(Deno.UnsafePointerView.getArrayBuffer(core, 4 * shared.end));
    this.#shared[shared.tellsEvents] = Number(options.onEvent !== undefined);
    // Only an M profile core can change engines: the second would miss changes to an MPU.
    this.#shared[shared.mayHurry] = Number(options.model !== "cortex-r5f");
    open.add(this);
  }

  get elapsed(): number {
    return this.#shared[shared.elapsed];
  }

  get instruction(): number {
    return this.#shared[shared.pc];
  }

  get isFirstAccess(): boolean {
    return this.#shared[shared.firstAccess] !== 0;
  }

  get lastAccess(): { address: number; intent: Intent } {
    const intent = requests[this.#shared[shared.request]] as Intent;
    return { address: this.#shared[shared.address], intent };
  }

  get systemRead(): SystemRead {
    const number = this.#shared[shared.size];
    const destination = ["sp", "lr", "pc"][number - 13] ?? `r${number}`;
    return { register: systemReads[this.#shared[shared.value]], destination };
  }

  get lap(): Lap {
    return laps[this.#shared[shared.lap]];
  }

  lapReads(): LoopRead[] {
    return Array.from({ length: this.#shared[shared.readCount] }, (_, i) => {
      const [address, size, value] = this.#shared.subarray(shared.reads + 3 * i);
      return { address, size, value };
    });
  }

  run(budget: number, { stopWhenIdle, passBreakpoint }: RunOptions): Stop {
    const words = this.#shared;
    const outer = UnicornEngine.#running;
    words[shared.budget] = budget;
    words[shared.stopWhenIdle] = Number(stopWhenIdle);
    words[shared.passBreakpoint] = Number(passBreakpoint);
    this.#lastRun = ++UnicornEngine.#runs;
    this.#thrown = undefined;
    UnicornEngine.#running = this;
    try {
      let stop = stops[this.#library.run(this.#core, false)];
      while (stop === "miss") {
        stop = this.#mapMissing() ? stops[this.#library.run(this.#core, true)] : "refused";
      }
      this.#rethrow();
      if (stop !== "exception") return stop as Stop;
      return exceptions[words[shared.exception]] ?? "undefined";
    } finally {
      UnicornEngine.#running = outer;
    }
  }

  cutShort(budget: number): void {
    if (budget < this.#shared[shared.budget]) this.#shared[shared.budget] = budget;
  }

  read(register: string): number {
    return this.#library.read(this.#core, idOf(register));
  }

  write(register: string, value: number): void {
    this.#library.write(this.#core, register === "xpsr" ? WHOLE_XPSR : idOf(register), value >>> 0);
  }

  readCoprocessor(register: CoprocessorRegister): number {
    return this.#coprocessor(register, undefined);
  }

  writeCoprocessor(register: CoprocessorRegister, value: number): void {
    this.#coprocessor(register, value);
  }

  stopOnChange(masks: Readonly<Record<string, number>>): void {
    let count = 0;
    for (const register in masks) {
      const entry = [idOf(register), masks[register], this.read(register)];
      this.#shared.set(entry, shared.watched + 3 * count++);
    }
    this.#shared[shared.watchedCount] = count;
  }

  trapMisaligned(traps: boolean): void {
    this.#shared[shared.trapsMisaligned] = Number(traps);
  }

  setBreakpoints(addresses: readonly number[]): void {
    this.#shared.set(addresses, shared.breakpoints);
    this.#shared[shared.breakpointCount] = addresses.length;
  }

  codeChanged(address: number, size: number): void {
    this.#library.changed(this.#core, address, size);
  }

  forgetPages(): void {
    this.#library.forget(this.#core);
  }

  reset(): void {
    this.#library.reset(this.#core);
  }

  #serve(): void {
    const words = this.#shared;
    const { host, onEvent } = this.#options;
    const request = requests[words[shared.request]];
    let done = true;
    try {
      if (request === "read") {
        const value = host.load(words[shared.address], words[shared.size]);
        words[shared.value] = value ?? 0;
        done = value !== undefined;
      } else if (request === "write") {
        done = host.store(words[shared.address], words[shared.size], words[shared.value]);
      } else onEvent!();
    } catch (error) {
      this.#thrown ??= { error };
      this.cutShort(0);
    }
    words[shared.refused] = done ? 0 : 1;
  }

  #rethrow(): void {
    if (this.#thrown) throw this.#thrown.error;
  }

  #mapMissing(): boolean {
    const { address, intent } = this.lastAccess;
    this.#shared[shared.firstAccess] = 1;
    const page = this.#options.host.page(address, intent);
    if (!page) return false;
    const bytes = page.kind === "registers" ? null : page.bytes as Uint8Array<ArrayBuffer>;
    this.#library.map(this.#core, address, kinds.indexOf(page.kind), bytes);
    return true;
  }

  /** Writes the register if there is a value. The words are Unicorn's `uc_arm_cp_reg`. */
  #coprocessor(register: CoprocessorRegister, value: number | undefined): number {
    const { coprocessor, crn, crm, opc1, opc2 } = register;
    const words = Uint32Array.of(coprocessor, 0, 0, crn, crm, opc1, opc2, 0, value ?? 0, 0);
    if (this.#library.coprocessor(this.#core, words, value !== undefined)) return words[8];
    throw new SocError(`Unicorn has no p${coprocessor}, ${opc1}, c${crn}, c${crm}, ${opc2}`);
  }

  #close(): void {
    this.#options.onClose();
    this.#library.close(this.#core);
    UnicornEngine.#open.delete(this);
  }
}
