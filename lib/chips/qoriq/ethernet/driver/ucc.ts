import type { Steps } from "../../../../engine/time/task.ts";
import type { DriverContext } from "../../../../platform/binding.ts";
import { QeDriver } from "../../qe/driver/engine.ts";
import { GUEMR, guemr } from "../../qe/layout.ts";
import { BIG_ENDIAN_BUFFERS, descriptor } from "../../quicc/layout/descriptor.ts";
import { type Controller, DIRECTIONS, engineOf } from "../../quicc/layout/engine.ts";
import { ethernetOpcodes, opcodes } from "../../quicc/layout/engine.ts";
import { MODE_ETHERNET } from "../../quicc/layout/serial.ts";
import { gfmr } from "../layout/cpm.ts";
import { parseAddress, SHORTEST_FRAME, wordsOfBytes } from "../layout/frame.ts";
import * as layout from "../layout/ucc.ts";
import { initBlock, maccfg1, maccfg2, pageEntry, rxGlobal, txGlobal } from "../layout/ucc.ts";
import { uccEvents, uccFast, upsmr } from "../layout/ucc.ts";
import { EthernetDriver, LONGEST_FRAME, RING_SIZE, type StartUp } from "./ethernet.ts";

const INTERRUPTS = uccEvents.rxf.mask | uccEvents.bsy.mask | uccEvents.txe.mask;
const FIFO_SIZE = 512;
const NIBBLE_MODE = 1;
const PREAMBLE_BYTES = 7;

/** Where the driver puts things in its one block of MURAM, each aligned as the microcode wants. */
const PLAN = {
  rxGlobal: 0x000,
  rxThreadData: 0x100,
  rxThread: 0x180,
  txThreadData: 0x200,
  txThread: 0x2c0,
  txGlobal: 0x300,
  sendQueue: 0x3c0,
  coalescing: 0x400,
  receiveQueue: 0x410,
  initBlock: 0x440,
  txFifo: 0x4a0,
  rxFifo: 0x4a0 + FIFO_SIZE,
};
/** The receive FIFO takes eight bytes more than its size. */
const PLAN_SIZE = PLAN.rxFifo + FIFO_SIZE + 8;

/** It runs one thread in each direction, which is enough for 100 Mbit/s. */
export class UccEthernetDriver extends EthernetDriver {
  readonly #engine: QeDriver;
  readonly #controller: Controller;
  /** The offset of its block, and the SNUMs of the distributor, the receiver and the transmitter. */
  readonly #state = this.keep({ block: -1, snums: [] as number[] }, "muram");

  constructor(context: DriverContext) {
    super(context);
    this.#engine = context.driverOf(engineOf(this.node), QeDriver);
    this.#controller = this.#engine.controllerAt(this.address);
  }

  protected override *enable(startUp: StartUp): Steps<void> {
    const { io, address } = this;
    this.#reserve();
    this.#setRegisters(startUp);
    io.writeBytes(this.#at(0), new Uint8Array(PLAN.txFifo));
    this.#setTransmitter(startUp);
    this.#setReceiver(startUp);
    this.#setInitBlock();
    yield* this.#command(opcodes["init-tx-rx"], this.#state.block + PLAN.initBlock);
    for (const group of startUp.groups) {
      io.writeBytes(this.#at(PLAN.rxGlobal + rxGlobal.taddr), parseAddress(group).reverse());
      yield* this.#command(ethernetOpcodes["set-group-address"]);
    }
    io.write32(address + uccFast.ucce.offset, -1);
    io.write32(address + uccFast.uccm.offset, INTERRUPTS);
    const mode = gfmr.loop.put(Number(startUp.loopback), MODE_ETHERNET);
    io.write32(address + uccFast.gumr.offset, mode | gfmr.ent.mask | gfmr.enr.mask);
  }

  protected override *disable(): Steps<void> {
    const { io, address } = this;
    yield* this.#command(opcodes["graceful-stop-tx"]);
    yield this.untilStopped(() => uccEvents.gra.get(io.read32(address + uccFast.ucce.offset)));
    yield* this.#command(ethernetOpcodes["graceful-stop-rx"]);
    const acknowledgement = this.#at(PLAN.rxGlobal + rxGlobal.rxgstpack);
    yield this.untilStopped(() => io.read8(acknowledgement) & layout.STOP_ACKNOWLEDGED);
    io.write32(address + uccFast.gumr.offset, MODE_ETHERNET);
    io.write32(address + uccFast.uccm.offset, 0);
  }

  protected override acknowledge(): void {
    this.io.write32(this.address + uccFast.ucce.offset, INTERRUPTS);
  }

  #reserve(): void {
    const state = this.#state;
    const options = { align: layout.RX_GLOBAL.align, owner: `${this.name} parameters` };
    if (state.block < 0) state.block = this.#engine.muram.allocate(PLAN_SIZE, options);
    while (state.snums.length < 3) state.snums.push(this.#engine.getSnum());
  }

  #setRegisters({ address: own, promiscuous, fullDuplex }: StartUp): void {
    const { io, address } = this;
    for (const direction of DIRECTIONS) {
      const clock = this.#engine.clockFor(this.node, direction);
      if (clock === undefined || this.#engine.route(this.#controller, direction, clock)) continue;
      const { name } = this.#controller;
      throw this.node.error(`${name} cannot have that ${direction} clock`, "see `socsh check`");
    }
    io.write8(address + GUEMR, guemr.one.mask | guemr.fastRx.mask | guemr.fastTx.mask);
    io.write32(address + uccFast.upsmr.offset, upsmr.pro.put(Number(promiscuous), upsmr.one.mask));
    io.write32(address + uccFast.utfb.offset, this.#state.block + PLAN.txFifo);
    io.write32(address + uccFast.urfb.offset, this.#state.block + PLAN.rxFifo);
    for (const { offset } of [uccFast.utfs, uccFast.urfs]) io.write16(address + offset, FIFO_SIZE);
    for (const { offset } of [uccFast.utfet, uccFast.utftt, uccFast.urfet]) {
      io.write16(address + offset, FIFO_SIZE / 2);
    }
    io.write16(address + uccFast.urfset.offset, FIFO_SIZE * 3 / 4);
    const format = maccfg2.preamble.put(PREAMBLE_BYTES) | maccfg2.interfaceMode.put(NIBBLE_MODE) |
      maccfg2.one.mask | maccfg2.padCrc.mask | maccfg2.fdx.put(Number(fullDuplex));
    const mac = address + layout.MAC_OFFSET;
    io.write32(mac + layout.mac.maccfg2.offset, format);
    io.write32(mac + layout.mac.maccfg1.offset, maccfg1.rxEn.mask | maccfg1.txEn.mask);
    const [first, second] = wordsOfBytes(parseAddress(own).reverse());
    io.write32(address + layout.STATION_OFFSET + layout.station.macstnaddr1.offset, first);
    io.write32(address + layout.STATION_OFFSET + layout.station.macstnaddr2.offset, second);
  }

  #setTransmitter({ rings }: StartUp): void {
    const { io } = this;
    const page = this.#at(PLAN.txGlobal);
    io.write16(page + txGlobal.temoder, layout.TEMODER_AT_START);
    io.write32(page + txGlobal.sqptr, this.#state.block + PLAN.sendQueue);
    io.write32(page + txGlobal.tqptr, this.#state.block + PLAN.txThreadData);
    io.write8(page + txGlobal.tstate, BIG_ENDIAN_BUFFERS);
    const queue = this.#at(PLAN.sendQueue);
    io.write32(queue + layout.sendQueue.ringBase, rings.tx);
    io.write32(queue + layout.sendQueue.lastCompleted, rings.tx + RING_SIZE - descriptor.size);
  }

  #setReceiver({ rings, bufferSize }: StartUp): void {
    const { io } = this;
    const { block } = this.#state;
    const page = this.#at(PLAN.rxGlobal);
    io.write32(page + rxGlobal.rqptr, block + PLAN.rxThreadData);
    io.write32(page + rxGlobal.intcoalescingptr, block + PLAN.coalescing);
    io.write32(page + rxGlobal.rbdqptr, block + PLAN.receiveQueue);
    io.write8(page + rxGlobal.rstate, BIG_ENDIAN_BUFFERS);
    io.write16(page + rxGlobal.mrblr, bufferSize);
    io.write16(page + rxGlobal.minflr, SHORTEST_FRAME);
    for (const limit of [rxGlobal.mflr, rxGlobal.maxd1, rxGlobal.maxd2]) {
      io.write16(page + limit, LONGEST_FRAME);
    }
    // The limit and the counter: each frame interrupts.
    for (const offset of [0, 4]) io.write32(this.#at(PLAN.coalescing + offset), 1);
    io.write32(this.#at(PLAN.receiveQueue + layout.receiveQueue.ringBase), rings.rx);
  }

  #setInitBlock(): void {
    const { block, snums: [distributor, receiver, transmitter] } = this.#state;
    const at = this.#at(PLAN.initBlock);
    const enter = (offset: number, top: number, page: number): void =>
      this.io.write32(at + offset, top | page | layout.EITHER_RISC);
    const one = layout.THREAD_COUNTS.indexOf(1);
    const { snum } = layout.threadEntry;
    this.io.writeBytes(at, layout.INIT_MAGIC);
    const counts = pageEntry.rxThreads.put(one) | pageEntry.txThreads.put(one);
    enter(initBlock.rxGlobal, counts, block + PLAN.rxGlobal);
    enter(initBlock.rxThreads, snum.put(distributor), 0);
    enter(initBlock.rxThreads + 4, snum.put(receiver), block + PLAN.rxThread);
    enter(initBlock.txGlobal, 0, block + PLAN.txGlobal);
    enter(initBlock.txThreads, snum.put(transmitter), block + PLAN.txThread);
  }

  #at(offset: number): number {
    return this.#engine.muram.addressOf(this.#state.block + offset);
  }

  #command(opcode: number, data?: number): Steps<void> {
    return this.#engine.fastCommand(this.#controller, opcode, data);
  }
}
