import { Component } from "../../../../../engine/component.ts";
import { formatRate, nameOf } from "../../../../../engine/support/format.ts";
import type { Machine } from "../../../../../engine/machine.ts";
import type { Clock, SciChip } from "../layout/chip.ts";
import { clockStates, type SciClockState } from "../layout/messages.ts";
import { rules } from "../rules.ts";
import type { Devices } from "./devices.ts";
import { Nack } from "./nack.ts";

/** One clock input of one device. */
export interface ClockRef {
  readonly device: number;
  readonly clock: number;
}

/** A clock as the firmware has it. */
export interface SciClockInfo {
  readonly device: string;
  readonly id: number;
  readonly name: string;
  readonly state: SciClockState;
  readonly running: boolean;
  readonly rate: number;
  /** For a multiplexer, its present input and all of them, by name. */
  readonly parent: string | null;
  readonly parents: readonly string[];
}

/** In hertz. */
export interface RateRange {
  readonly min: bigint;
  readonly target: bigint;
  readonly max: bigint;
}

interface Setting extends ClockRef {
  readonly state: number;
  readonly allowsChange: boolean;
  /** A position among its parents. */
  readonly input: number;
}

const keyOf = ({ device, clock }: ClockRef): string => `${device}.${clock}`;

/** The clocks at the devices' inputs. What lies before them is the firmware's own business. */
export class Clocks extends Component {
  readonly #state = this.keep({
    settings: new Map<string, Setting>(),
    rates: new Map<string, number>(),
  });
  readonly #devices: Devices;
  readonly #chip: SciChip;

  constructor(machine: Machine, name: string, devices: Devices) {
    super(machine, name, `${name}/clocks`);
    this.#devices = devices;
    this.#chip = devices.chip;
  }

  reset(): void {
    this.#state.settings.clear();
    this.#state.rates.clear();
  }

  setState(ref: ClockRef, state: number, allowsChange: boolean): void {
    const setting = this.#setting(ref);
    if (state > clockStates.on) throw new Nack(rules.badArgument, `there is no state ${state}`);
    this.#state.settings.set(keyOf(ref), { ...setting, state, allowsChange });
  }

  stateOf(ref: ClockRef): number {
    return this.#setting(ref).state;
  }

  isRunning(ref: ClockRef): boolean {
    const state = this.stateOf(ref);
    return state === clockStates.auto ? this.#devices.isOn(ref.device) : state === clockStates.on;
  }

  setParent(ref: ClockRef, parent: number): void {
    const parents = this.#multiplexed(ref);
    if (!parents.includes(parent)) {
      const choice = `${parents[0]} to ${parents.at(-1)}`;
      throw new Nack(
        rules.badArgument,
        `the parents of ${this.#titleOf(ref)} have the ids ${choice}`,
      );
    }
    this.#state.settings.set(keyOf(ref), { ...this.#setting(ref), input: parents.indexOf(parent) });
  }

  parentsOf(ref: ClockRef): readonly number[] {
    const clock = this.#clockAt(ref);
    return "parents" in clock ? clock.parents : [];
  }

  parentOf(ref: ClockRef): number {
    return this.#multiplexed(ref)[this.#setting(ref).input];
  }

  rateOf(ref: ClockRef): number {
    const { source, divider } = this.#feedOf(ref);
    return Math.floor(
      (this.#state.rates.get(source) ?? this.#chip.facts.sources[source].rate) / divider,
    );
  }

  /** The rate within the range that is nearest to its target, with the present parent. */
  bestRate(ref: ClockRef, wanted: RateRange): number {
    const { source, divider } = this.#feedOf(ref);
    const min = Number(wanted.min);
    const target = Number(wanted.target);
    const max = Number(wanted.max);
    const { rate, range = { min: rate, max: rate, step: 1 } } = this.#chip.facts.sources[source];
    const step = range.step * divider;
    const low = Math.max(range.min, Math.ceil(min * divider / step) * step);
    const high = Math.min(range.max, Math.floor(max * divider / step) * step);
    const nearest = Math.round(target * divider / step) * step;
    if (low <= high) return Math.floor(Math.min(Math.max(nearest, low), high) / divider);
    const slowest = formatRate(range.min / divider | 0);
    const fastest = formatRate(range.max / divider | 0);
    const reach = slowest === fastest
      ? `is fixed at ${slowest}`
      : `goes from ${slowest} to ${fastest} in steps of ${formatRate(range.step)}`;
    throw new Nack(rules.rateUnreachable, `${this.#titleOf(ref)} ${reach}`);
  }

  setRate(ref: ClockRef, wanted: RateRange): void {
    const rate = this.bestRate(ref, wanted);
    if (rate === this.rateOf(ref)) return;
    const { source, divider } = this.#feedOf(ref);
    // Only a clock that a host has set can be without the flag.
    const pinned = [...this.#state.settings.values()].find((other) =>
      !other.allowsChange && this.isRunning(other) && this.#feedOf(other).source === source
    );
    if (pinned) {
      throw new Nack(
        rules.clockRunning,
        `${this.#titleOf(pinned)} runs, and allows no change of rate`,
      );
    }
    this.#state.rates.set(source, rate * divider);
  }

  inspect(device: number): SciClockInfo[] {
    return this.#chip.devices.get(device)!.clocks.flatMap((clock, id) => {
      if (!clock) return [];
      const ref = { device, clock: id };
      const parents = this.parentsOf(ref).map((parent) => this.#chip.clockName(device, parent));
      return {
        device: this.#chip.deviceName(device),
        id,
        name: clock.name,
        state: nameOf(clockStates, this.stateOf(ref)) as SciClockState,
        running: this.isRunning(ref),
        rate: this.rateOf(ref),
        parent: parents[this.#setting(ref).input] ?? null,
        parents,
      };
    });
  }

  #clockAt({ device, clock }: ClockRef): Clock {
    const { name, clocks } = this.#devices.at(device);
    const found = clocks[clock];
    if (!found) throw new Nack(rules.badArgument, `${name} has no clock ${clock}`);
    return found;
  }

  #titleOf({ device, clock }: ClockRef): string {
    return `${this.#chip.deviceName(device)} ${this.#chip.clockName(device, clock)}`;
  }

  #setting(ref: ClockRef): Setting {
    this.#clockAt(ref);
    return this.#state.settings.get(keyOf(ref)) ??
      {
        device: ref.device,
        clock: ref.clock,
        state: clockStates.auto,
        allowsChange: true,
        input: 0,
      };
  }

  #multiplexed(ref: ClockRef): readonly number[] {
    const parents = this.parentsOf(ref);
    if (parents.length > 0) return parents;
    throw new Nack(rules.badArgument, `${this.#titleOf(ref)} has no choice of parent`);
  }

  #feedOf(ref: ClockRef): { source: string; divider: number } {
    const clock = this.#clockAt(ref);
    return "source" in clock ? clock : this.#feedOf({ ...ref, clock: this.parentOf(ref) });
  }
}
