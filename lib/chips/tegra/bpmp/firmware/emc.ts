import { bwmgrInt, emcDvfsLatency, floorUnits } from "../layout/abi.ts";
import { bpmpErrors } from "../layout/frame.ts";
import type { ClockTree } from "./clock_tree.ts";
import { Refusal } from "./dispatcher.ts";
import { BYTES_PER_MEMORY_CYCLE, memoryLatency, memoryRates } from "./frequency_tables.ts";
import { Service, type ServiceContext } from "./service.ts";

/** The bandwidth manager's client ids run from 1 to this, as in Linux's tegra-icc.h. */
const LAST_CLIENT = 45;

/** What a client needs of the memory clock, in hertz. */
interface Demand {
  /** Its traffic, which adds to the others'. */
  readonly share: number;
  readonly floor: number;
}

/** EMC_DVFS_LATENCY and BWMGR_INT: the memory clock, and who needs how much of it. */
export class EmcService extends Service {
  readonly #clocks: ClockTree;
  readonly #rates = memoryRates(this.context.chip);
  readonly #state = this.keep({ demands: new Map<number, Demand>(), cap: this.#rates.at(-1)! });

  constructor(context: ServiceContext, clocks: ClockTree) {
    super(context, "emc");
    this.#clocks = clocks;
    const rates = this.#rates;
    this.serve(emcDvfsLatency, () => ({
      count: rates.length,
      pairs: rates.map((rate) => ({ kilohertz: rate / 1000, latency: memoryLatency(rate) })),
    }));
    this.serve(bwmgrInt.queryAbi, ({ type }) => this.checkServed(bwmgrInt.queryAbi.mrq, type));
    this.serve(bwmgrInt.calcAndSet, ({ client, niso, iso, floor, unit }) => {
      if (client < 1 || client > LAST_CLIENT || unit > floorUnits.kHz) {
        throw new Refusal("EINVAL", "the client or the floor's unit is unknown");
      }
      const demands = new Map(this.#state.demands).set(client, {
        share: rateFor(niso + iso),
        floor: unit === floorUnits.kHz ? floor * 1000 : rateFor(floor),
      });
      // Best-effort traffic just goes slower, but isochronous traffic cannot.
      const refused = rateFor(iso) > this.#state.cap;
      if (!refused) this.#apply(demands);
      const rate = BigInt(clocks.rate(context.chip.clocks.emc));
      if (!refused) return { rate };
      return {
        err: bpmpErrors.ENOTSUP,
        reason: "isochronous traffic needs more than the cap",
        rate,
      };
    });
    this.serve(bwmgrInt.capSet, ({ rate }) => {
      const cap = rates.findLast((step) => step <= rate);
      if (cap === undefined) throw new Refusal("ENOTSUP", "the cap is below the lowest rate");
      this.#state.cap = cap;
      this.#apply(this.#state.demands);
    });
  }

  get cap(): number {
    return this.#state.cap;
  }

  override restart(): void {
    Object.assign(this.#state, { demands: new Map(), cap: this.#rates.at(-1) });
  }

  #apply(demands: Map<number, Demand>): void {
    this.#state.demands = demands;
    const { emc } = this.context.chip.clocks;
    const all = [...demands.values()];
    const traffic = all.reduce((sum, { share }) => sum + share, 0);
    const floors = all.length > 0 ? all.map(({ floor }) => floor) : [this.#clocks.rate(emc)];
    this.#clocks.setRate(emc, Math.min(Math.max(traffic, ...floors), this.#state.cap));
  }
}

function rateFor(kilobytesPerSecond: number): number {
  return Math.ceil(kilobytesPerSecond * 1000 / BYTES_PER_MEMORY_CYCLE);
}
