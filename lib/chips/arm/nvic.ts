import { Component } from "../../engine/component.ts";
import type { Machine } from "../../engine/machine.ts";
import type { RegisterHooks } from "../../engine/registers/layout.ts";
import type { Cpu } from "../../interfaces/remoteproc/execution/cpu.ts";
import { PRIVATE } from "../../interfaces/remoteproc/execution/memory.ts";
import { bases, FIRST_IRQ, identity, nvic, trigger } from "./layout.ts";
import { type ExceptionState, initialExceptions, isEnabled } from "./priorities.ts";

/** What a chip's designer has chosen for the NVIC. */
export interface NvicOptions {
  readonly interrupts: number;
  /** How many of a priority's upper bits exist. */
  readonly priorityBits: number;
}

/** The interrupt controller of a Cortex-M, which also keeps the state of its other exceptions. */
export class Nvic extends Component {
  readonly state: ExceptionState = this.keep(initialExceptions());
  /** The bits of a priority that exist. */
  readonly priorityMask: number;
  /** The exceptions whose line is high. */
  readonly #inputs = this.keep({ high: new Set<number>() }, "inputs");
  readonly #cpu: Cpu;
  readonly #end: number;

  constructor(machine: Machine, cpu: Cpu, { interrupts, priorityBits }: NvicOptions) {
    super(machine, cpu.wiring.device, `${cpu.name}/nvic`);
    this.#cpu = cpu;
    this.#end = FIRST_IRQ + interrupts;
    this.priorityMask = 0xff00 >> priorityBits & 0xff;
    const { state } = this;
    const ictr = { value: () => Math.ceil(interrupts / 32) - 1 };
    cpu.mapOwn(identity, { at: PRIVATE + bases.identity, name: "scs", hooks: { ictr } });
    cpu.mapOwn(nvic, {
      at: PRIVATE + bases.nvic,
      name: "nvic",
      hooks: {
        iser: this.#bits("enabled", (exception) => state.enabled.add(exception)),
        icer: this.#bits("enabled", (exception) => state.enabled.delete(exception)),
        ispr: this.#bits("pending", (exception) => this.pend(exception)),
        icpr: this.#bits("pending", (exception) => this.#clearPending(exception)),
        iabr: this.#bits("active"),
        ipr: {
          value: (index) => this.priorityWord(FIRST_IRQ + 4 * index),
          onWrite: (value, { index }) => this.setPriorityWord(FIRST_IRQ + 4 * index, value),
        },
      },
    });
    cpu.mapOwn(trigger, {
      at: PRIVATE + bases.trigger,
      name: "nvic.trigger",
      hooks: { stir: { onWrite: (irq) => this.pend(FIRST_IRQ + (irq & 0x1ff)) } },
    });
  }

  /** Drives the line of an interrupt, by its exception number. A rise is latched. */
  setInput(exception: number, high: boolean): void {
    const inputs = this.#inputs.high;
    if (high === inputs.has(exception)) return;
    if (!high) {
      inputs.delete(exception);
      return;
    }
    inputs.add(exception);
    this.pend(exception);
  }

  pend(exception: number): void {
    if (exception >= this.#end) return;
    this.state.pending.add(exception);
    if (isEnabled(this.state, exception)) this.#cpu.wake();
  }

  activate(exception: number): void {
    this.state.pending.delete(exception);
    this.state.active.add(exception);
  }

  /** An interrupt whose line is still high is pending again. Returns whether it is. */
  deactivate(exception: number): boolean {
    this.state.active.delete(exception);
    const isHigh = this.#inputs.high.has(exception);
    if (isHigh) this.state.pending.add(exception);
    return isHigh;
  }

  reset(): void {
    Object.assign(this.state, initialExceptions(), { pending: new Set(this.#inputs.high) });
  }

  /** The priorities of four exceptions. */
  priorityWord(first: number): number {
    const [a, b, c, d] = this.state.priorities.subarray(first);
    return a | b << 8 | c << 16 | d << 24;
  }

  setPriorityWord(first: number, word: number): void {
    for (let i = 0; i < 4 && first + i < this.#end; i++) {
      this.state.priorities[first + i] = word >>> 8 * i & this.priorityMask;
    }
  }

  #clearPending(exception: number): void {
    const staysPending = this.#inputs.high.has(exception) && !this.state.active.has(exception);
    if (!staysPending) this.state.pending.delete(exception);
  }

  /** Registers with a bit for each interrupt, which show one set and may act on the bits written. */
  #bits(shown: "enabled" | "pending" | "active", act?: (exception: number) => void): RegisterHooks {
    return {
      value: (index) => {
        let word = 0;
        for (const exception of this.state[shown]) {
          const irq = exception - FIRST_IRQ;
          if (irq >> 5 === index) word |= 1 << irq % 32;
        }
        return word;
      },
      onWrite: (word, { index }) => {
        for (let bit = 0; bit < 32; bit++) {
          const exception = FIRST_IRQ + 32 * index + bit;
          if (word >>> bit & 1 && exception < this.#end) act?.(exception);
        }
      },
    };
  }
}
