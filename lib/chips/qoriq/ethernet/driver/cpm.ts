import type { Steps } from "../../../../engine/time/task.ts";
import type { DriverContext } from "../../../../platform/binding.ts";
import { QuiccDriver } from "../../quicc/driver/processor.ts";
import {
  BIG_ENDIAN_BUFFERS,
  serialCursors,
  serialParameters,
} from "../../quicc/layout/descriptor.ts";
import { type Controller, DIRECTIONS, engineOf } from "../../quicc/layout/engine.ts";
import { ethernetOpcodes, opcodes } from "../../quicc/layout/engine.ts";
import { gsmrL, MODE_ETHERNET } from "../../quicc/layout/serial.ts";
import { RESIDUE32 } from "../../quicc/layout/tdm.ts";
import * as layout from "../layout/cpm.ts";
import { cpmEvents, fcc, fccParameters, fpsmr, gfmr, sccEthernet, sccPsmr } from "../layout/cpm.ts";
import { CRC_PRESET, parseAddress, SHORTEST_FRAME } from "../layout/frame.ts";
import { EthernetDriver, LONGEST_FRAME, RING_SIZE, type StartUp } from "./ethernet.ts";

const INTERRUPTS = cpmEvents.rxf.mask | cpmEvents.bsy.mask | cpmEvents.txe.mask;
const RETRIES = 15;
/** The last bits of the preamble, for DSR. */
const START_OF_FRAME = 0xd555;

/** What the drivers of an SCC and of an FCC share. Their events are in the same places. */
abstract class CpmEthernetDriver extends EthernetDriver {
  protected readonly engine: QuiccDriver;
  readonly #controller: Controller;

  constructor(context: DriverContext) {
    super(context);
    this.engine = context.driverOf(engineOf(this.node), QuiccDriver);
    this.#controller = this.engine.controllerAt(this.address);
  }

  /** Fills in what only this kind of controller has in its parameters, and sets its own mode. */
  protected abstract prepare(page: number, startUp: StartUp): void;

  protected abstract readonly parameters: layout.CpmParameters & { readonly size: number };

  /** The value of the general mode register, without ENT and ENR. */
  protected abstract generalMode(loopback: boolean): number;

  protected override *enable(startUp: StartUp): Steps<void> {
    const { io, address, parameters } = this;
    const page = yield* this.engine.prepare(this.#controller, "ethernet");
    io.writeBytes(page, new Uint8Array(parameters.size));
    io.write32(page + parameters.cPres, CRC_PRESET);
    io.write32(page + parameters.cMask, RESIDUE32);
    io.write16(page + parameters.retlim, RETRIES);
    io.write16(page + parameters.mrblr, startUp.bufferSize);
    io.write16(page + parameters.minflr, SHORTEST_FRAME);
    for (const limit of [parameters.mflr, parameters.maxd1, parameters.maxd2]) {
      io.write16(page + limit, LONGEST_FRAME);
    }
    io.writeBytes(page + parameters.paddr, parseAddress(startUp.address).reverse());
    this.prepare(page, startUp);
    yield* this.engine.commandTo(this.#controller, opcodes["init-tx-rx"]);
    for (const group of startUp.groups) {
      io.writeBytes(page + parameters.taddr, parseAddress(group).reverse());
      yield* this.engine.commandTo(this.#controller, ethernetOpcodes["set-group-address"]);
    }
    io.write16(address + fcc.fcce.offset, 0xffff);
    io.write16(address + fcc.fccm.offset, INTERRUPTS);
    io.write32(address, this.generalMode(startUp.loopback) | gfmr.ent.mask | gfmr.enr.mask);
  }

  protected override *disable(): Steps<void> {
    const { io, address } = this;
    yield* this.engine.commandTo(this.#controller, opcodes["graceful-stop-tx"]);
    yield this.untilStopped(() => cpmEvents.gra.get(io.read16(address + fcc.fcce.offset)));
    io.write32(address, this.generalMode(false));
    io.write16(address + fcc.fccm.offset, 0);
  }

  protected override acknowledge(): void {
    this.io.write16(this.address + fcc.fcce.offset, INTERRUPTS);
  }
}

export class SccEthernetDriver extends CpmEthernetDriver {
  protected override readonly parameters = {
    ...layout.sccParameters,
    size: layout.SCC_PARAMETERS_SIZE,
  };

  protected override allocateRings(): number {
    const { muram } = this.engine;
    return muram.addressOf(muram.allocate(2 * RING_SIZE, { owner: `${this.name} descriptors` }));
  }

  protected override generalMode(loopback: boolean): number {
    return gsmrL.loop.put(Number(loopback), MODE_ETHERNET);
  }

  protected override prepare(page: number, { rings, ...mode }: StartUp): void {
    const { io, address } = this;
    for (const direction of DIRECTIONS) {
      const offset = rings[direction] - this.engine.muram.addressOf(0);
      io.write16(page + serialCursors[direction].base, offset);
    }
    io.write8(page + serialParameters.rfcr, BIG_ENDIAN_BUFFERS);
    io.write8(page + serialParameters.tfcr, BIG_ENDIAN_BUFFERS);
    const hearsWhileSending = mode.fullDuplex || mode.loopback;
    const word = sccPsmr.crc32.mask | sccPsmr.nib.put(layout.NIBBLES_22) |
      sccPsmr.pro.put(Number(mode.promiscuous)) | sccPsmr.fde.put(Number(mode.fullDuplex)) |
      sccPsmr.lpb.put(Number(hearsWhileSending));
    io.write16(address + sccEthernet.dsr.offset, START_OF_FRAME);
    io.write16(address + sccEthernet.psmr.offset, word);
  }
}

/** An FCC wants 32 bytes of MURAM for each direction, and as many of padding. */
const SCRATCH = 32;

export class FccDriver extends CpmEthernetDriver {
  protected override readonly parameters = { ...fccParameters, size: layout.FCC_PARAMETERS_SIZE };
  readonly #state = this.keep({ scratch: -1 }, "muram");

  protected override generalMode(loopback: boolean): number {
    return gfmr.loop.put(Number(loopback), MODE_ETHERNET);
  }

  protected override prepare(page: number, { rings, ...mode }: StartUp): void {
    const { io, address } = this;
    const state = this.#state;
    if (state.scratch < 0) {
      const options = { align: SCRATCH, owner: `${this.name} scratch` };
      state.scratch = this.engine.muram.allocate(3 * SCRATCH, options);
    }
    const { riptr, tiptr, padptr } = fccParameters;
    [riptr, tiptr, padptr].forEach((at, i) => io.write16(page + at, state.scratch + i * SCRATCH));
    for (const direction of DIRECTIONS) {
      io.write32(page + layout.fccCursors[direction].base, rings[direction]);
      io.write8(page + layout.fccCursors[direction].state, BIG_ENDIAN_BUFFERS);
    }
    const hearsWhileSending = mode.fullDuplex || mode.loopback;
    const word = fpsmr.crc32.mask | fpsmr.pro.put(Number(mode.promiscuous)) |
      fpsmr.fde.put(Number(mode.fullDuplex)) | fpsmr.lpb.put(Number(hearsWhileSending));
    io.write16(address + fcc.fdsr.offset, START_OF_FRAME);
    io.write32(address + fcc.fpsmr.offset, word);
  }
}
