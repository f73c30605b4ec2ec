// A guest's life as its user sees it: where it is, how it ended, and why it does not go on.
import { Component } from "../../engine/component.ts";
import { WaitError } from "../../engine/diagnostics/wait_error.ts";
import { SocError } from "../../engine/support/errors.ts";
import { formatTime } from "../../engine/support/format.ts";
import { Listeners } from "../../engine/support/listeners.ts";
import type { Facts } from "../../engine/support/printed.ts";
import { SECOND } from "../../engine/support/units.ts";
import type { Pending } from "../../engine/time/pending.ts";
import type { WaitOptions } from "../../engine/time/runner.ts";
import type { Soc } from "../../soc/soc.ts";
import { type Guest, guests, type GuestState } from "./api.ts";
import { caughtAt } from "./boot_code.ts";
import { Cpu, type Halt } from "./cpu.ts";
import type { Gic } from "./gic.ts";
import type { Image } from "./image.ts";
import type { Plan } from "./loader.ts";
import { watchForPanic } from "./panic.ts";
import type { Places } from "./places.ts";
import type { Qemu } from "./process.ts";
import { rules } from "./rules.ts";

const DEFAULT_TIMEOUT = 60 * SECOND;

type End = Exclude<GuestState, "running" | "asleep">;

const ENDS: Readonly<Record<End, string>> = {
  off: "powered off",
  reset: "asked for a reset",
  panicked: "panicked",
  crashed: "crashed",
  stopped: "was stopped",
};

/** What is kept of a guest once QEMU has gone. */
interface Ending {
  readonly state: End;
  readonly time: number;
  readonly registers: Readonly<Record<string, bigint>>;
  readonly where: string;
}

export interface Program {
  readonly name: string;
  readonly image: Image;
  readonly plan: Plan;
  readonly places: Places;
  readonly gic: Gic;
}

export class QemuGuest extends Component implements Guest {
  readonly image: string;
  readonly entry: number;
  readonly dtb: Uint8Array;
  readonly isKernel: boolean;
  readonly start = { wait: (options?: WaitOptions): Pending<void> => this.#startWait(options) };
  readonly #program: Program;
  readonly #cpu: Cpu;
  readonly #endListeners = new Listeners<[]>();
  #end: Ending | undefined;
  /** Set before the findings about its end, which name their places themselves. */
  #isEnding = false;
  #panicReason: string | undefined;
  readonly #traceEnd = this.tracePoint("guest", (end) => `the guest ${Object.values(ENDS)[end]}`);

  constructor(soc: Soc, qemu: Qemu, program: Program) {
    super(soc, "cpu");
    this.#program = program;
    this.image = program.name;
    this.entry = program.image.entry;
    this.dtb = program.plan.dtb;
    this.isKernel = program.image.isKernel;
    this.#cpu = new Cpu(soc, qemu, program.gic, (halt) => this.#halted(halt));

    const { findings, host, snapshotGuards, discardListeners } = soc.internals;
    findings.locators.set(host.name, () => this.#placeOfFinding());
    const undoSteps = [
      () => findings.locators.delete(host.name),
      snapshotGuards.add(refuseSnapshot),
      discardListeners.add(() => this.stop()),
      soc.onFinding(() => this.#checkFetch()),
      watchForPanic(soc, {
        began: (reason) => this.#panicReason = reason,
        ended: () => this.#finish("panicked"),
      }),
    ];
    for (const undo of undoSteps) this.#endListeners.add(undo);
  }

  get state(): GuestState {
    return this.#end?.state ?? (this.#cpu.isIdle && !this.#cpu.isParked ? "asleep" : "running");
  }

  registers(): Record<string, bigint> {
    if (this.#end) return { ...this.#end.registers };
    return this.#cpu.hasStarted ? { ...this.#cpu.registers() } : { pc: BigInt(this.entry) };
  }

  where(): string {
    return this.#end?.where ?? this.#describe(this.registers().pc);
  }

  wait(options?: WaitOptions): void {
    this.machine.block(() => this.#startWait(options));
  }

  stop(): void {
    this.#finish("stopped");
  }

  override notes(): string[] {
    if (guests.get(this.machine) !== this) return [];
    if (this.#end) {
      const { state, time } = this.#end;
      return [`the guest ${ENDS[state]} at ${formatTime(time)}, in ${this.where()}`];
    }
    const { isIdle, isParked, wakesAt, inputs } = this.#cpu;
    if (!isIdle) return [`the guest is running, in ${this.where()}`];
    const until = wakesAt === Infinity ? "with no timer set" : `until ${formatTime(wakesAt)}`;
    const unheard = inputs.haveChanged ? [] : [...inputs.raised];
    return [
      `the guest ${isParked ? "spins in an empty loop" : "sleeps"} in ${this.where()}, ${until}`,
      ...unheard.map(([{ device, name }, [input]]) =>
        `${device}.${name} is raised and does not wake it: ` +
        (input === undefined
          ? "the line is not routed to the GIC"
          : `check that the GIC enables SPI ${input} (id ${input + 32}) and sends it to the CPU`)
      ),
    ];
  }

  /** @internal */
  protected override printedFacts(): Facts {
    return { image: this.image, state: this.state, where: this.where() };
  }

  /** The time-out is only a guard, so that a guest that can never wake fails at once. */
  #startWait({ timeout = DEFAULT_TIMEOUT }: WaitOptions = {}): Pending<void> {
    const { runner } = this.machine.internals;
    const operation = runner.operation<void>("the guest to power off", {}, timeout);
    const settle = (): void => {
      const { state } = this.#end!;
      if (state === "off") return operation.resolve();
      const headline = `the guest ${ENDS[state]}, and did not power off`;
      operation.reject(new WaitError("stall", headline, { ...runner.diagnose(), waits: [] }));
    };
    if (this.#end) settle();
    else operation.whenDone(this.#endListeners.add(settle));
    return operation;
  }

  /** Firmware notices a mistake some time after it. Between runs, the user is the host. */
  #placeOfFinding(): string | undefined {
    if (this.#cpu.isAccessing) return this.where();
    const isGuests = this.machine.internals.runner.isRunning && !this.#isEnding;
    return isGuests ? `${this.where()}, where the guest was by then` : undefined;
  }

  #describe(address: bigint | undefined): string {
    if (address === undefined) return "an unknown place";
    return this.#program.places.describe(address, (at, size) => this.#cpu.readVirtual(at, size));
  }

  #halted(halt: Halt): void {
    this.#isEnding = true;
    if (halt === "died") return this.#finish("stopped");
    if (halt === "reset") return this.#finish("reset");
    if (halt === "stuck") return this.#lostItsWay();
    const registers = this.registers();
    const caught = caughtAt(Number(registers.pc) - this.#program.plan.bootPage, registers);
    if (!caught) return this.#finish("off");
    const where = this.#describe(caught.pc);
    this.report(rules.exception, { what: caught.what, where });
    this.#finish("crashed", { ...registers, pc: caught.pc });
  }

  /** To the bus, a fetch is just a read. One that gives a finding is a jump out of memory. */
  #checkFetch(): void {
    const address = this.#cpu.reading;
    if (address !== undefined && this.registers().pc === BigInt(address)) {
      this.#cpu.haltAfterAccess();
    }
  }

  #lostItsWay(): void {
    const { x30, lr = x30 } = this.registers();
    const caller = lr ? `; its last call was from ${this.#describe(lr - 4n)}` : "";
    this.report(rules.noCode, { where: this.where() + caller });
    this.#finish("crashed");
  }

  #finish(how: End, registers = this.registers()): void {
    if (this.#end) return;
    this.#isEnding = true;
    // A kernel may be told to reset when it panics.
    const reason = this.#panicReason;
    const state = reason === undefined ? how : "panicked";
    if (reason !== undefined) this.report(rules.panic, { reason });
    this.#end = { state, time: this.machine.now, registers, where: this.#describe(registers.pc) };
    this.#cpu.detach();
    this.#traceEnd(this.machine.internals.host, Object.keys(ENDS).indexOf(state));
    this.#endListeners.call();
  }
}

function refuseSnapshot(): never {
  throw new SocError("snapshots and `undo` cannot cover a guest, whose CPU is inside QEMU", {
    hint:
      "a run repeats exactly, so boot it again and run to the moment; `cpu stop` ends the guest",
  });
}
