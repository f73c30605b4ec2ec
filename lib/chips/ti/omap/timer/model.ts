// The dual-mode timer, by Linux's timer-ti-dm.c and pwm-omap-dmtimer.c. Capture, and the first
// layout's status, behave as in QEMU's omap_gptimer.c.
import { datasheetName } from "../../../../engine/support/format.ts";
import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { InterruptLine } from "../../../../engine/bus/interrupt.ts";
import { Listeners } from "../../../../engine/support/listeners.ts";
import type { RegisterHooks } from "../../../../engine/registers/layout.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { Device } from "../../../../platform/device.ts";
import { controlModuleOf } from "../control/layout.ts";
import { OmapControl } from "../control/model.ts";
import { interconnectOf } from "../l3/model.ts";
import { TimerClock, type TimerFeed } from "./clock.ts";
import {
  advance,
  corrects,
  type Count,
  newCount,
  newSetup,
  outputOf,
  type Setup,
  ticksToMatch,
  ticksToOverflow,
} from "./counter.ts";
import { describeTimer, type DmTimerInfo } from "./info.ts";
import {
  ALL_EVENTS,
  edges,
  events,
  lackedBy,
  POSTED,
  prescalerOf,
  tclr,
  triggers,
  tsicr,
  type Variant,
  variantOf,
  WRAP,
} from "./layout.ts";
import { type Pace, setRate, ticksAt, timeOf } from "./pace.ts";
import { noPostedWrites, PostedWrites } from "./posted.ts";
import { rules } from "./rules.ts";

const newStatus = () => ({ enabled: 0, wakes: 0, captured: 0, ticks: 0, unseen: false });

/** A dual-mode timer. Its counter is computed from the time, so only interrupts cost anything. */
export class DmTimer extends Device {
  override readonly standIns: readonly string[];
  readonly #variant: Variant;
  readonly #address = this.window().address;
  readonly #clock: TimerClock;
  readonly #line: InterruptLine = this.interrupt(0, { name: "timer" });
  readonly #regs: Record<string, number>;
  readonly #setup: Setup = this.keep(newSetup(), "setup");
  /** As of tick number `#status.ticks`. */
  readonly #count: Count = this.keep(newCount(), "count");
  readonly #status = this.keep(newStatus(), "status");
  readonly #pace: Pace = this.keep({ rate: 0, cycles: 0, span: 1, prescaler: 1, epoch: 0 }, "pace");
  readonly #pin = this.keep({ input: false }, "pin");
  readonly #posted = new PostedWrites(this.keep(noPostedWrites(), "posted"));
  /** The idle mode that a soft reset has cleared, until TIOCP_CFG is written again. */
  readonly #idle = this.keep({ lostMode: 0 }, "idle");
  readonly #scratch = newCount();
  readonly #wakeListeners = new Listeners<[]>();
  readonly #due = this.event("due", () => this.#change(() => {}));

  constructor(context: DeviceContext) {
    super(context);
    this.#variant = variantOf(this.node, context.compatible);
    this.#clock = new TimerClock(context, this.node);
    this.standIns = [
      "a posted write acts at once, and is pending for 2.5 cycles or until TWPS has shown it",
      this.#clock.guess ?? "the system clock has the rate of the chip's usual crystal",
    ];
    this.#clock.module?.listeners.add(() => this.#change(() => this.#followClock()));
    this.#followClock();
    const { layout } = this.#variant;
    const hooks = Object.entries({ ...this.#systemHooks(), ...this.#counterHooks() })
      .filter(([name]) => name in layout)
      .map(([name, hook]) => [name, this.#synchronised(name, hook)]);
    this.#regs = this.map(layout, { hooks: Object.fromEntries(hooks) }) as Record<string, number>;
    for (const { key, offset, advice } of lackedBy(this.#variant)) {
      this.lackRegister(datasheetName(key), this.#address + offset, advice);
    }
    if (this.node.has("ti,timer-secure")) this.#guard(context);
  }

  /** The level of its PWM output. */
  get output(): boolean {
    return outputOf(this.#setup, this.#now());
  }

  /** Drives its capture input. */
  setInput(level: boolean): void {
    if (this.#pin.input === Boolean(level)) return;
    this.#pin.input = Boolean(level);
    const control = this.#setup.tclr;
    const watched = tclr.tcm.get(control) & (level ? edges.rising : edges.falling);
    if (!watched || this.#pace.rate === 0) return;
    if (!tclr.gpoCfg.get(control)) return this.report(rules.pinDirection, { use: "capture" });
    this.#change(() => {
      const wanted = 1 + tclr.captMode.get(control);
      if (this.#status.captured >= wanted) return;
      this.#regs[`tcar${++this.#status.captured}`] = this.#count.tcrr;
      if (this.#status.captured === wanted) this.#count.flags |= events.capture.mask;
    });
  }

  /** The timer now, without side effects. */
  inspect(): DmTimerInfo {
    const count = this.#now();
    const next = this.#timeAfter(ticksToOverflow(this.#setup, count));
    return describeTimer(this.#setup, count, {
      name: this.name,
      address: this.#address,
      source: this.#clock.source?.name ?? null,
      rate: this.#pace.rate,
      enabled: this.#status.enabled,
      nextOverflow: next === Infinity ? null : next - this.machine.now,
      interrupts: this.#line.count,
      input: this.#pin.input,
    });
  }

  /** @internal Whether an event that is enabled for wake-up is pending. */
  get waking(): boolean {
    return (this.#now().flags & this.#status.wakes) !== 0;
  }

  /** @internal Calls `listener` whenever the timer asks for a wake-up. */
  onWake(listener: () => void): void {
    this.#wakeListeners.add(listener);
  }

  override diagnose(): void {
    const setup = this.#setup;
    const count = this.#now();
    const { enabled, unseen } = this.#status;
    const { tldr, tmar, tclr: control } = setup;
    if (!count.running) {
      if (!unseen || count.tcrr !== 0 || events.overflow.get(enabled)) return;
      const key = this.#variant.revision === 1 ? "tier" : "irqenableSet";
      return this.report(rules.notEnabled, {
        register: datasheetName(key),
        address: this.#at(key),
      });
    }
    if (this.#status.wakes !== 0) this.#checkIdleMode();
    if (this.#pace.rate === 0) {
      return this.report(rules.noClock, { reason: this.#clock.whyStopped() });
    }
    if (!tclr.ar.get(control)) return;
    if (count.tcrr < tldr - 1) {
      const wait = this.#timeAfter(WRAP - count.tcrr) - this.machine.now;
      this.report(rules.notLoaded, { tcrr: count.tcrr, tldr, wait });
    }
    if (tclr.ce.get(control) && ticksToMatch(setup, count) === Infinity) {
      this.report(rules.matchOutOfRange, { tmar, tldr });
    }
  }

  override notes(): string[] {
    const { guess } = this.#clock;
    return guess && this.#now().running ? [`${this.name} runs, and ${guess}`] : [];
  }

  /** @internal For a subclass's constructor: has it count this clock. */
  protected feedFrom(feed: TimerFeed): void {
    this.#clock.feed = feed;
    this.#followClock();
    feed.listeners.add(() => {
      if (this.#clock.rate !== this.#pace.rate) this.#change(() => this.#followClock());
    });
  }

  #checkIdleMode(): void {
    const mode = this.#idle.lostMode;
    if (mode !== 0) this.report(rules.idleModeLost, { mode, address: this.#at("tiocpCfg") });
  }

  #systemHooks(): Record<string, RegisterHooks> {
    const count = this.#count;
    const status = this.#status;
    const enabled = (): number => status.enabled;
    const wakes: RegisterHooks = {
      value: () => status.wakes,
      onWrite: (bits) => {
        status.wakes = bits & ALL_EVENTS;
      },
    };
    const onRead = (): void => {
      status.unseen &&= this.#now().running;
    };
    const acknowledge = (bits: number): void => {
      onRead();
      count.flags &= ~bits;
      if (events.capture.get(bits)) status.captured = 0;
    };
    const raw = (): number => this.#now().flags;
    return {
      tiocpCfg: {
        onWrite: (value, { previous }) => {
          if (value & this.#variant.softReset) this.#reset(value | previous);
          else this.#idle.lostMode = 0;
        },
      },
      tsicr: {
        onWrite: (value) => {
          if (tsicr.sft.get(value)) this.#reset(this.#regs.tiocpCfg);
        },
      },
      tisr: { value: raw, onWrite: acknowledge },
      tier: {
        value: enabled,
        onWrite: (bits) => {
          status.enabled = bits & ALL_EVENTS;
        },
      },
      twer: wakes,
      irqstatusRaw: { value: raw, onRead, onWrite: (bits) => count.flags |= bits & ALL_EVENTS },
      irqstatus: { value: () => raw() & status.enabled, onWrite: acknowledge },
      irqenableSet: {
        value: enabled,
        onWrite: (value, { from }) => {
          status.enabled |= value & ALL_EVENTS;
          if (value <= ALL_EVENTS || value === WRAP - 1) return;
          this.report(rules.wrongLayout, { value, tldr: this.#at("tldr") }, from);
        },
      },
      irqenableClr: {
        value: enabled,
        onWrite: (bits) => {
          status.enabled &= ~bits;
        },
      },
      irqwakeen: wakes,
    };
  }

  #counterHooks(): Record<string, RegisterHooks> {
    const setup = this.#setup;
    const count = this.#count;
    const setting = (key: keyof Setup, mask = -1): RegisterHooks => ({
      value: () => setup[key],
      onWrite: (value) => {
        setup[key] = (value & mask) >>> 0;
      },
    });
    const load = (value: number): void => {
      count.tcrr = value;
      this.#restartPace();
    };
    return {
      tclr: {
        value: () => tclr.st.put(Number(this.#now().running), setup.tclr),
        onRead: () => {
          this.#status.unseen &&= this.#now().running;
        },
        onWrite: (value, { from }) => this.#control(value & 0x7fff, from),
      },
      tcrr: { value: () => this.#now().tcrr, onWrite: load },
      ttgr: { onWrite: () => load(setup.tldr) },
      tldr: setting("tldr"),
      tmar: setting("tmar"),
      tpir: setting("tpir"),
      tnir: setting("tnir"),
      towr: setting("towr", 0xff_ffff),
      tcvr: { value: () => this.#now().tcvr, onWrite: (value) => count.tcvr = value },
      tocr: { value: () => this.#now().tocr, onWrite: (value) => count.tocr = value & 0xff_ffff },
      twps: {
        value: () => this.#posted.pendingBits(this.machine.now),
        // Accesses take no time here, so a poll stands for the time that it would take.
        onRead: () => this.#posted.finish(),
      },
    };
  }

  /** Makes a write act on the timer as it is at that moment. */
  #synchronised(name: string, hooks: RegisterHooks): RegisterHooks {
    const { onWrite } = hooks;
    const bit = POSTED.indexOf(name);
    if (!onWrite) return hooks;
    return {
      ...hooks,
      onWrite: (value, access) => {
        if (bit >= 0) this.#post(bit, value, access.from);
        this.#catchUp();
        onWrite(value, access);
        if (name === "tclr" || name === "tldr") this.#checkReload(access.from);
        this.#update();
      },
    };
  }

  #post(bit: number, value: number, from: Initiator): void {
    const { now } = this.machine;
    const isPosted = tsicr.posted.get(this.#regs.tsicr) === 1;
    const lost = this.#posted.pendingValue(bit, now);
    if (isPosted && lost !== undefined && lost !== value) {
      const details = { register: datasheetName(POSTED[bit]), lost, bit };
      this.report(rules.writePending, { ...details, twps: this.#at("twps") }, from);
    }
    this.#posted.add(bit, value, now, isPosted ? this.#pace.rate : 0);
  }

  #control(value: number, from: Initiator): void {
    const setup = this.#setup;
    const count = this.#count;
    const pace = this.#pace;
    const start = tclr.st.get(value) === 1;
    const trigger = tclr.trg.get(value);
    if ((start && !count.running) || prescalerOf(value) !== pace.prescaler) this.#restartPace();
    if (!tclr.tcm.get(setup.tclr)) this.#status.captured = 0;
    if (!start || trigger === triggers.none) {
      count.triggers = 0;
      count.triggered = false;
    } else if (tclr.gpoCfg.get(value)) this.report(rules.pinDirection, { use: "PWM" }, from);
    pace.prescaler = prescalerOf(value);
    count.running = this.#status.unseen = start;
    setup.tclr = value;
  }

  #checkReload(from: Initiator): void {
    const setup = this.#setup;
    if (!this.#count.running || !tclr.ar.get(setup.tclr)) return;
    if (setup.tldr === WRAP - 1) this.report(rules.reloadAllOnes, undefined, from);
    const tpir = setup.tpir | 0;
    const tnir = setup.tnir | 0;
    if (tpir < 0 || tnir > 0 || (tpir > 0 && !corrects(setup))) {
      this.report(rules.badCorrection, { tpir, tnir }, from);
    }
  }

  /** `config` is what software has put in TIOCP_CFG. */
  #reset(config: number): void {
    this.#idle.lostMode = this.#variant.idleMode.get(config) || this.#idle.lostMode;
    Object.assign(this.#setup, newSetup());
    Object.assign(this.#count, newCount());
    Object.assign(this.#status, newStatus());
    Object.assign(this.#regs, { tiocpCfg: 0, tcar1: 0, tcar2: 0, tsicr: tsicr.posted.mask });
    this.#posted.finish();
    this.#pace.prescaler = 1;
    this.#restartPace();
  }

  #followClock(): void {
    const rate = this.#clock.rate;
    if (rate === this.#pace.rate) return;
    setRate(this.#pace, rate);
    this.#restartPace();
  }

  #restartPace(): void {
    this.#pace.epoch = this.machine.now;
    this.#status.ticks = 0;
  }

  /** When so many more ticks will have been made. */
  #timeAfter(ticks: number): number {
    return timeOf(this.#pace, ticksAt(this.#pace, this.machine.now) + ticks);
  }

  /** Brings `count` from the last tick accounted for up to the present. Returns that tick. */
  #project(count: Count): number {
    const before = count.flags;
    const ticks = ticksAt(this.#pace, this.machine.now);
    advance(this.#setup, count, ticks - this.#status.ticks);
    count.flags &= before | this.#latched();
    return ticks;
  }

  /** The first layout latches only the events that are enabled. */
  #latched(): number {
    return this.#variant.revision === 1 ? this.#status.enabled : ALL_EVENTS;
  }

  /** The count at present, in an object that is reused. Nothing changes. */
  #now(): Count {
    this.#project(Object.assign(this.#scratch, this.#count));
    return this.#scratch;
  }

  #catchUp(): void {
    this.#status.ticks = this.#project(this.#count);
  }

  #change(change: () => void): void {
    this.#catchUp();
    const before = this.#count.flags;
    change();
    this.#count.flags &= before | this.#latched();
    this.#update();
  }

  /** Derives the interrupt, and plans for the next event that anybody would notice. */
  #update(): void {
    const setup = this.#setup;
    const count = this.#count;
    const { enabled, wakes } = this.#status;
    const awaited = (enabled | wakes) & this.#latched() & ~count.flags;
    const time = this.#timeAfter(Math.min(
      events.overflow.get(awaited) ? ticksToOverflow(setup, count) : Infinity,
      events.match.get(awaited) ? ticksToMatch(setup, count) : Infinity,
    ));
    this.#due.cancel();
    if (time !== Infinity) this.#due.after(time - this.machine.now);
    if (count.flags & wakes) {
      this.#checkIdleMode();
      this.#wakeListeners.call();
    }
    this.#line.set((count.flags & enabled) !== 0);
  }

  #at(register: string): number {
    return this.#address + this.#variant.layout[register].offset;
  }

  #guard(context: DeviceContext): void {
    const node = controlModuleOf(this.node.tree);
    if (!node) return;
    const control = context.modelOf(node, OmapControl);
    const l3 = interconnectOf(context);
    context.addGate(this.node, (access, from) => {
      if (!control.highSecurity) return true;
      this.report(rules.secure, access, from);
      l3?.refuse(access, from);
      return false;
    });
  }
}
