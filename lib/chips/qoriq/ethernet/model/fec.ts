// The Fast Ethernet Controller of the MPC8xx, as Linux's mac-fec.c and mii-fec.c drive it.
import { interruptsOf } from "../../../../formats/devicetree/interrupts.ts";
import { isCompatible } from "../../../../formats/devicetree/node.ts";
import type { RegisterSpec } from "../../../../engine/registers/layout.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { SiuPic } from "../../cpm/model/siu.ts";
import { bd } from "../../quicc/layout/descriptor.ts";
import { addressOf, type Direction, DIRECTIONS } from "../../quicc/layout/engine.ts";
import { RESIDUE32 } from "../../quicc/layout/tdm.ts";
import { hiddenPlace, hiddenWords, type Place } from "../../quicc/model/place.ts";
import type { Placement } from "../../quicc/model/unit.ts";
import * as layout from "../layout/fec.ts";
import { desActive, ecntrl, fecEvents, ivec, rCntrl, xCntrl } from "../layout/fec.ts";
import { bytesOfWords, CRC_PRESET, SHORTEST_FRAME } from "../layout/frame.ts";
import { miiFrame, miiOperations, NO_PHY } from "../layout/mii.ts";
import { rules } from "../rules.ts";
import { EthernetController } from "./controller.ts";
import type { FrameEnding, MacMode, Obstacle, ReceiveSettings } from "./mac.ts";
import { MdioBus, MII_FRAME_TIME } from "./mdio.ts";

const ACTIVE = { tx: "xDesActive", rx: "rDesActive" } as const;
const START = { tx: "xDesStart", rx: "rDesStart" } as const;

/** An FEC. It has no parameters and takes no commands, and looks at a ring only when told to. */
export class Fec extends EthernetController {
  protected override readonly offObstacle = {
    reason: "it has not been started",
    remedy: "set ETHER_EN in ECNTRL, and then write to X_DES_ACTIVE",
  };
  protected override readonly stoppedObstacle = {
    reason: "it was stopped",
    remedy: "clear GTS in X_CNTRL",
  };
  readonly #siu: SiuPic | undefined;
  readonly #line = this.output();
  /** Which rings it has been sent to since ETHER_EN was set, and whether MII_DATA is yet to go. */
  readonly #state = this.keep({ tx: false, rx: false, miiWaits: false }, "fec");
  readonly #words = { tx: this.keep(hiddenWords(), "tx"), rx: this.keep(hiddenWords(), "rx") };
  readonly #shift = this.event("mii", () => this.#endMiiFrame());
  readonly #regs = this.map(layout.fec, {
    hooks: {
      ecntrl: { onWrite: (value) => this.#control(value) },
      ievent: this.eventCheck.hooks,
      rDesActive: { onWrite: () => this.#activate("rx") },
      xDesActive: { onWrite: () => this.#activate("tx") },
      xCntrl: { onWrite: (value) => this.#controlTransmitter(value) },
      miiData: { onWrite: () => this.#queueMiiFrame() },
      miiSpeed: { onWrite: () => this.#startMiiFrame() },
    },
    onChange: () => this.update(),
  });

  constructor(context: DeviceContext, placement?: Placement) {
    super(context, placement, {
      kind: "fec",
      topSpeed: 100,
      eventRegister: "I_EVENT",
      duplexBit: "FDEN in X_CNTRL",
      isExternal: true,
      hasRisc: false,
      events: {
        txBuffer: fecEvents.txb.mask,
        txFrame: fecEvents.txf.mask,
        txError: fecEvents.txf.mask,
        stopped: fecEvents.gra.mask,
        rxBuffer: fecEvents.rxb.mask,
        rxFrame: fecEvents.rxf.mask,
        tooLong: fecEvents.babr.mask,
      },
    });
    const parent = this.hasNode ? interruptsOf(this.node)[0]?.controller : undefined;
    if (parent && isCompatible(parent, "fsl,pq1-pic")) this.#siu = context.modelOf(parent, SiuPic);
  }

  override get hardware(): string {
    return layout.fecNameAt(this.address);
  }

  override isEnabled(direction: Direction): boolean {
    return this.#state[direction];
  }

  override obstacle(direction: Direction): Obstacle | undefined {
    if (this.#regs[ACTIVE[direction]]) return undefined;
    const register = direction === "tx" ? "X_DES_ACTIVE" : "R_DES_ACTIVE";
    return {
      reason: `${register} is clear, so it does not look at its ring`,
      remedy: `write to ${register} each time that you have handed descriptors over`,
    };
  }

  override mode(): MacMode {
    const word = this.#regs.rCntrl;
    return {
      loopback: rCntrl.loop.get(word) === 1,
      fullDuplex: xCntrl.fden.get(this.#regs.xCntrl) === 1,
      promiscuous: rCntrl.prom.get(word) === 1,
      rejectsBroadcast: rCntrl.bcRej.get(word) === 1,
      takesShort: false,
    };
  }

  override receiveSettings(): ReceiveSettings {
    const regs = this.#regs;
    return {
      station: bytesOfWords(regs.addrLow, regs.addrHigh).subarray(0, 6),
      groups: bytesOfWords(regs.hashTableHigh, regs.hashTableLow),
      individuals: undefined,
      bufferSize: regs.rBuffSize,
      shortest: SHORTEST_FRAME,
      longest: layout.rHash.maxFrameLength.get(regs.rHash),
      longestStored: layout.LONGEST_STORED,
      residue: RESIDUE32,
    };
  }

  /** It fills up each short frame that it gives a CRC. */
  override ending(status: number): FrameEnding {
    const appends = (status & bd.appendCrc) !== 0;
    return { filler: appends ? 0 : undefined, preset: appends ? CRC_PRESET : undefined };
  }

  override diagnose(): void {
    super.diagnose();
    const regs = this.#regs;
    const isUnstarted = ecntrl.etherEn.get(regs.ecntrl) && regs.rDesStart && !this.#state.rx;
    if (isUnstarted && this.inspect().counters.missed > 0) {
      this.report(rules.receiverStuck, { channel: this.title, ...this.obstacle("rx")! });
    }
    if (!this.#state.miiWaits) return;
    const remedy = "write MII_SPEED, with a divisor that gives at most 2.5 MHz";
    this.report(rules.mdioUnreachable, { reason: "MII_SPEED is 0, so MDC stands still", remedy });
  }

  /** It stops looking at a ring as soon as it meets a descriptor that is not its own. */
  override wake(): void {
    for (const direction of DIRECTIONS) {
      const isIdle = this.#state[direction] && !this.descriptors[direction].isOwned;
      if (isIdle) this.#regs[ACTIVE[direction]] = 0;
    }
    super.wake();
  }

  protected override get pendingEvents(): number {
    return this.#regs.ievent;
  }

  protected override get eventMask(): number {
    return this.#regs.imask;
  }

  protected override raise(events: number): void {
    const regs = this.#regs;
    const asks = ((regs.ievent |= events) & regs.imask) !== 0;
    const level = ivec.level.get(regs.ivec);
    const expected = this.#line?.number;
    const isAtTreeLevel = !this.#siu || expected === 2 * level + 1;
    if (events & regs.imask && !isAtTreeLevel) {
      this.report(rules.wrongLevel, { channel: this.title, level, expected: expected! });
    }
    this.#line?.set(asks && isAtTreeLevel);
    this.#siu?.setFecLevel(this.title, asks ? level : undefined);
  }

  protected override placeOf(direction: Direction): Place {
    const base = (): number => this.#regs[START[direction]];
    // Until it has been sent to a ring, it stands at the start of it.
    const words = (): ReturnType<typeof hiddenWords> =>
      this.#state[direction] ? this.#words[direction] : { ...hiddenWords(), pointer: base() };
    return hiddenPlace(base, words);
  }

  protected override busError(): void {
    this.#regs.ecntrl &= ~ecntrl.etherEn.mask;
    this.#control(this.#regs.ecntrl);
    this.raise(fecEvents.eberr.mask);
    this.update();
  }

  #control(value: number): void {
    const regs = this.#regs;
    if (ecntrl.reset.get(value)) {
      const specs = Object.entries<RegisterSpec>(layout.fec);
      Object.assign(regs, Object.fromEntries(specs.map(([name, { reset = 0 }]) => [name, reset])));
      this.#shift.cancel();
      this.#state.miiWaits = false;
    }
    if (ecntrl.etherEn.get(regs.ecntrl)) return;
    for (const direction of DIRECTIONS) {
      this.#state[direction] = false;
      regs[ACTIVE[direction]] = 0;
    }
  }

  #activate(direction: Direction): void {
    if (!ecntrl.etherEn.get(this.#regs.ecntrl)) return;
    this.#regs[ACTIVE[direction]] = desActive.active.mask;
    if (this.#state[direction]) return;
    this.#state[direction] = true;
    this.descriptors[direction].init();
    if (direction === "tx" && xCntrl.gts.get(this.#regs.xCntrl)) this.transmitter.stopGracefully();
  }

  #controlTransmitter(value: number): void {
    this.refuse(value, [[xCntrl.hbc, "the heartbeat"]]);
    if (xCntrl.gts.get(value)) this.transmitter.stopGracefully();
    else this.transmitter.restart();
  }

  #queueMiiFrame(): void {
    if (this.#shift.isScheduled()) this.report(rules.mdioBusy, undefined);
    this.#shift.cancel();
    this.#state.miiWaits = true;
    this.#startMiiFrame();
  }

  #startMiiFrame(): void {
    if (!this.#state.miiWaits || !layout.miiSpeed.divisor.get(this.#regs.miiSpeed)) return;
    this.#state.miiWaits = false;
    this.#shift.after(MII_FRAME_TIME);
  }

  #endMiiFrame(): void {
    const frame = this.#regs.miiData;
    const bus = this.engine.units(FecMdio).find(({ address }) => address === this.address);
    const answer = bus?.transfer(frame) ?? NO_PHY;
    if (miiFrame.operation.get(frame) === miiOperations.read) {
      this.#regs.miiData = miiFrame.data.put(answer, frame);
    }
    this.raise(fecEvents.mii.mask);
  }
}

/** The PHYs on an FEC's management pins. The registers are the FEC's own. */
export class FecMdio extends MdioBus {
  constructor(context: DeviceContext) {
    super(context);
    const { engine, address } = this;
    const hasNode = this.node.tree.nodes()
      .some((node) => isCompatible(node, ...layout.FEC_COMPATIBLES) && addressOf(node) === address);
    if (!hasNode) new Fec(context, { engine, address, hardware: layout.fecNameAt(address) });
  }
}
