import type { Initiator } from "../../../engine/bus/initiator.ts";
import type { InterruptLine } from "../../../engine/bus/interrupt.ts";
import type { RegisterValues } from "../../../engine/registers/layout.ts";
import { windowsOf } from "../../../formats/devicetree/addresses.ts";
import { unlessMalformed } from "../../../formats/devicetree/clients.ts";
import { interruptsOf } from "../../../formats/devicetree/interrupts.ts";
import type { TreeNode } from "../../../formats/devicetree/node.ts";
import type { Binding, DeviceContext } from "../../../platform/binding.ts";
import { ConsolePort } from "../port.ts";
import * as layout from "./layout.ts";
import { causes, enables, lineStatus, modemControl, modemStatus, type Variant } from "./layout.ts";

/** A driver that reads LSR this often without sending is polling for input. */
const POLLS_OF_A_LISTENER = 16;
const LOOPED_KEPT = 16;
const LARGEST_SHIFT = 4;

/** The binding for some UARTs of the 8250 family, given by their `compatible` strings. */
export function uart8250Binding(variants: Readonly<Record<string, Variant>>): Binding {
  return {
    kind: "serial",
    compatible: Object.keys(variants),
    model: class extends Uart8250 {
      constructor(context: DeviceContext) {
        super(context, variants[context.compatible]);
      }
    },
    accepts: isUsable,
  };
}

/** A board must still boot if one of its serial ports is oddly described. */
function isUsable(node: TreeNode): boolean {
  return unlessMalformed(() => {
    interruptsOf(node);
    const [window] = windowsOf(node);
    if (!window || (node.cell("reg-shift") ?? 0) > LARGEST_SHIFT) return false;
    // Some trees describe one port twice, for two drivers.
    const siblings = [...node.parent!.children.values()];
    return node === siblings.find((other) => windowsOf(other)[0]?.address === window.address);
  }) ?? false;
}

/** A UART of the 8250 family. */
export class Uart8250 extends ConsolePort {
  override readonly standIns: readonly string[] = [
    "a byte takes no time on the line, whatever the divisor, and no error ever comes with one",
    "the receiver interrupts for a single byte, and clearing its FIFO loses nothing that was typed",
  ];
  readonly #variant: Variant;
  readonly #regs: RegisterValues<typeof layout.common>;
  readonly #line: InterruptLine;
  /** The registers that share their addresses with others, and what lies behind them. */
  readonly #state = this.keep({
    ier: 0,
    mcr: 0,
    efr: 0,
    divisorLow: 0,
    divisorHigh: 0,
    fifosEnabled: false,
    /** Whether the transmitter's interrupt has yet to be acknowledged. */
    emptied: false,
    looped: [] as number[],
    polls: 0,
  });

  constructor(context: DeviceContext, variant: Variant) {
    super(context);
    this.#variant = variant;
    this.#line = this.interrupt();
    const shift = this.node.cell("reg-shift") ?? variant.shift;
    const state = this.#state;
    this.#regs = this.map(layout.layoutOf(variant, shift, this.window().size), {
      hooks: {
        data: {
          value: () => this.#latchIsOpen ? state.divisorLow : this.#received ?? 0,
          onRead: () => this.#dataRead(),
          onWrite: (value, { from }) => this.#dataWritten(value & 0xff, from),
        },
        ier: {
          value: () => this.#latchIsOpen ? state.divisorHigh : state.ier,
          onWrite: (value) => this.#ierWritten(value & 0xff),
        },
        iir: {
          value: () => this.#isInModeB ? state.efr : this.#identity(),
          onRead: () => this.#iirRead(),
          onWrite: (value) => this.#fcrWritten(value & 0xff),
        },
        mcr: {
          value: () => state.mcr,
          onWrite: (value) => {
            if (!this.#isInModeB) state.mcr = value & 0xff;
          },
        },
        lsr: { value: () => this.#lineStatus(), onRead: () => state.polls++ },
        msr: { value: () => this.#modemStatus() },
      },
      onChange: () => this.#updateInterrupt(),
    });
  }

  /** @internal */
  get listening(): boolean {
    const { ier, polls } = this.#state;
    return enables.received.get(ier) === 1 || polls >= POLLS_OF_A_LISTENER;
  }

  override notes(): string[] {
    if (!this.#latchIsOpen) return [];
    return [`${this.name} has DLAB set in LCR, so what is written to it sets the divisor`];
  }

  protected inputArrived(): void {
    this.#updateInterrupt();
  }

  get #latchIsOpen(): boolean {
    return layout.lineControl.divisorLatch.get(this.#regs.lcr) === 1;
  }

  get #isInModeB(): boolean {
    return this.#variant.enhanced === true && this.#regs.lcr === layout.CONFIGURATION_MODE_B;
  }

  get #isLooped(): boolean {
    return modemControl.loop.get(this.#state.mcr) === 1;
  }

  get #received(): number | undefined {
    return this.#isLooped ? this.#state.looped[0] : this.peekInput();
  }

  #dataRead(): void {
    if (this.#latchIsOpen) return;
    if (this.#isLooped) this.#state.looped.shift();
    else this.takeInput(1);
  }

  #dataWritten(byte: number, from: Initiator): void {
    const state = this.#state;
    if (this.#latchIsOpen) {
      state.divisorLow = byte;
      return;
    }
    state.polls = 0;
    // The holding register fills and empties, which is an edge for an interrupt controller.
    state.emptied = false;
    this.#updateInterrupt();
    state.emptied = true;
    if (!this.#isLooped) this.transmit(byte, from);
    else if (state.looped.length < LOOPED_KEPT) state.looped.push(byte);
  }

  #ierWritten(value: number): void {
    const state = this.#state;
    if (this.#latchIsOpen) {
      state.divisorHigh = value;
      return;
    }
    if (enables.transmitterEmpty.get(value & ~state.ier)) state.emptied = true;
    state.ier = value;
  }

  #iirRead(): void {
    if (!this.#isInModeB && this.#cause() === causes.transmitterEmpty) this.#state.emptied = false;
  }

  #fcrWritten(value: number): void {
    const state = this.#state;
    if (this.#isInModeB) {
      state.efr = value;
      return;
    }
    state.fifosEnabled = layout.fifoControl.enable.get(value) === 1;
    if (layout.fifoControl.clearReceiver.get(value)) state.looped = [];
  }

  /** The most urgent reason to interrupt. */
  #cause(): number | undefined {
    const { ier, emptied } = this.#state;
    if (enables.received.get(ier) && this.#received !== undefined) return causes.received;
    return enables.transmitterEmpty.get(ier) && emptied ? causes.transmitterEmpty : undefined;
  }

  #identity(): number {
    const cause = this.#cause();
    const { none, cause: field } = layout.identity;
    const fifos = this.#state.fifosEnabled ? layout.FIFOS_ENABLED : 0;
    return fifos | (cause === undefined ? none.mask : field.put(cause));
  }

  #lineStatus(): number {
    const { dataReady, holdingEmpty, transmitterEmpty } = lineStatus;
    const idle = holdingEmpty.mask | transmitterEmpty.mask;
    return this.#received === undefined ? idle : idle | dataReady.mask;
  }

  /** In loopback the modem's inputs follow its outputs. Otherwise the terminal is ready. */
  #modemStatus(): number {
    const { cts, dsr, ring, carrier } = modemStatus;
    if (!this.#isLooped) return cts.mask | dsr.mask | carrier.mask;
    const { mcr } = this.#state;
    const { rts, dtr, out1, out2 } = modemControl;
    return cts.put(rts.get(mcr)) | dsr.put(dtr.get(mcr)) | ring.put(out1.get(mcr)) |
      carrier.put(out2.get(mcr));
  }

  #updateInterrupt(): void {
    this.#line.set(this.#cause() !== undefined);
  }
}
