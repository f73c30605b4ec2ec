import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { Interrupt } from "../../../../engine/bus/interrupt.ts";
import { Listeners } from "../../../../engine/support/listeners.ts";
import { windowsOf } from "../../../../formats/devicetree/addresses.ts";
import type {
  Executor,
  ExecutorContext,
} from "../../../../interfaces/remoteproc/execution/executor.ts";
import type { RegisterValues } from "../../../../engine/registers/layout.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { rpmsgOf, toDevice } from "../../../../interfaces/remoteproc/resources.ts";
import { regionsOf, type SharedMemory } from "../../../../interfaces/remoteproc/tree.ts";
import { OmapIommu } from "../iommu/model.ts";
import { OmapMailbox } from "../mailbox/model.ts";
import { OmapMailboxPort } from "../mailbox/port.ts";
import { modulesOf, timerNumberOf } from "../prcm/tree.ts";
import { crossbar, crossbarOf, resetCrossbar } from "./crossbar.ts";
import * as layout from "./layout.ts";
import { control, prm } from "./layout.ts";
import { MailboxCore } from "./mailbox_core.ts";
import { rules } from "./rules.ts";

/** What an IPU's cores are wired to, for when they execute. */
export interface IpuSurroundings {
  readonly model: "cortex-m3" | "cortex-m4";
  readonly ram: SharedMemory | undefined;
  readonly mmu: OmapIommu | undefined;
  readonly mmuRegisters: number | undefined;
  readonly mailbox: Interrupt | undefined;
  /** DRA7 has one. The other chips wire the mailbox and four timers directly. */
  readonly crossbar: { readonly address: number; readonly slots: Uint32Array } | undefined;
  timer(number: number): Interrupt | undefined;
  holdsSecondCore(): boolean;
  /** Calls `listener` after each write to the crossbar or to the reset register. */
  onChange(listener: () => void): void;
}

/** An IPU or a DSP, with its RAMs, its reset register and its boot register. */
export class OmapCore extends MailboxCore {
  /** @internal Set by ../ipu/executor.ts, which is loaded only when it is needed. */
  static makeExecutor: (context: ExecutorContext, around: IpuSurroundings) => Executor;
  readonly #variant: layout.Variant;
  readonly #memories: SharedMemory[];
  readonly #iommus: OmapIommu[];
  /** Whether it has run behind its MMU since its reset. */
  readonly #view = this.keep({ translated: false }, "view");
  readonly #resetRegister = layout.resetRegisterOf(this.node);
  readonly #bootRegister = layout.bootRegisterOf(this.node);
  readonly #prm: RegisterValues<typeof prm> | undefined;
  readonly #control: RegisterValues<typeof control> | undefined;
  readonly #mailboxLine: Interrupt | undefined;
  readonly #crossbar: IpuSurroundings["crossbar"];
  readonly #onChange = new Listeners<[]>();
  readonly #timerLine: IpuSurroundings["timer"];

  constructor(context: DeviceContext) {
    super(context);
    const { mmuReset, mailboxUser } = this.#variant = layout.variants[context.compatible];
    this.#memories = layout.memoriesOf(this.node, this.#variant);
    for (const { name, physical, size } of this.#memories) {
      this.machine.addRam(`${this.name}.${name}`, physical, size);
    }
    this.#iommus = this.node.references("iommus").map(({ node }) =>
      context.modelOf(node, OmapIommu)
    );
    this.#iommus[0]?.onRelease(() => this.wake());
    const outside = this.bus.initiator.translate ?? ((address) => address);
    this.translateWith((address, purpose) =>
      purpose !== "peek" && this.#hasLostMmu()
        ? undefined
        : this.#inside(address) ?? outside(address, purpose)
    );
    if (this.route) {
      const mailbox = context.modelOf(this.route.mailbox, OmapMailbox);
      this.listenTo(this.#mailboxLine = mailbox.lineForCore(mailboxUser, this.name));
      mailbox.excuse(mailboxUser, () => ["stalled", "crashed"].includes(this.inspect().state));
    }
    this.#crossbar = this.#mapCrossbar();
    this.#timerLine = (number) => {
      const node = modulesOf(this.node.tree).find((module) => timerNumberOf(module) === number);
      const name = node && context.busOf(node).initiator.name;
      return this.machine.interrupts.find(({ device }) => device === name);
    };
    this.#control = this.#bootRegister && this.map(control, {
      at: this.#bootRegister.address,
      name: "control",
      onChange: () => this.checkBootAddress(),
    });
    if (this.#resetRegister === undefined) return;
    this.#prm = this.map(prm, {
      at: this.#resetRegister,
      name: "prm",
      hooks: { rstctrl: { onWrite: (_, { previous, from }) => this.#driveResets(previous, from) } },
    });
    this.#prm.rstctrl = mmuReset - 1;
    this.#prm.rstst = mmuReset;
    for (const { node } of this.#iommus) {
      context.addGate(node, ({ address }, from) => {
        const open = (this.#prm!.rstctrl & mmuReset) === 0;
        if (!open) this.report(rules.mmuInReset, { ...this.#mmuLine, address }, from);
        return open;
      });
    }
  }

  /** @internal */
  override diagnose(): void {
    super.diagnose();
    const [mmu] = this.#iommus;
    if (mmu?.gated && !this.inReset) mmu.reportGated(this.bus.initiator);
  }

  /** @internal */
  override async loadExecutor(): Promise<void> {
    await import("../ipu/executor.ts");
  }

  protected override makeExecutor(context: ExecutorContext): Executor {
    const { cpu: model } = this.#variant;
    if (!model) throw this.cannotExecute("it is a C6000 DSP, and Unicorn has no such processor");
    const [mmu] = this.#iommus;
    return OmapCore.makeExecutor(context, {
      model,
      ram: this.#memories[0],
      mmu,
      mmuRegisters: mmu && windowsOf(mmu.node)[0].address,
      mailbox: this.#mailboxLine,
      crossbar: this.#crossbar,
      timer: this.#timerLine,
      holdsSecondCore: () => layout.lines.rst2.get(this.#prm?.rstctrl ?? 0) === 1,
      onChange: (listener) => this.#onChange.add(listener),
    });
  }

  /** An IPU always takes its vectors from address 0. */
  protected get bootAddress(): number {
    if (!this.#control) return 0;
    return (this.#control.bootAddress << this.#bootRegister!.shift & layout.BOOT_MASK) >>> 0;
  }

  protected override get held(): boolean {
    const [mmu] = this.#iommus;
    return mmu !== undefined && (mmu.stalled || mmu.gated);
  }

  protected visibleMemory(): Omit<SharedMemory, "name">[] {
    const [mmu] = this.#iommus;
    const outside = mmu?.translates ? [...mmu.mappings(), ...mmu.tlb()] : regionsOf(this.node);
    return [...this.#memories, ...outside];
  }

  #mapCrossbar(): IpuSurroundings["crossbar"] {
    const address = crossbarOf(this.node);
    if (address === undefined) return undefined;
    const onChange = (): void => this.#onChange.call();
    const { irq: slots } = this.map(crossbar, { at: address, name: "crossbar", onChange });
    resetCrossbar(slots);
    return { address, slots };
  }

  /** Firmware that has no rpmsg, and has not had the mailbox mapped, leaves it alone. */
  protected port(): OmapMailboxPort | undefined {
    if (!this.route) return undefined;
    const { resources } = this;
    const address = toDevice(resources, this.route.address) ??
      (rpmsgOf(resources) && this.route.address);
    if (address === undefined) return undefined;
    const user = this.#variant.mailboxUser;
    return new OmapMailboxPort(this.bus, { address, layout: this.route.layout, user });
  }

  #hasLostMmu(): boolean {
    if (this.inReset || this.#iommus.length === 0) return false;
    const { translates } = this.#iommus[0];
    const lost = this.#view.translated && !translates;
    this.#view.translated ||= translates;
    if (lost && this.inspect().state !== "crashed") {
      this.report(rules.mmuTakenAway, { core: this.name });
      this.crash("its MMU was disabled");
    }
    return lost;
  }

  /** A running core has its own RAMs before its MMU. */
  #inside(address: number): number | undefined {
    if (this.inReset) return undefined;
    for (const { address: start, physical, size } of this.#memories) {
      if (address >= start && address < start + size) return address - start + physical;
    }
    return undefined;
  }

  get #mmuLine(): { core: string; register: number; mask: number } {
    return { core: this.name, register: this.#resetRegister!, mask: this.#variant.mmuReset };
  }

  #driveResets(before: number, from: Initiator): void {
    const regs = this.#prm!;
    const { mmuReset } = this.#variant;
    const now = regs.rstctrl &= 2 * mmuReset - 1;
    regs.rstst |= before & ~now;
    if (now & mmuReset && before & ~now & 1) {
      this.report(rules.releasedBeforeMmu, this.#mmuLine, from);
    }
    const held = (now & (mmuReset | 1)) !== 0;
    if (held && !this.inReset) this.#iommus[0]?.abandon();
    if (held) this.#view.translated = false;
    this.setReset(held);
    this.#onChange.call();
    if (now & ~before & mmuReset) { for (const mmu of this.#iommus) mmu.reset(); }
  }
}
