import type { Bus } from "../../../../engine/bus/bus.ts";
import { Listeners } from "../../../../engine/support/listeners.ts";
import { Component } from "../../../../engine/component.ts";
import { hex } from "../../../../engine/support/format.ts";
import type { Interrupt } from "../../../../engine/bus/interrupt.ts";
import { PAGE_SIZE } from "../../../../engine/bus/page.ts";
import { doorbells, masters } from "../../hsp/layout.ts";
import type { Hsp } from "../../hsp/model.ts";
import { HspPort } from "../../hsp/port.ts";
import { IvcChannel } from "../../ivc/driver.ts";
import { header, ivcQueueSize } from "../../ivc/layout.ts";
import { type IvcEnd, IvcMonitor } from "../../ivc/model.ts";
import { CHANNELS, GEOMETRY, SECURE_QUEUES, TO_CPU, type Wiring } from "../layout/channels.ts";
import { describeReply, describeRequest } from "../layout/describe.ts";
import { flags, FRAME_SIZE, readFrame } from "../layout/frame.ts";
import { rules } from "../rules.ts";
import { Outbox } from "./outbox.ts";
import { RequestChannels, type RequestHooks } from "./request_channels.ts";
import { SecureChannel } from "./secure_channel.ts";
import type { ServiceContext } from "./service.ts";

/** Stand-in: from a firmware thread's wish to send to the frame, in nanoseconds. */
const SEND_LATENCY = 1_000;
/** A monitor's ends. */
const CPU = 0;
const BPMP = 1;

type Doorbell = ReturnType<NonNullable<IvcEnd["doorbell"]>>;

/** The firmware's end of the doorbells and of all channels. */
export class Transport extends Component {
  readonly hooks: RequestHooks = { interceptors: [], listeners: new Listeners() };
  readonly requests: RequestChannels;
  readonly outbox: Outbox;
  readonly #monitors: IvcMonitor[] = [];
  readonly #channels: IvcChannel[] = [];
  readonly #secure: SecureChannel | undefined;
  readonly #hsp: Hsp;
  readonly #port: HspPort;
  readonly #line: Interrupt;
  readonly #wiring: Wiring;
  readonly #state = this.keep({ suspended: false, stalled: false, rungInVain: false });
  readonly #wake = this.event("wake", () => this.#sendNext());
  /** Whether a handshake has moved in the present pass. */
  #stepped = false;

  constructor(context: ServiceContext, wiring: Wiring, hsp: Hsp, secureCpu: Bus) {
    const { machine, name, bus } = context;
    super(machine, name, `${name}/transport`);
    this.#hsp = hsp;
    this.#wiring = wiring;
    this.#port = new HspPort(bus, hsp.address);
    for (let channel = 0; channel < CHANNELS; channel++) this.#open(context, channel);
    this.#watchBeyond();
    this.requests = new RequestChannels(context, this.#channels, {
      hooks: this.hooks,
      ringCpu: () => this.#ringCpu(),
    });
    this.#secure = this.#openSecure(context, secureCpu);
    this.outbox = new Outbox(context, this.#channels[TO_CPU], () => {
      this.#wake.after(this.latency(SEND_LATENCY));
    });
    this.#line = hsp.doorbellLine(doorbells.bpmp);
    this.#line.handle(() => this.#serve(), () => !this.#state.stalled);
    this.#enableClients();
  }

  get suspended(): boolean {
    return this.#state.suspended;
  }

  suspend(): void {
    this.#state.suspended = true;
    this.requests.drop();
    this.#secure?.requests.drop();
  }

  /** A stalled firmware leaves even its doorbell pending. */
  stall(stalled: boolean): void {
    if (stalled === this.#state.stalled) return;
    this.#state.stalled = stalled;
    this.requests.hold(stalled);
    this.#secure?.requests.hold(stalled);
    if (!stalled) this.#serve();
  }

  /** Asks for a new handshake on every channel. */
  resume(): void {
    this.#state.suspended = false;
    this.requests.drop();
    for (const channel of this.#channels) channel.reset();
    this.#secure?.reset();
    this.#enableClients();
    this.#ringCpu();
  }

  presetCounters(channel: number, count: number): void {
    this.#forget(channel);
    this.#monitors[channel].presetCounters(count);
  }

  override diagnose(): void {
    for (let channel = 0; channel < TO_CPU; channel++) {
      if (!this.#monitors[channel].isWaiting(CPU)) continue;
      if (this.suspended) this.report(rules.suspended, { channel });
      else if (this.#isBlocked(channel) && !this.#line.raised) {
        const address = this.#wiring.queues(channel).rx + header.offsets.rxCount;
        this.report(rules.replyNotTaken, { channel, address });
      }
    }
    if (!this.#cpuIsComing && !this.suspended) this.outbox.reportUnanswered();
    const rungInVain = this.#state.rungInVain && !this.#line.raised;
    this.#secure?.reportStuck({ suspended: this.suspended, rungInVain });
    if (!rungInVain) return;
    for (const monitor of this.#monitors) monitor.reportUnposted();
  }

  override notes(): string[] {
    return this.#monitors.slice(0, TO_CPU).flatMap((monitor, channel) => {
      if (!monitor.isWaiting(BPMP) || this.#asksForRing(channel)) return [];
      return `a reply waits on ${this.name} channel ${channel}; no doorbell tells of it, since its request did not set bit 1 of the flags`;
    });
  }

  /** The rest of the CPU's page of shared memory is nobody's. */
  #watchBeyond(): void {
    const { tx: start, rx } = this.#wiring.queues(0);
    const { tx: end } = this.#wiring.queues(CHANNELS);
    const { bus } = this.machine;
    if (Math.abs(start - rx) < PAGE_SIZE || !bus.isRam(start, PAGE_SIZE)) return;
    this.watch(end, start + PAGE_SIZE - end, (offset, size, from) => {
      const channel = CHANNELS + Math.floor(offset / ivcQueueSize(GEOMETRY));
      if (bus.peek(end + offset, size).some(Boolean)) {
        this.report(rules.noSuchChannel, { channel, address: end + offset }, from);
      }
    });
  }

  #asksForRing(channel: number): boolean {
    const request = this.machine.bus.peek(
      this.#wiring.queues(channel).tx + header.size,
      FRAME_SIZE,
    );
    return flags.ring.get(readFrame(request).flags) === 1;
  }

  #open({ machine, name, bus, chip }: ServiceContext, index: number): void {
    const { tx, rx } = this.#wiring.queues(index);
    const request = (bytes: Uint8Array): string => describeRequest(chip, bytes);
    const reply = (bytes: Uint8Array, to: Uint8Array): string => describeReply(chip, bytes, to);
    const [fromCpu, fromBpmp] = index === TO_CPU ? [reply, request] : [request, reply];
    this.#monitors[index] = new IvcMonitor(machine, {
      name,
      index,
      ...GEOMETRY,
      ends: [
        { bus: machine.bus, tx, describe: fromCpu, doorbell: () => this.#cpuDoorbell(index) },
        { bus, tx: rx, describe: fromBpmp, doorbell: () => this.#ownDoorbell(index) },
      ],
    });
    this.#channels[index] = new IvcChannel(machine, {
      bus,
      tx: rx,
      rx: tx,
      ...GEOMETRY,
      // For frames, a request's flags say whether to ring.
      notify: (reason) => {
        this.#stepped ||= reason === "handshake";
      },
      onReset: () => this.#forget(index),
    });
  }

  /** A tree that maps no memory there, or gives it to the other channels, has no secure channel. */
  #openSecure(context: ServiceContext, cpu: Bus): SecureChannel | undefined {
    const queues = SECURE_QUEUES[context.chip.name];
    if (!queues) return undefined;
    const others = Object.values(this.#wiring.queues(0));
    const isFree = (address: number): boolean =>
      context.bus.isRam(address, PAGE_SIZE) &&
      others.every((other) => Math.abs(other - address) >= PAGE_SIZE);
    if (!isFree(queues.tx) || !isFree(queues.rx)) return undefined;
    return new SecureChannel(context, {
      queues,
      cpu,
      hooks: this.hooks,
      ringCpu: () => this.#port.ring("ccplex_tz"),
      ownDoorbell: () =>
        this.#isExcused ? undefined : this.#describe(doorbells.bpmp, masters.ccplex_tz.mask),
    });
  }

  /** Clients take their bit in the BPMP's ENABLE as the sign that the firmware is up. */
  #enableClients(): void {
    this.#port.setEnabled("bpmp", "ccplex", true);
    if (this.#secure) this.#port.setEnabled("bpmp", "ccplex_tz", true);
  }

  #forget(channel: number): void {
    if (channel === TO_CPU) this.outbox.resend();
    else this.requests.drop(channel);
  }

  /** A doorbell does not say which channel it is for. */
  #serve(): void {
    this.#port.acknowledge("bpmp");
    if (this.suspended) return;
    this.#stepped = false;
    // The monitors know which channels have no news, which spares reading their headers.
    let news = 0;
    for (let channel = 0; channel < CHANNELS; channel++) {
      if (this.#monitors[channel].isQuiet) continue;
      news |= 1 << channel;
      this.#channels[channel].notified();
    }
    const secureNews = this.#secure?.serve() ?? false;
    this.#state.rungInVain = news === 0 && !secureNews;
    if (this.outbox.pump() || this.#stepped) this.#ringCpu();
    for (let channel = 0; news >> channel; channel++) {
      if (!(news >> channel & 1)) continue;
      this.#monitors[channel].checkCounters(!this.#stepped);
      if (channel !== TO_CPU) this.requests.accept(channel);
    }
  }

  #sendNext(): void {
    if (!this.suspended && !this.#state.stalled && this.outbox.pump()) this.#ringCpu();
  }

  #ringCpu(): void {
    this.#port.ring("ccplex");
  }

  #isBlocked(channel: number): boolean {
    return channel !== TO_CPU && this.#monitors[channel].isWaiting(BPMP);
  }

  /** Whether the CPU's handler may be about to run. */
  get #cpuIsComing(): boolean {
    return this.#hsp.doorbellLine(doorbells.ccplex).raised && this.machine.nextEvent !== undefined;
  }

  /** Whether the firmware is about to look at its channels, or no client is to blame if not. */
  get #isExcused(): boolean {
    return this.#line.raised || this.#hsp.hasLostRing(doorbells.bpmp) || this.suspended;
  }

  #ownDoorbell(channel: number): Doorbell {
    const excused = this.#isExcused || this.requests.isBusy(channel) ||
      (this.#isBlocked(channel) && this.#monitors[channel].isWaiting(CPU));
    return excused ? undefined : this.#describe(doorbells.bpmp, masters.ccplex.mask);
  }

  #cpuDoorbell(channel: number): Doorbell {
    const monitor = this.#monitors[channel];
    if (this.#cpuIsComing || !monitor.isActive(CPU)) return undefined;
    const doorbell = this.#describe(doorbells.ccplex, masters.bpmp.mask);
    if (!monitor.isWaiting(BPMP)) return doorbell;
    // A reply that lies unread is only a problem if a doorbell was asked for and did not get through.
    return doorbell.disabled && this.#asksForRing(channel) ? doorbell : undefined;
  }

  #describe(index: number, ringer: number): NonNullable<Doorbell> {
    const { address, enable, raw, pending } = this.#hsp.doorbells()[index];
    const registers = `ENABLE ${hex(enable)}, RAW ${hex(raw)}, PENDING ${hex(pending)}`;
    return {
      text: `doorbell at ${hex(address)} (${registers})`,
      disabled: (raw & ~enable & ringer) !== 0,
    };
  }
}
