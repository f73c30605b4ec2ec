// The firmware of a system controller, as Linux's ti_sci.c sees it.
import type { Initiator } from "../../../../../engine/bus/initiator.ts";
import { checkRange, SocError } from "../../../../../engine/support/errors.ts";
import { Listeners } from "../../../../../engine/support/listeners.ts";
import { lookUp } from "../../../../../engine/support/suggest.ts";
import { MICROSECOND } from "../../../../../engine/support/units.ts";
import { cString } from "../../../../../engine/registers/wire.ts";
import type { DeviceContext } from "../../../../../platform/binding.ts";
import { Device } from "../../../../../platform/device.ts";
import type { SciChip, SciId } from "../layout/chip.ts";
import { describeReply, describeRequest, requestName, typeName } from "../layout/describe.ts";
import { k2g } from "../layout/k2g.ts";
import * as layout from "../layout/messages.ts";
import { header, requestFlags } from "../layout/messages.ts";
import { deviceUses, hostOf, logOf } from "../layout/tree.ts";
import { type Refusal, rules } from "../rules.ts";
import { Clocks, type SciClockInfo } from "./clocks.ts";
import { Devices, type SciDeviceInfo } from "./devices.ts";
import { type Handler, handlersFor } from "./handlers.ts";
import { appendToLog } from "./log.ts";
import { Nack } from "./nack.ts";
import { type SciRequest, type SciTransport, throughMessageManager } from "./transport.ts";

/** Stand-in: from a request's arrival, or the end of the one before it, to its reply. */
const SERVICE_TIME = 20 * MICROSECOND;
const PROBES: readonly string[] = ["getDeviceState", "getNumClockParents", "queryClockFreq"];
const NO_BODY = new Uint8Array(0);

/** @internal What differs between system controllers. */
export interface SciSetup {
  readonly chip: SciChip;
  readonly transport: SciTransport;
  /** The host for which devices are on at boot. Without one, they are on until a host says. */
  readonly bootHost?: number;
}

/** A system controller, which serves TI-SCI. K2G's takes requests from queue 0, and replies on 5. */
export class SciFirmware extends Device {
  override readonly standIns: readonly string[] = [
    "its version, its service time, and the text of its log",
    "every clock rate, and which source feeds each clock",
    "at boot the devices that the tree's power-domains name are on, and all clocks are auto",
    "SYS_RESET puts devices and clocks back as at boot, and resets nothing else",
    "the resets of a device are stored, and hold nothing in reset",
  ];
  /** @internal Called after anything that may have changed a device, a clock or a processor. */
  readonly changeListeners: Listeners<[]> = new Listeners();
  /** @internal */
  readonly power: Devices;
  /** @internal */
  readonly clockTree: Clocks;
  readonly #chip: SciChip;
  readonly #transport: SciTransport;
  readonly #bootHost: number | undefined;
  readonly #handlers: Readonly<Record<string, Handler>>;
  readonly #onAtBoot: readonly number[];
  readonly #log = logOf(this.node);
  readonly #state = this.keep({ stalled: false });
  /** The last question that was refused, unless it was one by which Linux finds out what exists. */
  readonly #asked = this.keep({ refused: null as Refusal | null }, "asked");
  readonly #serve = this.event("serve", () => this.#serveOne());
  readonly #traceRequest = this.tracePoint(
    "request",
    (_, __, bytes) => describeRequest(this.#chip, bytes),
  );
  readonly #traceReply = this.tracePoint(
    "reply",
    (_, __, bytes) => describeReply(this.#chip, bytes),
    { to: (host) => this.#transport.nameOf(host) },
  );
  readonly #traceNote = this.tracePoint("log", (_, __, bytes) => cString(bytes));

  constructor(context: DeviceContext);
  /** @internal */
  constructor(context: DeviceContext, setup: SciSetup);
  constructor(context: DeviceContext, setup?: SciSetup) {
    super(context);
    const { chip, transport, bootHost } = setup ??
      { chip: k2g, transport: throughMessageManager(context), bootHost: hostOf(this.node) };
    this.#chip = chip;
    this.#transport = transport;
    this.#bootHost = bootHost;
    this.power = new Devices(this.machine, this.name, chip);
    this.clockTree = new Clocks(this.machine, this.name, this.power);
    this.#handlers = handlersFor(this.power, this.clockTree, () => this.#restart("system reset"));
    const powered = deviceUses(this.node, "power-domains")
      .filter(({ node, cells }) => node.has("compatible") && chip.devices.has(cells[0]));
    this.#onAtBoot = powered.map(({ cells }) => cells[0]);
    transport.onArrival((request, from) => {
      this.#traceRequest(from, 0, 0, request);
      this.#wake();
    });
    if (this.#log) this.machine.addRam(`${this.name}.log`, this.#log.address, this.#log.size);
    for (const { node, cells: [id] } of powered) {
      context.addGate(node, (access, from) => {
        if (this.power.isOn(id)) return true;
        const details = { ...access, node: node.name, device: chip.deviceName(id), id };
        this.report(rules.deviceOff, details, from);
        return false;
      });
    }
    this.#start("started");
  }

  /** Stops taking requests, which then pile up in its queue, or goes on with them. */
  override stall(stalled: boolean): void {
    this.#state.stalled = stalled;
    if (stalled) this.#serve.cancel();
    else this.#wake();
  }

  /** Starts afresh: waiting requests get no reply, and devices and clocks are as at boot. */
  override restart(): void {
    this.#serve.cancel();
    while (this.#transport.take());
    this.#restart("restarted");
    this.changeListeners.call();
  }

  /** Every device, without side effects. */
  devices(): SciDeviceInfo[] {
    return [...this.#chip.devices.keys()].map((id) => this.power.inspect(id));
  }

  /** The clocks of one device or of all, without side effects. */
  clocks(device?: SciId): SciClockInfo[] {
    const ids = device === undefined ? [...this.#chip.devices.keys()] : [this.#knownDevice(device)];
    return ids.flatMap((id) => this.clockTree.inspect(id));
  }

  /** Plays another host, such as the DSP, that sets a device's state. A refusal is thrown. */
  playHost(
    host: number,
    device: SciId,
    state: layout.SciDeviceState,
    { exclusive = false }: { readonly exclusive?: boolean } = {},
  ): void {
    checkRange("a host's id", host, 0, 0xff, "a message has a byte for it");
    const level = lookUp("state", state, layout.deviceStates);
    try {
      this.power.setState(host, this.#knownDevice(device), level, exclusive);
    } catch (error) {
      throw error instanceof Nack ? new SocError(error.message) : error;
    }
    this.changeListeners.call();
  }

  /** @internal */
  override diagnose(): void {
    const count = this.#transport.waiting;
    if (this.#state.stalled && count > 0) this.report(rules.stalled, { count });
    if (this.#asked.refused) this.report(rules.questionRefused, this.#asked.refused);
  }

  /** @internal The handler of a request. A chip with more messages adds to these. */
  protected handlerFor({ bytes }: SciRequest): Handler {
    const name = this.#chip.messageName(header.decode(bytes).type);
    if (!name) throw new Nack(rules.unknownMessage, "there is no such type");
    return this.#handlers[name];
  }

  /** @internal Puts a subclass's own state back as at boot. */
  protected forget(): void {}

  #restart(why: string): void {
    this.forget();
    this.#start(why);
  }

  #start(why: string): void {
    this.power.reset(this.#bootHost, this.#onAtBoot);
    this.clockTree.reset();
    this.#asked.refused = null;
    this.#note(`${this.#chip.facts.version.description}: ${why}`);
  }

  #note(line: string): void {
    this.#traceNote(this.bus.initiator, 0, 0, new TextEncoder().encode(line));
    if (this.#log) appendToLog(this.bus, this.#log, line);
  }

  #wake(): void {
    if (this.#state.stalled || this.#serve.isScheduled()) return;
    if (this.#transport.waiting > 0) this.#serve.after(this.latency(SERVICE_TIME));
  }

  #serveOne(): void {
    const request = this.#transport.take();
    if (!request) return;
    const { flags } = header.decode(request.bytes);
    this.#checkHeader(request);
    const body = this.#carryOut(request);
    this.changeListeners.call();
    if (requestFlags.ackOnProcessed.get(flags)) this.#reply(request, body);
    else if (requestFlags.ackOnReceived.get(flags)) this.#reply(request, NO_BODY);
    this.#wake();
  }

  #checkHeader({ bytes, host: expected, from }: SciRequest): void {
    const { type, host, flags } = header.decode(bytes);
    if (host !== expected) {
      this.report(rules.wrongHost, { request: this.#nameOf(bytes), host, expected }, from);
    }
    if (this.#isQuestion(type) && !requestFlags.ackOnProcessed.get(flags)) {
      this.report(rules.noReplyRequested, { request: this.#nameOf(bytes) }, from);
    }
  }

  /** What follows the reply's header, or `undefined` for a NACK. */
  #carryOut(request: SciRequest): Uint8Array | undefined {
    const { bytes, from } = request;
    try {
      return this.handlerFor(request)(bytes.subarray(header.size), header.decode(bytes));
    } catch (error) {
      if (!(error instanceof Nack)) throw error;
      this.#noteRefusal(bytes, error, from);
      return undefined;
    }
  }

  #noteRefusal(bytes: Uint8Array, { rule, message: reason }: Nack, from: Initiator): void {
    const { type } = header.decode(bytes);
    const refusal = { request: this.#nameOf(bytes), reason };
    this.#note(`NACK ${typeName(this.#chip, type)}: ${reason}`);
    if (!rule) return;
    // Asking is how Linux finds out which devices, clocks and rates there are.
    if (!this.#isQuestion(type)) this.report(rule, refusal, from);
    else if (!PROBES.includes(this.#chip.messageName(type)!)) this.#asked.refused = refusal;
  }

  #reply({ bytes, host, from }: SciRequest, body: Uint8Array | undefined): void {
    const head = header.decode(bytes);
    const twin = this.#transport.unread(host).map((reply) => header.decode(reply))
      .find(({ seq }) => seq === head.seq);
    if (twin) {
      const other = typeName(this.#chip, twin.type);
      const details = { request: this.#nameOf(bytes), seq: head.seq, other };
      this.report(rules.sequenceReused, details, from);
    }
    const flags = layout.replyFlags.ack.put(Number(body !== undefined));
    const reply = layout.frame({ ...head, flags }, body ?? NO_BODY);
    this.#traceReply(this.bus.initiator, host, 0, reply);
    this.#transport.reply(host, reply);
  }

  #nameOf(request: Uint8Array): string {
    return requestName(this.#chip, request);
  }

  #isQuestion(type: number): boolean {
    const name = this.#chip.messageName(type);
    if (name === undefined) return false;
    return Object.keys(this.#chip.facts.messages[name].members.reply).length > 0;
  }

  #knownDevice(device: SciId): number {
    const id = this.#chip.deviceId(device);
    if (this.#chip.devices.has(id)) return id;
    throw new SocError(`${this.#chip.facts.name} has no device ${id}`, {
      hint: "`sci devices` lists them",
    });
  }
}
