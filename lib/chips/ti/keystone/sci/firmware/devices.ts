import { Component } from "../../../../../engine/component.ts";
import { nameOf } from "../../../../../engine/support/format.ts";
import type { Machine } from "../../../../../engine/machine.ts";
import type { ChipDevice, SciChip } from "../layout/chip.ts";
import { deviceStates, type SciDeviceState } from "../layout/messages.ts";
import { rules } from "../rules.ts";
import { Nack } from "./nack.ts";

/** A device as the firmware has it. */
export interface SciDeviceInfo {
  readonly id: number;
  readonly name: string;
  /** The most that any host asks for. */
  readonly state: SciDeviceState;
  /** The hosts that keep it on, or in retention. */
  readonly hosts: readonly number[];
  readonly exclusive: boolean;
  readonly resets: number;
  readonly contextLosses: number;
}

interface DeviceRecord {
  /** What each host asks for, if that is more than `off`. */
  wanted: Map<number, number>;
  /** Set while it is on since boot, and no host has set its state. */
  leftOn?: boolean;
  exclusive: boolean;
  resets: number;
  contextLosses: number;
}

const unused = (): DeviceRecord => (
  { wanted: new Map(), exclusive: false, resets: 0, contextLosses: 0 }
);
const UNUSED: Readonly<DeviceRecord> = unused();

/** The power states and resets of the chip's devices. */
export class Devices extends Component {
  readonly chip: SciChip;
  readonly #state = this.keep({ records: new Map<number, DeviceRecord>() });

  constructor(machine: Machine, name: string, chip: SciChip) {
    super(machine, name, `${name}/devices`);
    this.chip = chip;
  }

  /** Refuses an id that the chip lacks. */
  at(id: number): ChipDevice {
    const device = this.chip.devices.get(id);
    if (!device) throw new Nack(rules.badArgument, `there is no device ${id}`);
    return device;
  }

  /** Forgets all requests, but that these devices are on: for `host`, or else for nobody. */
  reset(host: number | undefined, on: readonly number[]): void {
    this.#state.records.clear();
    for (const id of on) {
      if (host === undefined) this.#change(id).leftOn = true;
      else this.#change(id).wanted.set(host, deviceStates.on);
    }
  }

  isOn(id: number): boolean {
    return this.#level(id) === deviceStates.on;
  }

  setState(host: number, id: number, state: number, exclusive: boolean): void {
    const { name } = this.at(id);
    if (state > deviceStates.on) throw new Nack(rules.badArgument, `there is no state ${state}`);
    const record = this.#change(id);
    const other = [...record.wanted.keys()].find((user) => user !== host);
    if (state !== deviceStates.off && other !== undefined && (exclusive || record.exclusive)) {
      const how = record.exclusive ? "holds" : "uses";
      throw new Nack(rules.deviceClaimed, `host ${other} ${how} ${name}`);
    }
    const hadContext = this.#level(id) !== deviceStates.off;
    delete record.leftOn;
    if (state === deviceStates.off) record.wanted.delete(host);
    else record.wanted.set(host, state);
    if (other === undefined) record.exclusive = exclusive && state !== deviceStates.off;
    if (hadContext && this.#level(id) === deviceStates.off) record.contextLosses++;
  }

  setResets(host: number, id: number, resets: number): void {
    const { name } = this.at(id);
    const record = this.#change(id);
    if (record.exclusive && !record.wanted.has(host)) {
      throw new Nack(rules.deviceClaimed, `host ${[...record.wanted.keys()]} holds ${name}`);
    }
    record.resets = resets;
  }

  /** What `host` has asked for. */
  programmed(host: number, id: number): number {
    return this.#look(id).wanted.get(host) ?? deviceStates.off;
  }

  inspect(id: number): SciDeviceInfo {
    const { name } = this.at(id);
    const { wanted, exclusive, resets, contextLosses } = this.#look(id);
    const state = nameOf(deviceStates, this.#level(id)) as SciDeviceState;
    return { id, name, state, hosts: [...wanted.keys()], exclusive, resets, contextLosses };
  }

  #level(id: number): number {
    const staysOn = this.chip.devices.get(id)?.essential || this.#look(id).leftOn;
    let level: number = staysOn ? deviceStates.on : deviceStates.off;
    for (const wanted of this.#look(id).wanted.values()) level = Math.max(level, wanted);
    return level;
  }

  #look(id: number): Readonly<DeviceRecord> {
    return this.#state.records.get(id) ?? UNUSED;
  }

  #change(id: number): DeviceRecord {
    const { records } = this.#state;
    if (!records.has(id)) records.set(id, unused());
    return records.get(id)!;
  }
}
