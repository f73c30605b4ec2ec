// The address space as a core sees it: its own memories and its RAT's registers, then RAT.
import type { Initiator, Purpose } from "../../../../engine/bus/initiator.ts";
import { Component } from "../../../../engine/component.ts";
import type { Machine } from "../../../../engine/machine.ts";
import type { MapOptions, RegisterValues } from "../../../../engine/registers/layout.ts";
import { Listeners } from "../../../../engine/support/listeners.ts";
import { within } from "../../../../interfaces/remoteproc/tree.ts";
import { ctrl, rat, RAT_SIZE } from "../rat/layout.ts";
import { type RatRegion, regionsIn, regionSize } from "../rat/regions.ts";
import { m4f, r5f } from "./layout.ts";
import { rules } from "./rules.ts";
import { type CoreSpec, memoriesOf, type OwnMemory } from "./tree.ts";

/** No other master reaches an R5F's RAT, so its registers lie far above all that a chip has. */
const HIDDEN = 0x7f00_0000_0000;

type MapRat = (options: MapOptions<typeof rat>) => RegisterValues<typeof rat>;

export class CoreView extends Component {
  /** Called after each change to RAT. */
  readonly listeners = new Listeners<[]>();
  /** Where the core sees the registers of its RAT. */
  readonly ratAddress: number;
  readonly #spec: CoreSpec;
  readonly #master: Initiator;
  readonly #ratPhysical: number;
  readonly #regs: RegisterValues<typeof rat>;
  /** The configuration that the core has left reset with. */
  readonly #state = this.keep({ config: 0 });
  #memories: readonly OwnMemory[] = [];
  #regions: readonly RatRegion[] = [];

  constructor(machine: Machine, master: Initiator, spec: CoreSpec, map: MapRat) {
    super(machine, master.name, `${master.name}/view`);
    this.#spec = spec;
    this.#master = master;
    this.ratAddress = this.#isM4f ? m4f.rat : r5f.rat;
    this.#ratPhysical = this.#isM4f
      ? spec.memories[0].address + m4f.ratOffset
      : HIDDEN + spec.processor.id * 2 ** 32 + r5f.rat;
    this.#regs = map({
      at: this.#ratPhysical,
      name: "rat",
      hooks: { ctrl: { onWrite: (_, { index, from }) => this.#checkAlignment(index, from) } },
      onChange: () => this.#follow(),
    });
    this.restored();
  }

  get config(): number {
    return this.#state.config;
  }

  /** The memories of its own that it can reach. */
  get memories(): OwnMemory[] {
    return this.#memories.filter(({ enabled }) => enabled);
  }

  get regions(): readonly RatRegion[] {
    return this.#regions;
  }

  /** For a core that leaves reset: it samples its configuration, and RAT maps nothing. */
  reset(config: number): void {
    this.#state.config = config;
    for (const words of [this.#regs.ctrl, this.#regs.base, this.#regs.transL, this.#regs.transH]) {
      words.fill(0);
    }
    this.restored();
  }

  override restored(): void {
    this.#memories = memoriesOf(this.#spec, this.#state.config);
    this.#regions = regionsIn(this.#regs);
  }

  /** Whether some address of the core leads to a peripheral. */
  reaches(physical: number): boolean {
    return !this.#isM4f || this.#regions.some((it) => within(physical, 1, it.physical, it.size));
  }

  /** An address that no region maps passes as it is. */
  translate(address: number, purpose: Purpose): number | undefined {
    const own = this.#memories.find((it) => within(address, 1, it.address, it.size));
    if (own?.enabled) return address - own.address + own.physical;
    if (within(address, 1, this.ratAddress, RAT_SIZE)) {
      return address - this.ratAddress + this.#ratPhysical;
    }
    if (!this.#isM4f && within(address, 1, r5f.direct.address, r5f.direct.size)) return address;
    const leaves = !this.#isM4f || within(address, 1, m4f.window.address, m4f.window.size);
    const region = leaves && this.#regions.find((it) => within(address, 1, it.address, it.size));
    if (region) return address - region.address + region.physical;
    const { addressMap } = this.machine.internals;
    if (leaves && !own && (addressMap.find(address) || addressMap.describeGap(address))) {
      return address;
    }
    if (purpose === "peek") return undefined;
    const core = this.name;
    if (own) this.report(rules.tcmDisabled, { core, memory: own.name, address }, this.#master);
    else {
      const window = leaves ? null : m4f.window;
      this.report(rules.unmapped, { core, verb: purpose, address, window }, this.#master);
    }
    return undefined;
  }

  get #isM4f(): boolean {
    return this.#spec.variant.kind === "m4f";
  }

  #follow(): void {
    this.#regions = regionsIn(this.#regs);
    this.listeners.call();
  }

  #checkAlignment(index: number, from: Initiator): void {
    const regs = this.#regs;
    const size = regionSize(regs.ctrl[index]);
    const isAligned = regs.base[index] % size === 0 && regs.transL[index] % size === 0;
    if (isAligned || !ctrl.enable.get(regs.ctrl[index])) return;
    this.report(rules.unaligned, { core: this.name, index, size }, from);
  }
}
