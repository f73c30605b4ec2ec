// An IPU that executes: two Cortex-M cores behind one first-level MMU, and their interrupts.
import type { Purpose } from "../../../../engine/bus/initiator.ts";
import type { Interrupt } from "../../../../engine/bus/interrupt.ts";
import type { RegisterValues } from "../../../../engine/registers/layout.ts";
import {
  Executor,
  type ExecutorContext,
} from "../../../../interfaces/remoteproc/execution/executor.ts";
import { PRIVATE } from "../../../../interfaces/remoteproc/execution/memory.ts";
import { within } from "../../../../interfaces/remoteproc/tree.ts";
import { CortexM } from "../../../arm/cortex_m.ts";
import { FIRST_IRQ } from "../../../arm/layout.ts";
import { type IpuSurroundings, OmapCore } from "../rproc/model.ts";
import { FIRST_ROUTED, lock, LOCK_ADDRESS, routedInputs } from "../rproc/crossbar.ts";
import { resetAmmu, throughAmmu } from "./ammu.ts";
import { Counters } from "./counters.ts";
import * as layout from "./layout.ts";
import { local, wired } from "./layout.ts";
import { rules } from "./rules.ts";

const PAGE = 0x1000;

class IpuExecutor extends Executor {
  readonly cpus: readonly CortexM[];
  readonly #around: IpuSurroundings;
  readonly #ammu: RegisterValues<typeof layout.ammu>;
  readonly #cache: RegisterValues<typeof layout.cache>;
  readonly #wakeUp: RegisterValues<typeof layout.wakeUp>;
  readonly #counters: Counters;
  readonly #state = this.keep({
    /** Whether the firmware has asked which core it is on, and so knows that there are two. */
    knowsCores: false,
    staleEntries: 0,
  }, "ipu");
  /** By exception, the line that drives it. It follows from the crossbar's registers. */
  #routes = new Map<number, Interrupt>();

  constructor(context: ExecutorContext, around: IpuSurroundings) {
    super(context);
    this.#around = around;
    this.cpus = [0, 1].map((index) => this.#addCore(index));
    const [first, ...others] = this.cpus;
    const shared = (at: number, name: string) => ({ at: PRIVATE + at, name, seenBy: others });
    this.#cache = first.mapOwn(layout.cache, shared(local.cache, "cache"));
    this.#ammu = first.mapOwn(layout.ammu, {
      ...shared(local.ammu, "ammu"),
      onChange: () => this.#forgetTranslations(),
    });
    this.#wakeUp = first.mapOwn(layout.wakeUp, {
      ...shared(local.wakeUp, "wugen"),
      onChange: () => this.#interruptCores(),
    });
    this.#counters = new Counters(
      this.machine,
      this.name,
      (hooks) => first.mapOwn(layout.counters, { ...shared(local.counters, "sctm"), hooks }),
      (timer) => this.cpus.forEach(({ nvic }) => nvic.pend(wired.counters[timer])),
    );
    if (around.crossbar) first.mapOwn(lock, { at: LOCK_ADDRESS, name: "control", seenBy: others });
    for (const { memory } of this.cpus) {
      memory.addUnmodelled(PRIVATE + local.cache, local.mmu - local.cache, "the IPU's subsystem");
    }
    around.mmu?.onRemap(() => this.#forgetTranslations());
    around.onChange(() => this.#followRegisters());
    this.machine.onInterruptChange((line) => this.#follow(line));
  }

  override diagnose(): void {
    const { mailbox, crossbar } = this.#around;
    if (!this.active || !mailbox?.raised || this.cpus[0].activity !== "sleeping") return;
    const source = `${mailbox.device}.${mailbox.name}`;
    const exceptions = [...this.#routes].filter(([, line]) => line === mailbox).map(([it]) => it);
    if (exceptions.some((it) => this.cpus.some(({ nvic }) => nvic.state.enabled.has(it)))) return;
    if (exceptions.length > 0) this.cpus[0].checkEnabled(exceptions[0], source);
    else if (crossbar && mailbox.number !== undefined && this.failure === null) {
      const details = { core: this.name, source, input: mailbox.number, first: crossbar.address };
      this.report(rules.notRouted, details, this.wiring.initiator);
    }
  }

  override restored(): void {
    super.restored();
    this.#routes = this.#findRoutes();
  }

  override setReset(asserted: boolean): void {
    this.#counters.reset();
    super.setReset(asserted);
  }

  /** The cores keep their translations, so the MMU would not see them use a stale one. */
  protected override beforeSlice(): void {
    super.beforeSlice();
    const stale = this.#around.mmu?.countChangedEntries() ?? 0;
    if (stale > this.#state.staleEntries) this.#forgetTranslations();
    this.#state.staleEntries = stale;
  }

  protected override start(): void {
    this.#state.knowsCores = false;
    this.#cache.config = this.#wakeUp.control = 0;
    resetAmmu(this.#ammu);
    super.start();
    this.#interruptCores();
    this.#followRegisters();
  }

  #addCore(index: number): CortexM {
    const cpu = new CortexM(this.machine, {
      ...this.wiring,
      ...layout.NVIC,
      part: index === 0 ? undefined : `core${index}`,
      model: this.#around.model,
      // Stand-in: TI builds its firmware without floating point, so the chips may have none.
      hasFpu: this.#around.model === "cortex-m4",
      hertz: layout.HERTZ,
      translate: (address, purpose) => this.#translate(address, purpose),
    });
    const onRead = (): void => {
      if (this.#state.knowsCores) return;
      this.#state.knowsCores = true;
      this.#followRegisters();
    };
    const hooks = { pid0: { value: () => index, onRead } };
    cpu.mapOwn(layout.identity, { at: PRIVATE + layout.CORE_ID, name: "rom", hooks });
    return cpu;
  }

  #translate(given: number, purpose: Purpose): number | undefined {
    const { ram, mmuRegisters } = this.#around;
    const address = throughAmmu(this.#ammu, given);
    if (ram && within(address, 1, local.ram, ram.size)) return ram.physical + address - local.ram;
    if (address >= local.cache && address < local.mmu) return PRIVATE + address;
    if (mmuRegisters && within(address, 1, local.mmu, PAGE)) return mmuRegisters + address % PAGE;
    return this.wiring.initiator.translate!(address, purpose);
  }

  #forgetTranslations(): void {
    for (const cpu of this.cpus) cpu.forgetTranslations();
  }

  #interruptCores(): void {
    Object.values(layout.coreInterrupts).forEach((bit, index) => {
      this.cpus[index].nvic.setInput(wired.otherCore, bit.get(this.#wakeUp.control) === 1);
    });
  }

  /** After a write to the crossbar or to the reset register. */
  #followRegisters(): void {
    if (!this.active) return;
    this.cpus[1].setReset(!this.#state.knowsCores || this.#around.holdsSecondCore());
    this.#routes = this.#findRoutes();
    for (
      let exception = FIRST_ROUTED;
      exception < FIRST_IRQ + layout.NVIC.interrupts;
      exception++
    ) {
      const high = this.#routes.get(exception)?.raised ?? false;
      for (const { nvic } of this.cpus) nvic.setInput(exception, high);
    }
  }

  #findRoutes(): Map<number, Interrupt> {
    const { crossbar, mailbox, timer } = this.#around;
    const lineOf = (input: number): Interrupt | undefined =>
      input === 0 ? undefined : this.machine.interrupts.find(({ number }) => number === input);
    const routes: [number, Interrupt | undefined][] = crossbar
      ? routedInputs(crossbar.slots).map((input, slot) => [FIRST_ROUTED + slot, lineOf(input)])
      : [...wired.timers].map(([number, exception]) => [exception, timer(number)]);
    if (!crossbar) routes.push([wired.mailbox, mailbox]);
    return new Map(routes.flatMap(([exception, line]) => line ? [[exception, line]] : []));
  }

  #follow(line: Interrupt): void {
    if (!this.active) return;
    for (const [exception, source] of this.#routes) {
      if (source === line) {
        for (const { nvic } of this.cpus) nvic.setInput(exception, line.raised);
      }
    }
  }
}

OmapCore.makeExecutor = (context, around) => new IpuExecutor(context, around);
