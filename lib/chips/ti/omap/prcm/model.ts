// The CLKCTRL registers of a clock manager, as Linux's clkctrl.c and sleep33xx.S use them.
import { windowsOf } from "../../../../formats/devicetree/addresses.ts";
import type { TreeNode } from "../../../../formats/devicetree/node.ts";
import { groupBy } from "../../../../engine/support/group_by.ts";
import type { Initiator } from "../../../../engine/bus/initiator.ts";
import { Listeners } from "../../../../engine/support/listeners.ts";
import { registers } from "../../../../engine/registers/layout.ts";
import type { Access } from "../../../../engine/bus/rules.ts";
import { unknownName } from "../../../../engine/support/suggest.ts";
import { MICROSECOND } from "../../../../engine/support/units.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { Device } from "../../../../platform/device.ts";
import { interconnectOf, type L3 } from "../l3/model.ts";
import {
  clkctrl,
  clkstctrl,
  type ClockSource,
  domains,
  FORCED_SLEEP,
  FORCED_WAKE_UP,
  idleStates,
  moduleModes,
} from "./layout.ts";
import { rules } from "./rules.ts";
import { clkselAddressOf, clockOf, type ClockSpec, modulesOf, mpuClockOf } from "./tree.ts";

const WAKE_UP_TIME = 2 * MICROSECOND;

const domain = registers({
  clkstctrl: {
    offset: 0,
    reset: FORCED_WAKE_UP,
    writable: clkstctrl.clktrctrl.mask,
    fields: clkstctrl,
    standIn: "every CLKACTIVITY bit is set unless sleep is forced, and that stops no module",
  },
});

/** A module's clock, as inspection shows it. */
export interface ModuleClockInfo {
  readonly module: string;
  /** Where its CLKCTRL is. */
  readonly address: number;
  readonly on: boolean;
  /** Whether software cannot turn it off: it sleeps with its clock domain only. */
  readonly fixed: boolean;
}

/** A module's clock, as the module feels it. */
export class ModuleClock {
  /** Called after each change. */
  readonly listeners = new Listeners<[]>();
  readonly spec: ClockSpec;
  /** The devices that it clocks. */
  readonly names: readonly string[];
  readonly state: { domainAsleep: boolean; oscillatorOff: boolean; readyAt: number };
  control = { clkctrl: 0 };
  selector: { clksel: number } | undefined;

  constructor(spec: ClockSpec, names: readonly string[], state: ModuleClock["state"]) {
    this.spec = spec;
    this.names = names;
    this.state = state;
  }

  get on(): boolean {
    return clkctrl.modulemode.get(this.control.clkctrl) === this.spec.mode &&
      !this.state.domainAsleep;
  }

  /** The value of the field that selects the source. */
  get selection(): number {
    return this.selector?.clksel ?? clkctrl.clksel.get(this.control.clkctrl);
  }

  get source(): ClockSource | undefined {
    return this.spec.selector?.sources[this.selection];
  }

  changed(): void {
    this.listeners.call();
  }
}

/** A clock manager. It clocks the modelled modules, and refuses accesses to those that are off. */
export class Prcm extends Device {
  override readonly standIns: readonly string[] = [
    "only CLKCTRL, CLKSEL and CLKSTCTRL for the modelled modules exist, and all clocks start on",
    "a module is ready 2 µs after its clock is turned on, or after one poll of IDLEST",
  ];
  readonly #clocks = new Map<number, ModuleClock>();
  readonly #l3: L3 | undefined;

  constructor(context: DeviceContext) {
    super(context);
    this.#l3 = interconnectOf(context);
    const modules = modulesOf(this.node.tree).flatMap((node) => {
      const spec = clockOf(node);
      if (spec?.manager !== this.node) return [];
      return { node, spec, name: context.busOf(node).initiator.name };
    });
    for (const sharers of groupBy(modules, ({ spec }) => spec.address).values()) {
      const clock = this.#add(sharers[0].spec, sharers.map(({ name }) => name));
      for (const { node, name } of sharers) {
        context.addGate(node, (access, from) => this.#admit(clock, name, access, from));
      }
    }
    const mpu = mpuClockOf(this.node);
    if (mpu) this.#add(mpu, ["mpu"]);
    const [window] = windowsOf(this.node);
    for (const [name, offset] of Object.entries(domains[context.compatible])) {
      if (offset < window?.size) this.#addDomain(name, window.address + offset);
    }
  }

  /** The clocks that it controls. */
  clocks(): ModuleClockInfo[] {
    return [...this.#clocks.values()].flatMap(({ names, on, spec: { address, fixed } }) =>
      names.map((module) => ({ module, address, on, fixed }))
    );
  }

  /** Turns a module's clock on or off behind its driver's back, as power management might. */
  setClock(module: string, on: boolean): void {
    const all = [...this.#clocks.values()];
    const clock = all.find(({ names }) => names.includes(module));
    if (!clock) {
      throw unknownName(`module of ${this.name}`, String(module), all.flatMap((it) => it.names));
    }
    const { spec, state, control } = clock;
    const mode = on ? spec.mode : moduleModes.disabled;
    if (spec.fixed) state.domainAsleep = !on;
    else control.clkctrl = clkctrl.modulemode.put(mode, control.clkctrl);
    state.readyAt = 0;
    clock.changed();
  }

  /** @internal */
  clockAt(address: number): ModuleClock {
    return this.#clocks.get(address)!;
  }

  /** @internal Stops or starts the main oscillator, as deep sleep does. */
  setOscillator(on: boolean): void {
    for (const clock of this.#clocks.values()) {
      clock.state.oscillatorOff = !on;
      clock.changed();
    }
  }

  #add(spec: ClockSpec, names: readonly string[]): ModuleClock {
    const [name] = names;
    const initial = { domainAsleep: false, oscillatorOff: false, readyAt: 0 };
    const clock = new ModuleClock(spec, names, this.keep(initial, name));
    const sources = spec.selector?.sources ?? [];
    const clkselAt = clkselAddressOf(spec);
    const selects = sources.length > 1 && clkselAt === undefined;
    const writable = (spec.fixed ? 0 : clkctrl.modulemode.mask) |
      (selects ? (sources.length > 2 ? clkctrl.clksel.mask : clkctrl.clksel.put(1)) : 0);
    const layout = registers({
      clkctrl: { offset: 0, reset: spec.mode, writable, fields: clkctrl },
    });
    clock.control = this.map(layout, {
      at: spec.address,
      name,
      hooks: {
        clkctrl: {
          value: () => clkctrl.idlest.put(this.#idleState(clock), clock.control.clkctrl),
          // Accesses take no time here, so a poll stands for the time that it would take.
          onRead: () => {
            clock.state.readyAt = 0;
          },
          onWrite: (_, { previous, from }) => this.#written(clock, previous, from),
        },
      },
    });
    if (clkselAt !== undefined) {
      const reset = sources.findIndex((source) => source.name === "sys");
      const clksel = { offset: 0, reset, writable: sources.length > 4 ? 7 : 3 };
      clock.selector = this.map(registers({ clksel }), {
        at: clkselAt,
        name: `${name}_fck`,
        onChange: () => clock.changed(),
      });
    }
    this.#clocks.set(spec.address, clock);
    return clock;
  }

  /** Drivers wake a module's domain first, and some then wait for its clocks to show activity. */
  #addDomain(name: string, at: number): void {
    if (this.#clocks.has(at)) return;
    const value = (): number =>
      regs.clkstctrl + (regs.clkstctrl === FORCED_SLEEP ? 0 : clkstctrl.clkactivity.mask >>> 0);
    const regs: { clkstctrl: number } = this.map(domain, {
      at,
      name: `${name}_domain`,
      hooks: { clkstctrl: { value } },
    });
  }

  #written(clock: ModuleClock, previous: number, from: Initiator): void {
    const { mode } = clock.spec;
    const written = clkctrl.modulemode.get(clock.control.clkctrl);
    if (written === mode && clkctrl.modulemode.get(previous) !== mode) {
      clock.state.readyAt = this.machine.now + this.latency(WAKE_UP_TIME);
    } else if (written !== mode && written !== moduleModes.disabled) {
      this.report(rules.wrongMode, { module: clock.names[0], written, mode }, from);
    }
    clock.changed();
  }

  #idleState({ on, state }: ModuleClock): number {
    if (!on) return idleStates.disabled;
    return this.machine.now < state.readyAt ? idleStates.transition : idleStates.functional;
  }

  #admit(clock: ModuleClock, module: string, access: Access, from: Initiator): boolean {
    if (this.#idleState(clock) === idleStates.functional) return true;
    const { address, mode, fixed } = clock.spec;
    const details = { ...access, module, clkctrl: address, mode, fixed };
    this.report(clock.on ? rules.notReady : rules.clockOff, details, from);
    this.#l3?.refuse(access, from);
    return false;
  }
}

/** The clock of a model's module, if the tree gives it one. */
export function moduleClockOf(context: DeviceContext, node: TreeNode): ModuleClock | undefined {
  const spec = clockOf(node);
  return spec && context.modelOf(spec.manager, Prcm).clockAt(spec.address);
}
