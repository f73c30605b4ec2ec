// Boots, attaches to and stops an R5F or an M4F, as Linux's K3 remoteproc drivers do.
import { SocError } from "../../../../engine/support/errors.ts";
import { hex } from "../../../../engine/support/format.ts";
import { MILLISECOND } from "../../../../engine/support/units.ts";
import type { Chip } from "../../../../interfaces/remoteproc/driver/chip.ts";
import type { Plan } from "../../../../interfaces/remoteproc/driver/plan.ts";
import type { RemoteBootOptions } from "../../../../interfaces/remoteproc/driver/processor.ts";
import { header } from "../../../../interfaces/remoteproc/resources.ts";
import { regionsOf } from "../../../../interfaces/remoteproc/tree.ts";
import type { DriverContext } from "../../../../platform/binding.ts";
import { messages } from "../../omap/rproc/layout.ts";
import { MailboxProcessor } from "../../omap/rproc/mailbox_processor.ts";
import { K3SciDriver } from "../sci/driver.ts";
import { ATTACHED_TABLE_SIZE } from "./layout.ts";
import { checkStandsAlone, CoreSequence } from "./sequence.ts";
import { mailboxUserOf, platformOf, specOf } from "./tree.ts";

/** Stand-in: how long a core has to acknowledge a shutdown before it is reset all the same. */
const SHUTDOWN_TIME = 2 * MILLISECOND;

/** The host's driver for an R5F or an M4F. Its calls run time, for the system controller's replies. */
export class K3RemoteProcessor extends MailboxProcessor {
  readonly #spec = specOf(this.node)!;
  readonly #sequence: CoreSequence;
  readonly #state = this.keep({ controlsCore: false, hasRpmsg: false }, "k3");

  /** @internal */
  constructor(context: DriverContext) {
    super(context);
    const sci = context.driverOf(this.#spec.chip.controller, K3SciDriver);
    this.#sequence = new CoreSequence(this.#spec, (message, values) => sci.call(message, values));
  }

  override boot(image?: Uint8Array, options: RemoteBootOptions = {}): void {
    if (options.autoRecover) {
      throw new SocError(`${this.name} does not recover by itself, as Linux's K3 drivers do not`, {
        hint: "`rproc recover` starts it again after a crash",
      });
    }
    checkStandsAlone(this.#spec, this.name);
    if (this.state === "offline" && this.#sequence.isRunning()) {
      throw new SocError(`${this.name} runs already`, { hint: "`rproc attach` takes it over" });
    }
    super.boot(image, options);
  }

  /** Takes up rpmsg with a core that a boot loader has started, which Linux calls IPC-only mode. */
  attach(): void {
    if (this.state !== "offline") throw new SocError(`${this.name} has its driver already`);
    this.chip();
    if (!this.#sequence.isRunning()) {
      throw new SocError(`${this.name} does not run, so there is nothing to attach to`, {
        hint: "`rproc preload` starts it as a boot loader does",
      });
    }
    const { address } = regionsOf(this.node)[1];
    const bytes = this.bus.readBytes(address, ATTACHED_TABLE_SIZE);
    if (header.decode(bytes).version !== 1) {
      throw new SocError(`${this.name} has no resource table at ${hex(address)}`, {
        hint: "link .resource_table at the start of the second entry of memory-region",
      });
    }
    this.attachTo({ address, bytes });
    this.#state.hasRpmsg = true;
    this.greet(true);
  }

  /** Asks the firmware to shut down, as TI's kernel does. It is reset whether or not it answers. */
  override stop(): void {
    this.machine.internals.runner.checkCanBlock();
    if (this.state === "running" && this.#state.hasRpmsg) this.#askToShutDown();
    super.stop();
  }

  protected chip(): Chip {
    checkStandsAlone(this.#spec, this.name);
    const platform = platformOf(this.#spec);
    if (!this.route) throw this.node.error("cannot be booted without mboxes");
    const sample = { address: 0, table: regionsOf(this.node)[1].address, resources: [] };
    return { ...platform, machine: "arm", sample };
  }

  protected override powerMemories(): void {
    this.#sequence.prepare();
    this.#state.controlsCore = true;
  }

  protected powerUp(entry: number, { rpmsg }: Plan): void {
    this.#state.hasRpmsg = rpmsg !== null;
    this.greet(rpmsg !== null);
    this.#sequence.start(entry);
  }

  protected powerDown(): void {
    this.#sequence.stop();
    const { controlsCore } = this.#state;
    this.#state.controlsCore = false;
    if (controlsCore) this.#sequence.release();
    this.emptyMailbox(mailboxUserOf(this.#spec, this.route!) ?? this.route!.tx.user);
  }

  #askToShutDown(): void {
    const channel = this.channel!;
    const deadline = this.machine.now + SHUTDOWN_TIME;
    let acknowledged = false;
    const stopListening = channel.onMessage((word) => {
      acknowledged ||= word === messages.shutdownAck;
    });
    try {
      channel.post(messages.shutdown);
      while (!acknowledged && (this.machine.nextEvent ?? Infinity) < deadline) this.machine.step();
    } finally {
      stopListening();
    }
  }
}
