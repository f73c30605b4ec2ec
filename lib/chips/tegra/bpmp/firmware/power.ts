import { domainStates, pg, pgReadState, pgUpdateState, switches } from "../layout/abi.ts";
import { highestId, listed, type NameOrId } from "../layout/chips.ts";
import type { ClockTree } from "./clock_tree.ts";
import { idsUsed } from "./consumers.ts";
import { Refusal } from "./dispatcher.ts";
import { known, Service, type ServiceContext } from "./service.ts";

/** A power domain as the firmware knows it. */
export interface DomainState {
  readonly id: number;
  readonly name: string;
  readonly on: boolean;
  /** How many power-ons are outstanding. Only PG_UPDATE_STATE counts beyond 1. */
  readonly count: number;
  /** Whether the firmware keeps the domain's clocks running. */
  readonly clocked: boolean;
}

/** MRQ_PG, and its forerunners PG_READ_STATE and PG_UPDATE_STATE. */
export class PowerService extends Service {
  readonly #clocks: ClockTree;
  readonly #state = this.keep({
    domains: new Map(
      listed(this.context.chip.domains).map((
        { id, name },
      ) => [id, { name, count: 0, clocked: false }]),
    ),
  });

  /** @internal */
  constructor(context: ServiceContext, clocks: ClockTree) {
    super(context, "power");
    this.#clocks = clocks;
    this.serve(pg.queryAbi, ({ type }) => this.checkServed(pg.queryAbi.mrq, type));
    this.serve(pg.setState, ({ domain, state }) => this.setState(domain, state));
    this.serve(pg.getState, ({ domain }) => {
      const { count, clocked } = known("power domain", this.#state.domains, domain);
      return { state: domainStates[count === 0 ? "off" : clocked ? "running" : "on"] };
    });
    this.serve(
      pg.getName,
      ({ domain }) => ({ name: known("power domain", this.#state.domains, domain).name }),
    );
    this.serve(pg.getMaxId, () => ({ maxId: highestId(context.chip.domains) }));
    this.serve(pgReadState, ({ domain }) => (
      { logic: Number(known("power domain", this.#state.domains, domain).count > 0) }
    ));
    this.serve(pgUpdateState, ({ domain, logic, clocks }) => this.#update(domain, logic, clocks));
  }

  /** A domain, without a request. */
  inspect(domain: NameOrId): DomainState {
    const id = this.resolve("power domain", this.context.chip.domains, domain);
    const { name, count, clocked } = this.#state.domains.get(id)!;
    return { id, name, on: count > 0, count, clocked };
  }

  /** @internal */
  setState(id: number, state: number): void {
    const highest = this.context.chip.name === "tegra186" ? domainStates.running : domainStates.on;
    if (state > highest) throw new Refusal("EINVAL", `this chip has no state ${state}`);
    known("power domain", this.#state.domains, id).count = Number(state !== domainStates.off);
    this.#setClocked(id, state === domainStates.running);
  }

  /** @internal */
  override restart(): void {
    for (const domain of this.#state.domains.values()) {
      Object.assign(domain, { count: Math.min(domain.count, 1), clocked: false });
    }
  }

  #update(id: number, logic: number, clocks: number): void {
    const domain = known("power domain", this.#state.domains, id);
    // The ABI says that a clock word applies only with the same logic word. U-Boot powers a domain
    // on with "clocks off", so any other pair leaves the clocks alone and is not refused.
    const legal = (logic === switches.on || logic === switches.off) &&
      Object.values(switches).includes(clocks);
    if (!legal) {
      throw new Refusal("EINVAL", "the logic word is 1 or 3, and the clock word 0, 1 or 3");
    }
    domain.count = Math.max(0, domain.count + (logic === switches.on ? 1 : -1));
    if (clocks !== logic) return;
    if (clocks === switches.on) this.#setClocked(id, true);
    if (clocks === switches.off && domain.count === 0) this.#setClocked(id, false);
  }

  /** A domain's clocks are those of the devices that the tree puts in it. */
  #setClocked(id: number, clocked: boolean): void {
    const domain = this.#state.domains.get(id)!;
    if (domain.clocked === clocked) return;
    domain.clocked = clocked;
    const { node } = this.context;
    const clocks = node.tree.nodes()
      .filter((user) => idsUsed(user, "power-domains", "#power-domain-cells", node).includes(id))
      .flatMap((user) => idsUsed(user, "clocks", "#clock-cells", node));
    for (const clock of clocks) {
      if (clock === undefined || !this.#clocks.plans.has(clock)) continue;
      this.#clocks.count(clock, "users", clocked ? 1 : -1);
    }
  }
}
