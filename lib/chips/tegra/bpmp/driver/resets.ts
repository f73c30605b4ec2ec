import type { Pending } from "../../../../engine/time/pending.ts";
import { reset } from "../layout/abi.ts";
import { idOf, type NameOrId } from "../layout/chips.ts";
import type { Client } from "./client.ts";

/** MRQ_RESET. */
export class ResetCalls {
  readonly #client: Client;

  /** @internal */
  constructor(client: Client) {
    this.#client = client;
  }

  assert(line: NameOrId): Pending<void> {
    return this.#client.perform(reset.assert, this.#id(line));
  }

  deassert(line: NameOrId): Pending<void> {
    return this.#client.perform(reset.deassert, this.#id(line));
  }

  /** Asserts, then deasserts. */
  pulse(line: NameOrId): Pending<void> {
    return this.#client.perform(reset.module, this.#id(line));
  }

  maxId(): Pending<number> {
    return this.#client.call(reset.getMaxId, {}).map(({ maxId }) => maxId);
  }

  #id(line: NameOrId): { reset: number } {
    return { reset: idOf("reset", this.#client.chip.resets, line) };
  }
}
