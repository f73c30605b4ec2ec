// What the system controller's state means for one core, and for the memories that it powers.
import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { Ram } from "../../../../engine/bus/ram.ts";
import { Component } from "../../../../engine/component.ts";
import type { Machine } from "../../../../engine/machine.ts";
import type { K3SciFirmware, SciProcessorInfo } from "../sci/firmware.ts";
import { config } from "../sci/layout.ts";
import { rules } from "./rules.ts";
import { type CoreSpec, isJoined } from "./tree.ts";

/** The inputs of a core. */
export interface CoreLines {
  readonly reset: boolean;
  readonly halt: boolean;
  readonly clock: boolean;
}

export class CorePower extends Component {
  readonly #spec: CoreSpec;
  readonly #firmware: K3SciFirmware;
  readonly #master: Initiator;
  readonly #memories = new Map<string, Ram>();
  readonly #state = this.keep({
    powered: false,
    /** Whether a halt or a local reset holds it. */
    restrained: false,
    /** Whether the last of those was lifted while it had no power. */
    awaitsPower: false,
    lines: { reset: true, halt: false, clock: false } as CoreLines,
  });
  /** They end the watch for writes to memories that are off. */
  #unwatch: (() => void)[] = [];

  constructor(machine: Machine, master: Initiator, spec: CoreSpec, firmware: K3SciFirmware) {
    super(machine, master.name, `${master.name}/power`);
    this.#spec = spec;
    this.#firmware = firmware;
    this.#master = master;
    for (const { name, address, size } of spec.memories) {
      machine.addRam(`${this.name}.${name}`, address, size);
      this.#memories.set(name, machine.internals.memories.get(`${this.name}.${name}`)!);
    }
    this.restored();
  }

  get lines(): CoreLines {
    return this.#state.lines;
  }

  get settings(): SciProcessorInfo {
    return this.#firmware.processor(this.#spec.processor.id);
  }

  /** Takes in the system controller's state. */
  follow(): void {
    const state = this.#state;
    const own = this.settings;
    const powered = this.#missingDevice === undefined;
    const restrained = own.halted || own.localReset;
    if (powered && !state.powered) this.#powerOn(own);
    state.awaitsPower = !powered && !restrained && (state.restrained || state.awaitsPower);
    Object.assign(state, { powered, restrained, lines: this.#linesOf(own, powered) });
    this.restored();
  }

  override restored(): void {
    if (this.#state.powered) this.#stopWatching();
    else if (this.#unwatch.length === 0) {
      const details = { core: this.name, id: this.#spec.processor.device };
      this.#unwatch = [...this.#memories].map(([memory, ram]) =>
        ram.watch(0, ram.size, (_at, _size, from) => {
          this.report(rules.memoryOff, { ...details, memory }, from);
        })
      );
    }
  }

  override diagnose(): void {
    const { awaitsPower, lines } = this.#state;
    const { chip, processor: { device, clock } } = this.#spec;
    const core = this.name;
    if (awaitsPower) {
      const id = this.#missingDevice!;
      this.report(rules.notPowered, { core, id, device: chip.sci.deviceName(id) });
    }
    if (!lines.reset && !lines.halt && !lines.clock) {
      this.report(rules.noClock, { core, device, clock });
    }
    const [first] = this.#cluster;
    if (!lines.reset && !first.powered) {
      this.report(rules.poweredFirst, { core, first: first.name });
    }
  }

  override notes(): string[] {
    const { powered, lines } = this.#state;
    if (!powered || !lines.halt || lines.reset) return [];
    return [`${this.name} is on, but halted until PROC_SET_CONTROL clears bit 0`];
  }

  get #cluster(): SciProcessorInfo[] {
    return this.#spec.cluster.map(({ id }) => this.#firmware.processor(id));
  }

  /** A device that it needs, and that is off. */
  get #missingDevice(): number | undefined {
    const { processor, clusterDevice } = this.#spec;
    return [processor.device, clusterDevice]
      .find((id) => id !== undefined && !this.#firmware.power.isOn(id));
  }

  /** Outside split mode the first core does all the work. In lock-step it needs the second too. */
  #linesOf(own: SciProcessorInfo, powered: boolean): CoreLines {
    const cluster = this.#cluster;
    const [first] = cluster;
    const isAbsorbed = first.id !== own.id && isJoined(first.config);
    const together = config.lockStep.get(first.config) ? cluster : [own];
    return {
      reset: !powered || isAbsorbed || together.some((it) => it.localReset || !it.powered),
      halt: this.#spec.variant.kind === "r5f" && together.some(({ halted }) => halted),
      clock: own.clocked,
    };
  }

  #powerOn({ config: flags }: SciProcessorInfo): void {
    this.#stopWatching();
    if (config.keepMemory.get(flags)) return;
    for (const ram of this.#memories.values()) {
      ram.copyIn(0, new Uint8Array(ram.size), 0, ram.size, this.#master);
    }
  }

  #stopWatching(): void {
    for (const unwatch of this.#unwatch.splice(0)) unwatch();
  }
}
