import type { TreeNode } from "../../../../formats/devicetree/node.ts";
import { SocError } from "../../../../engine/support/errors.ts";
import { hex, nameOf } from "../../../../engine/support/format.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { Unit } from "../../quicc/model/unit.ts";
import { rules as shared } from "../../quicc/rules.ts";
import * as mii from "../layout/mii.ts";
import { miiFrame, miiOperations } from "../layout/mii.ts";
import { rules } from "../rules.ts";
import { EthernetPhy } from "./phy.ts";

/** Stand-in: a frame with its preamble, at 2.5 MHz. */
export const MII_FRAME_TIME = 64 * mii.MDC_PERIOD;

/** A management bus. Each child of its node is a PHY. */
export abstract class MdioBus extends Unit {
  override readonly standIns: readonly string[] = [
    "each PHY is a plain one for 10 and 100 Mbit/s, whose ID is 1 unless its compatible gives one",
    "a PHY resets at once, and negotiates in 1 ms",
  ];
  /** Its PHYs, in the order of the tree. */
  readonly phys: readonly EthernetPhy[];
  readonly #traceFrame = this.tracePoint("mdio", describeMiiFrame);

  /** @internal */
  constructor(context: DeviceContext) {
    super(context);
    const phys = new Map<number, EthernetPhy>();
    for (const child of this.node.children.values()) {
      const address = child.cell("reg");
      if (address === undefined || phys.has(address)) continue;
      if (address > mii.LAST_ADDRESS) throw child.error(`${address} is no address of a PHY`);
      phys.set(address, new EthernetPhy(this.machine, this.name, { address, id: idOf(child) }));
    }
    this.phys = [...phys.values()];
  }

  /** The PHY at an address. */
  phy(address: number): EthernetPhy {
    const phy = this.#phyAt(address);
    if (phy) return phy;
    throw new SocError(`${this.name} has no PHY at address ${address}`, {
      hint: `it has ${this.phys.map((it) => it.address).join(", ") || "none"}`,
    });
  }

  /** @internal Carries out a frame. Returns what a PHY answers to a read, if one does. */
  transfer(frame: number): number | undefined {
    const operation = miiFrame.operation.get(frame);
    const register = miiFrame.register.get(frame);
    const reason = faultOf(frame);
    if (reason) this.report(rules.badMdioFrame, { reason });
    const phy = reason ? undefined : this.#phyAt(miiFrame.phy.get(frame));
    if (phy && register >= mii.FIRST_VENDOR_REGISTER) {
      this.report(shared.notModelled, {
        what: `register ${register} of a PHY, which is a vendor's`,
      });
    }
    const answer = operation === miiOperations.read ? phy?.read(register) : undefined;
    if (operation === miiOperations.write) phy?.write(register, miiFrame.data.get(frame));
    this.#traceFrame(this.machine.internals.host, frame, answer ?? mii.NO_PHY);
    return answer;
  }

  #phyAt(address: number): EthernetPhy | undefined {
    return this.phys.find((phy) => phy.address === address);
  }
}

function faultOf(frame: number): string | undefined {
  if (miiFrame.start.get(frame) !== mii.CLAUSE_22) return "it does not start with 01";
  const operation = nameOf(miiOperations, miiFrame.operation.get(frame));
  if (!operation) return "it is neither a read nor a write";
  const turnsAround = operation === "read" || miiFrame.turnaround.get(frame) === mii.TURNAROUND;
  return turnsAround ? undefined : "a write lacks the bits 10 before its data";
}

function idOf({ compatible }: TreeNode): number | undefined {
  const digits = /ethernet-phy-id([\da-f]{4})\.([\da-f]{4})/i.exec(compatible.join());
  return digits ? parseInt(digits[1] + digits[2], 16) : undefined;
}

function describeMiiFrame(frame: number, answer: number): string {
  const number = miiFrame.register.get(frame);
  const register = nameOf(mii.phyRegisters, number)?.toUpperCase() ?? `register ${number}`;
  const value = miiFrame.operation.get(frame) === miiOperations.write
    ? `<- ${hex(miiFrame.data.get(frame), 4)}`
    : `-> ${hex(answer, 4)}`;
  return `PHY ${miiFrame.phy.get(frame)} ${register} ${value}`;
}
