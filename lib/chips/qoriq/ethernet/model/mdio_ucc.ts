// A UCC's management interface, as Linux's fsl_pq_mdio.c drives it.
import { hex } from "../../../../engine/support/format.ts";
import type { RegisterAccessInfo } from "../../../../engine/registers/layout.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import type { QuiccEngine } from "../../qe/model/engine.ts";
import type { Controller } from "../../quicc/layout/engine.ts";
import { rules as shared } from "../../quicc/rules.ts";
import * as mii from "../layout/mii.ts";
import { miiFrame, miimadd, miimcom, miimind } from "../layout/mii.ts";
import { rules } from "../rules.ts";
import { MdioBus, MII_FRAME_TIME } from "./mdio.ts";

/** The management interface of a UCC. CMXGCR gives the pins to one of them. */
export class UccMdio extends MdioBus {
  readonly #ucc: Controller;
  readonly #regs = this.map(mii.uccMdio, {
    hooks: {
      miimcfg: { onWrite: (value) => mii.miimcfg.reset.get(value) && this.#abort() },
      miimcom: { onWrite: (value, access) => this.#command(value, access) },
      miimcon: { onWrite: (value) => this.#begin(value & 0xffff) },
    },
  });
  readonly #shift = this.event("shift", (frame) => this.#end(frame));

  constructor(context: DeviceContext) {
    super(context);
    const { base, controllers } = this.engine.family;
    const ucc = controllers.find((it) => base + it.offset + mii.UCC_MDIO_OFFSET === this.address);
    if (!ucc) throw this.node.error(`no UCC has its management interface at ${hex(this.address)}`);
    this.#ucc = ucc;
  }

  /** A read starts when its bit goes from 0 to 1. */
  #command(value: number, { previous, from }: RegisterAccessInfo): void {
    if (miimcom.scan.get(value)) this.report(shared.notModelled, { what: "scans of a PHY" }, from);
    if (miimcom.read.get(value & ~previous)) this.#begin();
  }

  #begin(value?: number): void {
    if (this.#shift.isScheduled()) this.report(rules.mdioBusy, undefined);
    this.#abort();
    const regs = this.#regs;
    const phy = miimadd.phy.get(regs.miimadd);
    regs.miimind = miimind.notValid.put(Number(value === undefined), miimind.busy.mask);
    this.#shift.after(
      MII_FRAME_TIME,
      mii.miiFrameFor(phy, miimadd.register.get(regs.miimadd), value),
    );
  }

  #abort(): void {
    this.#shift.cancel();
    this.#regs.miimind = 0;
  }

  #end(frame: number): void {
    const answer = this.#reaches(miiFrame.phy.get(frame)) ? this.transfer(frame) : undefined;
    if (miimind.notValid.get(this.#regs.miimind)) this.#regs.miimstat = answer ?? mii.NO_PHY;
    this.#regs.miimind = 0;
  }

  /** The PHY of the ten-bit interface is inside the UCC, and needs no pins. */
  #reaches(address: number): boolean {
    const isInside = [...this.node.children.values()].some((child) =>
      child.cell("reg") === address && child.strings("device_type")[0] === "tbi-phy"
    );
    const { miiMaster } = this.engine as QuiccEngine;
    if (isInside || miiMaster === this.#ucc.index) return true;
    this.report(rules.mdioUnreachable, {
      reason: `CMXGCR gives the pins to UCC${miiMaster + 1}, and not to UCC${this.#ucc.index + 1}`,
      remedy: `put ${this.#ucc.index} in the bits 0x7000 of CMXGCR`,
    });
    return false;
  }
}
