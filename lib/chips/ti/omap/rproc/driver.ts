// Starts and stops an IPU or a DSP in the order of Linux's omap_remoteproc.c and omap_prm.c.
import { SocError } from "../../../../engine/support/errors.ts";
import { MIB } from "../../../../engine/support/units.ts";
import type { DriverContext } from "../../../../platform/binding.ts";
import type { Plan } from "../../../../interfaces/remoteproc/driver/plan.ts";
import type { Chip } from "../../../../interfaces/remoteproc/driver/chip.ts";
import type { Resource } from "../../../../interfaces/remoteproc/resources.ts";
import { regionsOf } from "../../../../interfaces/remoteproc/tree.ts";
import { OmapIommuDriver } from "../iommu/driver.ts";
import * as layout from "./layout.ts";
import { BOOT_MASK, prm } from "./layout.ts";
import { MailboxProcessor } from "./mailbox_processor.ts";

const MAILBOX_SIZE = 0x200;
/** The L4 that has the spinlock, on all three chips. */
const L4_CFG = 0x4a00_0000;

/** The host's driver for an IPU or a DSP. */
export class OmapRemoteProcessor extends MailboxProcessor {
  readonly #variant: layout.Variant;
  readonly #iommus: OmapIommuDriver[];
  readonly #reset = layout.resetRegisterOf(this.node);
  readonly #boot = layout.bootRegisterOf(this.node);

  constructor(context: DriverContext) {
    super(context);
    this.#variant = layout.variants[context.compatible];
    this.#iommus = this.node.references("iommus")
      .map(({ node }) => context.driverOf(node, OmapIommuDriver));
    for (const mmu of this.#iommus) mmu.onUnmended((at) => this.reportCrash("mmufault", at));
  }

  protected chip(): Chip {
    const { machine, linked } = this.#variant;
    const lacks = this.#iommus.length === 0
      ? "iommus"
      : this.#reset === undefined
      ? "resets in a PRM instance"
      : machine === "c6000" && !this.#boot && "a usable ti,bootreg";
    if (lacks || !this.route) {
      throw this.node.error(`cannot be booted without ${lacks || "mboxes"}`);
    }
    const [pool] = regionsOf(this.node);
    const l4 = this.route.address - this.route.address % (16 * MIB);
    const window = (name: string, address: number, physical: number, size: number): Resource => (
      { type: "devmem", name, address, physical, size }
    );
    return {
      machine,
      memories: layout.memoriesOf(this.node, this.#variant),
      pool,
      hasIommu: true,
      mailbox: { physical: this.route.address, size: MAILBOX_SIZE },
      entryMask: this.#boot && BOOT_MASK,
      sample: {
        address: linked.text,
        resources: [
          { type: "carveout", name: "text", address: linked.text, size: MIB },
          ...pool ? [window("vrings", linked.rings, pool.physical, MIB)] : [],
          window("l4", l4 + linked.l4Offset, l4, 16 * MIB),
          ...l4 === L4_CFG ? [] : [window("l4_cfg", L4_CFG + linked.l4Offset, L4_CFG, 16 * MIB)],
        ],
      },
    };
  }

  protected override checkFree(): void {
    const busy = this.#iommus.find(({ attached }) => attached);
    if (busy) {
      throw new SocError(`${busy.name} is attached already`, { hint: "`iommu detach` frees it" });
    }
  }

  protected powerUp(entry: number, { mappings, rpmsg }: Plan): void {
    const { mmuReset } = this.#variant;
    this.#holdCores();
    this.#release(mmuReset);
    for (const mmu of this.#iommus) {
      mmu.attach();
      for (const { address, physical, size } of mappings) mmu.map(address, physical, size);
    }
    if (this.#boot) {
      const { address, shift } = this.#boot;
      this.bus.write32(
        address,
        this.bus.read32(address) & ~(BOOT_MASK >>> shift) | entry >>> shift,
      );
    }
    this.greet(rpmsg !== null);
    this.#release(mmuReset - 1);
  }

  protected powerDown(): void {
    this.#holdCores();
    this.emptyMailbox(this.#variant.mailboxUser);
    this.#release(this.#variant.mmuReset);
    for (const mmu of this.#iommus) if (mmu.attached) mmu.detach();
  }

  #holdCores(): void {
    const control = this.#reset! + prm.rstctrl.offset;
    this.bus.write32(control, this.bus.read32(control) | this.#variant.mmuReset - 1);
  }

  #release(lines: number): void {
    const [control, status] = [prm.rstctrl, prm.rstst].map(({ offset }) => this.#reset! + offset);
    const held = this.bus.read32(control);
    if ((held & lines) === 0) return;
    this.bus.write32(status, lines);
    this.bus.write32(control, held & ~lines);
  }
}
