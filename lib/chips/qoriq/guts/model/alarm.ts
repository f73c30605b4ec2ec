import { registers, type RegisterValues } from "../../../../engine/registers/layout.ts";
import { SECOND } from "../../../../engine/support/units.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { Device } from "../../../../platform/device.ts";
import { FIXED_CLOCK, FIXED_RATE, ftm, ftmOrderOf, ftmSc } from "../layout.ts";
import { rules } from "../rules.ts";

const COUNTS = 0x1_0000;

/** A FlexTimer as an alarm: it counts from CNTIN to MOD, and interrupts as it starts over. */
export class FtmAlarm extends Device {
  readonly #regs: RegisterValues<typeof ftm>;
  /** The counter had `count` at `since`, and has gone on by the settings that are copied here. */
  readonly #state = this.keep({
    count: 0,
    since: 0,
    tick: 0,
    first: 0,
    last: 0,
    stoppedBy: new Set<string>(),
  });
  readonly #line = this.interrupt();
  readonly #overflow = this.event("overflow", () => this.#update());

  constructor(context: DeviceContext) {
    super(context);
    this.#regs = this.map(registers(ftm, { byteOrder: ftmOrderOf(this.node) }), {
      hooks: {
        sc: {
          value: () => this.#regs.sc | ftmSc.tof.put(Number(this.#hasOverflowed)),
          onWrite: (value) => {
            this.#catchUp();
            this.#regs.sc &= value | ~ftmSc.tof.mask;
          },
        },
        cnt: {
          value: () => this.#count,
          onWrite: () => {
            this.#catchUp();
            this.#state.count = this.#regs.cntin;
          },
        },
      },
      onChange: () => this.#update(),
    });
  }

  setStopped(cause: string, stopped: boolean): void {
    this.#state.stoppedBy[stopped ? "add" : "delete"](cause);
    this.#update();
  }

  override diagnose(): void {
    const [cause] = this.#state.stoppedBy;
    const { sc } = this.#regs;
    const isSet = ftmSc.toie.get(sc) && !ftmSc.tof.get(sc) && ftmSc.clks.get(sc) === FIXED_CLOCK;
    if (cause && isSet) this.report(rules.alarmStopped, { cause });
  }

  get #ticks(): number {
    const { since, tick } = this.#state;
    return tick === 0 ? 0 : Math.floor((this.machine.now - since) / tick);
  }

  /** A counter that is past MOD goes all the way round. */
  get #ticksToOverflow(): number {
    const { count, last } = this.#state;
    return (last - count + COUNTS) % COUNTS + 1;
  }

  get #hasOverflowed(): boolean {
    return this.#ticks >= this.#ticksToOverflow;
  }

  get #count(): number {
    const { count, first, last } = this.#state;
    if (!this.#hasOverflowed) return (count + this.#ticks) % COUNTS;
    const period = (last - first + COUNTS) % COUNTS + 1;
    return (first + (this.#ticks - this.#ticksToOverflow) % period) % COUNTS;
  }

  #catchUp(): void {
    const state = this.#state;
    if (this.#hasOverflowed) this.#regs.sc |= ftmSc.tof.mask;
    const since = state.tick === 0 ? this.machine.now : state.since + this.#ticks * state.tick;
    Object.assign(state, { count: this.#count, since });
  }

  #update(): void {
    this.#catchUp();
    const state = this.#state;
    const { sc, mod, cntin } = this.#regs;
    const runs = ftmSc.clks.get(sc) === FIXED_CLOCK && state.stoppedBy.size === 0;
    const tick = runs ? 2 ** ftmSc.ps.get(sc) * SECOND / FIXED_RATE : 0;
    if (tick !== state.tick) state.since = this.machine.now;
    Object.assign(state, { tick, first: cntin, last: mod });
    this.#line.set(ftmSc.tof.get(sc) === 1 && ftmSc.toie.get(sc) === 1);
    this.#overflow.cancel();
    if (!runs || !ftmSc.toie.get(sc) || ftmSc.tof.get(sc)) return;
    this.#overflow.after(state.since + this.#ticksToOverflow * tick - this.machine.now);
  }
}
