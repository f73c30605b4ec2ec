import type { Interrupt } from "../../../../engine/bus/interrupt.ts";
import { TABLE_SECTION } from "../../../../formats/elf.ts";
import { windowsOf } from "../../../../formats/devicetree/addresses.ts";
import { unlessMalformed } from "../../../../formats/devicetree/clients.ts";
import type {
  Executor,
  ExecutorContext,
} from "../../../../interfaces/remoteproc/execution/executor.ts";
import { regionsOf, type SharedMemory } from "../../../../interfaces/remoteproc/tree.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { OmapMailbox } from "../../omap/mailbox/model.ts";
import { OmapMailboxPort } from "../../omap/mailbox/port.ts";
import { messages } from "../../omap/rproc/layout.ts";
import { MailboxCore } from "../../omap/rproc/mailbox_core.ts";
import type { CoreInput } from "../chips/facts.ts";
import { ctrl, rat, REGION_STRIDE, REGIONS } from "../rat/layout.ts";
import type { RatRegion } from "../rat/regions.ts";
import { K3SciFirmware } from "../sci/firmware.ts";
import { MailboxAudit, MemoryAudit } from "./audit.ts";
import { preload, type PreloadOptions } from "./loader.ts";
import { CorePower } from "./power.ts";
import { type CoreSpec, mailboxUserOf, specOf } from "./tree.ts";
import { CoreView } from "./view.ts";

/** Stand-in: a played M4F sees the mailboxes and the spinlock through this region of its RAT. */
const PERIPHERALS = { index: REGIONS - 1, address: 0xc000_0000, physical: 0x2000_0000, bits: 28 };

/** @internal What a core is wired to, for when it executes. */
export interface CoreSurroundings {
  readonly spec: CoreSpec;
  readonly view: CoreView;
  /** By their numbers at the core. */
  readonly interrupts: ReadonlyMap<number, Interrupt>;
  readonly mailbox: Interrupt | undefined;
  bootAddress(): number;
}

/** An R5F or an M4F. The system controller powers it, configures it and lets it go. */
export class K3Core extends MailboxCore {
  /** @internal Set by ./executor.ts, which is loaded only when it is needed. */
  static makeExecutor: (context: ExecutorContext, around: CoreSurroundings) => Executor;
  override readonly standIns: readonly string[] = [
    "the time to start and to handle a message",
    "the core finds its resource table by searching the memory that it sees",
    "its own memories are cleared when it is powered on, and can be read while it is off",
    "a halt stops a core that runs, and lock-step compares nothing",
  ];
  readonly #spec = specOf(this.node)!;
  readonly #user = this.route && mailboxUserOf(this.#spec, this.route);
  readonly #power: CorePower;
  readonly #view: CoreView;
  readonly #memoryAudit: MemoryAudit;
  readonly #mailboxAudit: MailboxAudit | undefined;
  readonly #mailboxLine: Interrupt | undefined;
  #executor: Executor | undefined;
  readonly #lineOf: (input: CoreInput) => Interrupt | undefined;

  /** @internal */
  constructor(context: DeviceContext) {
    super(context);
    const { machine, bus, route } = this;
    const spec = this.#spec;
    const firmware = context.modelOf(spec.chip.controller, K3SciFirmware);
    this.#power = new CorePower(machine, bus.initiator, spec, firmware);
    this.#view = new CoreView(machine, bus.initiator, spec, (options) => this.map(rat, options));
    this.translateWith((address, purpose) =>
      this.inReset ? address : this.#view.translate(address, purpose)
    );
    firmware.connect(spec.processor.id, bus.initiator, () => this.#isIdle);
    firmware.changeListeners.add(() => this.#followPower());
    this.#lineOf = (input) => lineOf(context, input);
    const audited = {
      spec,
      bus,
      isAlive: () => this.inspect().state === "running",
      table: () => this.inspect().table,
      reaches: (physical: number) => this.#view.reaches(physical),
    };
    this.#memoryAudit = new MemoryAudit(machine, audited);
    const user = this.#user;
    if (!route || user === undefined) return;
    const mailbox = context.modelOf(route.mailbox, OmapMailbox);
    this.listenTo(this.#mailboxLine = mailbox.lineForCore(user, this.name));
    this.#mailboxAudit = new MailboxAudit(machine, audited, { mailbox, route, user });
  }

  /** The enabled regions of its RAT, without side effects. */
  translations(): RatRegion[] {
    return [...this.#view.regions];
  }

  /**
   * Plays a boot loader that loads an ELF image and starts the core, so that a driver or Linux can
   * attach to it. It needs no driver, and runs time for the system controller's replies.
   */
  preload(image: Uint8Array, options: PreloadOptions = {}): void {
    preload(this.machine, this, this.#spec, image, options);
  }

  /** @internal Linux does not start a core whose image it cannot place, so that is told here. */
  override diagnose(): void {
    super.diagnose();
    if (!this.inReset || !this.#executor?.chosen) return;
    const linked = this.#executor.program.addressOfSection(TABLE_SECTION);
    if (linked !== undefined) this.#memoryAudit.checkPlace(linked);
  }

  /** @internal */
  override async loadExecutor(): Promise<void> {
    await import("./executor.ts");
  }

  protected override makeExecutor(context: ExecutorContext): Executor {
    const { inputs } = this.#spec.processor;
    if (!inputs) throw this.cannotExecute("socsh knows the interrupts of AM64 and AM62 only");
    const interrupts = inputs.flatMap((input): [number, Interrupt][] => {
      const line = this.#lineOf(input);
      return line ? [[input.irq, line]] : [];
    });
    return this.#executor = K3Core.makeExecutor(context, {
      spec: this.#spec,
      view: this.#view,
      interrupts: new Map(interrupts),
      mailbox: this.#mailboxLine,
      bootAddress: () => this.bootAddress,
    });
  }

  /** An M4F always takes its vectors from address 0. */
  protected get bootAddress(): number {
    return this.#isM4f ? 0 : this.#power.settings.bootVector;
  }

  protected override get held(): boolean {
    const { halt, clock } = this.#power.lines;
    return halt || !clock;
  }

  protected visibleMemory(): Omit<SharedMemory, "name">[] {
    const regions = unlessMalformed(() => regionsOf(this.node)) ?? [];
    return [...regions.slice(1), ...this.#view.memories];
  }

  protected override openMailbox(): void {
    this.#memoryAudit.checkTable();
    if (this.#isM4f) {
      const region = this.#view.ratAddress + PERIPHERALS.index * REGION_STRIDE;
      this.bus.write32(region + rat.base.offset, PERIPHERALS.address);
      this.bus.write32(region + rat.transL.offset, PERIPHERALS.physical);
      this.bus.write32(region + rat.ctrl.offset, ctrl.enable.put(1, PERIPHERALS.bits));
    }
    super.openMailbox();
  }

  protected port(): OmapMailboxPort | undefined {
    const { route } = this;
    const user = this.#user;
    if (!route || user === undefined) return undefined;
    const address = route.address + (this.#isM4f ? PERIPHERALS.address - PERIPHERALS.physical : 0);
    return new OmapMailboxPort(this.bus, { address, layout: route.layout, user });
  }

  protected override obey(message: number): void {
    if (message === messages.shutdown) this.signal(messages.shutdownAck);
    else super.obey(message);
  }

  get #isM4f(): boolean {
    return this.#spec.variant.kind === "m4f";
  }

  /** A played core is in WFI between its messages. */
  get #isIdle(): boolean {
    const { state, cpus } = this.inspect();
    return cpus ? cpus[0]?.activity === "sleeping" : state === "running";
  }

  /** A halt keeps an R5F from its first fetch, so it starts when both that and its reset end. */
  #followPower(): void {
    const wasHeld = this.held;
    this.#power.follow();
    const { reset, halt } = this.#power.lines;
    if (reset) this.setReset(true);
    else if (this.inReset && !halt) this.#start();
    else if (wasHeld && !this.held) this.wake();
  }

  #start(): void {
    this.#view.reset(this.#power.settings.config);
    this.#mailboxAudit?.reset();
    this.setReset(false);
    // Only a core that executes has its table yet. A played one looks when it opens its mailbox.
    this.#memoryAudit.checkTable();
  }
}

/** The interrupt of the device at an address, if the board has one there. */
function lineOf(context: DeviceContext, { address, user }: CoreInput): Interrupt | undefined {
  const nodes = context.node.tree.nodes().filter((node) =>
    node.has("compatible") && unlessMalformed(() => windowsOf(node))?.[0]?.address === address
  );
  const names = nodes.map((node) => context.busOf(node).initiator.name);
  return context.machine.interrupts.find(({ device, name }) =>
    names.includes(device) && (user === undefined || name === `user${user}`)
  );
}
