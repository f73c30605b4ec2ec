import { checkRange, SocError } from "../../../../../engine/support/errors.ts";
import type { Fields } from "../../../../../engine/registers/fields.ts";
import { nameOf } from "../../../../../engine/support/format.ts";
import type { Pending } from "../../../../../engine/time/pending.ts";
import type { WaitOptions } from "../../../../../engine/time/runner.ts";
import { lookUp } from "../../../../../engine/support/suggest.ts";
import type { SciId } from "../layout/chip.ts";
import * as layout from "../layout/messages.ts";
import { messages, type SciClockState, type SciDeviceState, WIDE_ID } from "../layout/messages.ts";
import type { Link, SciReply, SciTransferOptions } from "./link.ts";

/** The firmware's answer to VERSION. */
export interface SciVersion {
  readonly description: string;
  readonly revision: number;
  /** Of the ABI. */
  readonly major: number;
  readonly minor: number;
}

/** The firmware's answer to GET_DEVICE_STATE. */
export interface SciDeviceStatus {
  /** What this host has asked for. */
  readonly programmed: SciDeviceState;
  readonly current: "off" | "on" | "changing";
  readonly resets: number;
  readonly contextLosses: number;
}

/** The firmware's answer to GET_CLOCK_STATE. */
export interface SciClockStatus {
  readonly programmed: SciClockState;
  readonly ready: boolean;
}

/** The flags of SET_DEVICE_STATE. */
export interface SciDeviceOptions extends WaitOptions {
  /** Fails if another host uses the device, and otherwise keeps the others out. */
  readonly exclusive?: boolean;
  readonly wake?: boolean;
  readonly resetIsolation?: boolean;
}

/** The flags of SET_CLOCK_STATE. */
export interface SciClockOptions extends WaitOptions {
  /** Lets the rate change while the clock runs. As in Linux, it is set unless the state is `on`. */
  readonly allowRateChange?: boolean;
  readonly spreadSpectrum?: boolean;
  readonly inputTermination?: boolean;
}

/** The rates in hertz that will do in place of the one asked for. */
export interface SciRateOptions extends WaitOptions {
  readonly min?: number;
  readonly max?: number;
}

const nothing = (): void => {};

function withFlags<K extends string>(
  all: Fields<K>,
  options: WaitOptions & Partial<Record<NoInfer<K>, boolean>>,
): SciTransferOptions {
  const set = (Object.keys(all) as K[]).filter((name) => options[name]);
  return { timeout: options.timeout, flags: set.reduce((word, name) => word | all[name].mask, 0) };
}

/** The general calls of an `SciDriver`, in their non-blocking form. */
export class SciCalls {
  readonly #link: Link;

  /** @internal */
  constructor(link: Link) {
    this.#link = link;
  }

  transfer(
    type: number,
    payload: Uint8Array = new Uint8Array(0),
    options?: SciTransferOptions,
  ): Pending<SciReply> {
    return this.#link.transfer(type, payload, options);
  }

  version(options?: WaitOptions): Pending<SciVersion> {
    return this.#link.call(messages.version, {}, options);
  }

  resetSystem(options?: WaitOptions): Pending<void> {
    return this.#link.call(messages.sysReset, {}, options).map(nothing);
  }
}

/** The power states and resets of devices. */
export class SciDeviceCalls {
  readonly #link: Link;

  /** @internal */
  constructor(link: Link) {
    this.#link = link;
  }

  setState(device: SciId, state: SciDeviceState, options: SciDeviceOptions = {}): Pending<void> {
    const request = {
      device: this.#link.chip.deviceId(device),
      state: lookUp("state", state, layout.deviceStates),
    };
    return this.#link.call(messages.setDeviceState, request, withFlags(layout.deviceFlags, options))
      .map(nothing);
  }

  status(device: SciId, options?: WaitOptions): Pending<SciDeviceStatus> {
    return this.#link.call(
      messages.getDeviceState,
      { device: this.#link.chip.deviceId(device) },
      options,
    ).map((
      reply,
    ) => ({
      ...reply,
      programmed: nameOf(layout.deviceStates, reply.programmed) as SciDeviceState,
      current: nameOf(layout.deviceConditions, reply.current) as SciDeviceStatus["current"],
    }));
  }

  /** Holds the resets whose bits are set, and releases the others. */
  setResets(device: SciId, resets: number, options?: WaitOptions): Pending<void> {
    return this.#link.call(messages.setDeviceResets, {
      device: this.#link.chip.deviceId(device),
      resets,
    }, options)
      .map(nothing);
  }
}

function split(id: number): [narrow: number, wide: number] {
  return id < WIDE_ID ? [id, 0] : [WIDE_ID, id];
}

function rangeOf(...rates: [number, number, number]): Record<"min" | "target" | "max", bigint> {
  const [min, target, max] = rates
    .map((rate) => BigInt(checkRange("a rate in Hz", rate, 0, Number.MAX_SAFE_INTEGER)));
  if (min > max) throw new SocError(`the lowest rate, ${min} Hz, is above the highest, ${max} Hz`);
  return { min, target, max };
}

/** The clocks of devices. Each is named by its device, and its name or id there. */
export class SciClockCalls {
  readonly #link: Link;

  /** @internal */
  constructor(link: Link) {
    this.#link = link;
  }

  setState(
    device: SciId,
    clock: SciId,
    state: SciClockState,
    options: SciClockOptions = {},
  ): Pending<void> {
    const request = {
      ...this.#clockOf(device, clock),
      state: lookUp("state", state, layout.clockStates),
    };
    const allowRateChange = options.allowRateChange ?? request.state !== layout.clockStates.on;
    const flags = withFlags(layout.clockFlags, { ...options, allowRateChange });
    return this.#link.call(messages.setClockState, request, flags).map(nothing);
  }

  status(device: SciId, clock: SciId, options?: WaitOptions): Pending<SciClockStatus> {
    return this.#link.call(messages.getClockState, this.#clockOf(device, clock), options).map((
      reply,
    ) => ({
      programmed: nameOf(layout.clockStates, reply.programmed) as SciClockState,
      ready: reply.ready === 1,
    }));
  }

  /** A parent is another clock of the same device. */
  setParent(device: SciId, clock: SciId, to: SciId, options?: WaitOptions): Pending<void> {
    const [parent, parent32] = split(this.#link.chip.clockId(device, to));
    const request = { ...this.#clockOf(device, clock), parent, parent32 };
    return this.#link.call(messages.setClockParent, request, options).map(nothing);
  }

  /** The id of a multiplexer's present input. */
  parent(device: SciId, clock: SciId, options?: WaitOptions): Pending<number> {
    return this.#link.call(messages.getClockParent, this.#clockOf(device, clock), options)
      .map(({ parent, parent32 }) => layout.widened(parent, parent32));
  }

  /** More than 1 for a multiplexer. */
  parentCount(device: SciId, clock: SciId, options?: WaitOptions): Pending<number> {
    return this.#link.call(messages.getNumClockParents, this.#clockOf(device, clock), options)
      .map(({ count, count32 }) => layout.widened(count, count32));
  }

  /** In hertz. */
  rate(device: SciId, clock: SciId, options?: WaitOptions): Pending<number> {
    return this.#link.call(messages.getClockFreq, this.#clockOf(device, clock), options)
      .map(({ rate }) => Number(rate));
  }

  /** The nearest rate that the clock could have; by default any will do. */
  roundRate(
    device: SciId,
    clock: SciId,
    to: number,
    options: SciRateOptions = {},
  ): Pending<number> {
    const { min = 0, max = Number.MAX_SAFE_INTEGER } = options;
    const request = { ...this.#clockOf(device, clock), ...rangeOf(min, to, max) };
    return this.#link.call(messages.queryClockFreq, request, options).map(({ rate }) =>
      Number(rate)
    );
  }

  /** Sets the nearest rate; by default, as in Linux, one within a tenth will do. */
  setRate(device: SciId, clock: SciId, to: number, options: SciRateOptions = {}): Pending<void> {
    const tenth = Math.floor(checkRange("a rate in Hz", to, 0, 2 ** 52) / 10);
    const { min = to - tenth, max = to + tenth } = options;
    const request = { ...this.#clockOf(device, clock), ...rangeOf(min, to, max) };
    return this.#link.call(messages.setClockFreq, request, options).map(nothing);
  }

  #clockOf(device: SciId, clock: SciId): { device: number; clock: number; clock32: number } {
    const { chip } = this.#link;
    const [narrow, wide] = split(chip.clockId(device, clock));
    return { device: chip.deviceId(device), clock: narrow, clock32: wide };
  }
}
