// The host's use of a timer, in the steps of Linux's timer-ti-dm.c and pwm-omap-dmtimer.c.
import { windowsOf } from "../../../../formats/devicetree/addresses.ts";
import { checkRange, checkWord, SocError } from "../../../../engine/support/errors.ts";
import { formatRate, formatTime } from "../../../../engine/support/format.ts";
import type { Pending } from "../../../../engine/time/pending.ts";
import type { WaitOptions } from "../../../../engine/time/runner.ts";
import { lookUp, unknownName } from "../../../../engine/support/suggest.ts";
import { SECOND } from "../../../../engine/support/units.ts";
import { Listeners } from "../../../../engine/support/listeners.ts";
import type { DriverContext } from "../../../../platform/binding.ts";
import { Driver } from "../../../../platform/driver.ts";
import { controlModuleOf, deviceTypes, status, STATUS_OFFSET } from "../control/layout.ts";
import type { ClockSource } from "../prcm/layout.ts";
import { ClockPort } from "../prcm/port.ts";
import { clockOf } from "../prcm/tree.ts";
import {
  ALL_EVENTS,
  CORRECTION_UNIT,
  edges,
  events,
  eventsIn,
  sourcesOf,
  tclr,
  type TimerEvent,
  triggers,
  type Variant,
  variantOf,
  WRAP,
} from "./layout.ts";

const PRESCALERS = [1, 2, 4, 8, 16, 32, 64, 128, 256];

/** What a timer counts. */
export interface TimerClockOptions {
  /** One of the timer's `sources`. By default the one that is selected stays. */
  readonly source?: string;
  /** A power of two up to 256. By default it is the smallest with which the period fits. */
  readonly prescaler?: number;
}

/** What a timer was set to. */
export interface TimerSetting {
  readonly source: string;
  /** In hertz, before the prescaler. */
  readonly rate: number;
  readonly prescaler: number;
  /** The whole ticks in a period. */
  readonly ticks: number;
  /** The period that results, in nanoseconds. */
  readonly period: number;
}

/** The calls of a `DmTimerDriver` that wait, in their non-blocking form. */
export interface DmTimerOperations {
  wait(options?: WaitOptions): Pending<TimerEvent[]>;
}

/**
 * The host's driver for a dual-mode timer. It leaves the timer and its interrupt alone until a call
 * starts it.
 *
 * ```ts
 * import { boot, DmTimerDriver, MILLISECOND } from "socsh";
 * const soc = await boot("lab");
 * const timer = soc.driver(DmTimerDriver, "timer3");
 * timer.set(10 * MILLISECOND);
 * timer.wait(); // ["overflow"]
 * ```
 */
export class DmTimerDriver extends Driver {
  /** The calls that wait, in their non-blocking form. */
  readonly start: DmTimerOperations = { wait: (options) => this.#wait(options) };
  readonly #variant: Variant;
  readonly #address = this.window().address;
  readonly #sources = sourcesOf(this.node);
  readonly #clock: ClockPort | undefined;
  readonly #state = this.keep({ claimed: false, captured: [] as number[] });
  readonly #handlers = new Listeners<[bits: number]>();

  constructor(context: DriverContext) {
    super(context);
    this.#variant = variantOf(this.node, context.compatible);
    const clock = clockOf(this.node);
    this.#clock = clock && new ClockPort(this.bus, clock, this.name);
  }

  override probe(): void {
    this.interrupts[0]?.handle(() => this.#serve(), () => this.#state.claimed);
    const parent = this.node.tree.byPhandle(this.node.cell("assigned-clock-parents") ?? 0);
    const slow = this.#sources.find(({ name }) => name === "32k");
    if (slow && /32k|32768/.test(parent?.name ?? "")) this.#select(slow);
  }

  /** The names of the clocks that it can count. */
  get sources(): string[] {
    return this.#sources.map(({ name }) => name);
  }

  /**
   * Interrupts after `period` nanoseconds, once or again and again. A 1 ms timer keeps a period
   * that is no whole number of ticks exact on average; the others round it.
   */
  set(period: number, options: TimerClockOptions & { periodic?: boolean } = {}): TimerSetting {
    const plan = this.#plan(period, options);
    const exact = period * plan.rate / SECOND;
    const shortfall = Math.round(exact % 1 * CORRECTION_UNIT) % CORRECTION_UNIT;
    const corrected = options.periodic && this.#variant.tick && plan.prescaler === 1 &&
      shortfall > 0 && exact >= 2 && exact < WRAP - 1;
    const setting = corrected ? { ...plan, ticks: Math.floor(exact), period } : plan;
    this.#prepare(setting, corrected ? shortfall : 0);
    this.#run(setting, tclr.ar.put(Number(Boolean(options.periodic))), events.overflow.mask);
    return setting;
  }

  /** Counts from 0 round and round, without interrupts, as a clock source does. */
  runFree(options: TimerClockOptions = {}): TimerSetting {
    const setting = this.#plan(undefined, options);
    this.#prepare(setting);
    this.#run(setting, tclr.ar.mask, 0);
    return setting;
  }

  /** Makes the output active for `duty` nanoseconds in each `period`. Active is high by default. */
  pwm(
    period: number,
    duty: number,
    options: TimerClockOptions & { inverted?: boolean } = {},
  ): TimerSetting {
    const setting = this.#plan(period, options);
    const share = checkRange("a duty time in ns", duty, 0, period, "it is a part of the period") /
      period;
    // The hardware can make neither 0 % nor 100 %.
    const active = Math.max(1, Math.min(setting.ticks - 1, Math.round(share * setting.ticks)));
    this.#prepare(setting);
    this.#write("tmar", WRAP - setting.ticks + active - 1);
    const control = tclr.ar.mask | tclr.ce.mask | tclr.pt.mask |
      tclr.trg.put(triggers.overflowAndMatch) | tclr.scpwm.put(Number(Boolean(options.inverted)));
    // From the last value, the first period begins with the next tick.
    this.#run(setting, control, 0, WRAP - 1);
    return setting;
  }

  /** Runs free, and interrupts with the count at each `edge` of the input, or at each second. */
  capture(
    edge: keyof typeof edges,
    options: TimerClockOptions & { pair?: boolean } = {},
  ): TimerSetting {
    const control = tclr.ar.mask | tclr.gpoCfg.mask | tclr.tcm.put(lookUp("edge", edge, edges)) |
      tclr.captMode.put(Number(Boolean(options.pair)));
    const setting = this.#plan(undefined, options);
    this.#prepare(setting);
    this.#run(setting, control, events.capture.mask);
    return setting;
  }

  /** The counts that the last capture interrupt brought: one, or a pair. */
  get captured(): number[] {
    return [...this.#state.captured];
  }

  /** Interrupts whenever the counter reaches `count`, or with `null` no longer. */
  compare(count: number | null): void {
    const match = count === null ? null : checkWord("a count", count);
    this.#claim();
    if (match !== null) this.#write("tmar", match);
    this.#write("tclr", tclr.ce.put(Number(match !== null), this.#read("tclr")));
    const enabled = this.#read(this.#variant.revision === 1 ? "tier" : "irqenableSet");
    this.#enable(events.match.put(Number(match !== null), enabled));
  }

  /** Starts the period afresh, as one feeds a watchdog. */
  trigger(): void {
    this.#claim();
    this.#write("ttgr", 0);
  }

  /** Reads the counter. */
  count(): number {
    this.#checkAllowed();
    this.#clock?.enable();
    return this.#read("tcrr");
  }

  /** Stops the counter where it is, and gives up the interrupt. */
  stop(): void {
    this.#claim();
    this.#halt();
    this.#state.claimed = false;
  }

  /** Calls `handler` with the events of each interrupt. Returns a function to stop. */
  onInterrupt(handler: (events: TimerEvent[]) => void): () => void {
    return this.#handlers.add((bits) => handler(eventsIn(bits)));
  }

  /** Waits for the next interrupt, by default for as long as one can come. */
  wait(options?: WaitOptions): TimerEvent[] {
    return this.machine.block(() => this.#wait(options));
  }

  #wait({ timeout = Infinity }: WaitOptions = {}): Pending<TimerEvent[]> {
    const next = this.operation<TimerEvent[]>(`an interrupt of ${this.name}`, { timeout });
    next.whenDone(this.onInterrupt((events) => next.resolve(events)));
    return next;
  }

  #serve(): void {
    const bits = this.#read(this.#statusRegister);
    if (events.capture.get(bits)) {
      const pair = tclr.captMode.get(this.#read("tclr"));
      this.#state.captured = ["tcar1", "tcar2"].slice(0, 1 + pair).map((it) => this.#read(it));
    }
    this.#write(this.#statusRegister, bits);
    if (bits !== 0) this.#handlers.call(bits);
  }

  /** Works out a setting, and changes nothing. Without a period it is the whole range. */
  #plan(period: number | undefined, options: TimerClockOptions): TimerSetting {
    this.#checkAllowed();
    if (period !== undefined) checkRange("a period in ns", period, 0, Number.MAX_SAFE_INTEGER);
    const { name: source, rate } = this.#sourceCalled(options.source);
    const ticksWith = (prescaler: number): number =>
      period === undefined ? WRAP : Math.round(period * rate / SECOND / prescaler);
    const prescaler = options.prescaler ?? PRESCALERS.find((it) => ticksWith(it) <= WRAP) ?? 256;
    if (!PRESCALERS.includes(prescaler)) {
      throw new SocError(`a prescaler is a power of two from 1 to 256, not ${prescaler}`);
    }
    const ticks = ticksWith(prescaler);
    const timeOf = (ticks: number): number => Math.round(ticks * prescaler * SECOND / rate);
    if (ticks >= 2 && ticks <= WRAP) {
      return { source, rate, prescaler, ticks, period: timeOf(ticks) };
    }
    const [fault, limit] = ticks < 2 ? ["short", 2] : ["long", WRAP];
    throw new SocError(`${formatTime(period!)} is too ${fault} for ${this.name}`, {
      hint: `at ${formatRate(rate)} / ${prescaler} the limit is ${formatTime(timeOf(limit))}; ` +
        `its sources are ${this.sources.join(", ")}`,
    });
  }

  #sourceCalled(name: string | undefined): ClockSource {
    const all = this.#sources;
    if (name === undefined) return all[all.length > 1 ? this.#clock!.source : 0] ?? all[0];
    const source = all.find((it) => it.name === name);
    if (source) return source;
    throw unknownName(`clock source of ${this.name}`, String(name), this.sources);
  }

  #select(source: ClockSource): void {
    if (this.#sources.length > 1) this.#clock!.source = this.#sources.indexOf(source);
  }

  #checkAllowed(): void {
    const control = this.node.has("ti,timer-secure") && controlModuleOf(this.node.tree);
    if (!control) return;
    const word = this.bus.read32(windowsOf(control)[0].address + STATUS_OFFSET);
    if (status.deviceType.get(word) === deviceTypes.generalPurpose) return;
    throw new SocError(`${this.name} is a secure timer, and this is a high-security device`, {
      hint: "only the secure world may use it; choose another timer",
    });
  }

  #claim(): void {
    this.#checkAllowed();
    this.#clock?.enable();
    // Not posted, as in Linux: an erratum can make a posted timer's counter read wrong.
    this.#write("tsicr", 0);
    this.#state.claimed = true;
  }

  #halt(): void {
    this.#write("tclr", 0);
    this.#enable(0);
    this.#write(this.#statusRegister, ALL_EVENTS);
  }

  /** `shortfall` is by how many millionths of a tick the whole ticks fall short of the period. */
  #prepare({ source, ticks }: TimerSetting, shortfall = 0): void {
    this.#claim();
    this.#halt();
    this.#select(this.#sourceCalled(source));
    this.#write("tldr", WRAP - ticks);
    if (!this.#variant.tick) return;
    this.#write("tpir", shortfall && CORRECTION_UNIT - shortfall);
    this.#write("tnir", 0 - shortfall);
    // The first period is a short one.
    this.#write("tcvr", 0 - shortfall);
    this.#write("towr", 0);
  }

  #run(setting: TimerSetting, control: number, enabled: number, from = WRAP - setting.ticks): void {
    const { prescaler } = setting;
    const divide = prescaler === 1 ? 0 : tclr.pre.mask | tclr.ptv.put(Math.log2(prescaler) - 1);
    this.#write("tcrr", from);
    this.#enable(enabled);
    this.#write("tclr", control | divide | tclr.st.mask);
  }

  #enable(bits: number): void {
    if (this.#variant.revision === 1) this.#write("tier", bits);
    else {
      this.#write("irqenableClr", ALL_EVENTS & ~bits);
      if (bits) this.#write("irqenableSet", bits);
    }
    this.#write(this.#variant.revision === 1 ? "twer" : "irqwakeen", bits);
  }

  get #statusRegister(): string {
    return this.#variant.revision === 1 ? "tisr" : "irqstatus";
  }

  #read(register: string): number {
    return this.bus.read32(this.#address + this.#variant.layout[register].offset);
  }

  #write(register: string, value: number): void {
    this.bus.write32(this.#address + this.#variant.layout[register].offset, value);
  }
}
