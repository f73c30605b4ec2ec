// What TI's power management firmware, release 0x193, does on the Wakeup M3. The MPU's side of
// going to sleep is from Linux's sleep33xx.S.
import { SocError } from "../../../../engine/support/errors.ts";
import type { InterruptLine } from "../../../../engine/bus/interrupt.ts";
import type { RegisterValues } from "../../../../engine/registers/layout.ts";
import { lookUp } from "../../../../engine/support/suggest.ts";
import { MICROSECOND } from "../../../../engine/support/units.ts";
import { mailboxReference } from "../../../../interfaces/mailbox/controller.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { Device } from "../../../../platform/device.ts";
import { OmapMailbox } from "../mailbox/model.ts";
import { subMailboxOf } from "../mailbox/tree.ts";
import { type ModuleClock, Prcm } from "../prcm/model.ts";
import { DmTimer } from "../timer/model.ts";
import {
  commands,
  DEFAULT,
  depthOf,
  first,
  interrupts,
  ipc,
  type Mode,
  modes,
  NOT_MODELLED,
  request,
  statuses,
  surroundingsOf,
  trace,
  VERSION,
  type WakeSource,
  wakeSourceOf,
  wakeSources,
} from "./layout.ts";
import { type RealFirmware, WakeupM3Core } from "./model.ts";
import { rules } from "./rules.ts";

const BOOT_TIME = 200 * MICROSECOND;
const COMMAND_TIME = 10 * MICROSECOND;
const WAKE_TIME = 50 * MICROSECOND;

/** What the firmware does in answer to something. */
type Step = "booted" | "rung" | "stopped" | "woken";

/** The Wakeup M3 as inspection shows it. */
export interface WakeupM3Info {
  readonly version: number;
  /** It is `prepared` from a low-power command until the MPU stops. */
  readonly phase: "in reset" | "booting" | "ready" | "prepared" | "asleep" | "waking";
  /** The low-power state that is prepared or entered. */
  readonly state: string | null;
  /** The status in IPC1. */
  readonly status: number;
  /** What can end the present sleep. */
  readonly wakeSources: readonly WakeSource[];
  /** What IPC6 says ended the last one. */
  readonly wokenBy: WakeSource | null;
  /** Whether an injected fault has frozen it in that phase. */
  readonly stalled: boolean;
}

/** The Wakeup M3's firmware, and the IPC registers through which the host commands it. */
export class WakeupM3 extends Device {
  override readonly standIns: readonly string[] = [
    "disabling the MPU's clock stands for that and the WFI after it; the host's handlers still run",
    "the times that starting, a command and waking take",
    "the DDR, the PLLs, VTT, I/O isolation and the PMIC's I2C sequences are left alone",
  ];
  readonly #regs: RegisterValues<typeof ipc>;
  readonly #txev: InterruptLine = this.interrupt(0, { name: "txev" });
  readonly #core: WakeupM3Core;
  readonly #prcm: Prcm;
  readonly #mpu: ModuleClock;
  readonly #peripherals: readonly ModuleClock[];
  readonly #timer1: DmTimer | undefined;
  readonly #state = this.keep({
    phase: "ready" as WakeupM3Info["phase"],
    command: 0,
    unread: false,
    mpuOn: true,
    wakeSources: 0,
    result: statuses.pass,
    /** What firmware that executes has given as its version, once it has started. */
    version: null as number | null,
    /** While it is stalled, the steps that have come due, each with its argument. */
    overdue: null as Map<Step, number> | null,
  });
  readonly #booted = this.event("booted", () => this.#take("booted"));
  readonly #rung = this.event("rung", () => this.#take("rung"));
  readonly #woken = this.event("woken", (irq) => this.#take("woken", irq));
  readonly #trace = this.tracePoint(
    "pm",
    (command, irq) =>
      `${modes[command].name} ${irq ? `is ended by ${wakeSourceOf(irq)}` : "begins"}`,
  );

  constructor(context: DeviceContext) {
    super(context);
    const { core, mpu, peripherals, timer1 } = surroundingsOf(this.node);
    this.#prcm = context.modelOf(mpu.manager, Prcm);
    this.#mpu = this.#prcm.clockAt(mpu.address);
    this.#peripherals = peripherals.map(({ clock }) => this.#prcm.clockAt(clock.address));
    this.#timer1 = timer1 && context.modelOf(timer1, DmTimer);
    this.#regs = this.map(ipc, {
      hooks: {
        txevEoi: {
          onWrite: (value) => {
            if (value & 1) this.#txev.set(false);
          },
        },
        ipc1: {
          onWrite: (value, { previous, from }) => {
            const command = request.command.get(previous);
            if (this.#isRung && command !== request.command.get(value)) {
              this.report(rules.overwritten, { command }, from);
            }
            this.#state.unread = request.command.get(value) !== 0;
          },
        },
      },
    });

    const { node, cells } = mailboxReference(this.node);
    const channel = node.tree.byPhandle(cells[0]);
    if (channel?.parent !== node) throw this.node.error(`mboxes names no child of ${node.path}`);
    context.modelOf(node, OmapMailbox).onRise(subMailboxOf(channel).rx.user, () => this.#ring());
    this.#core = context.modelOf(core, WakeupM3Core);
    this.#core.firmware = {
      reset: (running) => this.#reset(running),
      stall: (stalled) => this.stall(stalled),
      state: () =>
        this.#state.phase === "in reset" ? "reset" : this.#state.overdue ? "stalled" : "running",
      hardware: {
        mpuIsOn: () => this.#mpu.on,
        clockedPeripherals: () => this.#clockedPeripherals,
        setOscillator: (on) => this.#prcm.setOscillator(on),
        sendEvent: () => {
          this.#state.version ??= first.version.get(this.#regs.ipc2);
          this.#state.unread = false;
          this.#sendEvent();
        },
      },
    };
    this.#mpu.listeners.add(() => this.#followMpu());
    this.#timer1?.onWake(() => this.#offer("timer1"));
    this.machine.onInterruptChange(({ raised, number }) => {
      if (raised && number !== undefined) this.#offer("mpu");
    });
  }

  /** Plays a wake source. Throws unless the MPU sleeps in a state that this source can end. */
  wake(source: WakeSource): void {
    const { bit } = lookUp("wake source", source, wakeSources);
    const { phase, state, wakeSources: able } = this.inspect();
    if (phase !== "asleep") {
      throw new SocError("the MPU is not asleep", { hint: "`pm sleep STATE` puts it to sleep" });
    }
    // Real firmware may have yet to enable its wake sources, and the line waits for that.
    if (this.#core.real && able.length === 0) return this.#offer(source);
    const name = able.find((it) => wakeSources[it].bit === bit);
    if (name) return this.#offer(name);
    throw new SocError(`${source} cannot end ${state}`, { hint: `these can: ${able.join(", ")}` });
  }

  /** Starts the firmware afresh behind the host's back. */
  override restart(): void {
    this.#core.restart();
  }

  /** Freezes the firmware, or lets it catch up with what has happened meanwhile. */
  override stall(stalled = true): void {
    if (this.#core.real) return this.#core.stall(stalled);
    const { overdue } = this.#state;
    this.#state.overdue = stalled ? overdue ?? new Map() : null;
    if (!stalled) overdue?.forEach((argument, step) => this.#take(step, argument));
  }

  /** The firmware now, without side effects. */
  inspect(): WakeupM3Info {
    const { real } = this.#core;
    const phase = real ? this.#phaseOf(real) : this.#state.phase;
    const isUnderWay = phase === "prepared" || phase === "asleep";
    const mode = real && isUnderWay ? modes[request.command.get(this.#regs.ipc1)] : this.#mode;
    return {
      version: real ? this.#state.version ?? 0 : VERSION,
      phase,
      state: mode?.name ?? null,
      status: request.status.get(this.#regs.ipc1),
      wakeSources: (Object.keys(wakeSources) as WakeSource[]).filter((it) => this.#isWokenBy(it)),
      wokenBy: wakeSourceOf(trace.wakeSource.get(this.#regs.ipc6)) ?? null,
      stalled: this.#core.inspect().state === "stalled",
    };
  }

  override diagnose(): void {
    const { phase, state, wakeSources: sources, stalled } = this.inspect();
    if (stalled) return this.#core.real ? undefined : this.report(rules.stalled, undefined);
    if (this.#state.unread && !this.#isRung) {
      this.report(rules.notRung, { command: request.command.get(this.#regs.ipc1) });
    }
    if (phase === "ready" && !this.#mpu.on) this.report(rules.notPrepared, undefined);
    if (phase === "asleep" && this.machine.nextEvent === undefined) {
      this.report(rules.noWakeUp, { state: state!, sources });
    }
  }

  get #mode(): Mode | undefined {
    return modes[this.#state.command];
  }

  /** How far firmware that executes has got, as its interrupts show. */
  #phaseOf(real: RealFirmware): WakeupM3Info["phase"] {
    if (!this.#mpu.on) return "asleep";
    if (real.isEnabled(interrupts.mpuStopped)) return "prepared";
    return this.#state.version === null ? "booting" : "ready";
  }

  get #clockedPeripherals(): string[] {
    return this.#peripherals.filter(({ on }) => on).flatMap(({ names }) => names);
  }

  get #isRung(): boolean {
    return this.#rung.isScheduled() || Boolean(this.#state.overdue?.has("rung"));
  }

  #take(step: Step, argument = 0): void {
    const { overdue } = this.#state;
    if (overdue) overdue.set(step, argument);
    else if (step === "booted") this.#boot();
    else if (step === "rung") this.#serve();
    else if (step === "stopped") this.#noticeStop();
    else this.#resume(argument);
  }

  #reset(running: boolean): void {
    this.#state.overdue?.clear();
    for (const event of [this.#booted, this.#rung, this.#woken]) event.cancel();
    Object.assign(this.#state, {
      phase: running ? "booting" : "in reset",
      command: 0,
      version: null,
    });
    this.#prcm.setOscillator(true);
    if (running) this.#booted.after(this.latency(BOOT_TIME));
  }

  #boot(): void {
    for (const name of ["ipc2", "ipc3", "ipc4", "ipc5"] as const) {
      this.#regs[name] = ipc[name].reset;
    }
    this.#state.unread = false;
    this.#becomeReady();
    this.#tellMpu(statuses.pass);
  }

  #ring(): void {
    const { real } = this.#core;
    if (real) {
      this.#state.unread = false;
      real.setInterrupt(interrupts.mailbox, true);
      return real.setInterrupt(interrupts.mailbox, false);
    }
    const { phase } = this.#state;
    if (phase !== "ready" && phase !== "prepared") this.report(rules.notListening, { phase });
    else if (!this.#rung.isScheduled()) this.#rung.after(this.latency(COMMAND_TIME));
  }

  #serve(): void {
    const regs = this.#regs;
    const state = this.#state;
    const command = request.command.get(regs.ipc1);
    state.unread = false;
    if (command === commands.version) regs.ipc2 = first.version.put(VERSION, regs.ipc2);
    else if (command === commands.reset) {
      this.#becomeReady();
      this.#tellMpu(statuses.pass);
    } else if (modes[command]) {
      Object.assign(state, { phase: "prepared", command });
      if (modes[command].events.includes("ready")) this.#tellMpu(statuses.waiting);
      else this.#setStatus(statuses.pass);
    } else {
      this.#setStatus(statuses.fail);
      this.report(rules.unknownCommand, { command, known: NOT_MODELLED.includes(command) });
    }
  }

  #followMpu(): void {
    const state = this.#state;
    const stops = state.mpuOn && !this.#mpu.on;
    state.mpuOn = this.#mpu.on;
    if (this.#core.real) return this.#tellRealFirmware(this.#core.real, stops);
    if (!stops) return;
    // Linux does not wait for the idle command: the M3 takes it while the MPU winds down.
    if (this.#rung.isScheduled()) {
      this.#rung.cancel();
      this.#take("rung");
    }
    this.#take("stopped");
  }

  #tellRealFirmware(real: RealFirmware, stops: boolean): void {
    if (stops && this.#fallsThrough(this.inspect().state ?? "sleep")) return;
    real.setInterrupt(interrupts.mpuStopped, !this.#mpu.on);
    if (stops && this.#timer1?.waking) this.#offer("timer1");
    if (!this.#mpu.on) return;
    for (const { irq } of Object.values(wakeSources)) real.setInterrupt(irq, false);
  }

  /** With an interrupt pending, the MPU's WFI ends at once. */
  #fallsThrough(state: string): boolean {
    const lines = this.machine.interrupts.filter((it) => it.raised && it.number !== undefined)
      .map(({ device, name, number }) => `${device} ${name} (IRQ ${number})`);
    if (lines.length === 0) return false;
    this.report(rules.interruptPending, { state, lines });
    this.#prcm.setClock("mpu", true);
    return true;
  }

  #noticeStop(): void {
    if (this.#mpu.on) return;
    if (this.#state.phase === "prepared") this.#sleep(this.#mode!);
    else this.report(rules.notPrepared, undefined);
  }

  #sleep(mode: Mode): void {
    const { ipc0, ipc2, ipc3 } = this.#regs;
    const state = this.#state;
    if (this.#fallsThrough(mode.name)) return;
    const depth = depthOf(mode, ipc2, ipc3);
    if (ipc2 === ipc.ipc2.reset && ipc3 === DEFAULT) this.report(rules.staleParameters, { ipc2 });
    if (!depth.mpuOn && !this.bus.isRam(ipc0, 4)) {
      this.report(rules.resumeAddress, { address: ipc0, state: mode.name });
    }
    const modules = depth.peripheralsOn ? [] : this.#clockedPeripherals;
    if (modules.length > 0) this.report(rules.stillClocked, { modules });
    state.result = modules.length > 0 ? statuses.fail : statuses.pass;
    state.wakeSources = depth.wakeSources;
    state.phase = "asleep";
    this.#trace(this.bus.initiator, state.command);
    this.#prcm.setOscillator(depth.oscillatorOn);
    if (this.#timer1?.waking) this.#offer("timer1");
  }

  #isWokenBy(source: WakeSource): boolean {
    const { real } = this.#core;
    if (real) return !this.#mpu.on && real.isEnabled(wakeSources[source].irq);
    const { phase, wakeSources: enabled } = this.#state;
    return phase === "asleep" && (enabled >> wakeSources[source].bit & 1) === 1;
  }

  #offer(source: WakeSource): void {
    const { real } = this.#core;
    if (real) return real.setInterrupt(wakeSources[source].irq, !this.#mpu.on);
    if (!this.#isWokenBy(source)) return;
    this.#state.phase = "waking";
    this.#woken.after(this.latency(WAKE_TIME), wakeSources[source].irq);
  }

  #resume(irq: number): void {
    const { command, result } = this.#state;
    this.#trace(this.bus.initiator, command, irq);
    this.#regs.ipc6 = trace.wakeSource.put(irq, this.#regs.ipc6);
    this.#becomeReady();
    this.#prcm.setOscillator(true);
    if (modes[command].events.includes("awake")) this.#tellMpu(result);
    else this.#setStatus(result);
  }

  #becomeReady(): void {
    Object.assign(this.#state, { phase: "ready", command: 0 });
    this.#prcm.setClock("mpu", true);
  }

  #setStatus(status: number): void {
    this.#regs.ipc1 = request.status.put(status, this.#regs.ipc1);
  }

  #tellMpu(status: number): void {
    this.#setStatus(status);
    this.#sendEvent();
  }

  #sendEvent(): void {
    if (this.#regs.txevEoi === 0) this.#txev.set(true);
    else this.report(rules.eventLost, { eoi: this.window().address });
  }
}
