// What Linux's qcom_gsbi.c does when it probes, as a call that can be repeated.
import { nameOf } from "../../../engine/support/format.ts";
import { lookUp } from "../../../engine/support/suggest.ts";
import { Driver } from "../../../platform/driver.ts";
import { control, crciSources, gsbi, type GsbiProtocol, protocols } from "./layout.ts";
import { crciBitsOf } from "./tree.ts";

/** How to select a protocol. */
export interface GsbiOptions {
  /** Whose DMA requests the QUP's CRCI ports carry. By default `qcom,crci` says. */
  readonly crci?: "qup" | "uart";
}

/**
 * The host's driver for a GSBI.
 *
 * ```ts
 * import { boot, Gsbi, GsbiDriver } from "socsh";
 * const soc = await boot("apq8064");
 * soc.driver(GsbiDriver, "gsbi5").select("uart-flow-control");
 * soc.model(Gsbi, "gsbi5").inspect().crci; // "uart"
 * ```
 */
export class GsbiDriver extends Driver {
  override probe(): void {
    const protocol = nameOf(protocols, this.node.cell("qcom,mode") ?? -1);
    if (!protocol) throw this.node.error("qcom,mode must be a protocol's number, from 0 to 6");
    this.select(protocol as GsbiProtocol);
  }

  /** Selects a protocol. If the node has `syscon-tcsr`, routes the DMA requests to match. */
  select(protocol: GsbiProtocol, { crci }: GsbiOptions = {}): void {
    const code = lookUp("protocol", protocol, protocols);
    const source = crci === undefined
      ? this.node.cell("qcom,crci") ?? crciSources.qup
      : lookUp("CRCI source", crci, crciSources);
    const bits = crciBitsOf(this.node, this.node.references("syscon-tcsr")[0]?.node);
    const ctrl = control.protocol.put(code, control.crci.put(source));
    this.bus.write32(this.window().address + gsbi.ctrl.offset, ctrl);
    for (const { address, mask } of bits) {
      const others = this.bus.read32(address) & ~mask;
      this.bus.write32(address, (code === protocols.spi ? others : others | mask) >>> 0);
    }
  }
}
