// The firmware of K2G's power management controller, as Linux's ti_sci.c sees it.
import { checkRange, SocError } from "../../../../../engine/support/errors.ts";
import { lookUp } from "../../../../../engine/support/suggest.ts";
import { MICROSECOND } from "../../../../../engine/support/units.ts";
import { cString } from "../../../../../engine/registers/wire.ts";
import { mailboxReference } from "../../../../../interfaces/mailbox/controller.ts";
import type { DeviceContext } from "../../../../../platform/binding.ts";
import { Device } from "../../../../../platform/device.ts";
import { MessageManager } from "../../msgmgr/model.ts";
import { MsgmgrPort } from "../../msgmgr/port.ts";
import { describeReply, describeRequest, requestName, typeName } from "../layout/describe.ts";
import { chipDevices, deviceId, deviceName, type SciId } from "../layout/k2g.ts";
import * as layout from "../layout/messages.ts";
import { header, messageName, messages, requestFlags } from "../layout/messages.ts";
import { deviceUses, hostOf, logOf, REPLY_QUEUE, REQUEST_QUEUE } from "../layout/tree.ts";
import { type Refusal, rules } from "../rules.ts";
import { Clocks, type SciClockInfo } from "./clocks.ts";
import { Devices, type SciDeviceInfo } from "./devices.ts";
import { handlersFor, VERSION } from "./handlers.ts";
import { appendToLog } from "./log.ts";
import { Nack } from "./nack.ts";

/** Stand-in: from a request's arrival, or the end of the one before it, to its reply. */
const SERVICE_TIME = 20 * MICROSECOND;
const PROBES: readonly string[] = ["getDeviceState", "getNumClockParents", "queryClockFreq"];
const NO_BODY = new Uint8Array(0);

/** K2G's system controller: it serves TI-SCI requests from queue 0, and replies on queue 5. */
export class SciFirmware extends Device {
  override readonly standIns: readonly string[] = [
    "its version, its service time, and the text of its log",
    "every clock rate, and which source feeds each clock",
    "at boot the devices that the tree's power-domains name are on, and all clocks are auto",
    "SYS_RESET puts devices and clocks back as at boot, and resets nothing else",
    "the resets of a device are stored, and hold nothing in reset",
  ];
  readonly #host = hostOf(this.node);
  readonly #manager: MessageManager;
  readonly #port: MsgmgrPort;
  readonly #devices = new Devices(this.machine, this.name);
  readonly #clocks = new Clocks(this.machine, this.name, this.#devices);
  readonly #handlers = handlersFor(this.#devices, this.#clocks, () => this.#start("system reset"));
  readonly #powered = deviceUses(this.node, "power-domains")
    .filter(({ node, cells }) => node.has("compatible") && chipDevices.has(cells[0]));
  readonly #log = logOf(this.node);
  readonly #state = this.keep({ stalled: false });
  /** The last question that was refused, unless it was one by which Linux finds out what exists. */
  readonly #asked = this.keep({ refused: null as Refusal | null }, "asked");
  readonly #serve = this.event("serve", () => this.#serveOne());
  readonly #traceRequest = this.tracePoint("request", (_, __, bytes) => describeRequest(bytes));
  readonly #traceReply = this.tracePoint("reply", (_, __, bytes) => describeReply(bytes), {
    to: () => this.machine.bus.initiator.name,
  });
  readonly #traceNote = this.tracePoint("log", (_, __, bytes) => cString(bytes));

  constructor(context: DeviceContext) {
    super(context);
    this.#manager = context.modelOf(mailboxReference(this.node, "tx").node, MessageManager);
    this.#port = new MsgmgrPort(this.bus, this.#manager.addresses);
    this.#manager.onArrival(REQUEST_QUEUE, (request, from) => {
      this.#traceRequest(from, 0, 0, request);
      this.#wake();
    });
    if (this.#log) this.machine.addRam(`${this.name}.log`, this.#log.address, this.#log.size);
    for (const { node, cells: [id] } of this.#powered) {
      context.addGate(node, (access, from) => {
        if (this.#devices.isOn(id)) return true;
        const details = { ...access, node: node.name, device: deviceName(id), id };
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
    while (this.#port.take(REQUEST_QUEUE));
    this.#start("restarted");
  }

  /** Every device, without side effects. */
  devices(): SciDeviceInfo[] {
    return [...chipDevices.keys()].map((id) => this.#devices.inspect(id));
  }

  /** The clocks of one device or of all, without side effects. */
  clocks(device?: SciId): SciClockInfo[] {
    const ids = device === undefined ? [...chipDevices.keys()] : [knownDevice(device)];
    return ids.flatMap((id) => this.#clocks.inspect(id));
  }

  /** Plays another host, such as the DSP, that sets a device's state. A refusal is thrown. */
  playHost(
    host: number,
    device: SciId,
    state: layout.SciDeviceState,
    { exclusive = false }: { readonly exclusive?: boolean } = {},
  ): void {
    checkRange("a host's id", host, 0, 0xff);
    const level = lookUp("state", state, layout.deviceStates);
    try {
      this.#devices.setState(host, knownDevice(device), level, exclusive);
    } catch (error) {
      throw error instanceof Nack ? new SocError(error.message) : error;
    }
  }

  /** @internal */
  override diagnose(): void {
    const count = this.#manager.count(REQUEST_QUEUE);
    if (this.#state.stalled && count > 0) this.report(rules.stalled, { count });
    if (this.#asked.refused) this.report(rules.questionRefused, this.#asked.refused);
  }

  #start(why: string): void {
    this.#devices.reset(this.#host, this.#powered.map(({ cells }) => cells[0]));
    this.#clocks.reset();
    this.#asked.refused = null;
    this.#note(`${VERSION.description}: ${why}`);
  }

  #note(line: string): void {
    this.#traceNote(this.bus.initiator, 0, 0, new TextEncoder().encode(line));
    if (this.#log) appendToLog(this.bus, this.#log, line);
  }

  #wake(): void {
    if (this.#state.stalled || this.#serve.isScheduled()) return;
    if (this.#manager.count(REQUEST_QUEUE) > 0) this.#serve.after(this.latency(SERVICE_TIME));
  }

  #serveOne(): void {
    const request = this.#port.take(REQUEST_QUEUE);
    if (!request) return;
    const { flags } = header.decode(request);
    this.#checkHeader(request);
    const body = this.#carryOut(request);
    if (requestFlags.ackOnProcessed.get(flags)) this.#reply(request, body);
    else if (requestFlags.ackOnReceived.get(flags)) this.#reply(request, NO_BODY);
    this.#wake();
  }

  #checkHeader(request: Uint8Array): void {
    const { type, host, flags } = header.decode(request);
    if (host !== this.#host) {
      this.report(rules.wrongHost, { request: requestName(request), host, expected: this.#host });
    }
    if (isQuestion(type) && !requestFlags.ackOnProcessed.get(flags)) {
      this.report(rules.noReplyRequested, { request: requestName(request) });
    }
  }

  /** What follows the reply's header, or `undefined` for a NACK. */
  #carryOut(request: Uint8Array): Uint8Array | undefined {
    const head = header.decode(request);
    const name = messageName(head.type);
    try {
      if (!name) throw new Nack(rules.unknownMessage, "there is no such type");
      return this.#handlers[name](request.subarray(header.size), head);
    } catch (error) {
      if (!(error instanceof Nack)) throw error;
      const refusal = { request: requestName(request), reason: error.message };
      this.#note(`NACK ${typeName(head.type)}: ${refusal.reason}`);
      // Asking is how Linux finds out which devices, clocks and rates there are.
      if (!isQuestion(head.type)) this.report(error.rule, refusal);
      else if (!PROBES.includes(name!)) this.#asked.refused = refusal;
      return undefined;
    }
  }

  #reply(request: Uint8Array, body: Uint8Array | undefined): void {
    const head = header.decode(request);
    const twin = this.#manager.messages(REPLY_QUEUE).map((reply) => header.decode(reply))
      .find(({ seq }) => seq === head.seq);
    if (twin) {
      const details = { request: requestName(request), seq: head.seq, other: typeName(twin.type) };
      this.report(rules.sequenceReused, details);
    }
    const flags = layout.replyFlags.ack.put(Number(body !== undefined));
    const reply = layout.frame({ ...head, flags }, body ?? NO_BODY);
    this.#traceReply(this.bus.initiator, 0, 0, reply);
    this.#port.send(REPLY_QUEUE, reply);
  }
}

function isQuestion(type: number): boolean {
  const name = messageName(type);
  return name !== undefined && messages[name].reply.size > 0;
}

function knownDevice(device: SciId): number {
  const id = deviceId(device);
  if (chipDevices.has(id)) return id;
  throw new SocError(`K2G has no device ${id}`, { hint: "`sci devices` lists them" });
}
