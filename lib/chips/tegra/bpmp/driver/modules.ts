import type { Pending } from "../../../../engine/time/pending.ts";
import { moduleLoad, moduleMail, moduleUnload } from "../layout/abi.ts";
import type { Client } from "./client.ts";

/** Tegra186's loadable modules. */
export class ModuleCalls {
  readonly #client: Client;

  /** @internal */
  constructor(client: Client) {
    this.#client = client;
  }

  /** Returns the module's handle. */
  load(image: Uint8Array): Pending<number> {
    const client = this.#client;
    return client.sequence("modules.load", () =>
      client.withBuffer(image, function* (address) {
        return (yield* client.call(moduleLoad, { address, size: image.length })).handle;
      }));
  }

  unload(handle: number): Pending<void> {
    return this.#client.perform(moduleUnload, { handle });
  }

  /** Returns all 120 bytes of the module's answer. */
  mail(handle: number, data: Uint8Array): Pending<Uint8Array> {
    return this.#client.call(moduleMail, { handle, data }).map(({ data }) => data);
  }
}
