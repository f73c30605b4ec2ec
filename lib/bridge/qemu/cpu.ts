// QEMU's CPU as a part of the machine: it shares the machine's time, bus and interrupts.
import type { Bus } from "../../engine/bus/bus.ts";
import type { Internals } from "../../engine/internals.ts";
import { END_OF_TIME, type Entry } from "../../engine/time/scheduler.ts";
import { MILLISECOND } from "../../engine/support/units.ts";
import type { Soc } from "../../soc/soc.ts";
import { double, requests, word } from "./channel.ts";
import { type Gic, GicInputs } from "./gic.ts";
import { GuestMemory } from "./memory.ts";
import { isParked } from "./parked.ts";
import { type Qemu, QemuDied } from "./process.ts";

/** A CPU that is awake is looked at this often, so that its stores to RAM are seen in good time. */
const HEARTBEAT = MILLISECOND;
/** After so many waits, about a second, something such as GDB holds the CPU. Ctrl-C must still work. */
const USUAL_WAITS = 20;

/** Why the CPU has stopped for good. */
export type Halt = "powerOff" | "reset" | "stuck" | "died";

/**
 * Before the machine's time moves, the CPU runs up to the next event. If it touches the bus on the
 * way, it stops in the middle of that instruction, and the access becomes an event like any other.
 */
export class Cpu {
  readonly inputs: GicInputs;
  /** Whether it was waiting for an interrupt when it last stopped. */
  isIdle = false;
  /** Whether it waits in a loop that does nothing, and not in WFI. */
  isParked = false;
  /** When QEMU's next timer is due. */
  wakesAt = Infinity;
  readonly #qemu: Qemu;
  readonly #memory: GuestMemory;
  readonly #internals: Internals;
  readonly #bus: Bus;
  readonly #onHalt: (halt: Halt) => void;
  /** The machine's time at which QEMU's clock was 0. */
  readonly #epoch: number;
  /** How far the CPU has come. It falls behind the machine only while it sleeps. */
  #time: number;
  #hasStarted = false;
  #isServing = false;
  /** Whether it last stopped awake, with no timer enabled. */
  #mayBeParked = false;
  /** Whether it is QEMU's turn. That outlasts a run only if the run was interrupted. */
  #isAway = false;
  #registers: Record<string, bigint> | undefined;
  /** The latest request. The channel cannot hold it, since orders come in between. */
  readonly #request = { kind: 0, address: 0, size: 0, low: 0, high: 0 };
  #requestEvent: Entry | undefined;
  #heartbeatEvent: Entry | undefined;
  readonly #serve = { run: () => this.#serveRequest() };
  readonly #beat = { run: () => this.#lookIn() };

  constructor(soc: Soc, qemu: Qemu, gic: Gic, onHalt: (halt: Halt) => void) {
    this.#qemu = qemu;
    this.#internals = soc.internals;
    this.#bus = soc.bus;
    this.#onHalt = onHalt;
    this.#epoch = this.#time = soc.now;
    this.#memory = new GuestMemory(soc, qemu);
    this.#scheduleHeartbeat();
    this.inputs = new GicInputs(soc, gic, () => this.#interruptChanged());
    this.#internals.runner.runCpuUntil = (time) => this.#runUntil(time);
  }

  /** The address that is being read for it now, if any. */
  get reading(): number | undefined {
    const { kind, address } = this.#request;
    return this.#isServing && kind === requests.read ? address : undefined;
  }

  /** Whether the bus is serving one of its accesses now. */
  get isAccessing(): boolean {
    return this.#isServing;
  }

  get hasStarted(): boolean {
    return this.#hasStarted;
  }

  /** Makes the access that is being served its last: it is stuck. */
  haltAfterAccess(): void {
    this.#request.kind = requests.stuck;
  }

  /** Its registers. They are `undefined` before its first instruction, and while QEMU has the turn. */
  registers(): Record<string, bigint> | undefined {
    if (!this.#hasStarted || this.#isAway) return undefined;
    if (this.#registers) return this.#registers;
    if (!this.#ask("describeCpu")) return undefined;
    return this.#registers = parseRegisters(this.#qemu.channel.text);
  }

  /** Reads up to a page by virtual address. Gives `undefined` where the CPU could not. */
  readVirtual(address: bigint, size: number): Uint8Array | undefined {
    if (!this.#hasStarted || this.#isAway) return undefined;
    const { words, bytes } = this.#qemu.channel;
    words[word.low] = Number(BigInt.asUintN(32, address));
    words[word.high] = Number(address >> 32n);
    words[word.size] = size;
    return this.#ask("readVirtual") && words[word.size] === size ? bytes.slice(0, size) : undefined;
  }

  /** Takes it out of the machine, and ends QEMU. */
  detach(): void {
    const { scheduler, runner } = this.#internals;
    if (this.#requestEvent) scheduler.remove(this.#requestEvent);
    if (this.#heartbeatEvent) scheduler.remove(this.#heartbeatEvent);
    this.#requestEvent = this.#heartbeatEvent = undefined;
    runner.runCpuUntil = undefined;
    this.inputs.disconnect();
    this.#qemu.end();
  }

  /** Returns whether QEMU has answered. If it has died, the next run says so. */
  #ask(order: "describeCpu" | "readVirtual"): boolean {
    try {
      this.#qemu.order(order);
      return true;
    } catch (error) {
      if (error instanceof QemuDied) return false;
      throw error;
    }
  }

  #runUntil(limit: number): void {
    const { now } = this.#internals.scheduler;
    if (this.#requestEvent || limit <= now || limit <= this.#time) return;
    if (this.isIdle && limit < this.wakesAt && !this.inputs.haveChanged) return;
    try {
      if (this.#isAway) return this.#awaitRequest(false);
      // An interrupt must not arrive before its time, nor before QEMU has reset its GIC.
      if (this.#time < now || !this.#hasStarted) this.#resume(now, 0);
      if (this.#requestEvent) return;
      const { inputs } = this;
      this.#resume(limit, inputs.haveChanged ? inputs.takeChanges(this.#qemu.channel.changes) : 0);
    } catch (error) {
      if (error instanceof QemuDied) this.#onHalt("died");
      throw error;
    }
  }

  #resume(until: number, changeCount: number): void {
    this.#memory.forwardWatchedPages();
    const { words } = this.#qemu.channel;
    words[word.changeCount] = changeCount;
    words[word.low] = this.#request.low;
    words[word.high] = this.#request.high;
    this.#registers = undefined;
    this.#isAway = this.#hasStarted = true;
    this.#awaitRequest(this.#qemu.resume(until - this.#epoch));
  }

  #awaitRequest(hasCome: boolean): void {
    const { scheduler, runner } = this.#internals;
    for (let waits = 0; !hasCome && !this.#qemu.wait(); waits++) {
      if (waits >= USUAL_WAITS) runner.checkpoint?.("events");
    }
    this.#isAway = false;
    const { words, doubles } = this.#qemu.channel;
    const request = this.#request;
    const kind = request.kind = words[word.kind];
    this.#time = Math.max(this.#epoch + doubles[double.time], scheduler.now);
    this.isIdle = kind === requests.asleep;
    this.isParked = this.#mayBeParked = false;
    if (this.isIdle || kind === requests.awake) {
      const due = doubles[double.extent];
      this.#mayBeParked = due < 0 && !this.isIdle;
      this.wakesAt = due < 0 || this.#epoch + due >= END_OF_TIME ? Infinity : this.#epoch + due;
      return;
    }
    request.address = doubles[double.address];
    request.size = words[word.size];
    request.low = words[word.low];
    request.high = words[word.high];
    this.#requestEvent = scheduler.add(this.#time - scheduler.now, this.#serve);
  }

  #serveRequest(): void {
    this.#requestEvent = undefined;
    const request = this.#request;
    this.#isServing = true;
    try {
      if (request.kind === requests.read) this.#read();
      else if (request.kind === requests.write) this.#write();
    } finally {
      this.#isServing = false;
    }
    if (request.kind === requests.stuck) this.#onHalt("stuck");
    else if (request.kind === requests.reset) this.#onHalt("reset");
    else if (request.kind === requests.powerOff) this.#onHalt("powerOff");
  }

  #read(): void {
    const request = this.#request;
    const { address, size } = request;
    request.high = 0;
    if (size === 4) request.low = this.#bus.read32(address);
    else if (size === 1) request.low = this.#bus.read8(address);
    else if (size === 2) request.low = this.#bus.read16(address);
    else {
      const value = this.#bus.read64(address);
      request.low = Number(value & 0xffff_ffffn);
      request.high = Number(value >> 32n);
    }
  }

  #write(): void {
    const { address, size, low, high } = this.#request;
    if (size === 4) this.#bus.write32(address, low);
    else if (size === 1) this.#bus.write8(address, low & 0xff);
    else if (size === 2) this.#bus.write16(address, low & 0xffff);
    else this.#bus.write64(address, BigInt(high) << 32n | BigInt(low));
  }

  #lookIn(): void {
    this.#heartbeatEvent = undefined;
    const registers = this.#mayBeParked ? this.registers() : undefined;
    if (registers && isParked(registers, (at, size) => this.readVirtual(at, size))) {
      this.isIdle = this.isParked = true;
    }
    this.#scheduleHeartbeat();
    // A busy CPU makes few events, and each takes long.
    this.#internals.runner.checkpoint?.("events");
  }

  /** A CPU that is idle without a timer has no heartbeat, so the machine can tell that it rests. */
  #scheduleHeartbeat(): void {
    const { scheduler } = this.#internals;
    const rests = this.isIdle && !this.inputs.haveChanged && this.wakesAt > scheduler.now;
    const next = rests ? this.wakesAt : scheduler.now + HEARTBEAT;
    const isDue = next <= END_OF_TIME;
    this.#heartbeatEvent = isDue ? scheduler.add(next - scheduler.now, this.#beat) : undefined;
  }

  #interruptChanged(): void {
    if (!this.isIdle) return;
    if (this.#heartbeatEvent) this.#internals.scheduler.remove(this.#heartbeatEvent);
    this.#scheduleHeartbeat();
  }
}

/** QEMU lists them as `PC=0000000080000000 X00=...`, and calls ARMv7's PC `R15`. */
function parseRegisters(listing: string): Record<string, bigint> {
  const aliases: Record<string, string> = { r13: "sp", r14: "lr", r15: "pc", psr: "cpsr" };
  const registers: Record<string, bigint> = {};
  for (const [, listed, digits] of listing.matchAll(/([A-Z]+\d*)=([\da-f]{8,16})\b/g)) {
    const name = listed.toLowerCase().replace(/0(?=\d)/, "");
    registers[aliases[name] ?? name] = BigInt(`0x${digits}`);
  }
  return registers;
}
