import { windowsOf } from "../../../../formats/devicetree/addresses.ts";
import { checkRange, SocError } from "../../../../engine/support/errors.ts";
import { InterruptLine } from "../../../../engine/bus/interrupt.ts";
import { registers } from "../../../../engine/registers/layout.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { Device } from "../../../../platform/device.ts";
import * as layout from "../layout.ts";
import { polarityBit, scfgOffsets } from "../layout.ts";
import { rules } from "../rules.ts";

/** An external interrupt pin as inspection shows it. */
export interface ExternalPinInfo {
  readonly pin: number;
  /** Its number at the GIC. */
  readonly interrupt: number;
  readonly activeLow: boolean;
  /** What the board drives, if anything. */
  readonly level: 0 | 1 | null;
  readonly raised: boolean;
}

/** The supplemental configuration unit. It stands between the IRQ pins and the GIC. */
export class Scfg extends Device {
  override readonly standIns: readonly string[] = [
    "a pin that nobody drives is inactive in either polarity",
    "an LS1021A's SCFGREVCR is taken to be set, as its boot code leaves it",
  ];
  readonly #extirq = layout.extirqOf(this.node);
  readonly #polarity: { readonly intpcr: number } | undefined;
  readonly #lines: Map<number, InterruptLine>;
  readonly #state = this.keep({ levels: new Map<number, 0 | 1>() });

  /** @internal */
  constructor(context: DeviceContext) {
    super(context);
    const order = { byteOrder: layout.orderOf(this.node) };
    const base = this.window().address;
    if (context.compatible === layout.LS1021A_SCFG) {
      const spare = registers({ sparecr: { offset: 0, count: 8 } }, order);
      this.map(spare, { at: base + scfgOffsets.spare });
    } else if (context.compatible !== "fsl,ls1028a-scfg") {
      const standIn = "it is stored, and there are no cores to start";
      const corebcr = { offset: scfgOffsets.corebcr - scfgOffsets.scratch, standIn };
      const boot = registers({ scratchrw: { offset: 0, count: 4 }, corebcr }, order);
      this.map(boot, { at: base + scfgOffsets.scratch });
    }
    const at = this.#extirq && windowsOf(this.#extirq)[0]?.address;
    this.#polarity = at === undefined ? undefined : this.map(
      registers({ intpcr: { offset: 0 } }, order),
      { at, name: "extirq", onChange: () => this.#update() },
    );
    const pins = at === undefined ? [] : [...layout.pinInterruptsOf(this.#extirq!)];
    this.#lines = new Map(
      pins.map((
        [pin, number],
      ) => [pin, new InterruptLine(this.machine.internals, this.name, `irq${pin}`, number)]),
    );
  }

  /** Plays the board: drives an external interrupt pin, or with `null` lets it go. */
  drive(pin: number, level: 0 | 1 | null): void {
    if (!this.#lines.has(pin)) {
      throw new SocError(`the tree gives ${this.name} no pin IRQ${pin}`, {
        hint: `it has ${[...this.#lines.keys()].join(", ") || "none"}`,
      });
    }
    if (level === null) this.#state.levels.delete(pin);
    else {
      checkRange("a level", level, 0, 1, "0 is low, and 1 is high");
      this.#state.levels.set(pin, level);
    }
    this.#update();
    const user = layout.pinUsersOf(this.#extirq!).find((it) => it.pin === pin);
    if (level === null || !user || user.low === this.#isInverted(pin)) return;
    const details = { pin, user: user.node.path, low: user.low, bit: polarityBit(pin) };
    this.report(rules.wrongPolarity, details);
  }

  /** The external interrupt pins, without side effects. */
  pins(): ExternalPinInfo[] {
    return [...this.#lines].map(([pin, { number, raised }]) => ({
      pin,
      interrupt: number!,
      activeLow: this.#isInverted(pin),
      level: this.#state.levels.get(pin) ?? null,
      raised,
    }));
  }

  #isInverted(pin: number): boolean {
    return (this.#polarity!.intpcr & polarityBit(pin)) !== 0;
  }

  #update(): void {
    for (const [pin, line] of this.#lines) {
      line.set(this.#state.levels.get(pin) === (this.#isInverted(pin) ? 0 : 1));
    }
  }
}
