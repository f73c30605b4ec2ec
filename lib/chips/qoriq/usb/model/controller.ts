// The USB controller of the CPMs and the QUICC Engine, as Linux's fsl_qe_udc.c and fhci drive it.
import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { Ring } from "../../../../engine/diagnostics/ring.ts";
import type { RegisterAccessInfo, RegisterValues } from "../../../../engine/registers/layout.ts";
import { checkRange, SocError } from "../../../../engine/support/errors.ts";
import { MILLISECOND } from "../../../../engine/support/units.ts";
import type { Steps } from "../../../../engine/time/task.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { opcodes } from "../../quicc/layout/engine.ts";
import { EventCheck } from "../../quicc/model/events.ts";
import { type DescriptorRing, marks } from "../../quicc/model/ring.ts";
import { type Operands, Unit } from "../../quicc/model/unit.ts";
import { rules as shared } from "../../quicc/rules.ts";
import * as layout from "../layout.ts";
import { usbEvents, uscom, usep, usmod } from "../layout.ts";
import { EchoDevice } from "../protocol/device.ts";
import { UsbHost } from "../protocol/host.ts";
import * as packets from "../protocol/packets.ts";
import {
  type FullTransaction,
  NO_REPLY,
  type UsbDevice,
  type UsbReply,
} from "../protocol/packets.ts";
import { Endpoint, type UsbPort } from "./endpoint.ts";
import { FrameTimer } from "./frame_timer.ts";
import { HostEngine } from "./host.ts";

/** How long a host holds the bus in reset. */
const RESET_TIME = 10 * MILLISECOND;

const NOT_MODELLED = [
  [usmod.test, "USB's test mode"],
  [usmod.resume, "USB's resume"],
  [usmod.lss, "USB's low speed"],
] as const;

/** An endpoint of a USB controller that is a device. */
export interface UsbEndpointInfo {
  readonly number: number;
  readonly type: "control" | "interrupt" | "bulk" | "isochronous";
  /** How it answers an IN token and an OUT token. */
  readonly in: "normal" | "ignore" | "nak" | "stall";
  readonly out: UsbEndpointInfo["in"];
}

/** A USB controller as inspection shows it. */
export interface UsbInfo {
  readonly name: string;
  readonly role: "off" | "device" | "host";
  /** Its own, as a device. */
  readonly address: number;
  readonly endpoints: readonly UsbEndpointInfo[];
  /** Whether a device is plugged into it. */
  readonly plugged: boolean;
}

/** The USB controller. A script plays the host through `host`, and a device through `plug`. */
export class UsbController extends Unit {
  override readonly standIns: readonly string[] = [
    "it runs at 12 Mbit/s whichever clock it has, and takes or sends a packet all at once",
    "a packet that is answered with NAK or STALL is not stored, and one without a buffer gets NAK",
    "a SETUP ends the STALL of a control endpoint",
    "as a host it goes on after an error, and counts a packet's CRC without storing it",
  ];
  /** Plays the host, for a controller that is a device. */
  readonly host: UsbHost = new UsbHost(
    this.machine,
    this.name,
    `${this.name}/far-host`,
    (transaction) => this.#fromHost(transaction),
  );
  readonly #regs: RegisterValues<typeof layout.usb>;
  readonly #endpoints: readonly Endpoint[];
  readonly #hostEngine: HostEngine;
  readonly #echo = new EchoDevice(this.machine, this.name, `${this.name}/echo`);
  readonly #timer = new FrameTimer(this.machine, this.name, () => this.#raise(usbEvents.sft.mask));
  readonly #state = this.keep({ plugged: "nothing" as "nothing" | "echo" | "script" });
  readonly #line = this.output();
  readonly #traceTransaction = this.tracePoint("usb", packets.describeTraced);
  #device: UsbDevice | undefined;

  /** @internal */
  constructor(context: DeviceContext) {
    super(context);
    const { engine, machine, name } = this;
    this.requireAt(engine.family.usb.offset);
    const eventCheck = new EventCheck(machine, name, {
      channel: "USB",
      register: "USBER",
      received: usbEvents.rxb.mask,
      pending: () => this.#regs.usber,
      mask: () => this.#regs.usbmr,
      // A driver may well leave the packets of other endpoints until somebody asks for them.
      holdsData: () => this.#inUse().some((it) => it.type === "control" && it.rx.holdsData),
    });
    this.#regs = this.map(layout.usb, {
      hooks: {
        usmod: { onWrite: (value, access) => this.#setMode(value, access) },
        uscom: { onWrite: (value) => this.#runFifoCommand(value) },
        usep: { onWrite: (value, access) => this.#setEndpoint(value, access) },
        usber: eventCheck.hooks,
        usbs: { value: () => Number(this.#role === "host" && this.#isPlugged) },
        ussft: { value: () => this.#timer.bits },
        usfrn: {
          value: () => this.#timer.frame,
          onWrite: () => this.#timer.frame = this.#regs.usfrn,
        },
      },
      onChange: () => this.#raise(0),
    });
    const port: UsbPort = {
      engine,
      usep: this.#regs.usep,
      page: () => this.#page,
      raise: (events) => this.#raise(events),
    };
    this.#endpoints = Array.from(
      { length: layout.ENDPOINTS },
      (_, index) => new Endpoint(machine, name, port, index),
    );
    const { transactions } = this.#endpoints[0];
    this.#hostEngine = new HostEngine(
      machine,
      name,
      port,
      transactions,
      (it) => this.#toDevice(it),
    );
  }

  override get hardware(): string {
    return "usb";
  }

  /** Plays the host: resets the bus, which takes 10 ms. */
  resetBus(): void {
    this.#requireNoHost();
    this.machine.block(() => {
      this.host.forget();
      if (this.#role === "device") this.#raise(usbEvents.reset.mask);
      return this.machine.delay(RESET_TIME);
    });
  }

  /** Plays the host: sends the token that starts a frame. */
  startFrame(frame: number): void {
    checkRange("a frame's number", frame, 0, layout.FRAME_NUMBERS - 1, "it has 11 bits");
    this.#requireNoHost();
    if (this.#role !== "device" || this.#page < 0) return;
    this.memory.write16(this.#page + layout.usbParameters.frameN, layout.FRAME_VALID | frame);
    this.#raise(usbEvents.sof.mask);
  }

  /**
   * Plays a device, for a controller that is a host. Without an argument it is one that answers the
   * standard requests, and gives back on endpoint 2 what is written to endpoint 1.
   */
  plug(device?: UsbDevice): void {
    if (device !== undefined && typeof device !== "function") {
      throw new SocError("a USB device is a function from a transaction to its reply");
    }
    this.unplug();
    this.#device = device;
    this.#echo.reset();
    this.#state.plugged = device ? "script" : "echo";
    if (this.#role === "host") this.#raise(usbEvents.idle.mask);
  }

  /** Takes the device away. To a host that looks like a reset of the bus. */
  unplug(): void {
    if (this.#role === "host" && this.#isPlugged) this.#raise(usbEvents.reset.mask);
    this.#state.plugged = "nothing";
  }

  /** Its role and its endpoints, without side effects. */
  inspect(): UsbInfo {
    return {
      name: this.name,
      role: this.#role,
      address: this.#regs.usadr,
      endpoints: this.#inUse().map((it) => (
        { number: it.number, type: it.type, in: it.handshake("tx"), out: it.handshake("rx") }
      )),
      plugged: this.#isPlugged,
    };
  }

  override rings(): Ring[] {
    const { name } = this;
    if (this.#isWorkingHost) {
      const status = this.#isPlugged ? "host" : "host, with no device";
      const queues = [this.#endpoints[0].transactions.inspect(name)];
      return [{ name, index: 0, protocol: "USB transactions", status, queues }];
    }
    return this.#inUse().map((endpoint) => ({
      name,
      index: this.#endpoints.indexOf(endpoint),
      protocol: "USB descriptors",
      status: `${endpoint.type} endpoint ${endpoint.number}`,
      queues: endpoint.directions.map((direction) => endpoint[direction].inspect(name)),
    }));
  }

  override diagnose(): void {
    if (this.#isWorkingHost) this.#hostEngine.explain();
    for (const endpoint of this.#inUse()) endpoint.explain(this.#ringsInUse());
  }

  override notes(): string[] {
    if (this.#state.plugged !== "script" || this.#device) return [];
    return [`the device on ${this.name} was a script's, and did not come back with the snapshot`];
  }

  /** @internal */
  override reset(): void {
    Object.assign(this.#regs, { usmod: 0, usadr: 0, usber: 0, usbmr: 0 });
    this.#regs.usep.fill(0);
    this.#shutDown();
    this.#raise(0);
  }

  /** @internal Linux's host driver sets READY before the length, which is safe until STR. */
  override muramWritten(address: number, size: number, from: Initiator): void {
    if (this.#role !== "device") return;
    for (const endpoint of this.#endpoints) endpoint.checkWrite(address, size, from);
  }

  /** @internal */
  override command(opcode: number, { endpoint: index = 0 }: Operands): string | undefined {
    const endpoint = this.#endpoints[index];
    if (endpoint.fault) return `${endpoint.title} has no parameters: ${endpoint.fault}`;
    const stops = opcode === opcodes["stop-tx"];
    if (stops && index === 0) this.#hostEngine.stop();
    endpoint.tx.mark(marks.stopped, stops);
    return undefined;
  }

  get #role(): UsbInfo["role"] {
    const mode = this.#regs.usmod;
    return !usmod.en.get(mode) ? "off" : usmod.host.get(mode) ? "host" : "device";
  }

  get #isWorkingHost(): boolean {
    return this.#role === "host" && !this.#endpoints[0].fault;
  }

  get #isPlugged(): boolean {
    return this.#state.plugged !== "nothing";
  }

  get #page(): number {
    const { engine } = this;
    const offset = engine.parametersOf(engine.family.usb) - engine.muram.address;
    return engine.muramAt(offset, layout.PARAMETERS_SIZE);
  }

  /** The endpoints that a device has set up. */
  #inUse(): Endpoint[] {
    return this.#role === "device" ? this.#endpoints.filter((it) => it.directions.length > 0) : [];
  }

  #ringsInUse(): DescriptorRing[] {
    return this.#inUse().flatMap((it) => it.directions.map((direction) => it[direction]));
  }

  #requireNoHost(): void {
    if (this.#role !== "host") return;
    throw new SocError(`${this.name} is a host itself`, { hint: "play a device, with `usb plug`" });
  }

  *#fromHost(transaction: FullTransaction): Steps<UsbReply> {
    this.#requireNoHost();
    yield packets.transactionTime(transaction.data.length);
    const direction = transaction.token === "in" ? "tx" : "rx";
    const isAddressed = this.#role === "device" && !this.engine.stoppedBy &&
      transaction.address === this.#regs.usadr;
    const endpoint = this.#endpoints
      .find((it) => it.number === transaction.endpoint && it.handshake(direction) !== "ignore");
    const reply = isAddressed && endpoint
      ? endpoint.answer(transaction, () => this.#ringsInUse())
      : NO_REPLY;
    this.#traceTransaction(this.memory.initiator, ...packets.packForTrace(transaction, reply));
    if (reply.data) yield packets.transactionTime(reply.data.length) - packets.transactionTime(0);
    return reply;
  }

  #toDevice(transaction: FullTransaction): Required<UsbReply> {
    const { plugged } = this.#state;
    const device = plugged === "script" ? this.#device : undefined;
    const answer = plugged === "echo"
      ? this.#echo.respond(transaction)
      : device
      ? device(transaction)
      : NO_REPLY;
    const reply = packets.checkedReply(answer);
    this.#traceTransaction(this.memory.initiator, ...packets.packForTrace(transaction, reply));
    return reply;
  }

  #setMode(value: number, { previous, from }: RegisterAccessInfo): void {
    for (const [field, what] of NOT_MODELLED) {
      if (field.get(value)) this.report(shared.notModelled, { what }, from);
    }
    if (!((value ^ previous) & (usmod.en.mask | usmod.host.mask))) return;
    this.#shutDown();
    if (this.#role === "host" && this.#isPlugged) this.#raise(usbEvents.idle.mask);
  }

  #shutDown(): void {
    this.#hostEngine.stop();
    for (const endpoint of this.#endpoints) {
      endpoint.flush();
      endpoint.reconfigure();
    }
  }

  /** A change of the handshakes alone is flow control, and leaves the rings in use. */
  #setEndpoint(value: number, { index, previous }: RegisterAccessInfo): void {
    if ((value ^ previous) & ~(usep.ths.mask | usep.rhs.mask)) this.#endpoints[index].reconfigure();
  }

  #runFifoCommand(value: number): void {
    const endpoint = this.#endpoints[uscom.endpoint.get(value)];
    if (uscom.flush.get(value)) endpoint.flush();
    if (!uscom.str.get(value)) return;
    if (this.#role !== "host") endpoint.load();
    else if (!usep.rte.get(this.#regs.usep[0])) {
      const what =
        "a USB host with a descriptor for each packet; RTE in USEP0 gives it transactions";
      this.report(shared.notModelled, { what });
    } else if (this.#endpoints[0].checkParameters()) this.#hostEngine.start();
  }

  #raise(events: number): void {
    const regs = this.#regs;
    const asks = ((regs.usber |= events) & regs.usbmr) !== 0;
    const counts = this.#role === "host" && usmod.sfte.get(regs.usmod) === 1;
    this.#timer.update(counts, !usbEvents.sft.get(regs.usber));
    this.#line?.set(asks);
    this.engine.request(this.engine.family.usb.vector, asks);
  }
}
