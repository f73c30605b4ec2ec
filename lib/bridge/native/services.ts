// What the functions of socsh.h do to the machine.
import { ADDRESS_LIMIT } from "../../engine/bus/address_map.ts";
import { Component } from "../../engine/component.ts";
import { SocError } from "../../engine/support/errors.ts";
import { hex } from "../../engine/support/format.ts";
import type { Machine } from "../../engine/machine.ts";
import { lineName, Vector } from "./interrupts.ts";
import { SharedMemory } from "./memory.ts";
import { rules } from "./rules.ts";
import { type Fiber, type Request, textAt } from "./runtime.ts";

/** A GIC numbers its shared interrupts from here; device trees count them from 0. */
const FIRST_SPI = 32;

/** What the CPU is doing, as far as a diagnosis cares. */
export type Activity = "idle" | "running" | "sleeping" | "handling";

/** Carries out a driver's requests, and holds its interrupts. It takes no time itself. */
export class Services extends Component {
  readonly memory: SharedMemory;
  /** Whether the CPU holds all interrupts back. */
  held = false;
  #vectors: Vector[] = [];
  readonly #wake: () => void;
  readonly #activity: () => Activity;
  readonly #stopListening: () => void;
  readonly #note = this.tracePoint("note", (_, __, text) => new TextDecoder().decode(text));

  constructor(machine: Machine, name: string, wake: () => void, activity: () => Activity) {
    super(machine, name);
    this.memory = SharedMemory.of(machine);
    this.#wake = wake;
    this.#activity = activity;
    this.#stopListening = machine.onInterruptChange((line) => {
      if (line.raised) return;
      for (const vector of this.#vectors) vector.fell(line);
    });
  }

  /** The pending interrupt with the lowest number that is not masked. */
  get pending(): Vector | undefined {
    for (const vector of this.#vectors) if (!vector.masked && vector.pending) return vector;
    return undefined;
  }

  perform(request: Request, fiber: Fiber): void {
    const first = fiber.operand(0);
    switch (request) {
      case "read":
        return this.#read(fiber, addressIn(fiber), fiber.operand(1));
      case "write":
        return this.#write(fiber, addressIn(fiber), fiber.operand(1));
      case "now":
        return fiber.answer(this.machine.now);
      case "map":
        fiber.words[0] = this.#map(first, fiber.operand(1));
        return;
      case "dmaAlloc":
        return fiber.answer(this.#allocate(first, fiber.operand(1) || 64) + 1);
      case "dmaFree":
        return this.#free(first);
      case "requestIrq":
        return fiber.answer(Number(this.#requestIrq(first, fiber.words[1], fiber.words[2])));
      case "freeIrq":
        this.#vector(first)?.free();
        this.#vectors = this.#vectors.filter(({ irq }) => irq !== first);
        return;
      case "maskIrq":
        Object.assign(this.#vector(first) ?? {}, { masked: fiber.operand(1) === 1 });
        return;
      case "holdIrqs":
        fiber.answer(Number(this.held));
        this.held = first === 1;
        return;
      case "trace":
        return this.note(textAt(fiber.words[0]).trimEnd());
    }
  }

  note(text: string): void {
    this.#note(this.machine.internals.host, 0, 0, new TextEncoder().encode(text));
  }

  /** Lets go of the machine's interrupts for good. */
  close(): void {
    for (const vector of this.#vectors.splice(0)) vector.free();
    this.#stopListening();
  }

  override restored(): void {
    for (const vector of this.#vectors) vector.reset();
  }

  override diagnose(): void {
    const activity = this.#activity();
    if (activity === "idle") return;
    for (const { irq, name, pending, masked } of this.#vectors) {
      if (!pending || activity === "handling" || !(masked || this.held)) continue;
      const by = masked ? "socsh_mask_irq has masked it" : "socsh_irq_save holds it back";
      this.report(rules.irqHeldBack, { irq, line: name, by });
    }
    if (activity !== "sleeping" || this.machine.nextEvent !== undefined) return;
    for (const line of this.machine.interrupts) {
      const { raised, number: irq } = line;
      if (!raised || irq === undefined || this.#vectors.some((own) => own.irq === irq)) continue;
      this.report(rules.irqUnhandled, { irq, line: lineName(line) });
    }
  }

  #read(fiber: Fiber, address: number, bits: number): void {
    const { bus } = this.machine;
    if (bits === 32) fiber.answer(bus.read32(address));
    else if (bits === 64) fiber.words[0] = bus.read64(address);
    else fiber.answer(bits === 16 ? bus.read16(address) : bus.read8(address));
  }

  #write(fiber: Fiber, address: number, bits: number): void {
    const { bus } = this.machine;
    if (bits === 32) bus.write32(address, fiber.operand(2));
    else if (bits === 64) bus.write64(address, fiber.words[2]);
    else if (bits === 16) bus.write16(address, fiber.operand(2));
    else bus.write8(address, fiber.operand(2));
  }

  #map(address: number, size: number): bigint {
    const mapped = this.memory.map(address, size);
    if (typeof mapped === "bigint") return mapped;
    this.report(rules.notRam, { address, size, there: mapped });
    return 0n;
  }

  /** Gives -1 for a failure. Running out of memory is no misuse. */
  #allocate(size: number, align: number): number {
    if (size > 0 && Number.isInteger(Math.log2(align))) {
      return attempt(() => this.machine.dma.allocate(size, { align })) ?? -1;
    }
    this.report(rules.badAllocation, { size, align });
    return -1;
  }

  #free(address: number): void {
    const freed = attempt(() => {
      this.machine.dma.free(address);
      return true;
    });
    if (!freed) this.report(rules.badFree, { address });
  }

  #requestIrq(irq: number, handler: bigint, context: bigint): boolean {
    const { interrupts } = this.machine;
    const lines = interrupts.filter(({ number }) => number === irq);
    if (lines.length === 0) {
      const meant = interrupts.find(({ number }) => number === irq - FIRST_SPI);
      const near = meant && `${lineName(meant)} is ${meant.number}`;
      this.report(rules.noSuchIrq, { irq, near });
    } else if (this.#vectors.some((vector) => vector.irq === irq)) {
      this.report(rules.irqTaken, { irq });
    } else {
      this.#vectors.push(new Vector(lines, handler, context, this.#wake));
      this.#vectors.sort((a, b) => a.irq - b.irq);
      return true;
    }
    return false;
  }

  #vector(irq: number): Vector | undefined {
    const vector = this.#vectors.find((own) => own.irq === irq);
    if (!vector) this.report(rules.irqNotRequested, { irq });
    return vector;
  }
}

function addressIn(fiber: Fiber): number {
  if (fiber.operand(0) < ADDRESS_LIMIT) return fiber.operand(0);
  throw new SocError(`${hex(fiber.words[0])} is outside the 48-bit address space`, {
    hint: "an address in a signed int gains upper bits on its way to uint64_t",
  });
}

function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (error instanceof SocError) return undefined;
    throw error;
  }
}
