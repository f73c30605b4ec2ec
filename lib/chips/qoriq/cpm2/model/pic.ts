// The CPM2's interrupt controller, from Linux's cpm2_pic.c and the MPC8260's manual.
import { checkRange } from "../../../../engine/support/errors.ts";
import { hex } from "../../../../engine/support/format.ts";
import type { RegisterValues } from "../../../../engine/registers/layout.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { POSITION_SHIFTS } from "../../quicc/layout/engine.ts";
import { type Placement, Unit } from "../../quicc/model/unit.ts";
import { rules } from "../../quicc/rules.ts";
import * as layout from "../layout.ts";
import { isHigh, sicr, sivec, sourceBit } from "../layout.ts";

const ERROR_VECTOR = 0;
const FIRST_FCC = 32;
const FIRST_SCC = 40;
const IRQ_SOURCES = Array.from({ length: layout.IRQ_PINS }, (_, i) => layout.irqPinSource(i + 1));
/** The sources that no priority register ranks. */
const OTHERS = Array.from({ length: layout.SOURCES - 1 }, (_, i) => i + 1)
  .filter((source) => source < 16 || source >= 48);

/** The interrupt controller of a CPM2: its channels, the pins IRQ1 to IRQ7, and port C. */
export class Cpm2Pic extends Unit {
  override readonly standIns: readonly string[] = [
    "after SICR's choice come the IRQ pins, the FCCs, the SCCs, and then the rest by number",
  ];
  readonly #regs: RegisterValues<typeof layout.pic>;
  /** Bits as in SIPNR: the channels that ask, and the IRQ pins that are low. */
  readonly #state = this.keep({ channels: 0, pins: 0 });
  readonly #line = this.output(0, "core");

  /** @internal */
  constructor(context: DeviceContext, placement?: Placement) {
    super(context, placement);
    this.requireAt(layout.offsets.pic);
    this.#regs = this.map(layout.pic, {
      hooks: {
        sivec: { value: () => sivec.source.put(this.#best) },
        sipnrH: { value: () => this.#pendingHigh },
        sipnrL: { value: () => this.#state.channels },
      },
      onChange: () => this.#update(),
    });
    this.engine.request = (source, level) => {
      const state = this.#state;
      const bit = sourceBit(source);
      state.channels = level ? state.channels | bit : state.channels & ~bit;
      this.#update();
    };
  }

  override get hardware(): string {
    return "pic";
  }

  /** Plays the board: drives one of the pins IRQ1 to IRQ7, which are active low. */
  drive(pin: number, level: 0 | 1): void {
    checkRange("an IRQ pin", pin, 1, layout.IRQ_PINS, "the controller takes the pins IRQ1 to IRQ7");
    const bit = sourceBit(layout.irqPinSource(pin));
    const low = checkRange("a level", level, 0, 1, "0 is low, and 1 is high") === 0;
    const state = this.#state;
    if (low && !(state.pins & bit)) this.#regs.sipnrH |= bit & this.#regs.siexr;
    state.pins = low ? state.pins | bit : state.pins & ~bit;
    this.#update();
  }

  /** @internal A pin of port C has moved. Its bit in SIEXR limits it to falling edges. */
  portMoved(pin: number, isFalling: boolean): void {
    const bit = sourceBit(layout.portCSource(pin));
    if (isFalling || !(this.#regs.siexr & bit)) this.#regs.sipnrH |= bit;
    this.#update();
  }

  override diagnose(): void {
    for (const { name, vector } of [...layout.controllers, layout.usbController]) {
      const bit = sourceBit(vector);
      if (!(this.#state.channels & bit)) continue;
      const source = name.toUpperCase();
      if (!(this.#regs.simrL & bit)) {
        const reason = `its bit ${hex(bit)} in SIMR_L is clear`;
        this.report(rules.interruptMasked, { source, reason });
      } else if (!this.#ranking().includes(vector)) {
        const reason = "no position of its priority register names it";
        this.report(rules.interruptMasked, { source, reason });
      }
    }
  }

  /** An IRQ pin's bit in SIEXR has its falling edge latched, where otherwise its level counts. */
  get #pendingHigh(): number {
    return this.#regs.sipnrH | (this.#state.pins & ~this.#regs.siexr);
  }

  get #best(): number {
    const high = this.#pendingHigh & this.#regs.simrH;
    const low = this.#state.channels & this.#regs.simrL;
    if (high === 0 && low === 0) return ERROR_VECTOR;
    const asks = (source: number): number => (isHigh(source) ? high : low) & sourceBit(source);
    return this.#ranking().find(asks) ?? ERROR_VECTOR;
  }

  /** The sources, the most urgent first. */
  #ranking(): number[] {
    const { scprrH, scprrL } = this.#regs;
    const first = sicr.hp.get(this.#regs.sicr);
    const group = (start: number, word: number): number[] =>
      POSITION_SHIFTS.map((shift) => start + ((word >>> shift) & 7));
    return [
      ...first === ERROR_VECTOR ? [] : [first],
      ...IRQ_SOURCES,
      ...group(FIRST_FCC, scprrH),
      ...group(FIRST_SCC, scprrL),
      ...OTHERS,
    ];
  }

  #update(): void {
    this.#line?.set(this.#best !== ERROR_VECTOR);
  }
}
