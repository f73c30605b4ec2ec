import { interruptsOf } from "../../../../formats/devicetree/interrupts.ts";
import type { Steps } from "../../../../engine/time/task.ts";
import type { Direction } from "../../quicc/layout/engine.ts";
import * as layout from "../layout/fec.ts";
import { desActive, ecntrl, fec, fecEvents, rCntrl, xCntrl } from "../layout/fec.ts";
import { hashOf, parseAddress, wordsOfBytes } from "../layout/frame.ts";
import { EthernetDriver, LONGEST_FRAME, type StartUp } from "./ethernet.ts";

const INTERRUPTS = fecEvents.rxf.mask;

/** It never resets the FEC, since the management bus of another one may be at work in it. */
export class FecDriver extends EthernetDriver {
  // deno-lint-ignore require-yield
  protected override *enable({ rings, fullDuplex, ...settings }: StartUp): Steps<void> {
    const groups = new Uint8Array(8);
    for (const [byte, bit] of settings.groups.map(parseAddress).map(hashOf)) groups[byte] |= bit;
    const [addrLow, addrHigh] = wordsOfBytes(parseAddress(settings.address));
    const [hashTableHigh, hashTableLow] = wordsOfBytes(groups);
    const isDeafWhileSending = !fullDuplex && !settings.loopback;
    this.#write({
      addrLow,
      addrHigh,
      hashTableHigh,
      hashTableLow,
      rDesStart: rings.rx,
      xDesStart: rings.tx,
      rBuffSize: settings.bufferSize,
      rHash: LONGEST_FRAME,
      funCode: layout.FUNCTION_CODE,
      ivec: layout.ivec.level.put(interruptsOf(this.node)[0].number >> 1),
      rCntrl: rCntrl.miiMode.mask | rCntrl.prom.put(Number(settings.promiscuous)) |
        rCntrl.drt.put(Number(isDeafWhileSending)) | rCntrl.loop.put(Number(settings.loopback)),
      xCntrl: xCntrl.fden.put(Number(fullDuplex)),
      ievent: ~fecEvents.mii.mask,
      imask: INTERRUPTS,
      ecntrl: ecntrl.pinmux.mask | ecntrl.etherEn.mask,
    });
    this.announce("rx");
  }

  protected override *disable(): Steps<void> {
    this.#write({ xCntrl: xCntrl.gts.mask });
    const events = this.address + fec.ievent.offset;
    yield this.untilStopped(() => fecEvents.gra.get(this.io.read32(events)));
    this.#write({ imask: 0, ecntrl: ecntrl.pinmux.mask });
  }

  protected override acknowledge(): void {
    this.#write({ ievent: INTERRUPTS });
  }

  protected override announce(direction: Direction): void {
    this.#write({ [direction === "tx" ? "xDesActive" : "rDesActive"]: desActive.active.mask });
  }

  /** Writes registers, in the order given. */
  #write(values: Partial<Record<Exclude<keyof typeof fec, symbol>, number>>): void {
    for (const [name, value] of Object.entries(values)) {
      this.io.write32(this.address + fec[name as keyof typeof values].offset, value);
    }
  }
}
