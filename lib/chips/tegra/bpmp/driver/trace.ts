import type { Pending } from "../../../../engine/time/pending.ts";
import { KIB } from "../../../../engine/support/units.ts";
import { traceIter, traceModify, writeTrace } from "../layout/abi.ts";
import type { Client } from "./client.ts";

const BUFFER = 4 * KIB;

/** The log that Tegra186's firmware keeps of itself. */
export class TraceCalls {
  readonly #client: Client;

  /** @internal */
  constructor(client: Client) {
    this.#client = client;
  }

  /** Turns events off and on; `set` wins. Returns the new mask. */
  modify(change: { readonly clear?: number; readonly set?: number }): Pending<number> {
    return this.#client.call(traceModify, change).map(({ mask }) => mask);
  }

  /** Ignores the events so far. */
  restart(): Pending<void> {
    return this.#client.perform(traceIter.init, {});
  }

  /** Erases the events so far. */
  clean(): Pending<void> {
    return this.#client.perform(traceIter.clean, {});
  }

  /** Drains the log. */
  read(): Pending<Uint8Array> {
    const client = this.#client;
    return client.sequence("trace.read", () =>
      client.withBuffer(BUFFER, function* (address) {
        const bytes: number[] = [];
        for (;;) {
          const { err: length, eof } = yield* client.call(writeTrace, { address, size: BUFFER });
          bytes.push(...client.machine.bus.readBytes(address, Math.min(length, BUFFER)));
          if (eof || length === 0) return Uint8Array.from(bytes);
        }
      }));
  }
}
