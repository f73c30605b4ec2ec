import { checkRange } from "../../../../engine/support/errors.ts";
import type { Bus } from "../../../../engine/bus/bus.ts";
import type { Pending } from "../../../../engine/time/pending.ts";
import type { Steps } from "../../../../engine/time/task.ts";
import { Driver } from "../../../../platform/driver.ts";
import { port } from "../../cpm2/layout.ts";
import * as qe from "../../qe/layout.ts";
import { Turns } from "../../quicc/driver/turns.ts";
import { addressOf, engineOf } from "../../quicc/layout/engine.ts";
import { fec, fecEvents, miiSpeed } from "../layout/fec.ts";
import * as mii from "../layout/mii.ts";
import { type EthernetLink, miiFrame, miimadd, miimind, uccMdio } from "../layout/mii.ts";

/** The calls of an `MdioDriver`, in their non-blocking form. */
export interface MdioOperations {
  read(phy: number, register: number): Pending<number>;
  write(phy: number, register: number, value: number): Pending<void>;
  link(phy: number): Pending<EthernetLink>;
}

/**
 * The host's driver for a management bus, by registers or on two pins.
 *
 * ```ts
 * import { boot } from "socsh";
 * import { MdioDriver } from "socsh/qoriq";
 * const soc = await boot("mpc8272");
 * soc.driver(MdioDriver).read(0, 1); // 0x782d
 * ```
 */
export abstract class MdioDriver extends Driver {
  /** The same calls in their non-blocking form. */
  readonly start: MdioOperations = {
    read: (phy, register) => this.#transfer(phy, register),
    write: (phy, register, value) =>
      this.#transfer(
        phy,
        register,
        checkRange("a value", value, 0, 0xffff, "a PHY's register has 16 bits"),
      ).map(() => {}),
    link: (phy) => this.machine.spawn(() => this.#link(phy), { name: `${this.name} link` }),
  };
  /** @internal */
  protected readonly io: Bus = this.bus.inOrder("big");
  /** @internal */
  protected readonly address: number = this.window().address;
  readonly #turns = new Turns(this.machine);

  /** Reads a register of a PHY. Where there is no PHY, it gives 0xffff. */
  read(phy: number, register: number): number {
    return this.machine.block(() => this.start.read(phy, register));
  }

  /** Writes a register of a PHY. */
  write(phy: number, register: number, value: number): void {
    this.machine.block(() => this.start.write(phy, register, value));
  }

  /** Reads from a PHY how its link runs now. */
  link(phy: number): EthernetLink {
    return this.machine.block(() => this.start.link(phy));
  }

  /** @internal Sends a frame, and gives the answer if it is a read. */
  protected abstract shift(frame: number): Steps<number>;

  #transfer(phy: number, register: number, value?: number): Pending<number> {
    checkRange("the address of a PHY", phy, 0, mii.LAST_ADDRESS, "an MDIO frame has 5 bits for it");
    checkRange(
      "the number of a register",
      register,
      0,
      mii.LAST_ADDRESS,
      "an MDIO frame has 5 bits for it",
    );
    const frame = mii.miiFrameFor(phy, register, value);
    return this.#turns.take(`${this.name} frame`, () => this.shift(frame));
  }

  *#link(phy: number): Steps<EthernetLink> {
    const { bmcr, bmsr, anar, anlpar } = mii.phyRegisters;
    // The first read still shows that the link has been down.
    yield this.#transfer(phy, bmsr);
    const status = yield* this.#transfer(phy, bmsr);
    const control = yield* this.#transfer(phy, bmcr);
    const advertised = yield* this.#transfer(phy, anar);
    const mode = mii.modeOf(control, advertised, yield* this.#transfer(phy, anlpar));
    const up = status !== mii.NO_PHY && mii.bmsr.link.get(status) === 1;
    return { up, ...mode ?? mii.DEFAULT_LINK };
  }
}

const isRead = (frame: number): boolean => miiFrame.operation.get(frame) === mii.miiOperations.read;

export class FecMdioDriver extends MdioDriver {
  protected override *shift(frame: number): Steps<number> {
    const { io, address } = this;
    const done = fecEvents.mii.mask;
    // The largest divisor is slow enough on any board, and a reset of the FEC clears it.
    io.write32(address + fec.miiSpeed.offset, miiSpeed.divisor.mask);
    io.write32(address + fec.miiData.offset, frame);
    const what = `the MII event of ${this.name}`;
    yield this.machine.until(() => io.read32(address + fec.ievent.offset) & done, {
      what,
      about: this.name,
    });
    io.write32(address + fec.ievent.offset, done);
    return miiFrame.data.get(io.read32(address + fec.miiData.offset));
  }
}

export class UccMdioDriver extends MdioDriver {
  protected override *shift(frame: number): Steps<number> {
    const { io, address } = this;
    this.#takePins();
    const register = miimadd.register.put(miiFrame.register.get(frame));
    io.write32(
      address + uccMdio.miimadd.offset,
      miimadd.phy.put(miiFrame.phy.get(frame), register),
    );
    if (isRead(frame)) {
      io.write32(address + uccMdio.miimcom.offset, 0);
      io.write32(address + uccMdio.miimcom.offset, mii.miimcom.read.mask);
    } else io.write32(address + uccMdio.miimcon.offset, miiFrame.data.get(frame));
    const isIdle = (): boolean => !miimind.busy.get(io.read32(address + uccMdio.miimind.offset));
    yield this.machine.until(isIdle, { what: `BUSY of ${this.name} to clear`, about: this.name });
    return io.read32(address + uccMdio.miimstat.offset);
  }

  #takePins(): void {
    const base = addressOf(engineOf(this.node))!;
    const offset = this.address - base - mii.UCC_MDIO_OFFSET;
    const { index } = qe.controllers.find((ucc) => ucc.offset === offset)!;
    const at = base + qe.offsets.mux + qe.mux.cmxgcr.offset;
    this.io.write32(at, qe.cmxgcr.miiMaster.put(index, this.io.read32(at)));
  }
}

export class BitBangedMdioDriver extends MdioDriver {
  readonly #pins = mii.pinsOf(this.node);

  protected override *shift(frame: number): Steps<number> {
    const { mdio, mdc } = this.#pins;
    const { dir, par, dat } = port.registers;
    this.#set(dat, mdio, true);
    this.#set(dat, mdc, false);
    for (const pin of [mdc, mdio]) {
      this.#set(par, pin, false);
      this.#set(dir, pin, true);
    }
    for (let i = 0; i < mii.MII_PREAMBLE; i++) yield* this.#clock();
    let answer = 0;
    for (let i = 0; i < 32; i++) {
      if (isRead(frame) && i >= mii.MII_HEADER) this.#set(dir, mdio, false);
      else this.#set(dat, mdio, (frame << i) < 0);
      answer = answer << 1 | (yield* this.#clock());
    }
    this.#set(dir, mdio, false);
    return miiFrame.data.get(answer);
  }

  /** One period of MDC. Returns what MDIO was before it rose. */
  *#clock(): Steps<number> {
    const { dat } = port.registers;
    yield mii.MDC_PERIOD / 2;
    const level = (this.io.read32(this.address + dat.offset) >>> (31 - this.#pins.mdio)) & 1;
    this.#set(dat, this.#pins.mdc, true);
    yield mii.MDC_PERIOD / 2;
    this.#set(dat, this.#pins.mdc, false);
    return level;
  }

  #set({ offset }: { readonly offset: number }, pin: number, on: boolean): void {
    const word = this.io.read32(this.address + offset);
    const bit = 1 << (31 - pin);
    this.io.write32(this.address + offset, on ? word | bit : word & ~bit);
  }
}
