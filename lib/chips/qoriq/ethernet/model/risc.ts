import type { Fields } from "../../../../engine/registers/fields.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { bd } from "../../quicc/layout/descriptor.ts";
import { type Controller, type Direction, ETHERNET_PROTOCOL } from "../../quicc/layout/engine.ts";
import { ethernetOpcodes, opcodes } from "../../quicc/layout/engine.ts";
import { MODE_ETHERNET } from "../../quicc/layout/serial.ts";
import { RESIDUE32 } from "../../quicc/layout/tdm.ts";
import { marks } from "../../quicc/model/ring.ts";
import type { Operands, Placement } from "../../quicc/model/unit.ts";
import { CLOCK_REMEDY, rules as shared } from "../../quicc/rules.ts";
import { cpmEvents, type CpmParameters, type ReceiverParameters } from "../layout/cpm.ts";
import { ADDRESS_SIZE, CRC_PRESET, enetBd, hashOf, isGroup } from "../layout/frame.ts";
import { SHORTEST_FRAME } from "../layout/frame.ts";
import { rules } from "../rules.ts";
import { EthernetController } from "./controller.ts";
import type { FrameEnding, MacEvent, MacTraits, Obstacle, ReceiveSettings } from "./mac.ts";

const HASH_SIZE = 8;

/** The fields that the general mode registers of all three have. */
type GeneralMode = Fields<"mode" | "ent" | "enr" | "echo">;

export function runsEthernet(word: number, fields: GeneralMode, direction: Direction): boolean {
  const enable = direction === "tx" ? fields.ent : fields.enr;
  return fields.mode.get(word) === MODE_ETHERNET && enable.get(word) === 1;
}

/** What an SCC, an FCC and a UCC share: the processor serves them, by commands and parameters. */
export abstract class RiscEthernet extends EthernetController {
  protected override readonly offObstacle: Obstacle = {
    reason: "it is not enabled",
    remedy: "select Ethernet in MODE, and set ENT",
  };
  protected override readonly stoppedObstacle = {
    reason: "it was stopped, by a command or an underrun",
    remedy: "issue RESTART TRANSMIT",
  };
  protected abstract readonly parameters: ReceiverParameters;
  readonly #line = this.output();
  protected readonly controller: Controller = this.controllerHere(this.traits.kind);

  override get hardware(): string {
    return this.controllerHere(this.traits.kind).name;
  }

  override obstacle(_direction: Direction): Obstacle | undefined {
    const reason = this.engine.stoppedBy;
    return reason === undefined ? undefined : { reason, remedy: CLOCK_REMEDY };
  }

  override command(opcode: number, operands: Operands): string | undefined {
    const { transmitter } = this;
    if (opcode <= opcodes["init-tx"]) return this.init(opcode, operands);
    if (opcode === opcodes["stop-tx"]) {
      transmitter.abort();
      this.descriptors.tx.mark(marks.stopped, true);
    } else if (opcode === opcodes["graceful-stop-tx"]) transmitter.stopGracefully();
    else if (opcode === opcodes["restart-tx"]) transmitter.restart();
    else if (opcode === ethernetOpcodes["set-group-address"]) this.#enterAddress();
    // A frame is stored all at once, so the receiver is always hunting for the next.
    else if (opcode !== opcodes["enter-hunt-mode"]) return `Ethernet has no opcode ${opcode}`;
    return undefined;
  }

  override receiveSettings(): ReceiveSettings {
    const { mrblr, mflr, minflr, gaddr, iaddr } = this.parameters;
    return {
      station: this.station(),
      groups: this.memory.readBytes(this.page + gaddr, HASH_SIZE),
      individuals: this.memory.readBytes(this.page + iaddr, HASH_SIZE),
      bufferSize: this.half(mrblr),
      shortest: this.half(minflr),
      longest: this.half(mflr),
      longestStored: this.half(mflr),
      residue: RESIDUE32,
    };
  }

  /** The address of the receiver's parameters. */
  protected abstract get page(): number;

  protected abstract station(): Uint8Array;

  /** Runs one of the three INIT commands. Returns why it cannot, if so. */
  protected init(opcode: number, { protocol }: Operands): string | undefined {
    if (this.traits.kind !== "scc" && protocol !== ETHERNET_PROTOCOL) {
      return `its protocol is ${protocol}, and that of Ethernet is 12 (0x300 in the command)`;
    }
    if (opcode !== opcodes["init-tx"]) this.descriptors.rx.init();
    if (opcode === opcodes["init-rx"]) return undefined;
    if (this.transmitter.isSending) {
      this.report(shared.initInMidBuffer, { channel: this.title, direction: "tx" });
    }
    this.transmitter.abort();
    this.descriptors.tx.init();
    return undefined;
  }

  protected override checkSetUp(direction: Direction): void {
    super.checkSetUp(direction);
    if (direction === "tx") return;
    const { bufferSize, longest } = this.receiveSettings();
    if (bufferSize === 0) this.report(shared.noBufferLength, { channel: this.title });
    if (longest < SHORTEST_FRAME) this.want("MFLR", longest, "the longest frame, as a rule 1518");
  }

  /** The hook of the general mode register. */
  protected checkGeneralMode(word: number, { mode, ent, enr, echo }: GeneralMode): void {
    this.refuse(word, [[echo, "automatic echo"]]);
    if (word & (ent.mask | enr.mask) && mode.get(word) !== MODE_ETHERNET) {
      const what = `${this.title} in mode ${
        mode.get(word)
      }; it runs only Ethernet, which is mode 12`;
      this.report(shared.notModelled, { what });
    }
  }

  protected want(name: string, value: number, wanted: string): void {
    this.report(rules.badParameter, { channel: this.title, name, value, wanted });
  }

  protected half(offset: number): number {
    return this.memory.read16(this.page + offset);
  }

  protected addressAt(offset: number): Uint8Array {
    return this.memory.readBytes(this.page + offset, ADDRESS_SIZE).reverse();
  }

  /** Derives the interrupt from the events. */
  protected request(): void {
    const asks = (this.pendingEvents & this.eventMask) !== 0;
    this.#line?.set(asks);
    this.engine.request(this.controller.vector, asks);
  }

  #enterAddress(): void {
    const { taddr, gaddr, iaddr } = this.parameters;
    const address = this.addressAt(taddr);
    const [byte, bit] = hashOf(address);
    const at = this.page + (isGroup(address) ? gaddr : iaddr) + byte;
    this.memory.write8(at, this.memory.read8(at) | bit);
  }
}

const CPM_EVENTS: MacTraits["events"] = {
  txBuffer: cpmEvents.txb.mask,
  txError: cpmEvents.txe.mask,
  stopped: cpmEvents.gra.mask,
  rxBuffer: cpmEvents.rxb.mask,
  rxFrame: cpmEvents.rxf.mask,
  busy: cpmEvents.bsy.mask,
};

/** What an SCC and an FCC share: one page of parameters, with the CRC's constants and counters. */
export abstract class CpmEthernet extends RiscEthernet {
  protected abstract override readonly parameters: CpmParameters;

  constructor(
    context: DeviceContext,
    placement: Placement | undefined,
    traits: Omit<MacTraits, "events" | "hasRisc">,
  ) {
    super(context, placement, { ...traits, events: CPM_EVENTS, hasRisc: true });
  }

  override receiveSettings(): ReceiveSettings {
    const residue = this.memory.read32(this.page + this.parameters.cMask);
    return { ...super.receiveSettings(), residue };
  }

  override ending(status: number): FrameEnding {
    return {
      filler: status & enetBd.pad ? this.filler() : undefined,
      preset: status & bd.appendCrc ? this.#preset : undefined,
    };
  }

  override signal(event: MacEvent): void {
    super.signal(event);
    if (event !== "busy" && event !== "badCrc") return;
    const at = this.page + (event === "busy" ? this.parameters.disfc : this.parameters.crcec);
    this.memory.write32(at, (this.memory.read32(at) + 1) >>> 0);
  }

  protected override get page(): number {
    return this.engine.parametersOf(this.controller);
  }

  /** The byte that short frames are filled up with. */
  protected abstract filler(): number;

  protected override station(): Uint8Array {
    return this.addressAt(this.parameters.paddr);
  }

  protected override checkSetUp(direction: Direction): void {
    super.checkSetUp(direction);
    if (direction === "tx" && this.#preset !== CRC_PRESET) {
      this.want("C_PRES", this.#preset, "0xffffffff, or every CRC comes out wrong");
    }
  }

  get #preset(): number {
    return this.memory.read32(this.page + this.parameters.cPres);
  }
}
