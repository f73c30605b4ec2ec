// What the functions of socsh.h do to the machine.
import { PAGE_SIZE } from "../../engine/bus/page.ts";
import { Component } from "../../engine/component.ts";
import { SocError } from "../../engine/support/errors.ts";
import { unknownName } from "../../engine/support/suggest.ts";
import type { Machine } from "../../engine/machine.ts";
import { load, read, store, write } from "./accesses.ts";
import { lineName, numberedLines, Vector } from "./interrupts.ts";
import type { Master } from "./master.ts";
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
  readonly #master: Master;
  readonly #wake: () => void;
  readonly #activity: () => Activity;
  readonly #stopListening: () => void;
  readonly #note = this.tracePoint("note", (_, __, text) => new TextDecoder().decode(text));

  constructor(
    machine: Machine,
    master: Master,
    name: string,
    wake: () => void,
    activity: () => Activity,
  ) {
    super(machine, name);
    this.memory = SharedMemory.of(machine);
    this.#master = master;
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
        return read(this.#master, fiber);
      case "write":
        return write(this.#master, fiber);
      case "load":
      case "loadBlock":
        return load(this.#masterFor(first), fiber, request === "loadBlock");
      case "store":
      case "storeAtomic":
      case "storeBlock":
        return store(this.#masterFor(first), fiber, request === "storeBlock");
      case "compute":
        return fiber.answer(Number(this.machine.nextEvent !== undefined));
      case "now":
        return fiber.answer(this.machine.now);
      case "map":
        fiber.words[0] = this.#map(first, fiber.operand(1), fiber.operand(2) === 1);
        return;
      case "dmaAlloc":
        return fiber.answer(this.#allocate(first, fiber.operand(1) || 64) + 1);
      case "dmaFree":
        return this.#free(first);
      case "findIrq":
        return fiber.answer(this.#findIrq(textAt(fiber.words[0])) + 1);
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

  /** The register or the device at one of the driver's addresses. */
  nameOf(address: number): string | undefined {
    const physical = this.#physical(address);
    return physical === undefined ? undefined : this.memory.nameOf(physical);
  }

  note(text: string): void {
    this.#note(this.#master.bus.initiator, 0, 0, new TextEncoder().encode(text));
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
    const isHost = this.#master.bus === this.machine.bus;
    for (const { irq, line } of numberedLines(this.machine)) {
      if (isHost && line.number === undefined) continue;
      if (!line.raised || this.#vectors.some((own) => own.irq === irq)) continue;
      this.report(rules.irqUnhandled, { irq, line: lineName(line) });
    }
  }

  /** A core reaches its own variables, whatever its IOMMU says of their addresses. */
  #masterFor(address: number): Master {
    return this.memory.isHome(address) ? { ...this.#master, bus: this.machine.bus } : this.#master;
  }

  #physical(address: number): number | undefined {
    const { translate } = this.#master.bus.initiator;
    return translate ? translate(address, "peek") : address;
  }

  /** A pointer cannot follow a translation, so the range must be in one piece behind it. */
  #mapTranslated(address: number, size: number): bigint | string {
    const { name, translate } = this.#master.bus.initiator;
    const start = this.#physical(address);
    if (start === undefined) return `${name} has no translation for that address`;
    const firstBoundary = PAGE_SIZE - address % PAGE_SIZE;
    for (let at = firstBoundary; translate && at < Math.min(size, 2 ** 32); at += PAGE_SIZE) {
      if (this.#physical(address + at) !== start + at) {
        return `${name} does not see it in one piece`;
      }
    }
    return this.memory.map(start, size);
  }

  #map(address: number, size: number, isPhysical: boolean): bigint {
    const mapped = isPhysical ? this.memory.map(address, size) : this.#mapTranslated(address, size);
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

  /** Gives -1 for a failure. */
  #findIrq(name: string): number {
    const numbers = new Map(
      numberedLines(this.machine).map(({ irq, line }) => [`${line.device}.${line.name}`, irq]),
    );
    if (numbers.has(name)) return numbers.get(name)!;
    const { hint } = unknownName("interrupt", name, [...numbers.keys()], "`irq` lists them");
    this.report(rules.noSuchLine, { name, hint });
    return -1;
  }

  #requestIrq(irq: number, handler: bigint, context: bigint): boolean {
    const { interrupts } = this.machine;
    const lines = numberedLines(this.machine).filter((it) => it.irq === irq).map((it) => it.line);
    if (lines.length === 0) {
      const meant = interrupts.find(({ number }) => number === irq - FIRST_SPI);
      const near = meant && `${lineName(meant)} is ${meant.number}`;
      this.report(rules.noSuchIrq, { irq, near });
    } else if (this.#vectors.some((vector) => vector.irq === irq)) {
      this.report(rules.irqTaken, { irq });
    } else {
      this.#vectors.push(new Vector(irq, lines, handler, context, this.#wake));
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

function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (error instanceof SocError) return undefined;
    throw error;
  }
}
