// A PDSP of the queue manager subsystem, as Linux's knav_qmss_queue.c and TI's qmss_drv.c start it.
import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { RegisterAccessInfo, RegisterValues } from "../../../../engine/registers/layout.ts";
import { unknownName } from "../../../../engine/support/suggest.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { Device } from "../../../../platform/device.ts";
import { Chains } from "../pktdma/chains.ts";
import type { Queues } from "../qmss/queues.ts";
import type { PdspSpec } from "../qmss/tree.ts";
import { Clusters } from "../qos/clusters.ts";
import { QosFirmware, type QosInfo } from "../qos/firmware.ts";
import { Scheduler } from "../qos/scheduler.ts";
import { Accumulator, type AccumulatorInfo } from "./accumulator.ts";
import type { Firmware, Processor } from "./firmware.ts";
import type { Intd } from "./intd.ts";
import {
  firmwareOfImage,
  FIRMWARES,
  memoryRegisters,
  pdspControl,
  type PdspFirmware,
  pdspRegisters,
} from "./layout.ts";
import { rules } from "./rules.ts";

/** Stand-ins: for a firmware to start, and to carry out a command, in nanoseconds. */
const START = 2000;
const COMMAND = 1000;

/** A PDSP, as inspection shows it. */
export interface PdspInfo {
  readonly id: number;
  /** `lost` is enabled, but not in any firmware. */
  readonly state: "stopped" | "starting" | "running" | "stalled" | "lost";
  /** The firmware that has started, if any. */
  readonly firmware: PdspFirmware | null;
  readonly accumulator: AccumulatorInfo | null;
  readonly qos: QosInfo | null;
}

interface State {
  /** What an image that is neither our driver's nor TI's stands for. */
  chosen: PdspFirmware;
  loaded: boolean;
  /** Where execution is: at address 0, in a firmware, or somewhere that makes no sense. */
  at: "start" | "nowhere" | PdspFirmware;
  stalled: boolean;
  scheduled: boolean;
}

/** A small processor beside the queue managers. No instruction runs: its firmwares are modelled. */
export class Pdsp extends Device {
  /** Its id in the tree. */
  readonly id: number;
  readonly #by: Initiator;
  readonly #buffer: number;
  readonly #regs: RegisterValues<typeof pdspRegisters>;
  readonly #iram: Uint32Array;
  readonly #ram: Uint32Array;
  readonly #state: State;
  readonly #firmwares: Readonly<Record<PdspFirmware, Firmware>>;
  readonly #step = this.event("step", () => this.#proceed());

  /** @internal */
  constructor(context: DeviceContext, spec: PdspSpec, queues: Queues, intd: Intd) {
    super({ ...context, node: spec.node });
    const { machine, bus } = this;
    const name = `pdsp${spec.id}`;
    const by = this.#by = { name, kind: "pdsp", translate: undefined };
    this.id = spec.id;
    this.#buffer = spec.ram.address;
    this.#state = this.keep<State>(
      { chosen: spec.firmware, loaded: false, at: "start", stalled: false, scheduled: false },
    );
    const control = {
      value: (): number => pdspControl.running.put(Number(this.#enabled), this.#regs.control),
      onWrite: (word: number, access: RegisterAccessInfo): void => this.#control(word, access),
    };
    this.#regs = this.map(pdspRegisters, { at: spec.control, name, hooks: { control } });
    this.#iram = this.map(memoryRegisters(spec.iram.size), {
      at: spec.iram.address,
      name: `${name}.iram`,
      hooks: { word: { onWrite: (_, access) => this.#load(access) } },
    }).word;
    const ram = this.#ram = this.map(memoryRegisters(spec.ram.size), {
      at: spec.ram.address,
      name: `${name}.ram`,
      hooks: { word: { onWrite: (_, access) => this.#wrote(access) } },
    }).word;
    const chains = new Chains(machine, bus, queues, by);
    const executing = (): Firmware | undefined => this.#executing;
    const processor: Processor = {
      machine,
      device: this.name,
      by,
      bus,
      queues,
      chains,
      intd,
      ram,
      executing,
    };
    const accumulator = new Accumulator(processor);
    this.#firmwares = {
      "acc48": accumulator,
      "acc32": accumulator,
      "acc16": accumulator,
      "qos": new Clusters(processor),
      "qos-scheduler": new Scheduler(processor),
    };
  }

  /** Chooses what runs after the next load and start, if the image is not a known one. */
  choose(firmware: PdspFirmware): void {
    if (!FIRMWARES.includes(firmware)) throw unknownName("firmware", String(firmware), FIRMWARES);
    this.#state.chosen = firmware;
  }

  /** A fault: the firmware stops where it is, until it is released. */
  override stall(stalled = true): void {
    this.#state.stalled = Boolean(stalled);
    this.#resume();
  }

  /** A fault: the firmware starts afresh, with none of its settings. */
  override restart(): void {
    if (!this.#firmware) return;
    this.#leave("start");
    this.#resume();
  }

  /** What it runs, and the state of that, with no side effect. */
  inspect(): PdspInfo {
    const { at } = this.#state;
    const firmware = this.#firmware;
    return {
      id: this.id,
      state: this.#condition,
      firmware: at === "start" || at === "nowhere" ? null : at,
      accumulator: firmware instanceof Accumulator ? firmware.inspect() : null,
      qos: firmware instanceof QosFirmware ? firmware.inspect() : null,
    };
  }

  override diagnose(): void {
    const state = this.#condition;
    if (state === "running" || state === "starting") return;
    const firmware = this.#firmware;
    const backlog = firmware?.backlog() ?? 0;
    const commanded = (firmware ? firmware.command.get(this.#ram[0]) : this.#ram[0]) !== 0;
    if (!commanded && backlog === 0) return;
    const waiting = backlog === 1 ? "a descriptor waits" : `${backlog} descriptors wait`;
    const work = commanded ? "a command waits" : waiting;
    const described = state === "lost" ? "running no firmware" : state;
    this.report(rules.notRunning, { pdsp: this.#by.name, state: described, work });
  }

  get #enabled(): boolean {
    return pdspControl.enable.get(this.#regs.control) === 1;
  }

  get #condition(): PdspInfo["state"] {
    const { at, stalled } = this.#state;
    if (!this.#enabled) return "stopped";
    if (at === "nowhere") return "lost";
    return stalled ? "stalled" : at === "start" ? "starting" : "running";
  }

  get #firmware(): Firmware | undefined {
    const { at } = this.#state;
    return at === "start" || at === "nowhere" ? undefined : this.#firmwares[at];
  }

  get #executing(): Firmware | undefined {
    return this.#enabled && !this.#state.stalled ? this.#firmware : undefined;
  }

  #control(word: number, { previous, from }: RegisterAccessInfo): void {
    const state = this.#state;
    const reset = pdspControl.notReset.get(word) === 0;
    const entry = pdspControl.start.get(word);
    if (reset) this.#leave(entry === 0 ? "start" : "nowhere");
    if (!this.#enabled || (!reset && pdspControl.enable.get(previous) === 1)) return;
    if (!state.loaded) this.#leave("nowhere");
    if (state.at !== "nowhere") return this.#resume();
    const problem = !state.loaded
      ? "with nothing in its instruction RAM"
      : entry === 0
      ? "after a new image was loaded, without a reset"
      : `at the address ${entry}`;
    this.report(rules.badStart, { pdsp: this.#by.name, problem }, from);
  }

  #leave(at: "start" | "nowhere"): void {
    this.#firmware?.reset();
    this.#step.cancel();
    Object.assign(this.#state, { at, scheduled: false });
  }

  #load({ index, previous, from }: RegisterAccessInfo): void {
    if (this.#enabled) {
      this.#iram[index] = previous;
      return this.report(rules.loadWhileRunning, { pdsp: this.#by.name }, from);
    }
    this.#state.loaded = true;
    if (this.#firmware) this.#leave("nowhere");
  }

  #wrote({ index, previous, from }: RegisterAccessInfo): void {
    const firmware = this.#enabled ? this.#firmware : undefined;
    const first = index === 0 ? previous : this.#ram[0];
    const starting = this.#condition === "starting" && index === 0;
    const command = starting ? first & 0xff : firmware?.command.get(first) ?? 0;
    if (command !== 0 && (starting || firmware?.isParameter(index))) {
      const details = { pdsp: this.#by.name, offset: 4 * index, command, address: this.#buffer };
      this.report(rules.commandWhileBusy, details, from);
    }
    firmware?.wrote(index, from);
    if (index === 0) this.#schedule();
  }

  #resume(): void {
    this.#schedule();
    this.#executing?.wake();
  }

  #schedule(): void {
    const starting = this.#condition === "starting";
    if (this.#state.scheduled || !(starting || this.#executing?.command.get(this.#ram[0]))) return;
    this.#state.scheduled = true;
    this.#step.after(this.latency(starting ? START : COMMAND));
  }

  #proceed(): void {
    const state = this.#state;
    state.scheduled = false;
    if (this.#condition === "starting") {
      const build = state.at = firmwareOfImage(this.#iram) ?? state.chosen;
      this.#firmware!.start(build);
      this.#ram[0] = 0;
      return;
    }
    const firmware = this.#executing;
    const command = this.#ram[0];
    const refusal = firmware?.command.get(command) ? firmware.execute() : undefined;
    if (refusal) this.report(rules.refused, { pdsp: this.#by.name, command, ...refusal });
  }
}
