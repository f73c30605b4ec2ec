import type { Pending } from "../../../../engine/time/pending.ts";
import type { Steps } from "../../../../engine/time/task.ts";
import { domainStates, pg, pgReadState, pgUpdateState, switches } from "../layout/abi.ts";
import { idOf, type NameOrId } from "../layout/chips.ts";
import type { Client } from "./client.ts";

/** A power domain as the CPU can learn it. */
export interface DomainInfo {
  readonly id: number;
  readonly name: string;
  readonly on: boolean;
}

/** MRQ_PG, and Tegra186's older pair of MRQs. */
export class PowerCalls {
  readonly #client: Client;

  /** @internal */
  constructor(client: Client) {
    this.#client = client;
  }

  on(domain: NameOrId): Pending<void> {
    return this.#client.perform(pg.setState, { ...this.#id(domain), state: domainStates.on });
  }

  off(domain: NameOrId): Pending<void> {
    return this.#client.perform(pg.setState, { ...this.#id(domain), state: domainStates.off });
  }

  isOn(domain: NameOrId): Pending<boolean> {
    return this.#client.call(pg.getState, this.#id(domain))
      .map(({ state }) => state !== domainStates.off);
  }

  info(domain: NameOrId): Pending<DomainInfo> {
    const { domain: id } = this.#id(domain);
    return this.#client.sequence("power.info", () => this.#info(id));
  }

  /** Every domain, found as Linux finds them. */
  list(): Pending<DomainInfo[]> {
    return this.#client.sequence("power.list", () => this.#list());
  }

  /** PG_READ_STATE: whether the domain is on. */
  readState(domain: NameOrId): Pending<boolean> {
    return this.#client.call(pgReadState, this.#id(domain)).map(({ logic }) => logic === 1);
  }

  /** PG_UPDATE_STATE, which is counted. With `clocks` the domain's clocks follow. */
  updateState(
    domain: NameOrId,
    on: boolean,
    { clocks = false }: { readonly clocks?: boolean } = {},
  ): Pending<void> {
    const [logic, sram] = on ? [switches.on, switches.off] : [switches.off, switches.on];
    const request = { ...this.#id(domain), logic, sram, clocks: clocks ? logic : switches.keep };
    return this.#client.perform(pgUpdateState, request);
  }

  *#info(id: number): Steps<DomainInfo> {
    const { name } = yield* this.#client.call(pg.getName, { domain: id });
    return { id, name, on: yield* this.isOn(id) };
  }

  *#list(): Steps<DomainInfo[]> {
    const { maxId } = yield* this.#client.call(pg.getMaxId, {});
    return yield* this.#client.enumerate(maxId, (id) => this.info(id));
  }

  #id(domain: NameOrId): { domain: number } {
    return { domain: idOf("power domain", this.#client.chip.domains, domain) };
  }
}
