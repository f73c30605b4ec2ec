import { descendantsOf, isCompatible, type TreeNode } from "../../../../formats/devicetree/node.ts";
import type { Interrupt } from "../../../../engine/bus/interrupt.ts";
import { type RegisterAccessInfo, registers } from "../../../../engine/registers/layout.ts";
import { unknownName } from "../../../../engine/support/suggest.ts";
import { MICROSECOND } from "../../../../engine/support/units.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { Device } from "../../../../platform/device.ts";
import { isSwapped } from "../../byte_order.ts";
import * as layout from "../layout.ts";
import { sleepV1, sleepV2 } from "../layout.ts";
import { rules } from "../rules.ts";
import { stopClocks } from "./clocks.ts";

/** Stand-in: from a wake-up event until the clocks run. */
const WAKE_TIME = 10 * MICROSECOND;
/** What `signal` calls an interrupt from outside the chip. */
const EXTERNAL = "external";

/** A device that can wake the chip. */
export interface WakeupSourceInfo {
  readonly name: string;
  /** Its bits of each IPPDEXPCR. */
  readonly masks: readonly number[];
  readonly enabled: boolean;
}

/** A power controller as inspection shows it. */
export interface RcpmInfo {
  readonly asleep: boolean;
  /** What ended the last sleep. */
  readonly wokenBy: string | null;
  readonly sources: readonly WakeupSourceInfo[];
}

interface Source {
  readonly node: TreeNode;
  readonly name: string;
  readonly masks: readonly number[];
  /** The devices whose interrupts count as its own. */
  readonly devices: readonly string[];
}

/** Run control and power management: sleep stops the clocks of all but the wake-up sources. */
export class Rcpm extends Device {
  override readonly standIns: readonly string[] = [
    "the chip sleeps as soon as it is asked to, and wakes in 10 µs; the host can go on polling",
    "sleep stops the QUICC Engine, DPAA's portals and alarms; other models go on, but wake nobody",
  ];
  readonly #map: layout.RcpmMap;
  readonly #regs: { powmgtcsr: number; readonly ippdexpcr?: Uint32Array };
  readonly #sources: readonly Source[];
  /** The devices through which pins interrupt. */
  readonly #external: readonly string[];
  readonly #state = this.keep({ asleep: false, wokenBy: null as string | null });
  readonly #resume = this.event("resume", () => this.#setAsleep(false));
  readonly #traceState = this.tracePoint("power", (asleep) => asleep ? "sleeps" : "wakes");

  /** @internal */
  constructor(context: DeviceContext) {
    super(context);
    const map = this.#map = layout.rcpmMapOf(context.compatible, this.window().address);
    const namesOf = (nodes: TreeNode[]): string[] =>
      nodes.filter((it) => it.has("compatible")).map((it) => context.busOf(it).initiator.name);
    this.#sources = layout.wakeupSourcesOf(this.node).map(({ node, masks }) => (
      {
        node,
        masks,
        name: layout.shortNameOf(node),
        devices: namesOf([node, ...descendantsOf(node)]),
      }
    ));
    this.#external = namesOf(
      this.node.tree.nodes().filter((it) => isCompatible(it, ...layout.SCFG_COMPATIBLES)),
    );
    // An MPC85xx's node starts with registers of the global utilities.
    const skipped = map.count === 0 ? map.powmgtcsr : 0;
    const specs = {
      ...map.cores,
      powmgtcsr: {
        offset: map.powmgtcsr - skipped,
        fields: map.request === sleepV1.slp.mask ? sleepV1 : sleepV2,
        writable: 0,
      },
      ...map.count > 0 && { ippdexpcr: { offset: map.ippdexpcr, count: map.count } },
    };
    // Erratum A-008646.
    const hidesSecond = isCompatible(this.node, layout.LS1021A_RCPM);
    const value = (i: number): number => hidesSecond && i === 1 ? 0 : this.#regs.ippdexpcr![i];
    this.#regs = this.map(registers(specs, { byteOrder: layout.orderOf(this.node) }), {
      at: map.base + skipped,
      hooks: {
        powmgtcsr: { onWrite: (word, access) => this.#control(word, access) },
        ...map.count > 0 && { ippdexpcr: { value } },
      },
    }) as { powmgtcsr: number };
    this.machine.onInterruptChange((line) => this.#notice(line));
  }

  /** Whether it sleeps, and what can wake it, without side effects. */
  inspect(): RcpmInfo {
    const sources = this.#sources.map((source) => (
      { name: source.name, masks: source.masks, enabled: this.#isEnabled(source) }
    ));
    return { ...this.#state, sources };
  }

  /**
   * Plays a wake-up source that has no model, or `external` for an interrupt pin. Returns whether
   * that wakes the chip.
   */
  signal(name: string): boolean {
    const source = this.#sources.find((it) => it.name === name || it.devices[0] === name);
    if (source) return this.#signalFrom(source);
    if (name === EXTERNAL) return this.#wake(name);
    const names = [...this.#sources.map(({ name }) => name), EXTERNAL];
    throw unknownName("wake-up source", String(name), names);
  }

  override diagnose(): void {
    const [first] = this.#sources;
    const sources = this.#sources.filter((it) => this.#isEnabled(it)).map(({ name }) => name);
    if (!this.#sleepsOn) return;
    if (this.#map.count > 0 && sources.length === 0) {
      this.report(rules.noWakeupSource, {
        first: first && { source: first.name, masks: first.masks },
      });
    } else if (this.machine.nextEvent === undefined) this.report(rules.nothingDue, { sources });
  }

  get #sleepsOn(): boolean {
    return this.#state.asleep && !this.#resume.isScheduled();
  }

  #isEnabled({ masks }: Source): boolean {
    return masks.every((mask, i) => (mask & ~(this.#regs.ippdexpcr?.[i] ?? 0)) === 0);
  }

  #control(value: number, { from }: RegisterAccessInfo): void {
    const { request } = this.#map;
    this.#regs.powmgtcsr &= ~(value & sleepV2.pLpm20St.mask);
    if (value & request) {
      if (!this.#state.asleep) this.#setAsleep(true);
    } else if (isSwapped(value, request)) {
      const order = layout.orderOf(this.node);
      this.report(rules.byteSwapped, { register: "POWMGTCSR", value, order }, from);
    }
  }

  #setAsleep(asleep: boolean): void {
    const { request } = this.#map;
    const [now, before] = request === sleepV1.slp.mask
      ? [0, 0]
      : [sleepV2.lpm20St.mask, sleepV2.pLpm20St.mask];
    this.#state.asleep = asleep;
    this.#regs.powmgtcsr = asleep ? this.#regs.powmgtcsr | request | now : before;
    this.#traceState(this.bus.initiator, Number(asleep));
    const staysAwake = (node: TreeNode): boolean =>
      this.#sources.some((source) => source.node === node && this.#isEnabled(source));
    stopClocks(this.machine, "the chip is asleep", (node) => asleep && !staysAwake(node));
    // What is pending already ends the sleep at once.
    if (asleep) this.machine.interrupts.forEach((line) => this.#notice(line));
  }

  #notice({ raised, number, device }: Interrupt): void {
    if (!this.#state.asleep || !raised || number === undefined) return;
    const source = this.#sources.find(({ devices }) => devices.includes(device));
    if (source) this.#signalFrom(source);
    else if (this.#external.includes(device)) this.#wake(EXTERNAL);
    else if (this.#map.count === 0) this.#wake(device);
  }

  #signalFrom(source: Source): boolean {
    if (this.#isEnabled(source)) return this.#wake(source.name);
    const details = { source: source.name, masks: source.masks };
    if (this.#sleepsOn) this.report(rules.wakeupNotEnabled, details);
    return false;
  }

  #wake(name: string): boolean {
    if (!this.#sleepsOn) return false;
    this.#state.wokenBy = name;
    this.#resume.after(this.latency(WAKE_TIME));
    return true;
  }
}
