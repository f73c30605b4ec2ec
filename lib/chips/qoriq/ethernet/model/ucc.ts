// Ethernet on a UCC in fast mode, as Linux's ucc_geth.c and ucc_fast.c drive it.
import { sameBytes } from "../../../../engine/support/same_bytes.ts";
import { hex } from "../../../../engine/support/format.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { extendedMode, GUEMR, guemr, snumsOf } from "../../qe/layout.ts";
import { rules as qeRules } from "../../qe/rules.ts";
import { bd } from "../../quicc/layout/descriptor.ts";
import { clockCalled, clockName, type Direction } from "../../quicc/layout/engine.ts";
import { ethernetOpcodes, opcodes } from "../../quicc/layout/engine.ts";
import { hiddenPlace, hiddenWords, type Place } from "../../quicc/model/place.ts";
import { marks } from "../../quicc/model/ring.ts";
import type { Operands } from "../../quicc/model/unit.ts";
import { rules as shared } from "../../quicc/rules.ts";
import { gfmr } from "../layout/cpm.ts";
import { bytesOfWords, CRC_PRESET, enetBd } from "../layout/frame.ts";
import * as layout from "../layout/ucc.ts";
import { initBlock, maccfg1, maccfg2, pageEntry, rxGlobal, txGlobal } from "../layout/ucc.ts";
import { remoder, temoder, uccEvents, upsmr } from "../layout/ucc.ts";
import { rules } from "../rules.ts";
import type { FrameEnding, MacMode, Obstacle } from "./mac.ts";
import { RiscEthernet, runsEthernet } from "./risc.ts";

const FAST = guemr.fastRx.mask | guemr.fastTx.mask;

/** A UCC whose node is one of Ethernet. It has one queue each way. */
export class UccEthernet extends RiscEthernet {
  protected override readonly parameters = rxGlobal;
  protected override readonly offObstacle = {
    reason: "it is not enabled",
    remedy: "select fast mode in GUEMR and Ethernet in GUMR, and set ENT",
  };
  /** The offsets of the global pages that INIT was given, or -1 before that. */
  readonly #pages = this.keep({ tx: -1, rx: -1 }, "pages");
  readonly #words = { tx: this.keep(hiddenWords(), "tx"), rx: this.keep(hiddenWords(), "rx") };
  readonly #regs = this.map(layout.uccFast, {
    hooks: {
      ucce: this.eventCheck.hooks,
      gumr: { onWrite: (value) => this.#checkEnabling(value) },
      upsmr: { onWrite: (value) => this.refuse(value, [[upsmr.cam, "an external CAM"]]) },
    },
    onChange: () => this.update(),
  });
  readonly #extended = this.map(extendedMode, {
    at: this.address + GUEMR,
    name: "ext",
    hooks: {
      guemr: {
        onWrite: (value, { from }) => {
          if (!guemr.one.get(value)) {
            this.report(qeRules.reservedBit, { channel: this.title }, from);
          }
        },
      },
    },
    onChange: () => this.update(),
  });
  readonly #mac = this.map(layout.mac, {
    at: this.address + layout.MAC_OFFSET,
    name: "mac",
    hooks: {
      maccfg2: { onWrite: (value) => this.refuse(value, [[maccfg2.magicPacket, "wake-on-LAN"]]) },
    },
    onChange: () => this.update(),
  });
  readonly #station = this.map(layout.station, {
    at: this.address + layout.STATION_OFFSET,
    name: "station",
  });

  constructor(context: DeviceContext) {
    super(context, undefined, {
      kind: "ucc",
      topSpeed: 1000,
      eventRegister: "UCCE",
      duplexBit: "FDX in MACCFG2",
      isExternal: true,
      hasRisc: true,
      events: {
        txBuffer: uccEvents.txb.mask,
        txError: uccEvents.txe.mask,
        stopped: uccEvents.gra.mask,
        rxBuffer: uccEvents.rxb.mask,
        rxFrame: uccEvents.rxf.mask,
        busy: uccEvents.bsy.mask,
      },
    });
  }

  override isEnabled(direction: Direction): boolean {
    return this.#isFast && this.#pages[direction] >= 0 &&
      runsEthernet(this.#regs.gumr, gfmr, direction);
  }

  override obstacle(direction: Direction): Obstacle | undefined {
    const bit = direction === "tx" ? maccfg1.txEn : maccfg1.rxEn;
    if (!bit.get(this.#mac.maccfg1)) {
      return { reason: "its MAC is not enabled", remedy: `set ${hex(bit.mask)} in MACCFG1` };
    }
    const wired = clockCalled(this.node.strings(`${direction}-clock-name`)[0] ?? "none");
    const routed = this.engine.clockOf(this.controller, direction);
    if (!wired || wired === routed) return super.obstacle(direction);
    return {
      reason: `its ${direction} clock is ${clockName(routed)}, and the tree says ${
        clockName(wired)
      }`,
      remedy: "route the tree's clock to the UCC in CMXUCR",
    };
  }

  override mode(): MacMode {
    const word = this.#regs.upsmr;
    return {
      loopback: gfmr.loop.get(this.#regs.gumr) === 1,
      fullDuplex: maccfg2.fdx.get(this.#mac.maccfg2) === 1,
      promiscuous: upsmr.pro.get(word) === 1,
      rejectsBroadcast: upsmr.bro.get(word) === 1,
      takesShort: upsmr.rsh.get(word) === 1,
    };
  }

  /** MACCFG2 can ask for padding and a CRC once for all frames. */
  override ending(status: number): FrameEnding {
    const pads = maccfg2.padCrc.get(this.#mac.maccfg2) || status & enetBd.pad;
    const appends = pads || maccfg2.crc.get(this.#mac.maccfg2) || status & bd.appendCrc;
    return { filler: pads ? 0 : undefined, preset: appends ? CRC_PRESET : undefined };
  }

  override command(opcode: number, operands: Operands): string | undefined {
    if (opcode > opcodes["init-tx"] && this.#pages.rx < 0) {
      return `${this.title} has not been given its parameters by INIT RX AND TX PARAMETERS`;
    }
    const stops = opcode === ethernetOpcodes["graceful-stop-rx"];
    if (!stops && opcode !== ethernetOpcodes["restart-rx"]) return super.command(opcode, operands);
    this.descriptors.rx.mark(marks.stopped, stops);
    const at = this.page + rxGlobal.rxgstpack;
    if (stops) this.memory.write8(at, this.memory.read8(at) | layout.STOP_ACKNOWLEDGED);
    return undefined;
  }

  override reset(): void {
    Object.assign(this.#regs, { gumr: 0, upsmr: 0, ucce: 0, uccm: 0 });
    this.update();
    Object.assign(this.#pages, { tx: -1, rx: -1 });
  }

  protected override get page(): number {
    return this.engine.muram.address + this.#pages.rx;
  }

  protected override get pendingEvents(): number {
    return this.#regs.ucce;
  }

  protected override get eventMask(): number {
    return this.#regs.uccm;
  }

  protected override raise(events: number): void {
    this.#regs.ucce |= events;
    this.request();
  }

  protected override station(): Uint8Array {
    const { macstnaddr1, macstnaddr2 } = this.#station;
    return bytesOfWords(macstnaddr1, macstnaddr2).subarray(0, 6).reverse();
  }

  protected override placeOf(direction: Direction): Place {
    return hiddenPlace(() => this.#ringBase(direction), () => this.#words[direction]);
  }

  protected override init(opcode: number, operands: Operands): string | undefined {
    const block = this.engine.muramAt(operands.data ?? 0, layout.INIT_BLOCK_SIZE);
    if (block < 0) return "CECDR is no offset into MURAM";
    if (!sameBytes(this.memory.readBytes(block, layout.INIT_MAGIC.length), layout.INIT_MAGIC)) {
      return "the block at CECDR does not start with 06 30 ff 00 04 00";
    }
    const pageAt = (offset: number): number =>
      this.memory.read32(block + offset) & pageEntry.page.mask;
    const tx = pageAt(initBlock.txGlobal);
    const rx = pageAt(initBlock.rxGlobal);
    const { engine } = this;
    if (
      engine.muramAt(tx, layout.TX_GLOBAL.size) < 0 || engine.muramAt(rx, layout.RX_GLOBAL.size) < 0
    ) {
      return "a global page in the block at CECDR is outside MURAM";
    }
    Object.assign(this.#pages, { tx, rx });
    this.#checkThreads(block);
    this.#checkFeatures();
    const reason = super.init(opcode, operands);
    this.update();
    return reason;
  }

  get #isFast(): boolean {
    return (this.#extended.guemr & FAST) === FAST;
  }

  /** The word at an offset into MURAM, or 0 if that is not there. */
  #word(offset: number): number {
    const at = this.engine.muramAt(offset, 4);
    return at < 0 ? 0 : this.memory.read32(at);
  }

  #ringBase(direction: Direction): number {
    const page = this.#pages[direction];
    if (page < 0) return 0;
    return direction === "tx"
      ? this.#word(this.#word(page + txGlobal.sqptr) + layout.sendQueue.ringBase)
      : this.#word(this.#word(page + rxGlobal.rbdqptr) + layout.receiveQueue.ringBase);
  }

  #checkEnabling(gumr: number): void {
    this.checkGeneralMode(gumr, gfmr);
    if (!gfmr.ent.get(gumr) && !gfmr.enr.get(gumr)) return;
    if (!this.#isFast) {
      this.want("GUEMR", this.#extended.guemr, "0x13, for fast mode in both directions");
    } else if (this.#pages.rx < 0) {
      this.report(rules.notInitialised, { channel: this.title });
    }
  }

  /** The receiver has one thread more than its count says, which hands frames to the others. */
  #checkThreads(block: number): void {
    const counts = this.memory.read32(block + initBlock.rxGlobal);
    const snumsAt = (offset: number, length = 0): number[] =>
      Array.from({ length }, (_, i) => this.memory.read8(block + offset + 4 * i));
    const snums = [
      ...snumsAt(
        initBlock.rxThreads,
        (layout.THREAD_COUNTS[pageEntry.rxThreads.get(counts)] ?? 0) + 1,
      ),
      ...snumsAt(initBlock.txThreads, layout.THREAD_COUNTS[pageEntry.txThreads.get(counts)]),
    ];
    const known = snumsOf(this.engine.node);
    const wrong = snums.find((snum, i) => !known.includes(snum) || snums.indexOf(snum) < i);
    if (wrong !== undefined) {
      this.want("a thread's SNUM", wrong, "one from `snum list` that no other has");
    }
  }

  #checkFeatures(): void {
    const { tx, rx } = this.#pages;
    this.refuse(this.#word(tx + txGlobal.temoder) >>> 16, [
      [temoder.scheduler, "the transmit scheduler"],
      [temoder.ipChecksum, "IP checksums"],
      [temoder.moreQueues, "more than one transmit queue"],
    ]);
    this.refuse(this.#word(rx + rxGlobal.remoder), [
      [remoder.extendedFeatures, "VLAN operations and the other extended features"],
      [remoder.extendedFiltering, "extended filtering"],
      [remoder.moreQueues, "more than one receive queue"],
    ]);
    const coalescing = this.#word(rx + rxGlobal.intcoalescingptr);
    if (coalescing !== 0 && this.#word(coalescing) > 1) {
      this.report(shared.notModelled, { what: `interrupt coalescing on ${this.title}` });
    }
  }
}
