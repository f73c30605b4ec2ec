import { type Blocking, blocking } from "../../../../../engine/time/blocking.ts";
import type { WaitOptions } from "../../../../../engine/time/runner.ts";
import { cString } from "../../../../../engine/registers/wire.ts";
import type { MailboxChannel } from "../../../../../interfaces/mailbox/channel.ts";
import { mailboxOf } from "../../../../../interfaces/mailbox/controller.ts";
import type { DriverContext } from "../../../../../platform/binding.ts";
import { Driver } from "../../../../../platform/driver.ts";
import type { SciChip } from "../layout/chip.ts";
import { k2g } from "../layout/k2g.ts";
import { hostOf, logOf } from "../layout/tree.ts";
import { SciCalls, SciClockCalls, SciDeviceCalls, type SciVersion } from "./calls.ts";
import { Link, type SciReply, type SciTransferOptions } from "./link.ts";

/**
 * The host's TI-SCI driver. Each call runs virtual time until its reply is there, and has a
 * non-blocking twin under `start`. A NACK is thrown as an `SciError`.
 *
 * ```ts
 * import { boot, SciDriver } from "socsh";
 * const sci = (await boot("k2g")).driver(SciDriver);
 * sci.devices.setState("uart1", "on");
 * sci.clocks.status("uart1", 0).ready; // true
 * ```
 */
export class SciDriver extends Driver {
  readonly start: SciCalls;
  readonly devices: Blocking<SciDeviceCalls>;
  readonly clocks: Blocking<SciClockCalls>;
  /** @internal */
  protected readonly link: Link;
  readonly #channels: readonly MailboxChannel<"bytes">[];

  /** @internal */
  constructor(context: DriverContext, chip: SciChip = k2g) {
    super(context);
    const [rx, tx] = this.#channels = ["rx", "tx"].map((name) => {
      const channel = mailboxOf(context, "bytes", name);
      if (channel.link.direction === name) return channel;
      throw this.node.error(`its "${name}" in mboxes goes the other way`);
    });
    const link = this.link = new Link(this.machine, this.name, chip, hostOf(this.node), tx);
    rx.onMessage((bytes) => link.onReply(bytes));
    this.start = new SciCalls(link);
    this.devices = blocking(this.machine, new SciDeviceCalls(link));
    this.clocks = blocking(this.machine, new SciClockCalls(link));
  }

  /** @internal */
  override probe(): void {
    for (const channel of this.#channels) channel.open(this.name);
  }

  /** Sends any message; `payload` is what follows its header. A NACK is returned, not thrown. */
  transfer(type: number, payload?: Uint8Array, options?: SciTransferOptions): SciReply {
    return this.machine.block(() => this.start.transfer(type, payload, options));
  }

  version(options?: WaitOptions): SciVersion {
    return this.machine.block(() => this.start.version(options));
  }

  /** SYS_RESET, which Linux sends to reboot. */
  resetSystem(options?: WaitOptions): void {
    this.machine.block(() => this.start.resetSystem(options));
  }

  /** The lines in the `debug_messages` region, oldest first; none without that region. */
  log(): string[] {
    const log = logOf(this.node);
    return log ? cString(this.bus.readBytes(log.address, log.size)).split("\n").slice(0, -1) : [];
  }
}
