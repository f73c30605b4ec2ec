// Starts and stops a co-processor in the order of Linux's st_remoteproc.c.
import type { MailboxChannel } from "../../../interfaces/mailbox/channel.ts";
import { mailboxOf } from "../../../interfaces/mailbox/controller.ts";
import type { DriverContext } from "../../../platform/binding.ts";
import type { Chip } from "../../../interfaces/remoteproc/driver/chip.ts";
import { RemoteProcessor } from "../../../interfaces/remoteproc/driver/processor.ts";
import { regionsOf, sysconRegisterOf } from "../../../interfaces/remoteproc/tree.ts";
import * as layout from "./layout.ts";

/** The host's driver for an ST231 or an ST40. */
export class StRemoteProcessor extends RemoteProcessor {
  readonly #variant: layout.Variant;
  readonly #resets: layout.ResetLine[] | undefined;
  readonly #boot = sysconRegisterOf(this.node, "st,syscfg");
  /** By ring. */
  readonly #rx: MailboxChannel<"signal">[];
  readonly #tx: MailboxChannel<"signal">[];

  constructor(context: DriverContext) {
    super(context);
    this.#variant = layout.variants[context.compatible];
    this.#resets = layout.resetLinesOf(this.node, this.#variant);
    const names = this.node.has("mbox-names") ? layout.CHANNELS : [];
    this.#rx = names.map(({ rx }) => mailboxOf(context, "signal", rx));
    this.#tx = names.map(({ tx }) => mailboxOf(context, "signal", tx));
    this.#rx.forEach((channel, ring) => this.use(channel, () => this.rpmsg.kicked(ring)));
    for (const channel of this.#tx) this.use(channel);
  }

  protected chip(): Chip {
    const { machine, bootMask } = this.#variant;
    const memories = regionsOf(this.node);
    if (!this.#resets) throw this.node.error("its resets are not those of an STiH407 co-processor");
    if (this.#boot === undefined) throw this.node.error("cannot be booted without st,syscfg");
    if (memories.length === 0) throw this.node.error("cannot be booted without a memory-region");
    const sample = { address: memories[0].address, resources: [] };
    return { machine, memories, hasIommu: false, entryMask: bootMask, sample };
  }

  protected powerUp(entry: number): void {
    this.powerDown();
    this.bus.write32(this.#boot!, this.bus.read32(this.#boot!) & ~this.#variant.bootMask | entry);
    for (const { address, mask } of this.#resets!) {
      this.bus.write32(address, this.bus.read32(address) | mask);
    }
  }

  protected powerDown(): void {
    for (const { address, mask } of this.#resets!) {
      this.bus.write32(address, this.bus.read32(address) & ~mask);
    }
  }

  /** Rings merge in a doorbell, so none need wait for the last to be taken. */
  protected kick(ring: number): void {
    if (this.#tx[ring].owner === this.name) this.#tx[ring].post(null, { acknowledge: true });
  }
}
