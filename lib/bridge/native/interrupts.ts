import { type Interrupt, STORM_LENGTH } from "../../engine/bus/interrupt.ts";
import type { Machine } from "../../engine/machine.ts";

/** Lines that the tree does not number are counted from here, above any controller's inputs. */
const FIRST_UNLISTED = 0x10000;

/** Every line of a machine, with the number by which a driver knows it. */
export function numberedLines({ interrupts }: Machine): { irq: number; line: Interrupt }[] {
  return interrupts.map((line, index) => ({ irq: line.number ?? FIRST_UNLISTED + index, line }));
}

/** An interrupt number that a C handler is attached to. Several lines may share it. */
export class Vector {
  readonly irq: number;
  readonly handler: bigint;
  readonly context: bigint;
  masked = false;
  readonly #lines: readonly Interrupt[];
  readonly #wake: () => void;
  readonly #listening = new Map<Interrupt, () => void>();
  #edge = false;
  #freed = false;
  /** How often the handler has run since a line last fell. */
  #runs = 0;

  constructor(
    irq: number,
    lines: readonly Interrupt[],
    handler: bigint,
    context: bigint,
    wake: () => void,
  ) {
    this.irq = irq;
    this.handler = handler;
    this.context = context;
    this.#lines = lines;
    this.#wake = wake;
    this.done();
  }

  get name(): string {
    return lineName(this.#lines.find(({ raised }) => raised) ?? this.#lines[0]);
  }

  /** A level that fell before the CPU got to it is no longer pending. */
  get pending(): boolean {
    if (this.#edge) return true;
    if (this.#listening.size === this.#lines.length || this.#runs >= STORM_LENGTH) return false;
    return this.#lines.some((line) => line.raised && !this.#listening.has(line));
  }

  /** Called as the handler starts. */
  take(): void {
    this.#edge = false;
    this.#runs++;
  }

  /** Called as the handler returns. After a storm, a line is ignored until it falls. */
  done(): void {
    if (this.#runs < STORM_LENGTH) this.#lines.forEach((line) => this.#listen(line));
  }

  /** Called for every line of the machine that falls. */
  fell(line: Interrupt): void {
    if (!this.#lines.includes(line)) return;
    this.#runs = 0;
    this.#listen(line);
  }

  /** Forgets what was heard, as the lines are now those of another moment. */
  reset(): void {
    this.#edge = false;
    for (const line of this.#lines) this.fell(line);
  }

  free(): void {
    this.#freed = true;
    for (const stop of this.#listening.values()) stop();
  }

  #listen(line: Interrupt): void {
    if (this.#freed || this.#listening.has(line)) return;
    this.#listening.set(line, line.handle(() => this.#hear(line)));
  }

  /** The engine would call again and again while C is at work, so a level is heard only once. */
  #hear(line: Interrupt): void {
    if (line.raised) {
      this.#listening.get(line)!();
      this.#listening.delete(line);
    } else this.#edge = true;
    this.#wake();
  }
}

export function lineName({ device, name }: Interrupt): string {
  return `${device} ${name}`;
}
