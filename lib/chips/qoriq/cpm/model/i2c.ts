// The CPM's I2C controller as a master, from the MPC8260's manual and Linux's i2c-cpm.c.
import { hex, hexBytes } from "../../../../engine/support/format.ts";
import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { RegisterValues } from "../../../../engine/registers/layout.ts";
import type { Ring } from "../../../../engine/diagnostics/ring.ts";
import { SECOND } from "../../../../engine/support/units.ts";
import { I2cBus, I2cRegisterFile } from "../../../../interfaces/i2c/bus.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { bd, descriptor, serialCursors, serialParameters } from "../../quicc/layout/descriptor.ts";
import { type Controller, opcodes } from "../../quicc/layout/engine.ts";
import { type Channel, type DescriptorRing, ringOf } from "../../quicc/model/ring.ts";
import { type Placement, Unit } from "../../quicc/model/unit.ts";
import { rules as shared } from "../../quicc/rules.ts";
import * as layout from "../layout.ts";
import { i2cEvents, i2com, i2mod } from "../layout.ts";
import { rules } from "../rules.ts";

/** Eight bits and the acknowledge. */
const CLOCKS_PER_BYTE = 9;
/** A ring of descriptors with neither a start nor a stop must not fill the host's memory. */
const LONGEST_MESSAGE = 1 << 16;

/** The CPM's I2C controller. Each child of its node starts as a file of 256 registers. */
export class CpmI2c extends Unit {
  override readonly standIns: readonly string[] = [
    "a device gets a message whole, when its last byte has been clocked",
    "the devices in the tree are files of 256 registers",
  ];
  /** The devices on its bus. Attach your own here. */
  readonly devices: I2cBus = new I2cBus();
  readonly #controller: Controller = this.controllerHere("i2c");
  readonly #tx: DescriptorRing;
  readonly #rx: DescriptorRing;
  readonly #regs: RegisterValues<typeof layout.i2c>;
  readonly #line = this.output();
  /** The message so far, its address byte first, and who has been addressed since the start. */
  readonly #state = this.keep({ message: [] as number[], addressed: new Set<number>() });
  readonly #clocked = this.event("clocked", () => this.#finishBuffer());
  readonly #traceMessage = this.tracePoint(
    "i2c",
    (head, nak, bytes) =>
      `${head & 1 ? "read" : "write"} ${hex(head >> 1, 2)}: ${nak ? "NAK" : hexBytes(bytes ?? [])}`,
  );

  /** @internal */
  constructor(context: DeviceContext, placement?: Placement) {
    super(context, placement);
    const { engine } = this;
    const channel: Channel = {
      engine,
      title: "I2C",
      protocol: "i2c",
      cursors: serialCursors,
      page: () => engine.parametersOf(this.#controller),
      locate: (offset) => engine.muramAt(offset, descriptor.size),
      report: (rule, details, from) => this.report(rule, details, from),
    };
    this.#tx = ringOf(channel, "tx");
    this.#rx = ringOf(channel, "rx");
    this.#regs = this.map(layout.i2c, {
      hooks: {
        i2com: { onWrite: (value, { from }) => i2com.str.get(value) && this.#start(from) },
        i2mod: { onWrite: (value) => i2mod.en.get(value) || this.#stop() },
      },
      onChange: () => this.#raise(0),
    });
    for (const child of this.hasNode ? this.node.children.values() : []) {
      const address = child.cell("reg");
      if (address === undefined) continue;
      if (address > 0x7f) throw child.error(`${hex(address)} is no 7-bit I2C address`);
      this.devices.attach(address, new I2cRegisterFile(this.machine, `${this.name}/${child.name}`));
    }
  }

  override get hardware(): string {
    return "i2c";
  }

  /** The rate of SCL, in hertz. */
  get rate(): number {
    const { i2mod: mode, i2brg } = this.#regs;
    return this.engine.brgClock / layout.i2cDivisor(i2mod.pdiv.get(mode), i2brg);
  }

  override rings(): Ring[] {
    if (!i2mod.en.get(this.#regs.i2mod)) return [];
    const status = this.#clocked.isScheduled() ? "transferring" : "idle";
    const queues = [this.#tx.inspect(this.label), this.#rx.inspect(this.label)];
    return [{ name: this.label, index: 0, protocol: "I2C descriptors", status, queues }];
  }

  /** @internal */
  override reset(): void {
    this.#stop();
    Object.assign(this.#regs, { i2mod: 0, i2com: 0, i2cer: 0, i2cmr: 0 });
    this.#raise(0);
  }

  /** @internal */
  override muramWritten(address: number, size: number, from: Initiator): void {
    if (this.#clocked.isScheduled()) this.#tx.checkWrite(address, size, from);
  }

  /** @internal A receive buffer is never left open, so there is nothing to close. */
  override command(opcode: number): string | undefined {
    if (opcode === opcodes["close-rx-bd"]) return undefined;
    if (opcode > opcodes["init-tx"]) return `I2C has no opcode ${opcode}`;
    if (opcode !== opcodes["init-tx"]) this.#rx.init();
    if (opcode === opcodes["init-rx"]) return undefined;
    if (this.#clocked.isScheduled()) {
      this.report(shared.initInMidBuffer, { channel: "I2C", direction: "tx" });
    }
    this.#stop();
    this.#tx.init();
  }

  #start(from: Initiator): void {
    if (this.#clocked.isScheduled()) return;
    const reason = !i2mod.en.get(this.#regs.i2mod)
      ? "the controller is not enabled"
      : !i2com.master.get(this.#regs.i2com)
      ? "the controller is a slave, and no other master is on the bus"
      : !this.#tx.isOwned
      ? `the descriptor at TBPTR, offset ${hex(this.#tx.pointer)}, is not READY`
      : undefined;
    if (reason) this.report(rules.i2cStart, { reason }, from);
    else this.#startBuffer();
  }

  /** An address that nobody acknowledges ends a buffer after its first byte. */
  #startBuffer(): void {
    if (!this.#tx.open()) return this.#stop();
    const { message } = this.#state;
    const length = this.#tx.count;
    while (this.#tx.count > 0) message.push(this.#tx.take());
    const bytes = this.devices.at(message[0] >> 1) ? length : 1;
    this.#clocked.after(Math.ceil((1 + CLOCKS_PER_BYTE * bytes) * SECOND / this.rate));
  }

  #finishBuffer(): void {
    const { message } = this.#state;
    const tx = this.#tx;
    const { status } = tx;
    const following = status & bd.last ? 0 : tx.nextStatus;
    const goesOn = (following & bd.owned) !== 0;
    const isWhole = !goesOn || (following & bd.start) !== 0 ||
      !this.devices.at(message[0] >> 1) || message.length > LONGEST_MESSAGE;
    const refused = isWhole && !this.#deliver(message.splice(0));
    const errors = refused ? bd.nak : !goesOn && !(status & bd.last) ? bd.underrun : 0;
    if (errors === bd.underrun) this.report(shared.underrun, { channel: "I2C" });
    const asks = tx.close(errors, true);
    this.#raise(errors ? i2cEvents.txe.mask : asks ? i2cEvents.txb.mask : 0);
    if (goesOn && !errors) this.#startBuffer();
    else this.#stop();
  }

  /** Of a read, the buffer has the address, and then only says how many bytes to clock in. */
  #deliver([head, ...rest]: number[]): boolean {
    if (head === undefined) return true;
    const device = this.devices.at(head >> 1);
    if (device) this.#state.addressed.add(head >> 1);
    const supplied = head & 1 ? device?.read(rest.length) : rest;
    const bytes = Uint8Array.from(rest, (_, i) => supplied?.[i] ?? 0xff);
    const acknowledged = device !== undefined && (head & 1 ? true : device.write(bytes) !== false);
    this.#traceMessage(this.memory.initiator, head, Number(!acknowledged), bytes);
    if (acknowledged && head & 1) this.#receive(bytes);
    return acknowledged;
  }

  #receive(bytes: Uint8Array): void {
    const rx = this.#rx;
    const page = this.engine.parametersOf(this.#controller);
    const room = this.memory.read16(page + serialParameters.mrblr);
    if (room === 0 && bytes.length > 0) this.report(shared.noBufferLength, { channel: "I2C" });
    for (let done = 0; done < bytes.length;) {
      if (!rx.isOwned) {
        this.report(shared.receiverBusy, { channel: "I2C" });
        return this.#raise(i2cEvents.bsy.mask);
      }
      const end = Math.min(bytes.length, room ? done + room : Infinity);
      if (!rx.open(end - done)) return;
      while (done < end) rx.put(bytes[done++]);
      if (rx.close(done === bytes.length ? bd.last : 0, true)) this.#raise(i2cEvents.rxb.mask);
    }
  }

  #stop(): void {
    this.#clocked.cancel();
    const { message, addressed } = this.#state;
    message.length = 0;
    for (const address of addressed) this.devices.at(address)?.stop?.();
    addressed.clear();
  }

  #raise(events: number): void {
    const requests = ((this.#regs.i2cer |= events) & this.#regs.i2cmr) !== 0;
    this.#line?.set(requests);
    this.engine.request(this.#controller.vector, requests);
  }
}
