import { type Blocking, blocking } from "../../../../engine/time/blocking.ts";
import { SocError } from "../../../../engine/support/errors.ts";
import { Listeners } from "../../../../engine/support/listeners.ts";
import type { DriverContext } from "../../../../platform/binding.ts";
import { Driver } from "../../../../platform/driver.ts";
import { HspDriver } from "../../hsp/driver.ts";
import { ping, thermal } from "../layout/abi.ts";
import { AREA, wiringOf } from "../layout/channels.ts";
import { type BpmpChip, chipOf, nameOrId } from "../layout/chips.ts";
import {
  bpmpErrors,
  buildFrame,
  checkReply,
  flags,
  mrqCode,
  type MrqReply,
  readFrame,
} from "../layout/frame.ts";

import { BasicCalls } from "./basics.ts";
import { Client } from "./client.ts";
import { ClockCalls } from "./clocks.ts";
import { DebugfsCalls } from "./debugfs.ts";
import { FrequencyCalls } from "./frequencies.ts";
import { I2cCalls } from "./i2c.ts";
import { Link, type TransferOptions } from "./link.ts";
import { ModuleCalls } from "./modules.ts";
import { PowerCalls } from "./power.ts";
import { ResetCalls } from "./resets.ts";
import { ThermalCalls } from "./thermal.ts";
import { TraceCalls } from "./trace.ts";
import { UphyCalls } from "./uphy.ts";

/** Answers a request from the BPMP. It runs in interrupt context, so it cannot block. */
export type RequestHandler = (payload: Uint8Array) => Partial<MrqReply> | void;

/**
 * The host's BPMP driver, with Linux's choice of channels. Each call runs virtual time until its
 * reply is there, and has a non-blocking twin under `start`.
 */
export class BpmpDriver extends Driver {
  readonly chip: BpmpChip;
  readonly start: BasicCalls;
  readonly clocks: Blocking<ClockCalls>;
  readonly resets: Blocking<ResetCalls>;
  readonly power: Blocking<PowerCalls>;
  readonly thermal: Blocking<ThermalCalls>;
  readonly i2c: Blocking<I2cCalls>;
  readonly debugfs: Blocking<DebugfsCalls>;
  readonly frequencies: Blocking<FrequencyCalls>;
  readonly uphy: Blocking<UphyCalls>;
  readonly modules: Blocking<ModuleCalls>;
  readonly trace: Blocking<TraceCalls>;
  readonly #hsp: HspDriver;
  readonly #link: Link;
  /** The latest for an MRQ answers. */
  readonly #handlers = new Set<{ mrq: number; handler: RequestHandler }>();
  readonly #tripHandlers = new Listeners<[zone: string]>();

  /** @internal */
  constructor(context: DriverContext) {
    super(context);
    const { machine, node } = context;
    const wiring = wiringOf(node, AREA);
    this.chip = chipOf(node);
    this.#hsp = context.driverOf(wiring.hsp, HspDriver);
    this.#link = new Link(machine, this.name, wiring, this.#hsp);
    const client = new Client(machine, node, this.chip, this.#link);
    this.start = new BasicCalls(client, this.#link);
    this.clocks = blocking(machine, new ClockCalls(client));
    this.resets = blocking(machine, new ResetCalls(client));
    this.power = blocking(machine, new PowerCalls(client));
    this.thermal = blocking(machine, new ThermalCalls(client));
    this.i2c = blocking(machine, new I2cCalls(client));
    this.debugfs = blocking(machine, new DebugfsCalls(client));
    this.frequencies = blocking(machine, new FrequencyCalls(client));
    this.uphy = blocking(machine, new UphyCalls(client));
    this.modules = blocking(machine, new ModuleCalls(client));
    this.trace = blocking(machine, new TraceCalls(client));
  }

  /** @internal */
  override probe(): void {
    this.onRequest(ping.mrq, (payload) => {
      const { challenge } = ping.request.decode(payload);
      return { data: ping.response.encode({ reply: (challenge << 1) >>> 0 }) };
    });
    this.onRequest(thermal.hostTripReached.mrq, (payload) => {
      if (!thermal.hostTripReached.matches(payload)) return { err: bpmpErrors.EINVAL };
      const { zone } = thermal.hostTripReached.request.decode(payload);
      this.#tripHandlers.call(nameOrId(this.chip.zones, zone));
    });
    this.#hsp.onRing("bpmp", () => {
      if (this.#link.state.suspended) return;
      this.#link.service();
      this.#answer();
    }, { owner: this.name });
    this.resetChannels();
  }

  /** Whether requests carry Tegra234's CRC header. */
  get crc(): boolean {
    return this.#link.state.crc;
  }

  set crc(on: boolean) {
    if (on && this.chip.name !== "tegra234") throw new SocError("only Tegra234 has the CRC");
    this.#link.state.crc = on;
  }

  /** Sends any MRQ. An error in the reply is returned, not thrown. */
  transfer(mrq: string | number, payload?: Uint8Array, options?: TransferOptions): MrqReply {
    return this.machine.block(() => this.start.transfer(mrq, payload, options));
  }

  /** MRQ_PING, on the atomic channel. The reply is the challenge shifted left by one. */
  ping(challenge: number, options?: TransferOptions): number {
    return this.machine.block(() => this.start.ping(challenge, options));
  }

  /** MRQ_THREADED_PING, on a threaded channel. */
  threadedPing(challenge: number, options?: TransferOptions): number {
    return this.machine.block(() => this.start.threadedPing(challenge, options));
  }

  /** The firmware's tag by MRQ_QUERY_TAG, which writes it to host memory. */
  queryTag(): string {
    return this.machine.block(() => this.start.queryTag());
  }

  /** The firmware's tag by MRQ_QUERY_FW_TAG. */
  queryFirmwareTag(): string {
    return this.machine.block(() => this.start.queryFirmwareTag());
  }

  /** MRQ_QUERY_ABI: whether the firmware has an MRQ. */
  supports(mrq: string | number): boolean {
    return this.machine.block(() => this.start.supports(mrq));
  }

  /** MRQ_ABI_RATCHET: offers a version of the ABI, and returns the firmware's. */
  abiRatchet(ratchet?: number): number {
    return this.machine.block(() => this.start.abiRatchet(ratchet));
  }

  /** Shakes hands anew on one of its channels, or on all. Requests under way there fail. */
  resetChannels(channel?: number): void {
    this.machine.block(() => this.start.resetChannels(channel));
  }

  /** Refuses requests, and ignores the doorbell, until `resume`. */
  suspend(): void {
    this.#link.state.suspended = true;
  }

  /** Takes requests again, after a new handshake. */
  resume(): void {
    this.machine.block(() => this.start.resume());
  }

  /** Answers an MRQ from the BPMP, in place of any earlier handler. Returns a function to stop. */
  onRequest(mrq: string | number, handler: RequestHandler): () => void {
    const entry = { mrq: mrqCode(mrq), handler };
    this.#handlers.add(entry);
    return () => {
      this.#handlers.delete(entry);
    };
  }

  /** Calls `handler` with a zone's name when it reaches its trip. Returns a function to stop. */
  onThermalTrip(handler: (zone: string) => void): () => void {
    return this.#tripHandlers.add(handler);
  }

  #answer(): void {
    const { incoming } = this.#link;
    const request = incoming.receive();
    if (!request) return;
    const { code, flags: word, payload } = readFrame(request);
    const handler = [...this.#handlers].findLast(({ mrq }) => mrq === code >>> 0)?.handler;
    // Linux's answer to an MRQ that it has no handler for. It also stands if a handler throws.
    let reply = checkReply({ err: bpmpErrors.EINVAL });
    try {
      if (handler) reply = checkReply(handler(payload) ?? {});
    } finally {
      if (flags.ack.get(word)) incoming.send(buildFrame(reply.err, 0, reply.data));
    }
  }
}
