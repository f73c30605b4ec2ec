import { checkRange, SocError } from "../../../../engine/support/errors.ts";
import { formatSize } from "../../../../engine/support/format.ts";
import type { Pending } from "../../../../engine/time/pending.ts";
import type { WaitOptions } from "../../../../engine/time/runner.ts";
import { unknownName } from "../../../../engine/support/suggest.ts";
import type { Steps } from "../../../../engine/time/task.ts";
import { KIB, SECOND } from "../../../../engine/support/units.ts";
import type { DriverContext } from "../../../../platform/binding.ts";
import { Driver } from "../../../../platform/driver.ts";
import { toBytes } from "../bytes.ts";
import { bd } from "../layout/descriptor.ts";
import { clk, type Controller, DIRECTIONS, engineOf, opcodes } from "../layout/engine.ts";
import * as layout from "../layout/serial.ts";
import { gsmrL, psmr, scc, smc, smcmr } from "../layout/serial.ts";
import { type Claim, claimOf } from "./interrupts.ts";
import { QuiccDriver } from "./processor.ts";
import { RingPair } from "./ring.ts";

const DESCRIPTORS = 4;
const BUFFER_SIZE = 32;
const OVERSAMPLING = 16;
/** How many character times of silence close a receive buffer. */
const IDLE_CHARACTERS = 2;
const QUEUE_CAPACITY = 64 * KIB;
const PARITIES = ["none", "odd", "even"];

/** How a UART's line is set. */
export interface UartSettings {
  readonly baud: number;
  readonly dataBits: 5 | 6 | 7 | 8;
  readonly parity: "none" | "odd" | "even";
  readonly stopBits: 1 | 2;
  /** Whether the transmitter feeds the receiver instead of the line. */
  readonly loopback: boolean;
}

/** What has gone wrong on a UART's line so far. */
export interface UartErrors {
  /** How often characters were lost for want of a buffer, in the ring or in the driver. */
  readonly busy: number;
  readonly framing: number;
  readonly parity: number;
  readonly breaks: number;
}

/** The calls of a `UartDriver` that wait, in their non-blocking form. */
export interface UartOperations {
  write(data: ArrayLike<number> | string, options?: WaitOptions): Pending<void>;
  read(length: number, options?: WaitOptions): Pending<Uint8Array>;
  sendBreak(): Pending<void>;
}

const AT_PROBE: UartSettings = {
  baud: 115_200,
  dataBits: 8,
  parity: "none",
  stopBits: 1,
  loopback: false,
};

/**
 * The host's driver for an SCC, an SMC or a UCC as a UART. It starts at 115200 baud, 8N1.
 *
 * ```ts
 * import { boot, UartDriver } from "socsh";
 * const soc = await boot("mpc885");
 * const uart = soc.driver(UartDriver, "smc1");
 * uart.configure({ baud: 9600, loopback: true });
 * uart.write("hello");
 * new TextDecoder().decode(uart.read(5)); // "hello"
 * ```
 */
export class UartDriver extends Driver {
  /** The calls that wait, in their non-blocking form. */
  readonly start: UartOperations = {
    write: (...args) => this.#write(...args),
    read: (...args) => this.#read(...args),
    sendBreak: () => this.machine.spawn(() => this.#sendBreak(), { name: `${this.name} break` }),
  };
  readonly #io = this.bus.inOrder("big");
  readonly #address = this.window().address;
  readonly #engine: QuiccDriver;
  readonly #controller: Controller;
  readonly #claim: Claim;
  readonly #isSmc: boolean;
  readonly #generators = new Set<number>();
  readonly #rings: RingPair;
  readonly #buffers: number;
  /** `given`, `done` and `taken` count descriptors; `queued` and `sent` count bytes. */
  readonly #state = this.keep({
    settings: AT_PROBE,
    errors: { busy: 0, framing: 0, parity: 0, breaks: 0 },
    outbox: [] as number[],
    inbox: [] as number[],
    given: 0,
    done: 0,
    taken: 0,
    queued: 0,
    sent: 0,
  });

  /** @internal */
  constructor(context: DriverContext) {
    super(context);
    this.#engine = context.driverOf(engineOf(this.node), QuiccDriver);
    this.#claim = claimOf(context);
    this.#controller = this.#engine.controllerAt(this.#address);
    this.#isSmc = this.#controller.name.startsWith("smc");
    this.#rings = new RingPair(this.#io, this.#engine.muram, this.name, DESCRIPTORS);
    this.#buffers = this.machine.dma.allocate(2 * DESCRIPTORS * BUFFER_SIZE);
  }

  override probe(): void {
    for (const direction of DIRECTIONS) {
      const clock = this.#engine.clockFor(this.node, direction);
      if (clock === undefined) continue;
      if (!this.#engine.route(this.#controller, direction, clock)) {
        const { name } = this.#controller;
        throw this.node.error(`${name} cannot have that ${direction} clock`, "see `socsh check`");
      }
      if (clock > 0 && clock < clk(1)) this.#generators.add(clock);
    }
    this.#engine.runSteps(`${this.name} probe`, () => this.#initialise());
    this.#claim(() => this.#serve());
    const { rx, tx, bsy, brke } = this.#events;
    this.#writeEvents(this.#isSmc ? smc.smcm : scc.sccm, rx.mask | tx.mask | bsy.mask | brke.mask);
    this.configure({});
  }

  /** The line's settings, as they were asked for. */
  get settings(): UartSettings {
    return { ...this.#state.settings };
  }

  get errors(): UartErrors {
    return { ...this.#state.errors };
  }

  /** Changes some of the settings, at once. */
  configure(changes: Partial<UartSettings>): void {
    const given = Object.entries(changes).filter(([, value]) => value !== undefined);
    const stray = given.find(([name]) => !Object.hasOwn(AT_PROBE, name));
    if (stray) throw unknownName("setting", stray[0], Object.keys(AT_PROBE));
    const settings: UartSettings = { ...this.settings, ...Object.fromEntries(given) };
    checkRange(
      "the data bits",
      settings.dataBits,
      5,
      8,
      "the driver offers CS5 to CS8, as Linux's does",
    );
    checkRange(
      "the stop bits",
      settings.stopBits,
      1,
      2,
      "one bit of the mode register chooses between them",
    );
    if (!PARITIES.includes(settings.parity)) {
      throw unknownName("parity", String(settings.parity), PARITIES);
    }
    const why =
      `a generator runs at ${OVERSAMPLING} times the rate, and none is fast enough for more`;
    const hertz = OVERSAMPLING * checkRange("a baud rate", settings.baud, 1, 1e8, why);
    if (changes.baud !== undefined && this.#generators.size === 0) {
      throw new SocError(`${this.name} has no generator: its clock comes from a pin`);
    }
    for (const generator of this.#generators) this.#engine.setGenerator(generator, hertz);
    this.#state.settings = settings;
    if (this.#isSmc) this.#setSmc(settings);
    else this.#setScc(settings);
  }

  /** Sends bytes or text, up to 64 KiB, and waits until the last has left. */
  write(data: ArrayLike<number> | string, options?: WaitOptions): void {
    this.machine.block(() => this.#write(data, options));
  }

  /** Waits until so many bytes have arrived, and takes them. */
  read(length: number, options?: WaitOptions): Uint8Array {
    return this.machine.block(() => this.#read(length, options));
  }

  /** Takes whatever has arrived, without waiting. */
  take(): Uint8Array {
    return Uint8Array.from(this.#state.inbox.splice(0));
  }

  /** Holds the line low for a character's time. */
  sendBreak(): void {
    this.machine.block(() => this.start.sendBreak());
  }

  *#initialise(): Steps<void> {
    const page = yield* this.#engine.prepare(this.#controller, "uart");
    const own = this.#isSmc ? layout.smcUart : layout.sccUart;
    this.#rings.install(page, BUFFER_SIZE);
    this.#io.write16(page + own.maxIdl, IDLE_CHARACTERS);
    this.#io.write16(page + own.brkcr, 1);
    if (!this.#isSmc) {
      const { table, end, rccm, noMask } = layout.controlCharacters;
      this.#io.write16(page + table, end);
      this.#io.write16(page + rccm, noMask);
    }
    for (let index = 0; index < DESCRIPTORS; index++) this.#offer(index);
    yield* this.#engine.commandTo(this.#controller, opcodes["init-tx-rx"]);
  }

  #setSmc({ dataBits, parity, stopBits, loopback }: UartSettings): void {
    const pen = Number(parity !== "none");
    const word = smcmr.clen.put(dataBits + pen + stopBits) | smcmr.sl.put(stopBits - 1) |
      smcmr.pen.put(pen) | smcmr.even.put(Number(parity === "even")) |
      smcmr.sm.put(layout.SMC_UART) | smcmr.loop.put(Number(loopback));
    this.#io.write16(this.#address + smc.smcmr.offset, word | smcmr.ten.mask | smcmr.ren.mask);
  }

  #setScc({ dataBits, parity, stopBits, loopback }: UartSettings): void {
    const code = parity === "none" ? 0 : layout.PARITIES.indexOf(parity);
    const format = psmr.cl.put(dataBits - 5) | psmr.sl.put(stopBits - 1) |
      psmr.pen.put(Number(parity !== "none")) | psmr.rpm.put(code) | psmr.tpm.put(code);
    const ratio = layout.OVERSAMPLING.indexOf(OVERSAMPLING);
    const mode = gsmrL.tdcr.put(ratio) | gsmrL.rdcr.put(ratio) | gsmrL.mode.put(layout.SCC_UART) |
      gsmrL.loop.put(Number(loopback));
    this.#io.write16(this.#address + scc.psmr.offset, format);
    this.#io.write32(this.#address + scc.gsmrL.offset, mode | gsmrL.ent.mask | gsmrL.enr.mask);
  }

  #write(data: ArrayLike<number> | string, options?: WaitOptions): Pending<void> {
    const state = this.#state;
    const bytes = toBytes(data, QUEUE_CAPACITY - state.outbox.length);
    const target = state.queued + bytes.length;
    const what = `${this.name} to send ${formatSize(bytes.length)}`;
    const sent = this.machine.until(() => state.sent >= target, {
      ...options,
      what,
      about: this.name,
    });
    state.queued = target;
    for (const byte of bytes) state.outbox.push(byte);
    this.#pump();
    return sent.map(() => {});
  }

  #read(length: number, options?: WaitOptions): Pending<Uint8Array> {
    checkRange("a length", length, 0, QUEUE_CAPACITY, "the driver keeps up to 64 KiB of input");
    const take = (): Uint8Array | undefined => {
      const { inbox } = this.#state;
      return inbox.length >= length ? Uint8Array.from(inbox.splice(0, length)) : undefined;
    };
    return this.machine.until(take, {
      ...options,
      what: `${formatSize(length)} from ${this.name}`,
      about: this.name,
    });
  }

  *#sendBreak(): Steps<void> {
    yield* this.#engine.commandTo(this.#controller, opcodes["stop-tx"]);
    // The character under way, the break, and some idle line, of up to 12 bits each.
    yield Math.ceil(3 * 12 * SECOND / this.settings.baud);
    yield* this.#engine.commandTo(this.#controller, opcodes["restart-tx"]);
  }

  #serve(): void {
    const register = this.#isSmc ? smc.smce : scc.scce;
    const at = this.#address + register.offset;
    const events = this.#isSmc ? this.#io.read8(at) : this.#io.read16(at);
    this.#writeEvents(register, events);
    const state = this.#state;
    state.errors.busy += this.#events.bsy.get(events);
    state.errors.breaks += this.#events.brke.get(events);
    for (let i = 0; i < DESCRIPTORS && !this.#rings.rx.isOwned(state.taken); i++) this.#collect();
    this.#pump();
  }

  #collect(): void {
    const state = this.#state;
    const status = this.#rings.rx.status(state.taken);
    if (status & bd.framing) state.errors.framing++;
    if (status & bd.parity) state.errors.parity++;
    const data = this.#rings.rx.data(state.taken, BUFFER_SIZE);
    if (state.inbox.length + data.length > QUEUE_CAPACITY) state.errors.busy++;
    else state.inbox.push(...data);
    this.#offer(state.taken++);
  }

  #offer(index: number): void {
    const buffer = this.#buffers + index % DESCRIPTORS * BUFFER_SIZE;
    this.#rings.rx.set(index, buffer, 0, bd.owned | bd.interrupt);
  }

  #pump(): void {
    const state = this.#state;
    const { tx } = this.#rings;
    while (state.done < state.given && !tx.isOwned(state.done)) {
      state.sent += tx.length(state.done++);
    }
    while (state.outbox.length > 0 && state.given - state.done < DESCRIPTORS) {
      const buffer = this.#buffers + (DESCRIPTORS + state.given % DESCRIPTORS) * BUFFER_SIZE;
      const bytes = Uint8Array.from(state.outbox.splice(0, BUFFER_SIZE));
      this.#io.writeBytes(buffer, bytes);
      tx.set(state.given++, buffer, bytes.length, bd.owned | bd.interrupt);
    }
  }

  get #events(): typeof layout.smcEvents {
    return this.#isSmc ? layout.smcEvents : layout.sccEvents;
  }

  #writeEvents({ offset }: { offset: number }, events: number): void {
    if (this.#isSmc) this.#io.write8(this.#address + offset, events);
    else this.#io.write16(this.#address + offset, events);
  }
}
