// The host's side of sleep, in the steps of Linux's wkup_m3_ipc.c and pm33xx.c.
import { windowsOf } from "../../../../formats/devicetree/addresses.ts";
import { checkWord, SocError } from "../../../../engine/support/errors.ts";
import type { Pending } from "../../../../engine/time/pending.ts";
import type { WaitOptions } from "../../../../engine/time/runner.ts";
import { lookUp } from "../../../../engine/support/suggest.ts";
import type { Steps } from "../../../../engine/time/task.ts";
import { MILLISECOND } from "../../../../engine/support/units.ts";
import type { MailboxChannel } from "../../../../interfaces/mailbox/channel.ts";
import { mailboxOf } from "../../../../interfaces/mailbox/controller.ts";
import type { DriverContext } from "../../../../platform/binding.ts";
import { Driver } from "../../../../platform/driver.ts";
import { ClockPort } from "../prcm/port.ts";
import { nodesLike } from "../prcm/tree.ts";
import {
  board,
  commands,
  DDR3,
  DEFAULT,
  first,
  ipc,
  modes,
  request,
  resetRegistersOf,
  resets,
  statuses,
  surroundingsOf,
  trace,
  type WakeSource,
  wakeSourceOf,
} from "./layout.ts";

const EVENT_TIMEOUT = 500 * MILLISECOND;

const states = { "deep-sleep": commands.deepSleep, standby: commands.standby, idle: commands.idle };

/** The low-power states that Linux uses. */
export type LowPowerState = keyof typeof states;

/** How to go to sleep. */
export interface SleepOptions {
  /** Where the MPU goes on. By default the start of on-chip RAM. */
  readonly resumeAddress?: number;
}

/** How a sleep went. */
export interface SleepResult {
  /** `failed` if a power domain stayed on, `aborted` if the MPU never stopped. */
  readonly outcome: "slept" | "failed" | "aborted";
  readonly wokenBy: WakeSource | null;
}

/** The calls of a `WakeupM3Driver`, in their non-blocking form. */
export interface WakeupM3Operations {
  sleep(state: LowPowerState, options?: SleepOptions): Pending<void>;
  resume(options?: WaitOptions): Pending<SleepResult>;
  restart(): Pending<number>;
}

/**
 * The host's driver for the Wakeup M3.
 *
 * ```ts
 * import { boot, DmTimerDriver, SECOND, WakeupM3Driver } from "socsh";
 * const soc = await boot("am335x");
 * soc.driver(DmTimerDriver, "timer1").set(SECOND, { source: "32k" });
 * const pm = soc.driver(WakeupM3Driver);
 * pm.sleep("deep-sleep");
 * pm.resume().wokenBy; // "timer1"
 * ```
 */
export class WakeupM3Driver extends Driver {
  /** The calls in their non-blocking form. */
  readonly start: WakeupM3Operations = {
    sleep: (state, { resumeAddress = this.#onChipRam() } = {}) => {
      const command = lookUp("low-power state", state, states);
      const address = checkWord("a resume address", resumeAddress);
      this.#checkAwake();
      return this.#alone("sleep", () => this.#sleep(command, address));
    },
    resume: (options) => {
      if (this.#state.command === 0) {
        throw new SocError("the MPU is not asleep", { hint: "`pm sleep STATE` puts it to sleep" });
      }
      return this.#alone("resume", () => this.#resume(options));
    },
    restart: () => {
      this.#checkAwake();
      const at = resetRegistersOf(this.#around.core);
      if (!at) throw this.#around.core.error("has no resets");
      return this.#alone("restart", () => this.#restart(at));
    },
  };
  readonly #address = this.window().address;
  readonly #around = surroundingsOf(this.node);
  readonly #mpu = new ClockPort(this.bus, this.#around.mpu, "the MPU");
  readonly #peripherals = this.#around.peripherals
    .map(({ node, clock }) => new ClockPort(this.bus, clock, node.path));
  readonly #channel: MailboxChannel<"word">;
  /** `command` is that of the sleep under way, and `gated` the peripherals stopped for it. */
  readonly #state = this.keep({ version: 0, command: 0, gated: [] as number[] });
  #event: Pending<void> | undefined;
  #task: Pending<unknown> | undefined;

  constructor(context: DriverContext) {
    super(context);
    this.#channel = mailboxOf(context, "word");
  }

  override probe(): void {
    this.interrupts[0]?.handle(() => {
      this.#write("txevEoi", 1);
      this.#event?.resolve();
      this.#write("txevEoi", 0);
    });
    this.#channel.open(this.name);
    this.#readVersion();
  }

  /** The version that the firmware gave when it last started. */
  get version(): number {
    return this.#state.version;
  }

  /** Prepares the M3, stops the peripherals if the state needs it, and stops the MPU. */
  sleep(state: LowPowerState, options?: SleepOptions): void {
    this.machine.block(() => this.start.sleep(state, options));
  }

  /** Waits until the M3 wakes the MPU, restarts the peripherals, and resets the M3's state. */
  resume(options?: WaitOptions): SleepResult {
    // This refuses a call from a task or a handler before anything has begun.
    this.machine.advance(0);
    return this.machine.wait(this.start.resume(options), { timeout: Infinity });
  }

  /** Resets the M3, waits until its firmware is up, and returns the version. */
  restart(): number {
    return this.machine.block(() => this.start.restart());
  }

  *#sleep(command: number, resumeAddress: number): Steps<void> {
    const mode = modes[command];
    this.#write("ipc0", resumeAddress);
    this.#write("ipc1", command);
    this.#write("ipc4", this.#boardWord());
    for (const name of ["ipc2", "ipc3", "ipc5", "ipc6", "ipc7"] as const) {
      this.#write(name, DEFAULT);
    }
    this.#ring();
    if (mode.events.includes("ready")) yield this.#nextEvent();
    const gated = mode.peripheralsOn
      ? []
      : this.#peripherals.flatMap(({ enabled }, i) => enabled ? i : []);
    for (const i of gated) this.#peripherals[i].disable();
    Object.assign(this.#state, { command, gated });
    this.#mpu.disable();
  }

  *#resume(options?: WaitOptions): Steps<SleepResult> {
    const { command, gated } = this.#state;
    const what = `a wake-up from ${modes[command].name}`;
    yield this.machine.until(() => this.#mpu.enabled, { ...options, what, about: this.name });
    for (const i of gated) this.#peripherals[i].enable();
    Object.assign(this.#state, { command: 0, gated: [] });
    const failed = request.status.get(this.#read("ipc1")) === statuses.fail;
    const wokenBy = wakeSourceOf(trace.wakeSource.get(this.#read("ipc6"))) ?? null;
    this.#write("ipc1", commands.reset);
    this.#write("ipc2", DEFAULT);
    this.#ring();
    yield this.#nextEvent();
    return { outcome: wokenBy === null ? "aborted" : failed ? "failed" : "slept", wokenBy };
  }

  *#restart({ control, status }: { control: number; status: number }): Steps<number> {
    this.bus.write32(control, resets.held.put(1, this.bus.read32(control)));
    this.bus.write32(status, resets.done.mask);
    this.bus.write32(control, resets.held.put(0, this.bus.read32(control)));
    yield this.#nextEvent();
    return this.#readVersion();
  }

  #alone<T>(name: string, steps: () => Steps<T>): Pending<T> {
    if (this.#task?.done === false) throw new SocError(`${this.#task.what} is still under way`);
    const task = this.machine.spawn(steps, { name: `pm ${name}` });
    this.#task = task;
    return task;
  }

  #checkAwake(): void {
    if (this.#state.command === 0) return;
    throw new SocError(`the MPU has yet to resume from ${modes[this.#state.command].name}`, {
      hint: "`pm wake` waits for that",
    });
  }

  /** The message means nothing: the interrupt is all that the M3 gets. */
  #ring(): void {
    this.#channel.post(0, { acknowledge: true });
  }

  #nextEvent(): Pending<void> {
    return this.#event = this.operation("the Wakeup M3's event", { timeout: EVENT_TIMEOUT });
  }

  #readVersion(): number {
    return this.#state.version = first.version.get(this.#read("ipc2"));
  }

  #boardWord(): number {
    const pin = this.node.cell("ti,vtt-gpio-pin");
    return board.memoryType.put(DDR3) |
      (pin !== undefined && pin < 32 ? board.vttPin.put(pin, board.vtt.mask) : 0) |
      board.ioIsolation.put(Number(this.node.has("ti,set-io-isolation")));
  }

  #onChipRam(): number {
    return nodesLike(this.node.tree, /^mmio-sram$/).flatMap(windowsOf)[0]?.address ?? 0;
  }

  #read(register: keyof typeof ipc & string): number {
    return this.bus.read32(this.#address + ipc[register].offset);
  }

  #write(register: keyof typeof ipc & string, value: number): void {
    this.bus.write32(this.#address + ipc[register].offset, value);
  }
}
