// Behaviour is what the interrupt handlers of TI's SDK and of Zephyr rely on.
import { Component } from "../../../../engine/component.ts";
import type { Machine } from "../../../../engine/machine.ts";
import type { RegisterHooks, RegisterValues } from "../../../../engine/registers/layout.ts";
import { MILLISECOND } from "../../../../engine/support/units.ts";
import type { CortexR, InterruptKind, InterruptSource } from "../../../arm/cortex_r/cpu.ts";
import { chosen, GROUPS, PRIORITIES, vim } from "./layout.ts";
import { rules } from "./rules.ts";

const STORM_LENGTH = 2_000;
/** Stand-in: what a handler takes in a storm, so that the storm ends in real time. */
const STORM_PAUSE = MILLISECOND;
const NONE = -1;

/** An R5F's interrupt controller. A read of a vector begins an interrupt, and a write ends it. */
export class Vim extends Component implements InterruptSource {
  readonly #cpu: CortexR;
  readonly #regs: RegisterValues<typeof vim>;
  readonly #state = this.keep({
    /** The levels of its inputs. */
    inputs: new Uint32Array(GROUPS),
    /** The interrupts that have begun, the latest last. A read that found none leaves `NONE`. */
    irq: [] as number[],
    fiq: [] as number[],
    /** The interrupt that ended last, and how often it has since its latest event. */
    last: NONE,
    repeats: 0,
  });

  constructor(machine: Machine, cpu: CortexR, at: number) {
    super(machine, cpu.name, `${cpu.name}/vim`);
    this.#cpu = cpu;
    const enabled = (group: number): number => this.#regs.enSet[group];
    const status = (shown: (group: number) => number): RegisterHooks => ({
      value: shown,
      onWrite: (bits, { index }) => this.#regs.raw[index] &= ~bits,
    });
    this.#regs = cpu.mapOwn(vim, {
      at,
      name: "vim",
      hooks: {
        priirq: { value: () => this.#describe(this.#mostUrgent("irq")) },
        prifiq: { value: () => this.#describe(this.#mostUrgent("fiq")) },
        irqgsts: { value: () => this.#groups("irq") },
        fiqgsts: { value: () => this.#groups("fiq") },
        irqvec: this.#vectorHooks("irq"),
        fiqvec: this.#vectorHooks("fiq"),
        actirq: { value: () => this.#describe(this.#state.irq.at(-1) ?? NONE) },
        actfiq: { value: () => this.#describe(this.#state.fiq.at(-1) ?? NONE) },
        raw: { onWrite: () => this.#state.repeats = 0 },
        sts: status((group) => this.#regs.raw[group] & enabled(group)),
        irqsts: status((group) => this.#pending("irq", group)),
        fiqsts: status((group) => this.#pending("fiq", group)),
        enClr: { value: enabled, onWrite: (bits, { index }) => this.#regs.enSet[index] &= ~bits },
      },
      onChange: () => this.#latchLevels(),
    });
  }

  reset(): void {
    const regs = this.#regs;
    for (const words of [regs.raw, regs.enSet, regs.intmap, regs.inttype, regs.vec]) words.fill(0);
    regs.pri.fill(vim.pri.reset);
    regs.irqprimask = vim.irqprimask.reset;
    Object.assign(this.#state, { irq: [], fiq: [], last: NONE, repeats: 0 });
    this.#state.inputs.fill(0);
  }

  /** Drives the line of an interrupt. A rise is latched. */
  setInput(irq: number, high: boolean): void {
    const state = this.#state;
    const group = irq >> 5;
    const bit = 1 << irq % 32;
    if (high === ((state.inputs[group] & bit) !== 0)) return;
    state.inputs[group] ^= bit;
    if (!high) return;
    if (irq === state.last) state.repeats = 0;
    this.#regs.raw[group] |= bit;
    if (this.#regs.enSet[group] & bit) this.#cpu.wake();
  }

  requests(kind: InterruptKind): boolean {
    return this.#next(kind) !== NONE;
  }

  takeVector(): number {
    const vector = this.#vectorOf("irq");
    this.#begin("irq");
    return vector;
  }

  /** For `diagnose` in whoever knows that the core waits for this interrupt. */
  checkEnabled(irq: number, source: string): void {
    if (this.#regs.enSet[irq >> 5] & 1 << irq % 32) return;
    this.report(rules.notEnabled, { core: this.name, source, irq }, this.#cpu.wiring.initiator);
  }

  override diagnose(): void {
    if (this.#cpu.activity !== "sleeping" || this.#cpu.failure) return;
    for (const kind of ["irq", "fiq"] as const) {
      const irq = this.#state[kind].at(-1) ?? NONE;
      const waiting = this.#mostUrgent(kind);
      if (irq === NONE || waiting === NONE || this.requests(kind)) continue;
      const details = { core: this.name, irq, waiting, register: `${kind.toUpperCase()}VEC` };
      this.report(rules.notEnded, details, this.#cpu.wiring.initiator);
    }
  }

  #vectorHooks(kind: InterruptKind): RegisterHooks {
    return {
      value: () => this.#vectorOf(kind),
      onRead: () => this.#begin(kind),
      onWrite: () => this.#end(kind),
    };
  }

  #vectorOf(kind: InterruptKind): number {
    return this.#regs.vec[this.#next(kind)] ?? 0;
  }

  #begin(kind: InterruptKind): void {
    const active = this.#state[kind];
    const irq = this.#next(kind);
    if (irq !== NONE || active.at(-1) !== NONE) active.push(irq);
  }

  #end(kind: InterruptKind): void {
    const state = this.#state;
    const irq = state[kind].pop() ?? NONE;
    state.repeats = irq === state.last ? state.repeats + 1 : 0;
    state.last = irq;
    if (irq === NONE || state.repeats < STORM_LENGTH) return;
    this.#cpu.pause(STORM_PAUSE);
    const details = { core: this.name, irq, count: STORM_LENGTH };
    if (state.repeats === STORM_LENGTH) {
      this.report(rules.storm, details, this.#cpu.wiring.initiator);
    }
  }

  /** An interrupt that is a level comes back for as long as its line is high. */
  #latchLevels(): void {
    const { raw, inttype } = this.#regs;
    this.#state.inputs.forEach((high, group) => raw[group] |= high & ~inttype[group]);
  }

  #pending(kind: InterruptKind, group: number): number {
    const { raw, enSet, intmap } = this.#regs;
    return raw[group] & enSet[group] & (kind === "fiq" ? intmap[group] : ~intmap[group]);
  }

  #groups(kind: InterruptKind): number {
    let groups = 0;
    for (let group = 0; group < GROUPS; group++) {
      if (this.#pending(kind, group)) groups |= 1 << group;
    }
    return groups;
  }

  /** Of equal priorities, the lowest number wins. */
  #mostUrgent(kind: InterruptKind): number {
    const { pri, irqprimask } = this.#regs;
    let best = NONE;
    for (let group = 0; group < GROUPS; group++) {
      for (let bits = this.#pending(kind, group); bits !== 0; bits &= bits - 1) {
        const irq = 32 * group + 31 - Math.clz32(bits & -bits);
        const isLetThrough = kind === "fiq" || irqprimask >> pri[irq] & 1;
        if (isLetThrough && (best === NONE || pri[irq] < pri[best])) best = irq;
      }
    }
    return best;
  }

  /** The most urgent interrupt, if it is more urgent than the one that is active. */
  #next(kind: InterruptKind): number {
    const { pri } = this.#regs;
    const irq = this.#mostUrgent(kind);
    if (irq === NONE) return NONE;
    const active = this.#state[kind].findLast((it) => it !== NONE);
    return pri[irq] < (active === undefined ? PRIORITIES : pri[active]) ? irq : NONE;
  }

  #describe(irq: number): number {
    if (irq === NONE) return 0;
    return chosen.valid.mask | chosen.priority.put(this.#regs.pri[irq]) | irq;
  }
}
