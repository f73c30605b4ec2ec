import { descendantsOf, type TreeNode } from "../../../../formats/devicetree/node.ts";
import type { Gate } from "../../../../engine/internals.ts";
import type { Initiator } from "../../../../engine/bus/initiator.ts";
import { registers, type RegisterSpec } from "../../../../engine/registers/layout.ts";
import type { RegisterHooks } from "../../../../engine/registers/layout.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { Device } from "../../../../platform/device.ts";
import { isSwapped } from "../../byte_order.ts";
import * as layout from "../layout.ts";
import { type DisableBit, offsets, rstcr, svr } from "../layout.ts";
import { rules } from "../rules.ts";
import { stopClocks } from "./clocks.ts";

/** Stand-in, but for the LS1046A: the revision is 1.0. */
const REVISION = 0x10;
const NO_CORES = "it is stored, and there are no cores to start";

/** The registers are mapped apart, since ports and a power controller lie between them. */
const BANKS = {
  svr: "id",
  rstcr: "reset",
  pmuxcr: "pins",
  brr: "cores",
  scratch: "boot",
  liodnr: "liodn",
  pamubypenr: "pamu",
};

const disableName = (index: number): string => `devdisr${index === 0 ? "" : index + 1}`;

/** The global utilities as inspection shows them. */
export interface GutsInfo extends layout.ChipVersion {
  readonly blocks: readonly { readonly name: string; readonly enabled: boolean }[];
}

/** The global utilities, or DCFG: the chip's version, its blocks' clocks, and its reset request. */
export class Guts extends Device {
  override readonly standIns: readonly string[] = [
    "a disabled block's registers read as 0, and it keeps its state until it is enabled again",
    "a reset request raises the line `hreset_req`; the shell's `guts reset` then boots afresh",
  ];
  readonly #svr: number;
  readonly #bits: readonly DisableBit[];
  readonly #disables: Readonly<Record<string, number>>;
  readonly #resetLine = this.interrupt("hreset_req");

  /** @internal */
  constructor(context: DeviceContext) {
    super(context);
    const { disableRegisters, has, standIn } = layout.chassisOf(context.compatible);
    const chip = layout.chipOf(this.node);
    this.#bits = layout.disableBitsOf(this.node, context.compatible);
    this.#svr = svr.chip.put(chip ? layout.chips[chip] : 0, REVISION);
    this.#mapOne("svr", {
      access: "read-only",
      fields: svr,
      reset: this.#svr,
      standIn: chip === "ls1046a" ? undefined : chip ? "the revision" : "the tree names no chip",
    });
    const disables = Array.from({ length: disableRegisters }, (_, i) => {
      const gates = this.#bits.some(({ register }) => register === i);
      const spec = { offset: 4 * i, standIn: gates ? standIn : "none of its blocks is modelled" };
      return [disableName(i), spec] as const;
    });
    this.#disables = this.map(this.#inOrder(Object.fromEntries(disables)), {
      at: this.window().address + offsets.devdisr,
      onChange: () => this.#stopClocks(),
    });
    if (has.includes("rstcr")) {
      this.#mapOne("rstcr", { fields: rstcr }, {
        onWrite: (it, { from }) => this.#reset(it, from),
      });
    }
    if (has.includes("pmuxcr")) {
      this.#mapOne("pmuxcr", { standIn: "it is stored, and moves no pin" });
    }
    if (has.includes("brr")) {
      this.#mapOne("brr", { access: "write-1-to-set", reset: 1, standIn: NO_CORES });
    }
    if (has.includes("scratch")) this.#mapOne("scratch", { count: 4 });
    // The PAMU's model reads these two.
    if (has.includes("pamubypenr")) {
      this.#mapOne("liodnr", { count: 64 });
      this.#mapOne("pamubypenr", { reset: 0xffff_ffff, standIn: "its reset value" });
    }
    this.#addGates(context);
  }

  /** The chip's version and the blocks that DEVDISR can stop, without side effects. */
  inspect(): GutsInfo {
    const blocks = this.#bits.map((bit) => ({ name: bit.name, enabled: !this.#isSet(bit) }));
    return { ...layout.versionOf(this.#svr), blocks };
  }

  /** Whether the chip has asked the board to reset it. */
  get resetRequested(): boolean {
    return this.#resetLine.raised;
  }

  #inOrder<S extends Record<string, RegisterSpec>>(specs: S): ReturnType<typeof registers<S>> {
    return registers(specs, { byteOrder: layout.orderOf(this.node) });
  }

  #mapOne(
    name: keyof typeof BANKS,
    spec: Omit<RegisterSpec, "offset">,
    hooks: RegisterHooks = {},
  ): void {
    const at = this.window().address + offsets[name];
    const one = this.#inOrder({ [name]: { ...spec, offset: 0 } });
    this.map(one, { at, name: BANKS[name], hooks: { [name]: hooks } });
  }

  #addGates(context: DeviceContext): void {
    const devices = this.node.tree.nodes().filter((node) => node.has("compatible"));
    const { address, size } = this.window();
    for (const bit of this.#bits) {
      for (const block of devices.filter(bit.stops)) {
        const register = disableName(bit.register).toUpperCase();
        const device = context.busOf(block).initiator.name;
        const gate: Gate = (access, from) => {
          // A QUICC Engine's ports are in this block, and go on.
          const isOwn = access.address >= address && access.address < address + size;
          if (isOwn || !this.#isSet(bit)) return true;
          this.report(rules.deviceDisabled, { ...access, device, register, mask: bit.mask }, from);
          return false;
        };
        for (const node of [block, ...descendantsOf(block)]) {
          if (node.has("compatible")) context.addGate(node, gate);
        }
      }
    }
  }

  #isSet({ register, mask }: DisableBit): boolean {
    return (this.#disables[disableName(register)] & mask) !== 0;
  }

  #stopClocks(): void {
    const isStopped = (node: TreeNode): boolean =>
      this.#bits.some((bit) => this.#isSet(bit) && bit.stops(node));
    stopClocks(this.machine, "its block is disabled in DEVDISR", isStopped);
  }

  #reset(value: number, from: Initiator): void {
    if (rstcr.hresetReq.get(value)) {
      if (layout.isResetWired(this.node)) this.#resetLine.set(true);
      else this.report(rules.resetNotWired, undefined, from);
    } else if (isSwapped(value, rstcr.hresetReq.mask)) {
      const order = layout.orderOf(this.node);
      this.report(rules.byteSwapped, { register: "RSTCR", value, order }, from);
    }
  }
}
