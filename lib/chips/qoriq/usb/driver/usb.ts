import { checkRange, SocError } from "../../../../engine/support/errors.ts";
import { formatSize } from "../../../../engine/support/format.ts";
import { unknownName } from "../../../../engine/support/suggest.ts";
import type { Pending } from "../../../../engine/time/pending.ts";
import type { WaitOptions } from "../../../../engine/time/runner.ts";
import type { Steps } from "../../../../engine/time/task.ts";
import type { DriverContext } from "../../../../platform/binding.ts";
import { Driver } from "../../../../platform/driver.ts";
import { standBy } from "../../quicc/driver/interrupts.ts";
import { QuiccDriver } from "../../quicc/driver/processor.ts";
import { Turns } from "../../quicc/driver/turns.ts";
import { bd } from "../../quicc/layout/descriptor.ts";
import { engineOf } from "../../quicc/layout/engine.ts";
import * as layout from "../layout.ts";
import { CRC_SIZE, tokenWord, usb, usbBd, usbEvents, uscom, usep, usmod } from "../layout.ts";
import { UsbHost } from "../protocol/host.ts";
import { type FullTransaction, LONGEST_PACKET, type UsbReply } from "../protocol/packets.ts";
import { Gadget, QUEUE_CAPACITY, type RequestHandler } from "./gadget.ts";
import { BUFFERS_NEEDED, EndpointMemory, MURAM_NEEDED } from "./memory.ts";

const ROLES = ["device", "host"] as const;
type Role = typeof ROLES[number];

const INTERRUPTS = {
  device: usbEvents.reset.mask | usbEvents.txb.mask | usbEvents.rxb.mask,
  host: usbEvents.reset.mask,
};

/** The calls of a `UsbDriver` that wait, in their non-blocking form. */
export interface UsbOperations {
  enable(role: "device" | "host"): Pending<void>;
  receive(length: number, options?: WaitOptions): Pending<Uint8Array>;
}

/**
 * The host CPU's driver for the USB controller, which is off after boot. As a device it answers the
 * standard requests, takes data on bulk endpoint 1 and gives data on bulk endpoint 2.
 *
 * ```ts
 * import { boot } from "socsh";
 * import { UsbController, UsbDriver } from "socsh/qoriq";
 * const soc = await boot("mpc8272");
 * soc.driver(UsbDriver).enable("device");
 * soc.model(UsbController).host.write(1, "hello");
 * soc.driver(UsbDriver).receive(5).length; // 5
 * ```
 */
export class UsbDriver extends Driver {
  /** The calls that wait, in their non-blocking form. */
  readonly start: UsbOperations = {
    enable: (role) => {
      if (!ROLES.includes(role)) throw unknownName("role", String(role), ROLES);
      return this.#turns.take(`${this.name} enable`, () => this.#enable(role));
    },
    receive: (length, options) => {
      checkRange(
        "a length",
        length,
        0,
        QUEUE_CAPACITY,
        "the driver keeps up to 64 KiB for an endpoint",
      );
      const gadget = this.#gadget;
      const what = `${formatSize(length)} from ${this.name}`;
      const take = (): Uint8Array | undefined =>
        gadget.received >= length ? gadget.take(length) : undefined;
      return this.machine.until(take, { ...options, what, about: this.name });
    },
  };
  /** Transactions and transfers, while it is a host. */
  readonly host: UsbHost = new UsbHost(
    this.machine,
    this.name,
    `${this.name}/driver/host`,
    (transaction) => this.#transact(transaction),
  );
  readonly #io = this.bus.inOrder("big");
  readonly #address = this.window().address;
  readonly #turns = new Turns(this.machine);
  readonly #engine: QuiccDriver;
  readonly #setUnmasked: (unmasked: boolean) => void;
  readonly #allocation = this.keep({ page: 0, block: 0, offset: 0, buffers: 0 }, "memory");
  readonly #memory = new EndpointMemory(this.#io, this.#allocation);
  readonly #gadget: Gadget;
  /** `given` counts a host's descriptors. */
  readonly #state = this.keep({ role: "off" as Role | "off", given: 0 });

  /** @internal */
  constructor(context: DriverContext) {
    super(context);
    const engine = this.#engine = context.driverOf(engineOf(this.node), QuiccDriver);
    const port = { io: this.#io, address: this.#address, engine, memory: this.#memory };
    this.#gadget = new Gadget(this.machine, this.name, port);
    this.#setUnmasked = standBy(context, () => this.#serve(), () => this.role !== "off");
  }

  get role(): "off" | "device" | "host" {
    return this.#state.role;
  }

  /** Starts the controller afresh, as a device or as a host. */
  enable(role: "device" | "host"): void {
    this.machine.block(() => this.start.enable(role));
  }

  /** Switches the controller off. What it had yet to send is dropped. */
  disable(): void {
    if (this.role === "off") return;
    this.#io.write8(this.#address + usb.usmod.offset, 0);
    this.#io.write16(this.#address + usb.usbmr.offset, 0);
    this.#setUnmasked(false);
    this.#state.role = "off";
  }

  /** As a device: offers data on endpoint 2, for the host to read when it likes. */
  queue(data: ArrayLike<number> | string): void {
    this.#require("device");
    this.#gadget.queue(data);
  }

  /** As a device: waits until the host has written so many bytes to endpoint 1, and takes them. */
  receive(length: number, options?: WaitOptions): Uint8Array {
    return this.machine.block(() => this.start.receive(length, options));
  }

  /** As a device: takes whatever the host has written, without waiting. */
  take(): Uint8Array {
    return this.#gadget.take(Infinity);
  }

  /**
   * As a device: has `handler` answer control requests with their data, which is empty for a request
   * from the host. If it gives `undefined`, a standard request is answered and any other is stalled.
   */
  onRequest(handler: RequestHandler | undefined): void {
    this.#gadget.handler = handler;
  }

  #require(role: Role): void {
    if (this.role === role) return;
    throw new SocError(
      `${this.name} is ${this.role === "off" ? "off" : `a ${this.role}`}, and no ${role}`,
      {
        hint: `\`usb enable ${role}\` makes it one`,
      },
    );
  }

  *#enable(role: Role): Steps<void> {
    this.disable();
    yield* this.#allocate();
    this.#setUnmasked(true);
    this.#state.role = role;
    this.#startAfresh();
    this.#io.write16(this.#address + usb.usbmr.offset, INTERRUPTS[role]);
  }

  *#allocate(): Steps<void> {
    const allocation = this.#allocation;
    if (allocation.buffers !== 0) return;
    const { muram } = this.#engine;
    const page = yield* this.#engine.prepareUsb();
    const options = { align: layout.ENDPOINT_SIZE, owner: `${this.name} endpoints` };
    const offset = muram.allocate(MURAM_NEEDED, options);
    const buffers = this.machine.dma.allocate(BUFFERS_NEEDED);
    Object.assign(allocation, { page, block: muram.addressOf(offset), offset, buffers });
  }

  #startAfresh(): void {
    const io = this.#io;
    const isHost = this.role === "host";
    io.write8(this.#address + usb.usmod.offset, 0);
    io.writeBytes(this.#allocation.page, new Uint8Array(layout.PARAMETERS_SIZE));
    if (isHost) {
      this.#memory.install(0);
      this.#memory.ring(0, "tx", layout.TRANSACTION_SIZE).clear();
      io.write16(this.#address + usb.usep.offset, usep.mf.mask | usep.rte.mask);
      this.#state.given = 0;
    } else this.#gadget.setUp();
    io.write16(this.#address + usb.usber.offset, 0xffff);
    io.write8(this.#address + usb.usmod.offset, usmod.host.put(Number(isHost), usmod.en.mask));
  }

  #serve(): void {
    const at = this.#address + usb.usber.offset;
    const events = this.#io.read16(at) & INTERRUPTS[this.role === "host" ? "host" : "device"];
    if (events === 0) return;
    this.#io.write16(at, events);
    if (this.role === "host") this.host.forget();
    else if (usbEvents.reset.get(events)) this.#startAfresh();
    else this.#gadget.serve();
  }

  *#transact({ token, address, endpoint, data, toggle }: FullTransaction): Steps<UsbReply> {
    this.#require("host");
    const io = this.#io;
    const index = this.#state.given++;
    const ring = this.#memory.ring(0, "tx", layout.TRANSACTION_SIZE);
    const buffer = this.#memory.buffer(0, "tx", index);
    const target = tokenWord.token.put(layout.TOKENS.indexOf(token)) |
      tokenWord.endpoint.put(endpoint) | tokenWord.address.put(address);
    const pid = token === "in" ? 0 : usbBd.pid | (toggle ? usbBd.data1 : 0);
    const length = token === "in" ? LONGEST_PACKET + CRC_SIZE : data.length;
    io.writeBytes(buffer, data);
    io.write16(ring.addressOf(index) + layout.TOKEN_OFFSET, target);
    ring.set(index, buffer, length, bd.owned | bd.last | bd.appendCrc | usbBd.confirm | pid);
    io.write8(this.#address + usb.uscom.offset, uscom.str.mask);
    yield this.machine.until(() => !ring.isOwned(index), {
      what: `a transaction of ${this.name}`,
      about: this.name,
    });
    const status = ring.status(index);
    if (status & (usbBd.rxError | usbBd.timeout)) return { handshake: "none" };
    if (status & (usbBd.nak | usbBd.stall)) {
      return { handshake: status & usbBd.nak ? "nak" : "stall" };
    }
    if (token !== "in") return { handshake: "ack" };
    const bytes = io.readBytes(buffer, ring.length(index) - CRC_SIZE);
    return { handshake: "ack", data: bytes, toggle: status & usbBd.data1 ? 1 : 0 };
  }
}
