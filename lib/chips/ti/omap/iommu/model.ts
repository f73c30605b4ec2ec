// Faults, and how a stalled master is released, follow "MMU Error Handling" in TI's OMAP36xx manual
// (SWPU177N, 15.3.5); the use of the TLB's registers follows Linux's omap-iommu.c.
import type { TreeNode } from "../../../../formats/devicetree/node.ts";
import type { Bus } from "../../../../engine/bus/bus.ts";
import { checkWord } from "../../../../engine/support/errors.ts";
import { hex } from "../../../../engine/support/format.ts";
import type { Initiator, Purpose } from "../../../../engine/bus/initiator.ts";
import { Listeners } from "../../../../engine/support/listeners.ts";
import type { RegisterValues } from "../../../../engine/registers/layout.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { Device } from "../../../../platform/device.ts";
import { type ModuleClock, moduleClockOf } from "../prcm/model.ts";
import type { IommuFault, IommuInfo, IommuTlbEntry } from "./info.ts";
import * as layout from "./layout.ts";
import { control, faults, type IommuFaultKind, lock, mmu } from "./layout.ts";
import { type FaultDetails, rules } from "./rules.ts";
import { StaleUses } from "./stale_uses.ts";
import * as tables from "./tables.ts";
import type { IommuMapping, IommuWalk, WordReader } from "./tables.ts";
import { emptyTlb, MISS, MULTI_HIT, Tlb } from "./tlb.ts";
import { TlbUpkeep } from "./tlb_upkeep.ts";

/** Stand-in: from the release of a stalled access to its second try, in nanoseconds. */
const RETRY_LATENCY = 200;

/** The MMU between a DSP or an IPU and the interconnect. */
export class OmapIommu extends Device {
  override readonly standIns: readonly string[] = [
    "a stalled read gives 0 at once, and is only translated again on release",
    "pages are little-endian whatever their attributes say",
    "the version of ti,omap2-iommu, and the delay before a released access is tried again",
  ];
  readonly #regs: RegisterValues<typeof mmu>;
  readonly #tlb = new Tlb(this.keep(emptyTlb(layout.tlbSizeOf(this.node)), "tlb"));
  readonly #state = this.keep({
    last: null as IommuFault | null,
    /** `stalled` until software releases the last fault; `released` until it is tried again. */
    hold: "none" as "none" | "stalled" | "released",
    /** What a stalled write has yet to write. */
    data: null as Uint8Array | null,
  });
  readonly #staleUses = new StaleUses(this.machine, this.name);
  readonly #upkeep: TlbUpkeep;
  readonly #line = this.interrupt(0, { name: "fault" });
  readonly #retry = this.event("retry", () => this.#tryAgain());
  readonly #traceFault = this.tracePoint("fault", (address, bit) => {
    const kind = Object.keys(faults)[bit] as IommuFaultKind;
    return `${layout.faultWords[kind]} at ${hex(address)}`;
  });
  readonly #read: WordReader = (address) =>
    this.bus.isRam(address, 4) ? this.bus.read32(address) : undefined;
  readonly #masters: Bus[];
  readonly #routing = layout.routingOf(this.node);
  readonly #system: RegisterValues<typeof layout.dspSystem> | undefined;
  readonly #canErrorBack: boolean;
  readonly #clock: ModuleClock | undefined;
  readonly #onRelease = new Listeners<[]>();
  readonly #onRemap = new Listeners<[]>();

  constructor(context: DeviceContext) {
    super(context);
    const nodes = layout.mastersOf(this.node);
    this.#canErrorBack = context.compatible === "ti,dra7-iommu" ||
      this.node.has("ti,iommu-bus-err-back") ||
      nodes.some(({ compatible }) => compatible.some((id) => id.endsWith("-ipu")));
    this.#regs = this.map(mmu, {
      onChange: () => this.#update(),
      hooks: {
        sysconfig: { onWrite: (value) => layout.sysconfig.softReset.get(value) && this.reset() },
        irqstatus: { onWrite: (value) => this.#acknowledge(value) },
        cntl: {
          onWrite: (value) => {
            if (!control.mmuEnable.get(value)) this.#release();
            this.#onRemap.call();
          },
        },
        ttb: { onWrite: (value, { from }) => this.#checkRoot(value, from) },
        ldTlb: { onWrite: (value, { from }) => value & 1 && this.#load(from) },
        gflush: { onWrite: (value) => value & 1 && this.#flush() },
        flushEntry: { onWrite: (value) => value & 1 && this.#flush(this.#regs.cam) },
        readCam: { value: () => this.#tlb.words.cam[lock.victim.get(this.#regs.lock)] ?? 0 },
        readRam: { value: () => this.#tlb.words.ram[lock.victim.get(this.#regs.lock)] ?? 0 },
      },
    });
    this.#upkeep = new TlbUpkeep({
      tlb: this.#tlb,
      staleUses: this.#staleUses,
      regs: this.#regs,
      bus: this.bus,
      read: this.#read,
      report: (rule, details, from) => this.report(rule, details, from),
    });
    this.#regs.revision = this.#routing ? 0x30 : this.#canErrorBack ? 0x21 : 0x20;
    this.#system = this.#routing && this.#mapSystem(context, this.#routing);
    this.#masters = nodes.map((node) => this.#connect(context, node));
    this.#clock = moduleClockOf(context, this.node);
    this.#clock?.listeners.add(() => this.#followClock());
  }

  /** Whether a fault holds the master. */
  get stalled(): boolean {
    return this.#state.hold !== "none";
  }

  /** The MMU's state, without side effects. */
  inspect(): IommuInfo {
    const active = this.#routed ? this.stalled ? "stalled" : "translating" : "bypassed";
    return {
      name: this.name,
      masters: this.#masters.map(({ initiator }) => initiator.name),
      state: !this.#enabled ? "off" : this.gated ? "gated" : active,
      walker: this.#walks,
      busErrorBack: this.#errorBack,
      ttb: this.#regs.ttb,
      lastFault: this.#state.last,
    };
  }

  /** What the tables say of an address, step by step. It touches neither the TLB nor a register. */
  walk(address: number): IommuWalk {
    return tables.walk(this.#read, this.#regs.ttb, checkWord("a device address", address));
  }

  /** All that the tables map. */
  mappings(): IommuMapping[] {
    return tables.mappingsOf(this.#read, this.#regs.ttb);
  }

  /** The valid entries of the TLB. */
  tlb(): IommuTlbEntry[] {
    return this.#tlb.entries(lock.base.get(this.#regs.lock), (address) => this.walk(address));
  }

  override diagnose(): void {
    if (this.#state.hold === "stalled") this.#reportFault(this.#state.last!);
  }

  /** @internal The MMU's reset line, or its soft reset. */
  reset(): void {
    for (const register of layout.CLEARED_BY_RESET) this.#regs[register] = 0;
    this.#upkeep.clear();
    this.#onRemap.call();
    this.#release();
    this.#update();
  }

  /** @internal The master no longer waits for its stalled access, as after its reset. */
  abandon(): void {
    this.#state.hold = "none";
    this.#state.data = null;
    this.#retry.cancel();
  }

  /** @internal Calls `listener` when a stalled master goes on. */
  onRelease(listener: () => void): void {
    this.#onRelease.add(listener);
  }

  /** @internal Calls `listener` when an entry of the TLB is dropped or replaced by software. */
  onRemap(listener: () => void): void {
    this.#onRemap.add(listener);
  }

  /** @internal How many entries of the TLB are from descriptors that have changed since. */
  countChangedEntries(): number {
    return this.#upkeep.countChangedEntries();
  }

  /** @internal Whether its clock, which is its master's too, is off. */
  get gated(): boolean {
    return this.#clock?.on === false;
  }

  /** @internal */
  reportGated(from: Initiator): void {
    this.report(rules.clockOff, { master: from.name, clkctrl: this.#clock!.spec.address }, from);
  }

  /** @internal Whether it is enabled and not bypassed. */
  get translates(): boolean {
    return this.#enabled && this.#routed;
  }

  get #enabled(): boolean {
    return control.mmuEnable.get(this.#regs.cntl) === 1;
  }

  get #walks(): boolean {
    return control.twlEnable.get(this.#regs.cntl) === 1;
  }

  get #routed(): boolean {
    return !this.#routing || (this.#system!.dspSysMmuConfig & this.#routing.mask) !== 0;
  }

  get #errorBack(): boolean {
    return this.#canErrorBack && layout.general.busErrBackEn.get(this.#regs.gpReg) === 1;
  }

  /** A DSP's two MMUs share the register. The first in the tree puts it on the bus. */
  #mapSystem(
    context: DeviceContext,
    { system, base }: layout.Routing,
  ): RegisterValues<typeof layout.dspSystem> {
    const first = this.node.tree.nodes().find((node) =>
      node.has("ti,syscon-mmuconfig") && layout.routingOf(node)?.system === system
    )!;
    if (first !== this.node) return context.modelOf(first, OmapIommu).#system!;
    return this.map(layout.dspSystem, { at: base, name: "system" });
  }

  /** A node's first MMU is its core's, and a DSP's second one that of its DMA engine. */
  #connect(context: DeviceContext, node: TreeNode): Bus {
    let bus = context.busOf(node);
    const { name } = bus.initiator;
    if (layout.iommusOf(node)[0] !== this.node) bus = context.addInitiator(`${name}-edma`);
    else {
      const { initiator } = context.addInitiator(`${name}-debugger`);
      initiator.translate = (address, purpose) => this.#debug(address, purpose, initiator);
    }
    const { initiator } = bus;
    initiator.translate = (address, purpose) => this.#translate(address, purpose, initiator);
    initiator.onRefusedWrite = (bytes) => {
      const state = this.#state;
      if (this.stalled && state.last!.verb === "write") state.data ??= bytes.slice();
    };
    return bus;
  }

  #translate(wide: number, purpose: Purpose, from: Initiator): number | undefined {
    const address = wide >>> 0;
    if (purpose === "peek") return this.#peek(address);
    if (this.gated) {
      this.reportGated(from);
      return;
    }
    if (this.#state.hold === "stalled") {
      const held = this.#state.last!.address;
      this.report(rules.accessWhileStalled, { master: from.name, address, held }, from);
      return undefined;
    }
    // Whoever plays the master has gone on without the released access.
    if (this.#state.hold === "released") this.#finishHold();
    if (!this.#enabled) return address;
    if (!this.#routed) return this.#bypass(address, from);
    const index = this.#tlb.find(address);
    if (index >= 0) return this.#upkeep.hit(index, address, from);
    if (index === MULTI_HIT) return this.#fault("multiHitFault", address, purpose, from, null);
    if (!this.#walks) return this.#fault("tlbMiss", address, purpose, from, null);
    const walk = this.walk(address);
    if (walk.physical !== null) return this.#upkeep.fill(walk, from);
    const kind = walk.steps.at(-1)!.kind === "invalid" ? "translationFault" : "tableWalkFault";
    return this.#fault(kind, address, purpose, from, walk);
  }

  #peek(address: number): number | undefined {
    if (!this.translates) return address;
    const index = this.#tlb.find(address);
    if (index >= 0) return this.#tlb.translate(index, address);
    return index === MISS && this.#walks ? this.walk(address).physical ?? undefined : undefined;
  }

  /** A debugger's access never stalls the core, and fills the TLB only if CNTL says so. */
  #debug(wide: number, purpose: Purpose, from: Initiator): number | undefined {
    const address = wide >>> 0;
    const physical = this.#peek(address);
    if (purpose !== "peek" && this.gated) {
      this.reportGated(from);
      return;
    }
    if (purpose === "peek" || !this.translates) return physical;
    const walk = this.#walks && this.#tlb.find(address) === MISS ? this.walk(address) : null;
    if (physical === undefined) {
      this.#regs.emuFaultAd = address;
      this.#latch("emuMiss", address, from);
      const fault = { kind: "emuMiss", address, verb: purpose, master: from.name, walk } as const;
      this.report(rules.busError, this.#explain(fault), from);
    } else if (walk && control.emuTlbUpdate.get(this.#regs.cntl)) this.#upkeep.fill(walk, from);
    return physical;
  }

  #bypass(address: number, from: Initiator): number {
    const { base, mask } = this.#routing!;
    const register = base + layout.dspSystem.dspSysMmuConfig.offset;
    this.report(rules.bypassed, { master: from.name, address, register, mask }, from);
    return address;
  }

  #flush(address?: number): void {
    this.#upkeep.flush(address);
    this.#onRemap.call();
  }

  #load(from: Initiator): void {
    const index = this.#upkeep.load(from);
    if (index === undefined) return;
    this.#onRemap.call();
    const { last } = this.#state;
    if (last?.kind === "tlbMiss" && this.#tlb.covers(index, last.address)) this.#release();
  }

  #checkRoot(ttb: number, from: Initiator): void {
    const used = tables.roundDown(ttb, tables.ROOT_SIZE);
    if (used !== ttb) this.report(rules.tableMisaligned, { ttb, used }, from);
  }

  #fault(
    kind: IommuFaultKind,
    address: number,
    verb: IommuFault["verb"],
    from: Initiator,
    walk: IommuWalk | null,
  ): undefined {
    const fault = { kind, address, verb, master: from.name, time: this.machine.now, walk };
    this.#state.last = fault;
    this.#state.hold = this.#errorBack ? "none" : "stalled";
    this.#regs.faultAd = address;
    this.#latch(kind, address, from);
    // A miss that stalls and interrupts is how software is asked to fill the TLB.
    const asks = kind === "tlbMiss" && this.stalled && faults.tlbMiss.get(this.#regs.irqenable);
    if (!asks) this.#reportFault(fault);
    return undefined;
  }

  #latch(kind: IommuFaultKind, address: number, from: Initiator): void {
    this.#traceFault(from, address, faults[kind].shift);
    this.#regs.irqstatus |= faults[kind].mask;
    this.#update();
  }

  #reportFault(fault: IommuFault): void {
    const details = this.#explain(fault);
    const from = this.#busOf(fault).initiator;
    if (!this.stalled) return this.report(rules.busError, details, from);
    const errorBack = this.#canErrorBack ? this.window().address + mmu.gpReg.offset : undefined;
    this.report(rules.stalled, { ...details, errorBack }, from);
  }

  #explain(fault: Omit<IommuFault, "time">): FaultDetails {
    if (fault.walk) return { ...fault, cause: tables.describeWalk(fault.walk) };
    const hits = [...this.#tlb.words.cam.keys()].filter((i) => this.#tlb.covers(i, fault.address));
    const cause = hits.length > 1
      ? `TLB entries ${hits.join(" and ")} cover it`
      : "no TLB entry covers it, and the table walker is off";
    return { ...fault, cause };
  }

  #busOf({ master }: IommuFault): Bus {
    return this.#masters.find(({ initiator }) => initiator.name === master)!;
  }

  #acknowledge(bits: number): void {
    const { last } = this.#state;
    if (last && last.kind !== "tlbMiss" && bits & faults[last.kind].mask) this.#release();
  }

  #release(): void {
    if (this.#state.hold !== "stalled") return;
    this.#state.hold = "released";
    this.#retry.after(this.latency(RETRY_LATENCY));
  }

  #followClock(): void {
    if (this.gated || this.#retry.isScheduled()) return;
    if (this.#state.hold === "released") this.#tryAgain();
    else if (!this.stalled) this.#finishHold();
  }

  #tryAgain(): void {
    if (this.gated) return;
    const { last, data } = this.#state;
    const bus = this.#busOf(last!);
    this.abandon();
    if (data) bus.writeBytes(last!.address, data);
    else this.#translate(last!.address, last!.verb, bus.initiator);
    if (!this.stalled) this.#finishHold();
  }

  #finishHold(): void {
    this.abandon();
    this.#onRelease.call();
  }

  #update(): void {
    this.#line.set((this.#regs.irqstatus & this.#regs.irqenable) !== 0);
  }
}
