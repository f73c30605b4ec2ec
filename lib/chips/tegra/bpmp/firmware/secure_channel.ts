import type { Bus } from "../../../../engine/bus/bus.ts";
import { Component } from "../../../../engine/component.ts";
import { IvcChannel } from "../../ivc/driver.ts";
import { header } from "../../ivc/layout.ts";
import { type IvcEnd, IvcMonitor } from "../../ivc/model.ts";
import { GEOMETRY, type Queues } from "../layout/channels.ts";
import { describeReply, describeRequest } from "../layout/describe.ts";
import { rules } from "../rules.ts";
import { RequestChannels, type RequestHooks } from "./request_channels.ts";
import type { ServiceContext } from "./service.ts";

/** The monitor's ends. */
const CPU = 0;
const BPMP = 1;

export interface SecureChannelOptions {
  readonly queues: Queues;
  /** The bus as the secure CPU masters it. */
  readonly cpu: Bus;
  readonly hooks: RequestHooks;
  readonly ringCpu: () => void;
  /** The BPMP's doorbell, unless the firmware is about to look anyway. */
  readonly ownDoorbell: NonNullable<IvcEnd["doorbell"]>;
}

/** The one channel on which the secure CPU asks, as Trusted Firmware-A's `bpmp_ipc` uses it. */
export class SecureChannel extends Component {
  readonly requests: RequestChannels;
  readonly #options: SecureChannelOptions;
  readonly #monitor: IvcMonitor;
  readonly #channel: IvcChannel;
  /** Whether the handshake has moved in the present pass. */
  #stepped = false;

  constructor(context: ServiceContext, options: SecureChannelOptions) {
    const { machine, name, bus, chip } = context;
    const { queues: { tx, rx }, cpu, hooks, ringCpu, ownDoorbell } = options;
    super(machine, name, `${name}/secure`);
    this.#options = options;
    this.#monitor = new IvcMonitor(machine, {
      name: `${name}-secure`,
      ...GEOMETRY,
      ends: [{
        bus: cpu,
        // No firewall is modelled, so the host can play the secure CPU too.
        sharedWith: machine.bus.initiator,
        tx,
        describe: (request) => describeRequest(chip, request),
        // The secure CPU polls.
        doorbell: () => undefined,
      }, {
        bus,
        tx: rx,
        describe: (reply, request) => describeReply(chip, reply, request),
        doorbell: () => this.requests.isBusy(0) || this.#isBlocked ? undefined : ownDoorbell(),
      }],
    });
    this.#channel = new IvcChannel(machine, {
      bus,
      tx: rx,
      rx: tx,
      ...GEOMETRY,
      notify: (reason) => {
        this.#stepped ||= reason === "handshake";
      },
      onReset: () => this.requests.drop(),
    });
    this.requests = new RequestChannels(context, [this.#channel], { hooks, ringCpu, secure: true });
  }

  /** Looks at the channel after a doorbell. Returns whether it had any news. */
  serve(): boolean {
    if (this.#monitor.isQuiet) return false;
    this.#stepped = false;
    this.#channel.notified();
    if (this.#stepped) this.#options.ringCpu();
    this.#monitor.checkCounters(!this.#stepped);
    this.requests.accept(0);
    return true;
  }

  /** Asks for a new handshake, if the channel is in use. */
  reset(): void {
    this.requests.drop();
    if (this.#monitor.isActive(CPU)) this.#channel.reset();
  }

  /** Reports why a request is not being served. `rungInVain` says that the last ring had no news. */
  reportStuck({ suspended, rungInVain }: { suspended: boolean; rungInVain: boolean }): void {
    const { cpu, queues } = this.#options;
    const channel = "0 of the secure CPU";
    if (rungInVain) this.#monitor.reportUnposted();
    if (suspended && this.#monitor.isWaiting(CPU)) {
      this.report(rules.suspended, { channel }, cpu.initiator);
    } else if (this.#isBlocked) {
      const address = queues.rx + header.offsets.rxCount;
      this.report(rules.replyNotTaken, { channel, address }, cpu.initiator);
    }
  }

  /** Whether a request waits behind a reply that was not taken. */
  get #isBlocked(): boolean {
    return this.#monitor.isWaiting(CPU) && this.#monitor.isWaiting(BPMP);
  }
}
