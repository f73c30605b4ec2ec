// The general serial bus interface and its CRCI routing, after Linux's qcom_gsbi.c and its binding.
import { nameOf } from "../../../engine/support/format.ts";
import type { Initiator } from "../../../engine/bus/initiator.ts";
import { Listeners } from "../../../engine/support/listeners.ts";
import { registers } from "../../../engine/registers/layout.ts";
import type { DeviceContext } from "../../../platform/binding.ts";
import { Device } from "../../../platform/device.ts";
import { SerialEngine } from "../serial/model.ts";
import * as layout from "./layout.ts";
import { carries, control, type GsbiProtocol, protocols, type SerialKind } from "./layout.ts";
import { rules } from "./rules.ts";
import { childrenOf, type CrciBits, crciBitsOf, hasConsole, isEngine, masksOf } from "./tree.ts";

/** The multiplexers, in the TCSR, between the GSBIs' DMA requests and the ADM's CRCI inputs. */
export class Tcsr extends Device {
  readonly listeners: Listeners<[]> = new Listeners();
  readonly admCrci: Uint32Array;

  constructor(context: DeviceContext) {
    super(context);
    const count = layout.crciMasks[context.compatible].length;
    this.admCrci = this.map(registers({ admCrci: { offset: 0, count } }), {
      at: this.window().address + layout.ADM_CRCI,
      onChange: () => this.listeners.call(),
    }).admCrci;
  }
}

/** A GSBI at a glance. */
export interface GsbiInfo {
  readonly name: string;
  readonly protocol: GsbiProtocol | "reserved";
  /** Whose DMA requests reach the ADM: `split` if the TCSR's bits disagree, `none` with no bits. */
  readonly crci: "qup" | "uart" | "split" | "none";
  /** Whether the ADM is being asked for data. */
  readonly requesting: boolean;
  readonly children: readonly {
    readonly name: string;
    readonly kind: SerialKind;
    readonly reachable: boolean;
  }[];
}

interface Child {
  readonly name: string;
  readonly kind: SerialKind;
  /** A model of the user's own has none. */
  readonly engine: SerialEngine | undefined;
}

/** Qualcomm's GSBI: four pins and a pair of DMA requests, which a UART and a QUP share. */
export class Gsbi extends Device {
  override readonly standIns: readonly string[] = [
    "a child that the protocol leaves out reads as 0 and drops writes; sources speak only of pins",
    "set bits in the TCSR choose the UART's requests, clear ones what CTRL's bit 0 chooses",
    "one line, crci, stands for the transmit request; it needs all of the GSBI's bits to agree",
  ];
  readonly #regs = this.map(layout.gsbi, {
    hooks: {
      ctrl: { onWrite: (value, { previous, from }) => this.#select(value, previous, from) },
    },
    onChange: () => this.#update(),
  });
  readonly #request = this.interrupt("crci", { to: "adm" });
  readonly #children: Child[];
  readonly #tcsr: Tcsr | undefined;
  readonly #bits: readonly CrciBits[];

  constructor(context: DeviceContext) {
    super(context);
    // The wires are there whether or not the node has `syscon-tcsr`.
    const tcsr = this.node.tree.nodes().find(masksOf);
    this.#tcsr = tcsr && context.modelOf(tcsr, Tcsr);
    this.#tcsr?.listeners.add(() => this.#update());
    this.#bits = crciBitsOf(this.node, tcsr);
    this.#children = childrenOf(this.node).map(({ node, kind }) => {
      const model = isEngine(node) ? context.modelOf(node, Device) : undefined;
      const engine = model instanceof SerialEngine ? model : undefined;
      const child = { name: context.busOf(node).initiator.name, kind, engine };
      context.addGate(node, (_access, from) => this.#admit(child, from));
      engine?.connect(() => this.#update());
      return child;
    });
    if (hasConsole(this.node)) {
      this.#regs.ctrl = control.protocol.put(this.node.cell("qcom,mode") ?? 0);
    }
  }

  /** The protocol, the routing and the children, read without side effects. */
  inspect(): GsbiInfo {
    return {
      name: this.name,
      protocol: this.#protocol(),
      crci: this.#route(),
      requesting: this.#request.raised,
      children: this.#children.map(({ name, kind }) => (
        { name, kind, reachable: this.#reaches(kind) }
      )),
    };
  }

  /** @deprecated Use `inspect`. */
  info(): GsbiInfo {
    return this.inspect();
  }

  override diagnose(): void {
    for (const child of this.#children) if (this.#isUnheard(child)) this.#reportUnheard(child);
  }

  #protocol(): GsbiInfo["protocol"] {
    return nameOf(protocols, control.protocol.get(this.#regs.ctrl)) as GsbiProtocol ?? "reserved";
  }

  #reaches(kind: SerialKind, ctrl = this.#regs.ctrl): boolean {
    return carries(control.protocol.get(ctrl), kind);
  }

  #route(): GsbiInfo["crci"] {
    let set = false;
    let clear = false;
    for (const { row, mask } of this.#bits) {
      set ||= (this.#tcsr!.admCrci[row] & mask) !== 0;
      clear ||= (~this.#tcsr!.admCrci[row] & mask) !== 0;
    }
    if (set === clear) return set ? "split" : "none";
    return set || control.crci.get(this.#regs.ctrl) ? "uart" : "qup";
  }

  #admit({ name: child, kind }: Child, from: Initiator): boolean {
    if (this.#reaches(kind)) return true;
    this.report(rules.notSelected, { child, kind, protocol: this.#protocol() }, from);
    return false;
  }

  #select(value: number, previous: number, from: Initiator): void {
    const unshifted = value > control.crci.mask && value <= protocols["i2c-uart"];
    if (unshifted || this.#protocol() === "reserved") {
      this.report(rules.badProtocol, { value }, from);
    }
    for (const { name, kind, engine } of this.#children) {
      if (engine?.busy && this.#reaches(kind, previous) && !this.#reaches(kind)) {
        this.report(rules.switchedWhileBusy, { child: name }, from);
      }
    }
  }

  #isAsking({ kind, engine }: Child): boolean {
    return engine !== undefined && engine.wantsData && this.#reaches(kind);
  }

  #isUnheard(child: Child): boolean {
    return this.#isAsking(child) && this.#route() !== (child.kind === "uart" ? "uart" : "qup");
  }

  #reportUnheard({ name, kind }: Child): void {
    this.report(rules.misrouted, { child: name, kind, bits: this.#bits });
  }

  #update(): void {
    let raised = false;
    for (const child of this.#children) {
      if (this.#isUnheard(child)) this.#reportUnheard(child);
      else raised ||= this.#isAsking(child);
    }
    this.#request.set(raised);
  }
}
