import { windowsOf } from "../../../formats/devicetree/addresses.ts";
import { checkRange, SocError } from "../../../engine/support/errors.ts";
import { formatTime } from "../../../engine/support/format.ts";
import type { Pending } from "../../../engine/time/pending.ts";
import type { WaitOptions } from "../../../engine/time/runner.ts";
import { lookUp } from "../../../engine/support/suggest.ts";
import { SECOND } from "../../../engine/support/units.ts";
import { isCompatible } from "../../../formats/devicetree/node.ts";
import type { DriverContext } from "../../../platform/binding.ts";
import { Driver } from "../../../platform/driver.ts";
import * as layout from "./layout.ts";
import { type ChipVersion, ftm, ftmSc, offsets } from "./layout.ts";

/** The host's driver for the global utilities, or DCFG. */
export class GutsDriver extends Driver {
  readonly #io = this.bus.inOrder(layout.orderOf(this.node));
  readonly #address = this.window().address;
  readonly #bits: Readonly<Record<string, layout.DisableBit>>;
  readonly #hasReset: boolean;

  /** @internal */
  constructor(context: DriverContext) {
    super(context);
    const bits = layout.disableBitsOf(this.node, context.compatible);
    this.#bits = Object.fromEntries(bits.map((bit) => [bit.name, bit]));
    this.#hasReset = layout.chassisOf(context.compatible).has.includes("rstcr");
  }

  version(): ChipVersion {
    return layout.versionOf(this.#io.read32(this.#address + offsets.svr));
  }

  /** The blocks that `setEnabled` knows, and whether their clocks run. */
  blocks(): { name: string; enabled: boolean }[] {
    return Object.values(this.#bits).map((bit) => (
      { name: bit.name, enabled: (this.#io.read32(this.#registerOf(bit)) & bit.mask) === 0 }
    ));
  }

  /** Stops a block's clock, or lets it run. */
  setEnabled(block: string, enabled: boolean): void {
    const bit = lookUp("block", block, this.#bits);
    const word = this.#io.read32(this.#registerOf(bit));
    this.#io.write32(this.#registerOf(bit), enabled ? word & ~bit.mask : word | bit.mask);
  }

  /** Asks the board to reset the chip. */
  requestReset(): void {
    if (!this.#hasReset || !layout.isResetWired(this.node)) {
      throw new SocError(`${this.name} cannot reset this board`, {
        hint: this.#hasReset ? "its node lacks fsl,has-rstcr" : "this chip has RSTCR elsewhere",
      });
    }
    this.#io.write32(this.#address + offsets.rstcr, layout.rstcr.hresetReq.mask);
  }

  #registerOf({ register }: layout.DisableBit): number {
    return this.#address + offsets.devdisr + 4 * register;
  }
}

/** The host's driver for the SCFG. It starts with the polarities that the tree asks for. */
export class ScfgDriver extends Driver {
  readonly #io = this.bus.inOrder(layout.orderOf(this.node));
  readonly #extirq = layout.extirqOf(this.node);

  override probe(): void {
    for (const { pin, low } of this.#extirq ? layout.pinUsersOf(this.#extirq) : []) {
      if (this.#pins.includes(pin)) this.setActiveLow(pin, low);
    }
  }

  /** Says whether an external interrupt pin is active low. */
  setActiveLow(pin: number, low: boolean): void {
    if (!this.#pins.includes(pin)) {
      throw new SocError(`the tree gives ${this.name} no pin IRQ${pin}`);
    }
    const at = windowsOf(this.#extirq!)[0].address;
    const word = this.#io.read32(at);
    const bit = layout.polarityBit(pin);
    this.#io.write32(at, low ? word | bit : word & ~bit);
  }

  get #pins(): number[] {
    const extirq = this.#extirq;
    return extirq && windowsOf(extirq).length > 0 ? [...layout.pinInterruptsOf(extirq).keys()] : [];
  }
}

/** The calls of an `RcpmDriver` that wait, in their non-blocking form. */
export interface RcpmOperations {
  sleep(options?: WaitOptions): Pending<number>;
}

/**
 * The host's driver for the RCPM.
 *
 * ```ts
 * import { AlarmDriver, boot, RcpmDriver, SECOND } from "socsh";
 * const soc = await boot("ls1021a");
 * soc.driver(AlarmDriver).set(2 * SECOND);
 * soc.driver(RcpmDriver).setWakeup("alarm", true);
 * Math.round(soc.driver(RcpmDriver).sleep() / SECOND); // 2
 * ```
 */
export class RcpmDriver extends Driver {
  /** The calls that wait, in their non-blocking form. */
  readonly start: RcpmOperations = { sleep: (options) => this.#sleep(options) };
  readonly #io = this.bus.inOrder(layout.orderOf(this.node));
  readonly #map: layout.RcpmMap;
  readonly #sources = Object.fromEntries(
    layout.wakeupSourcesOf(this.node).map(({ node, masks }) => [layout.shortNameOf(node), masks]),
  );
  /** An LS1021A's second register always reads as 0, so the choice is kept here. */
  readonly #state = this.keep({ enabled: new Set<string>() });

  /** @internal */
  constructor(context: DriverContext) {
    super(context);
    this.#map = layout.rcpmMapOf(context.compatible, this.window().address);
  }

  /** Says whether a device with `fsl,rcpm-wakeup`, by its label or node name, may wake the chip. */
  setWakeup(source: string, enabled: boolean): void {
    if (Object.keys(this.#sources).length === 0) {
      throw new SocError(`the tree gives ${this.name} no wake-up source`, {
        hint: "give a device fsl,rcpm-wakeup",
      });
    }
    const masks = lookUp("wake-up source", source, this.#sources);
    const name = Object.keys(this.#sources).find((it) => this.#sources[it] === masks)!;
    this.#state.enabled[enabled ? "add" : "delete"](name);
    const { base, ippdexpcr, count } = this.#map;
    masks.slice(0, count).forEach((mask, i) => {
      const at = base + ippdexpcr + 4 * i;
      const wanted = [...this.#state.enabled].reduce((all, it) => all | this.#sources[it][i], 0);
      const word = this.#io.read32(at) & ~mask | wanted;
      this.#io.write32(at, word);
      if (i === 1 && isCompatible(this.node, layout.LS1021A_RCPM)) this.#keepCopy(word);
    });
  }

  /** Puts the chip to sleep, and waits until it wakes. Returns how long that took. */
  sleep(options?: WaitOptions): number {
    return this.machine.block(() => this.#sleep(options));
  }

  /** A sleep is as long as it is, so by default only a stall ends the wait. */
  #sleep({ timeout = Infinity }: WaitOptions = {}): Pending<number> {
    if (timeout !== Infinity) checkRange("a time-out in ns", timeout, 0, Number.MAX_SAFE_INTEGER);
    const { base, powmgtcsr, request } = this.#map;
    const start = this.machine.now;
    const previous = request === layout.sleepV1.slp.mask ? 0 : layout.sleepV2.pLpm20St.mask;
    this.#io.write32(base + powmgtcsr, request | previous);
    const isAwake = (): boolean => !(this.#io.read32(base + powmgtcsr) & request);
    return this.machine.until(isAwake, { timeout, what: "the chip to wake", about: this.name })
      .map(() => this.machine.now - start);
  }

  /** The firmware that suspends an LS1021A looks for the register's value in the SCFG. */
  #keepCopy(word: number): void {
    const scfg = this.node.tree.nodes().find((it) => isCompatible(it, layout.LS1021A_SCFG));
    const [window] = scfg ? windowsOf(scfg) : [];
    if (!window) return;
    this.bus.inOrder(layout.orderOf(scfg!)).write32(window.address + layout.IPPDEXPCR1_COPY, word);
  }
}

const PRESCALER = 7;
const ALARM_TICK = 2 ** PRESCALER * SECOND / layout.FIXED_RATE;
const LONGEST_ALARM = 0x1_0000 * ALARM_TICK;

/** The host's driver for a FlexTimer as an alarm. */
export class AlarmDriver extends Driver {
  readonly #io = this.bus.inOrder(layout.ftmOrderOf(this.node));
  readonly #address = this.window().address;
  readonly #state = this.keep({ rung: 0 });

  override probe(): void {
    this.interrupts[0]?.handle(() => {
      this.cancel();
      this.#state.rung++;
    });
  }

  /** How many alarms have gone off. */
  get rung(): number {
    return this.#state.rung;
  }

  /** Sets the alarm, in place of any other. Returns the delay, rounded up to steps of 4 ms. */
  set(nanoseconds: number): number {
    if (checkRange("a delay in ns", nanoseconds, 1, Number.MAX_SAFE_INTEGER) > LONGEST_ALARM) {
      throw new SocError(`an alarm can be at most ${formatTime(LONGEST_ALARM)} away`);
    }
    const ticks = Math.ceil(nanoseconds / ALARM_TICK);
    this.cancel();
    this.#write(ftm.cntin, 0);
    this.#write(ftm.mod, ticks - 1);
    this.#write(ftm.cnt, 0);
    const clock = ftmSc.clks.put(layout.FIXED_CLOCK) | ftmSc.ps.put(PRESCALER);
    this.#write(ftm.sc, clock | ftmSc.toie.mask);
    return ticks * ALARM_TICK;
  }

  /** Stops the counter, and clears its flag. */
  cancel(): void {
    this.#io.read32(this.#address + ftm.sc.offset);
    this.#write(ftm.sc, 0);
  }

  #write({ offset }: { offset: number }, value: number): void {
    this.#io.write32(this.#address + offset, value);
  }
}
