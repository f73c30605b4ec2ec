// The CPM's interrupt controller, as the MPC823's manual and Linux's cpm1-ic.c describe it.
import { interruptsOf } from "../../../../formats/devicetree/interrupts.ts";
import { hex } from "../../../../engine/support/format.ts";
import type { RegisterAccessInfo, RegisterValues } from "../../../../engine/registers/layout.ts";
import { isCompatible } from "../../../../formats/devicetree/node.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { type Placement, Unit } from "../../quicc/model/unit.ts";
import { rules as shared } from "../../quicc/rules.ts";
import * as layout from "../layout.ts";
import { cicr, civr, controllers, PIN_VECTORS } from "../layout.ts";
import { rules } from "../rules.ts";
import { SiuPic } from "./siu.ts";

/** A pin's edge is latched. Every other source is pending while its event register says so. */
const LATCHED = PIN_VECTORS.reduce((mask, vector) => mask | 1 << vector, 0);
const SCC1 = controllers[0].vector;
const POSITIONS = [cicr.sca, cicr.scb, cicr.scc, cicr.scd];
const ERROR_VECTOR = 0;

/** Ranks the CPM's 31 sources, nests them, and passes one request on to the SIU. */
export class CpmPic extends Unit {
  readonly #regs: RegisterValues<typeof layout.pic>;
  readonly #state = this.keep({ levels: 0, acknowledged: false });
  readonly #line = this.output();
  readonly #siu: SiuPic | undefined;

  constructor(context: DeviceContext, placement?: Placement) {
    super(context, placement);
    this.requireAt(layout.offsets.pic);
    this.#regs = this.map(layout.pic, {
      hooks: {
        civr: {
          onWrite: (value) => civr.iack.get(value) && this.#acknowledge(),
          onRead: (access) => this.#checkAcknowledged(access),
        },
        cicr: { onWrite: (_, access) => this.#checkLevel(access) },
        cipr: { value: () => this.#pending },
      },
      onChange: () => this.#update(),
    });
    const parent = this.hasNode ? interruptsOf(this.node)[0]?.controller : undefined;
    this.#siu = parent && isCompatible(parent, "fsl,pq1-pic")
      ? context.modelOf(parent, SiuPic)
      : undefined;
    this.engine.request = (vector, level) => this.#request(vector, level);
  }

  override diagnose(): void {
    const { cimr, cisr } = this.#regs;
    const masked = this.#highest(this.#state.levels & ~cimr);
    const waiting = this.#highest(this.#pending & cimr);
    const report = (vector: number, reason: string): void =>
      this.report(shared.interruptMasked, { source: sourceName(vector), reason });
    if (masked) report(masked, `its bit ${hex(2 ** masked)} in CIMR is clear`);
    if (!waiting) return;
    if (!cicr.ien.get(this.#regs.cicr)) report(waiting, "IEN in CICR is clear");
    else if (!this.#presented) {
      const served = this.#highest(cisr);
      const names = { waiting: sourceName(waiting), served: sourceName(served) };
      this.report(rules.stillInService, { ...names, bit: 2 ** served });
    }
  }

  get #pending(): number {
    return this.#state.levels | this.#regs.cipr;
  }

  /** The source that outranks the other pending ones and all in service, or 0. */
  get #presented(): number {
    const best = this.#highest(this.#pending & this.#regs.cimr);
    return this.#rank(best) > this.#rank(this.#highest(this.#regs.cisr)) ? best : ERROR_VECTOR;
  }

  #request(vector: number, level: boolean): void {
    const bit = 1 << vector;
    if (LATCHED & bit) this.#regs.cipr |= bit;
    else this.#state.levels = level ? this.#state.levels | bit : this.#state.levels & ~bit;
    this.#update();
  }

  #highest(sources: number): number {
    let best = ERROR_VECTOR;
    for (let vector = 1; vector < 32 && sources !== 0; vector++) {
      if ((sources >>> vector) & 1 && this.#rank(vector) > this.#rank(best)) best = vector;
    }
    return best;
  }

  /** A source ranks by its number, but CICR can reorder the SCCs and put one source first. */
  #rank(vector: number): number {
    const word = this.#regs.cicr;
    if (vector !== ERROR_VECTOR && vector === cicr.hp.get(word)) return 32;
    for (let position = 0; position < POSITIONS.length; position++) {
      if (SCC1 - POSITIONS[position].get(word) === vector) return SCC1 - position;
    }
    return vector;
  }

  #acknowledge(): void {
    const vector = this.#presented;
    this.#regs.civr = civr.vector.put(vector);
    this.#state.acknowledged = true;
    if (vector === ERROR_VECTOR) return;
    this.#regs.cisr |= 1 << vector;
    this.#regs.cipr &= ~(1 << vector);
  }

  #checkAcknowledged({ from }: RegisterAccessInfo): void {
    const isStale = !this.#state.acknowledged && this.#presented !== ERROR_VECTOR;
    if (isStale) this.report(rules.vectorWithoutAcknowledge, undefined, from);
    this.#state.acknowledged = false;
  }

  #checkLevel({ from }: RegisterAccessInfo): void {
    if (!cicr.ien.get(this.#regs.cicr) || this.#isAtTreeLevel) return;
    const level = cicr.irl.get(this.#regs.cicr);
    this.report(rules.wrongLevel, { level, expected: this.#line!.number! }, from);
  }

  get #isAtTreeLevel(): boolean {
    return !this.#siu || this.#line?.number === 2 * cicr.irl.get(this.#regs.cicr) + 1;
  }

  #update(): void {
    const word = this.#regs.cicr;
    const requests = cicr.ien.get(word) === 1 && this.#presented !== ERROR_VECTOR;
    this.#line?.set(requests && this.#isAtTreeLevel);
    this.#siu?.setCpmLevel(requests ? cicr.irl.get(word) : undefined);
  }
}

function sourceName(vector: number): string {
  const pin = PIN_VECTORS.indexOf(vector);
  if (pin >= 0) return `PC${layout.FIRST_INTERRUPT_PIN + pin}`;
  return controllers.find((it) => it.vector === vector)?.name.toUpperCase() ?? "the serial DMA";
}
