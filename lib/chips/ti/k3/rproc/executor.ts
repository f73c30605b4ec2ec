// An R5F with its VIM, or an M4F with its NVIC, that executes.
import {
  Executor,
  type ExecutorContext,
} from "../../../../interfaces/remoteproc/execution/executor.ts";
import { PRIVATE } from "../../../../interfaces/remoteproc/execution/memory.ts";
import { within } from "../../../../interfaces/remoteproc/tree.ts";
import { CortexM } from "../../../arm/cortex_m.ts";
import { CortexR } from "../../../arm/cortex_r/cpu.ts";
import { FIRST_IRQ } from "../../../arm/layout.ts";
import { sources } from "../chips/devices.ts";
import { config } from "../sci/layout.ts";
import { VIM_SIZE } from "../vim/layout.ts";
import { Vim } from "../vim/model.ts";
import { r5f } from "./layout.ts";
import { type CoreSurroundings, K3Core } from "./model.ts";

/** Stand-in: the size of the M4F's NVIC. */
const NVIC = { interrupts: 64, priorityBits: 3 };

abstract class K3Executor extends Executor {
  readonly #around: CoreSurroundings;

  constructor(context: ExecutorContext, around: CoreSurroundings) {
    super(context);
    this.#around = around;
    around.view.listeners.add(() => this.cpus[0].forgetTranslations());
    const numbers = new Map([...around.interrupts].map(([irq, line]) => [line, irq]));
    this.machine.onInterruptChange((line) => {
      if (this.active && numbers.has(line)) this.setInput(numbers.get(line)!, line.raised);
    });
  }

  override diagnose(): void {
    const { mailbox, interrupts } = this.#around;
    if (!mailbox?.raised || this.cpus[0].activity !== "sleeping" || this.failure !== null) return;
    const [irq] = [...interrupts].find(([, line]) => line === mailbox)!;
    this.checkEnabled(irq, `${mailbox.device}.${mailbox.name}`);
  }

  protected abstract setInput(irq: number, high: boolean): void;
  /** Reports an interrupt that the sleeping core has not enabled. */
  protected abstract checkEnabled(irq: number, source: string): void;

  protected override start(): void {
    super.start();
    for (const [irq, line] of this.#around.interrupts) this.setInput(irq, line.raised);
  }
}

class R5fExecutor extends K3Executor {
  readonly cpus: readonly [CortexR];
  readonly #vim: Vim;

  constructor(context: ExecutorContext, around: CoreSurroundings) {
    super(context, around);
    const { view, bootAddress, spec: { processor, cluster, chip } } = around;
    const pair = chip.processors.indexOf(processor) >> 1;
    const cpu = new CortexR(this.machine, {
      ...this.wiring,
      hertz: sources.r5f.rate,
      affinity: pair << 8 | cluster.indexOf(processor),
      translate: (address, purpose) =>
        within(address, 1, r5f.vim, VIM_SIZE)
          ? PRIVATE + address
          : view.translate(address, purpose),
      start: () => ({
        address: bootAddress(),
        thumb: config.thumbExceptions.get(view.config) === 1,
      }),
    });
    this.cpus = [cpu];
    cpu.interrupts = this.#vim = new Vim(this.machine, cpu, PRIVATE + r5f.vim);
    cpu.memory.addUnmodelled(PRIVATE + r5f.vim, VIM_SIZE, "the VIM");
  }

  protected setInput(irq: number, high: boolean): void {
    this.#vim.setInput(irq, high);
  }

  protected checkEnabled(irq: number, source: string): void {
    this.#vim.checkEnabled(irq, source);
  }

  protected override start(): void {
    this.#vim.reset();
    super.start();
  }
}

class M4fExecutor extends K3Executor {
  readonly cpus: readonly [CortexM];

  constructor(context: ExecutorContext, around: CoreSurroundings) {
    super(context, around);
    const wiring = { ...this.wiring, ...NVIC, hertz: sources.m4f.rate, hasFpu: true };
    this.cpus = [new CortexM(this.machine, { ...wiring, model: "cortex-m4" })];
  }

  protected setInput(irq: number, high: boolean): void {
    this.cpus[0].nvic.setInput(FIRST_IRQ + irq, high);
  }

  protected checkEnabled(irq: number, source: string): void {
    this.cpus[0].checkEnabled(FIRST_IRQ + irq, source);
  }
}

K3Core.makeExecutor = (context, around) =>
  new (around.spec.variant.kind === "r5f" ? R5fExecutor : M4fExecutor)(context, around);
