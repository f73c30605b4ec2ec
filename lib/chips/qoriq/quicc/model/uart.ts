// The UART protocol of SCCs, SMCs and UCCs, as the MPC823's and the MPC8260's manuals describe it.
import { Component } from "../../../../engine/component.ts";
import type { Fields } from "../../../../engine/registers/fields.ts";
import { hex } from "../../../../engine/support/format.ts";
import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { Machine } from "../../../../engine/machine.ts";
import { SECOND } from "../../../../engine/support/units.ts";
import { bd, serialParameters } from "../layout/descriptor.ts";
import { clockName, type Direction, opcodes } from "../layout/engine.ts";
import type { UartParameters } from "../layout/serial.ts";
import { CLOCK_REMEDY, rules } from "../rules.ts";
import { type Channel, type DescriptorRing, marks, ringOf } from "./ring.ts";

/** Stand-in: how soon the processor notices a READY descriptor. */
const POLL_TIME = 2_000;
/** Stand-in: how far a sender's rate may be off. */
const TOLERANCE = 0.04;
/** How many bytes wait on the line in either direction. */
export const LINE_CAPACITY = 1 << 20;

/** What the transmitter's shift register can hold. */
const DATA = 0;
const IDLE = 1;
const BREAK = 2;

/** One direction's settings. */
export interface Side {
  readonly enabled: boolean;
  /** Clocks in a bit. */
  readonly oversampling: number;
  readonly parity: "none" | "odd" | "low" | "even" | "high";
}

/** What a controller's mode registers say. */
export interface LineMode extends Readonly<Record<Direction, Side>> {
  /** `uart`, `qmc`, or the words for a protocol that is not modelled. */
  readonly protocol: string;
  readonly loop: boolean;
  readonly echo: boolean;
  readonly dataBits: number;
  readonly stopBits: number;
}

/** What the protocol needs of its controller. */
export interface UartPort extends Channel {
  readonly parameters: UartParameters;
  readonly events: Fields<"brke" | "brks" | "bsy" | "tx" | "rx"> & Partial<Fields<"gra">>;
  mode(): LineMode;
  clock(direction: Direction): number;
  raise(events: number): void;
}

/** Moves characters between two rings of descriptors and a line, at the pace of its clocks. */
export class Uart extends Component {
  readonly tx: DescriptorRing;
  readonly rx: DescriptorRing;
  readonly #port: UartPort;
  readonly #state = this.keep({
    breaks: 0,
    stopsAfterBuffer: false,
    /** The fraction of a nanosecond by which the last character was cut short. */
    carry: 0,
    input: [] as { bytes: Uint8Array; sent: number; baud: number }[],
    output: [] as number[],
  });
  readonly #poll = this.event("poll", () => this.#startCharacter());
  readonly #shift = this.event("shift", (content) => this.#finishCharacter(content));
  readonly #idle = this.event("idle", () => this.#closeReceived(bd.idle));
  readonly #arrive = this.event("arrive", () => this.#takeInput());
  readonly #traceSent = this.tracePoint("tx", describeCharacter);
  readonly #traceReceived = this.tracePoint("rx", describeCharacter);

  constructor(machine: Machine, name: string, port: UartPort) {
    super(machine, name, `${name}/uart`);
    this.#port = port;
    this.tx = ringOf(port, "tx");
    this.rx = ringOf(port, "rx");
  }

  /** Whether the controller is a UART, and has that direction enabled. */
  runs(direction: Direction): boolean {
    const mode = this.#port.mode();
    return mode.protocol === "uart" && mode[direction].enabled && this.#port.page() >= 0;
  }

  baud(direction: Direction): number {
    const rate = this.#port.engine.rateOf(this.#port.clock(direction));
    return rate / this.#port.mode()[direction].oversampling;
  }

  wake(): void {
    if (!this.#hasWork() || this.#poll.isScheduled() || this.#shift.isScheduled()) return;
    this.#poll.after(this.latency(POLL_TIME));
  }

  reset(): void {
    for (const event of [this.#poll, this.#shift, this.#idle]) event.cancel();
    this.#state.breaks = 0;
    this.#state.stopsAfterBuffer = false;
  }

  /** Returns whether the protocol has such a command. */
  command(opcode: number): boolean {
    const state = this.#state;
    if (opcode <= opcodes["init-tx"]) {
      if (opcode !== opcodes["init-tx"]) this.#init(this.rx);
      if (opcode !== opcodes["init-rx"]) this.#init(this.tx);
    } else if (opcode === opcodes["stop-tx"]) {
      this.tx.mark(marks.stopped, true);
      state.breaks = this.runs("tx") ? this.#parameter(this.#port.parameters.brkcr) : 0;
    } else if (opcode === opcodes["graceful-stop-tx"] && this.#port.events.gra) {
      state.stopsAfterBuffer = true;
      if (!this.tx.isOpen || !this.runs("tx")) this.#stopGracefully();
    } else if (opcode === opcodes["restart-tx"]) {
      this.tx.mark(marks.stopped, state.stopsAfterBuffer = false);
    } else if (opcode === opcodes["close-rx-bd"] || opcode === opcodes["enter-hunt-mode"]) {
      this.#closeReceived(0);
    } else return false;
    return true;
  }

  /** How many bytes the far end has yet to send. */
  get inputLength(): number {
    return this.#state.input.reduce((sum, { bytes, sent }) => sum + bytes.length - sent, 0);
  }

  inject(bytes: Uint8Array, baud: number): void {
    if (bytes.length === 0) return;
    if (this.#state.input.push({ bytes, sent: 0, baud }) === 1) this.#expectInput();
  }

  takeOutput(): Uint8Array {
    return Uint8Array.from(this.#state.output.splice(0));
  }

  /** Reports what keeps data from moving. `rings` are all those in use. */
  explain(rings: readonly DescriptorRing[]): void {
    const { title: channel, engine, parameters } = this.#port;
    if (this.runs("rx")) {
      this.rx.diagnose(rings);
      const closes = !this.rx.isOpen || this.#parameter(parameters.maxIdl) > 0;
      if (!closes) this.report(rules.bufferNeverCloses, { channel, count: this.rx.count });
    }
    if (this.runs("tx")) this.tx.diagnose(rings);
    if (this.#port.mode().protocol !== "uart" || this.#port.page() < 0 || !this.tx.isOwned) return;
    const stuck = (reason: string, remedy: string): void =>
      this.report(rules.transmitterStuck, { channel, reason, remedy });
    if (engine.stoppedBy) stuck(engine.stoppedBy, CLOCK_REMEDY);
    else if (!this.runs("tx")) stuck("it is not enabled", "set ENT, or TEN on an SMC");
    else if (this.baud("tx") === 0) {
      const clock = clockName(this.#port.clock("tx"));
      stuck(
        `the clock that is routed to it (${clock}) does not run`,
        "enable that generator, or route another: SICR or SIMODE, or CMXUCR on a QUICC Engine",
      );
    } else if (this.tx.has(marks.stopped)) stuck("it was stopped", "issue RESTART TRANSMIT");
  }

  #init(ring: DescriptorRing): void {
    const { direction } = ring;
    if (this.runs(direction) && ring.isOpen) {
      this.report(rules.initInMidBuffer, { channel: this.#port.title, direction });
    }
    ring.init();
    if (direction === "rx") return;
    this.#state.breaks = 0;
    this.#state.stopsAfterBuffer = false;
  }

  #canSend(): boolean {
    return this.runs("tx") && !this.#port.engine.stoppedBy && this.baud("tx") > 0;
  }

  #hasWork(): boolean {
    if (!this.#canSend()) return false;
    return this.#state.breaks > 0 ||
      (!this.tx.has(marks.stopped) && (this.tx.isOpen || this.tx.isOwned));
  }

  #startCharacter(): void {
    if (!this.#hasWork()) return;
    const state = this.#state;
    let content = state.breaks > 0 ? BREAK : DATA;
    if (content === DATA && !this.tx.isOpen) {
      if (!this.tx.open()) return;
      if (this.tx.status & bd.preamble || this.tx.count === 0) content = IDLE;
    }
    const time = state.carry + this.#characterTime(this.baud("tx"));
    state.carry = time % 1;
    this.#shift.after(Math.floor(time), content);
  }

  #finishCharacter(content: number): void {
    if (!this.#canSend()) return;
    if (content === BREAK) this.#sendBreak();
    else if (this.tx.isOpen) {
      if (content === DATA && this.tx.count > 0) this.#send(this.tx.take());
      if (this.tx.count === 0) {
        if (this.tx.close()) this.#port.raise(this.#port.events.tx.mask);
        if (this.#state.stopsAfterBuffer) this.#stopGracefully();
      }
    }
    this.#startCharacter();
  }

  #stopGracefully(): void {
    this.#state.stopsAfterBuffer = false;
    this.tx.mark(marks.stopped, true);
    this.#port.raise(this.#port.events.gra!.mask);
  }

  #send(byte: number): void {
    const { loop, echo, dataBits, tx, rx } = this.#port.mode();
    const character = byte & ((1 << dataBits) - 1);
    this.#traceSent(this.#initiator, character);
    const agrees = parityBit(tx, character) === parityBit(rx, character);
    if (loop) this.#receive(character, this.baud("tx"), agrees ? 0 : bd.parity);
    else if (!echo) this.#putOut(character);
  }

  #sendBreak(): void {
    const state = this.#state;
    if (state.breaks === 0 || --state.breaks > 0) return;
    if (!this.#port.mode().loop || !this.runs("rx")) return;
    const { events, parameters } = this.#port;
    this.#increment(parameters.brkec);
    this.#closeReceived(bd.break);
    this.#port.raise(events.brks.mask | events.brke.mask);
  }

  #putOut(character: number): void {
    if (this.#state.output.length < LINE_CAPACITY) this.#state.output.push(character);
  }

  #expectInput(): void {
    this.#arrive.after(Math.round(this.#characterTime(this.#state.input[0].baud)));
  }

  #takeInput(): void {
    const { input } = this.#state;
    const { loop, echo, dataBits } = this.#port.mode();
    const { bytes, baud } = input[0];
    const character = bytes[input[0].sent++] & ((1 << dataBits) - 1);
    if (input[0].sent === bytes.length) input.shift();
    if (echo) this.#putOut(character);
    if (!loop) this.#receive(character, baud, 0);
    if (input.length > 0) this.#expectInput();
  }

  #receive(character: number, sent: number, errors: number): void {
    const { title: channel, engine, events, parameters } = this.#port;
    if (!this.runs("rx") || engine.stoppedBy) return;
    const expected = this.baud("rx");
    if (Math.abs(sent - expected) > TOLERANCE * sent) {
      this.report(rules.rateMismatch, { channel, sent, expected });
      if (expected === 0) return;
      errors = bd.framing;
    }
    this.#traceReceived(this.#initiator, character);
    const room = this.#parameter(serialParameters.mrblr);
    if (!this.rx.isOpen) {
      if (!this.rx.isOwned) {
        this.report(rules.receiverBusy, { channel });
        return this.#port.raise(events.bsy.mask);
      }
      if (room === 0) this.report(rules.noBufferLength, { channel });
      if (!this.rx.open(room || 1)) return;
    }
    this.rx.put(character);
    if (errors) this.#increment(errors === bd.parity ? parameters.parec : parameters.frmec);
    if (errors || (room > 0 && this.rx.count >= room)) return this.#closeReceived(errors);
    this.#idle.cancel();
    const idles = this.#parameter(parameters.maxIdl);
    // Half a character more, so that one which follows at once comes first.
    if (idles > 0) this.#idle.after(Math.ceil((idles + 0.5) * this.#characterTime(expected)));
  }

  #closeReceived(flags: number): void {
    this.#idle.cancel();
    if (this.#port.page() < 0 || !this.rx.isOpen) return;
    if (this.rx.close(flags, (flags & ~bd.idle) !== 0)) this.#port.raise(this.#port.events.rx.mask);
  }

  #characterTime(baud: number): number {
    const { dataBits, stopBits, tx } = this.#port.mode();
    return (1 + dataBits + Number(tx.parity !== "none") + stopBits) * SECOND / baud;
  }

  #parameter(offset: number): number {
    return this.#port.engine.memory.read16(this.#port.page() + offset);
  }

  #increment(counter: number | undefined): void {
    if (counter === undefined) return;
    const value = (this.#parameter(counter) + 1) & 0xffff;
    this.#port.engine.memory.write16(this.#port.page() + counter, value);
  }

  get #initiator(): Initiator {
    return this.#port.engine.memory.initiator;
  }
}

function parityBit({ parity }: Side, character: number): number {
  if (parity !== "odd" && parity !== "even") return Number(parity === "high");
  let bit = Number(parity === "odd");
  for (; character; character >>= 1) bit ^= character & 1;
  return bit;
}

function describeCharacter(code: number): string {
  const isPlain = code >= 0x20 && code < 0x7f;
  return `${hex(code, 2)}${isPlain ? ` '${String.fromCharCode(code)}'` : ""}`;
}
