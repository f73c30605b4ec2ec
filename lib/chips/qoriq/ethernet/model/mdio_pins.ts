// MDIO on two pins of a CPM2's port, as Linux's mii-bitbang.c and mdio-bitbang.c drive it.
import { isCompatible } from "../../../../formats/devicetree/node.ts";
import { hex } from "../../../../engine/support/format.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { PORT_COMPATIBLE } from "../../cpm2/layout.ts";
import { addressOf } from "../../quicc/layout/engine.ts";
import { GpioPort, type PinSettings } from "../../quicc/model/port.ts";
import { MII_HEADER, MII_PREAMBLE, miiFrame, miiOperations, pinsOf } from "../layout/mii.ts";
import { rules } from "../rules.ts";
import { MdioBus } from "./mdio.ts";

const FRAME_BITS = 32;

/** The PHYs on two pins. They sample MDIO when MDC rises, and change it just after. */
export class BitBangedMdio extends MdioBus {
  readonly #port: GpioPort;
  readonly #pins = pinsOf(this.node);
  /** `bits` counts those of the frame so far. `answer` is -1 unless a PHY is giving one. */
  readonly #state = this.keep({
    clock: true,
    latch: false,
    ones: 0,
    bits: 0,
    frame: 0,
    answer: -1,
    vainEdges: 0,
  });

  constructor(context: DeviceContext) {
    super(context);
    const bank = this.node.tree.nodes()
      .find((node) => isCompatible(node, PORT_COMPATIBLE) && addressOf(node) === this.address);
    const port = bank
      ? context.modelOf(bank, GpioPort)
      : this.engine.units(GpioPort).find(({ address }) => address === this.address);
    if (!port) throw this.node.error(`no port is at ${hex(this.address)}`);
    this.#port = port;
    port.changes.add((settings, levels) => this.#portChanged(settings, levels));
  }

  #portChanged(settings: PinSettings, levels: number): void {
    const state = this.#state;
    const clockBit = 1 << (31 - this.#pins.mdc);
    this.#checkClockPin(settings, clockBit);
    const rises = !state.clock && (levels & clockBit) !== 0;
    state.clock = (levels & clockBit) !== 0;
    if (rises) this.#clockIn((levels >>> (31 - this.#pins.mdio)) & 1);
  }

  /** A driver that toggles the latch of an input is clocking nothing. */
  #checkClockPin({ latch, outputs, peripheral }: PinSettings, clockBit: number): void {
    const state = this.#state;
    const rises = !state.latch && (latch & clockBit) !== 0;
    state.latch = (latch & clockBit) !== 0;
    if (outputs & ~peripheral & clockBit) state.vainEdges = 0;
    else if (rises && ++state.vainEdges === MII_PREAMBLE) {
      this.report(rules.mdioUnreachable, {
        reason: `MDC, pin ${this.#pins.mdc} of ${this.#port.label}, is no output`,
        remedy: "set the pin's bit in PDIR and clear it in PPAR, as a board's start-up code does",
      });
    }
  }

  #clockIn(bit: number): void {
    const state = this.#state;
    if (state.bits === 0 && bit === 1) {
      state.ones++;
      return;
    }
    state.frame |= bit << (FRAME_BITS - 1 - state.bits++);
    const isRead = miiFrame.operation.get(state.frame) === miiOperations.read;
    if (state.bits === (isRead ? MII_HEADER : FRAME_BITS)) state.answer = this.#deliver() ?? -1;
    if (state.bits === FRAME_BITS) this.#endFrame();
    else if (state.answer >= 0 && state.bits > MII_HEADER) {
      // Bit 16 of an answer is 0, and that is the second bit of the turnaround.
      this.#port.drive(this.#pins.mdio, (state.answer >> (31 - state.bits)) & 1 ? 1 : 0);
    }
  }

  #deliver(): number | undefined {
    const { ones, frame } = this.#state;
    if (ones >= MII_PREAMBLE) return this.transfer(frame >>> 0);
    this.report(rules.badMdioFrame, { reason: `its preamble has ${ones} ones` });
    return undefined;
  }

  #endFrame(): void {
    const answered = this.#state.answer >= 0;
    Object.assign(this.#state, { ones: 0, bits: 0, frame: 0, answer: -1 });
    if (answered) this.#port.drive(this.#pins.mdio, null);
  }
}
