import { windowsOf } from "../../../formats/devicetree/addresses.ts";
import type { Initiator } from "../../../engine/bus/initiator.ts";
import { Listeners } from "../../../engine/support/listeners.ts";
import type { RegisterValues } from "../../../engine/registers/layout.ts";
import { mailboxReference } from "../../../interfaces/mailbox/controller.ts";
import type { DeviceContext } from "../../../platform/binding.ts";
import { Device } from "../../../platform/device.ts";
import { RemoteCore } from "../../../interfaces/remoteproc/model/core.ts";
import {
  regionsOf,
  type SharedMemory,
  sysconRegisterOf,
} from "../../../interfaces/remoteproc/tree.ts";
import { isDoorbell } from "../mailbox/layout.ts";
import { StiMailbox } from "../mailbox/model.ts";
import { Doorbell } from "../mailbox/port.ts";
import * as layout from "./layout.ts";
import { control, type ResetLine, softResets } from "./layout.ts";
import { rules } from "./rules.ts";

/** The soft resets in the core's system configuration block. */
export class StiSyscfg extends Device {
  readonly #listeners = new Listeners<[]>();
  readonly #regs = this.map(softResets, {
    at: this.window().address + layout.SOFT_RESETS,
    onChange: () => this.#listeners.call(),
  });

  /** Tells `listener`, after each write, whether any of some lines is asserted. */
  connect(lines: readonly ResetLine[], listener: (asserted: boolean) => void): void {
    this.#listeners.add(() => listener(lines.some((it) => !(this.#regs[it.register] & it.mask))));
  }
}

/** An ST231 or an ST40. It has no IOMMU, and no way to tell the host of a crash. */
export class StCore extends RemoteCore {
  readonly #bootMask: number;
  readonly #control: RegisterValues<typeof control> | undefined;
  /** By ring. */
  readonly #bells: { readonly fromHost: Doorbell; readonly toHost: Doorbell }[];

  constructor(context: DeviceContext) {
    super(context);
    const variant = layout.variants[context.compatible];
    this.#bootMask = variant.bootMask;
    const at = sysconRegisterOf(this.node, "st,syscfg");
    this.#control = at === undefined ? undefined : this.map(control, {
      at,
      name: "syscfg",
      hooks: {
        bootAddress: {
          onWrite: (value, { previous, from }) => this.#checkWrite(value, previous, from),
        },
      },
    });
    const lines = layout.resetLinesOf(this.node, variant);
    if (lines) {
      context.modelOf(lines[0].syscfg, StiSyscfg).connect(lines, (on) => this.setReset(on));
    }
    const bellOf = (name: string, listens: boolean): Doorbell => {
      const { node, cells } = mailboxReference(this.node, name);
      const { line } = context.modelOf(node, StiMailbox);
      if (!isDoorbell(cells)) throw this.node.error(`${name} is no channel of ${node.path}`);
      if (listens) this.listenTo(line);
      return new Doorbell(this.bus, windowsOf(node)[0].address, cells);
    };
    this.#bells = !this.node.has("mbox-names") ? [] : layout.CHANNELS.map(({ rx, tx }) => (
      { fromHost: bellOf(tx, true), toHost: bellOf(rx, false) }
    ));
  }

  protected get bootAddress(): number {
    return ((this.#control?.bootAddress ?? 0) & this.#bootMask) >>> 0;
  }

  protected visibleMemory(): SharedMemory[] {
    return regionsOf(this.node);
  }

  protected openMailbox(): void {
    for (const { fromHost } of this.#bells) fromHost.setEnabled(true);
  }

  protected readMailbox(): void {
    this.#bells.forEach(({ fromHost }, ring) => fromHost.take() && this.kicked(ring));
  }

  protected writeMailbox(ring: number): boolean {
    return this.#bells[ring]?.toHost.ring() ?? true;
  }

  #checkWrite(written: number, previous: number, from: Initiator): void {
    const details = { core: this.name, written, used: this.bootAddress, mask: this.#bootMask };
    if (written & ~previous & ~this.#bootMask) this.report(rules.bootAddressCut, details, from);
    this.checkBootAddress();
  }
}
