import { Component } from "../../engine/component.ts";
import type { Machine } from "../../engine/machine.ts";
import type { RegisterValues } from "../../engine/registers/layout.ts";
import { SECOND } from "../../engine/support/units.ts";
import type { DeviceEvent } from "../../engine/time/scheduler.ts";
import type { Cpu } from "../../interfaces/remoteproc/execution/cpu.ts";
import { PRIVATE } from "../../interfaces/remoteproc/execution/memory.ts";
import { bases, systick, systickControl } from "./layout.ts";

const { enable, tickint, countflag } = systickControl;

/** The 24-bit timer of a Cortex-M. It counts down at the core's rate, and reloads after 0. */
export class SysTick extends Component {
  readonly #regs: RegisterValues<typeof systick>;
  /** The counter as it was at the tick `since`. */
  readonly #state = this.keep({ since: 0, count: 0, reload: 0, running: false, flag: false });
  readonly #zero: DeviceEvent;
  readonly #cpu: Cpu;

  constructor(machine: Machine, cpu: Cpu, interrupt: () => void) {
    super(machine, cpu.wiring.device, `${cpu.name}/systick`);
    this.#cpu = cpu;
    this.#zero = this.event("zero", () => {
      interrupt();
      this.#update();
    });
    this.#regs = cpu.mapOwn(systick, {
      at: PRIVATE + bases.systick,
      name: "systick",
      hooks: {
        csr: {
          value: () => countflag.put(Number(this.#current().flag), this.#regs.csr),
          onRead: () => this.#update({ flag: false }),
          onWrite: () => this.#update(),
        },
        rvr: { onWrite: () => this.#update() },
        cvr: {
          value: () => this.#current().count,
          onWrite: () => this.#update({ count: 0, flag: false }),
        },
      },
    });
  }

  reset(): void {
    this.#regs.csr = this.#regs.rvr = 0;
    this.#update({ count: 0, flag: false });
  }

  /** A slice may end a little after an event, so the core's time can be ahead of the event's. */
  get #tick(): number {
    const tick = Math.floor(this.#cpu.now * (this.#cpu.wiring.hertz / SECOND));
    return Math.max(tick, this.#state.since);
  }

  #current(): { count: number; flag: boolean } {
    const { since, count, reload, running, flag } = this.#state;
    const ticks = running ? this.#tick - since : 0;
    const toZero = ticksToZero(count, reload);
    return {
      count: ticks <= count ? count - ticks : reload - (ticks - count - 1) % (reload + 1),
      flag: flag || ticks >= toZero,
    };
  }

  /** Takes over what the registers say, and plans the next interrupt. */
  #update(changes: { count?: number; flag?: boolean } = {}): void {
    const { csr, rvr } = this.#regs;
    const state = this.#state;
    const current = this.#current();
    const isCounting = state.running && enable.get(csr) === 1 && changes.count === undefined;
    const due = state.since + ticksToZero(state.count, state.reload);
    const since = this.#tick;
    Object.assign(state, current, changes, { since, reload: rvr, running: enable.get(csr) === 1 });
    // The core may be past a zero whose event is yet to come.
    if (isCounting && due <= since && this.#zero.isScheduled()) return;
    this.#zero.cancel();
    const ticks = ticksToZero(state.count, rvr);
    if (!state.running || !tickint.get(csr) || ticks === Infinity) return;
    const time = Math.ceil((since + ticks) * (SECOND / this.#cpu.wiring.hertz));
    this.#zero.after(Math.max(0, time - this.machine.now));
  }
}

/** Until the counter next goes from 1 to 0. */
function ticksToZero(count: number, reload: number): number {
  if (count > 0) return count;
  return reload > 0 ? reload + 1 : Infinity;
}
