// What each message does, as the comments in Linux's ti_sci.h describe it.
import type { Decoded, Members } from "../../../../../engine/registers/wire.ts";
import * as layout from "../layout/messages.ts";
import { type Message, type MessageName, messages, widened } from "../layout/messages.ts";
import type { ClockRef, Clocks } from "./clocks.ts";
import type { Devices } from "./devices.ts";

type Header = ReturnType<typeof layout.header.decode>;

/** Turns what follows a request's header into what follows the reply's. It may throw a `Nack`. */
export type Handler = (body: Uint8Array, header: Header) => Uint8Array;

export function on<Q extends Members, R extends Members>(
  { request, reply }: Message<Q, R>,
  run: (request: Decoded<Q>, header: Header) => Partial<Decoded<R>> | void,
): Handler {
  return (body, header) => reply.encode(run(request.decode(body), header) ?? {});
}

function refOf(request: { device: number; clock: number; clock32: number }): ClockRef {
  return { device: request.device, clock: widened(request.clock, request.clock32) };
}

export function handlersFor(
  devices: Devices,
  clocks: Clocks,
  resetSystem: () => void,
): Readonly<Record<MessageName, Handler>> {
  return {
    version: on(messages.version, () => devices.chip.facts.version),
    sysReset: on(messages.sysReset, resetSystem),
    // `reserved` should be 0, but Linux leaves the last reply's bytes in it.
    setDeviceState: on(messages.setDeviceState, ({ device, state }, { host, flags }) => {
      devices.setState(host, device, state, layout.deviceFlags.exclusive.get(flags) === 1);
    }),
    getDeviceState: on(messages.getDeviceState, ({ device }, { host }) => {
      const { contextLosses, resets } = devices.inspect(device);
      const current = layout.deviceConditions[devices.isOn(device) ? "on" : "off"];
      return { contextLosses, resets, programmed: devices.programmed(host, device), current };
    }),
    setDeviceResets: on(messages.setDeviceResets, ({ device, resets }, { host }) => {
      devices.setResets(host, device, resets);
    }),
    setClockState: on(messages.setClockState, (request, { flags }) => {
      const allowsChange = layout.clockFlags.allowRateChange.get(flags) === 1;
      clocks.setState(refOf(request), request.state, allowsChange);
    }),
    getClockState: on(messages.getClockState, (request) => ({
      programmed: clocks.stateOf(refOf(request)),
      ready: Number(clocks.isRunning(refOf(request))),
    })),
    setClockParent: on(messages.setClockParent, (request) => {
      clocks.setParent(refOf(request), widened(request.parent, request.parent32));
    }),
    getClockParent: on(messages.getClockParent, (request) => ({
      parent: clocks.parentOf(refOf(request)),
    })),
    getNumClockParents: on(messages.getNumClockParents, (request) => ({
      count: clocks.parentsOf(refOf(request)).length || 1,
    })),
    setClockFreq: on(messages.setClockFreq, (request) => clocks.setRate(refOf(request), request)),
    queryClockFreq: on(messages.queryClockFreq, (request) => ({
      rate: BigInt(clocks.bestRate(refOf(request), request)),
    })),
    getClockFreq: on(messages.getClockFreq, (request) => ({
      rate: BigInt(clocks.rateOf(refOf(request))),
    })),
  };
}
