import { checkRange } from "../../../../engine/support/errors.ts";
import type { Pending } from "../../../../engine/time/pending.ts";
import type { WaitOptions } from "../../../../engine/time/runner.ts";
import type { DriverContext } from "../../../../platform/binding.ts";
import { CommandPort } from "../../dpaa/driver/command_port.ts";
import { PortalDriver } from "../../dpaa/driver/portal.ts";
import { Producer } from "../../dpaa/driver/producer.ts";
import { Watchers } from "../../dpaa/driver/watchers.ts";
import { bitsIn, Line, producerModes } from "../../dpaa/layout.ts";
import { managerOf } from "../../dpaa/tree.ts";
import * as layout from "../layout.ts";
import { BUFFERS_PER_COMMAND, causes, commands, verb } from "../layout.ts";
import { BmanDriver } from "./bman.ts";

const QUERY = verb.command.put(commands.query);

/** What a query tells of all pools. */
export interface BufferPoolStates {
  /** The pools that have buffers. */
  readonly available: readonly number[];
  readonly depleted: readonly number[];
}

/** The calls of a `BmanPortalDriver` that wait, in their non-blocking form. */
export interface BmanPortalOperations {
  release(pool: number, addresses: readonly number[], options?: WaitOptions): Pending<void>;
  acquire(pool: number, count?: number): Pending<number[]>;
  query(): Pending<BufferPoolStates>;
}

/** The host's driver for one portal of BMan. */
export class BmanPortalDriver extends PortalDriver {
  /** The calls that wait, in their non-blocking form. */
  readonly start: BmanPortalOperations = {
    release: (...args) => this.#release(...args),
    acquire: (...args) => this.#acquire(...args),
    query: () => this.#query(),
  };
  readonly #bman: BmanDriver;
  readonly #regs = layout.portal[this.architecture];
  readonly #ring = new Producer(this.machine, this.name, this.area, layout.releaseRing);
  readonly #state = this.keep({ subscribed: new Uint32Array(2) });
  readonly #watchers = new Watchers(this.machine, this.name);
  readonly #commands = new CommandPort(this.machine, this.name, this.area, layout.commandPlace, {
    verb: QUERY,
    onResponse: (response) => this.#watchers.tell(statesIn(response).depleted),
  });

  constructor(context: DriverContext) {
    super(context, "bman");
    this.#bman = context.driverOf(managerOf(this.node, "bman"), BmanDriver);
    this.#bman.attach(this);
  }

  override probe(): void {
    const { cfg, rcrPiCinh, isr, ier } = this.#regs;
    this.#ring.startAt(this.read(rcrPiCinh));
    this.write(cfg, layout.modes.rpm.put(producerModes.validBit));
    this.write(ier, causes.depletionChange.mask);
    this.interrupts[0]?.handle(() => {
      this.write(isr, causes.depletionChange.mask);
      this.#commands.refresh();
    });
  }

  /** Gives buffers to a pool, and waits until BMan has them. */
  release(pool: number, addresses: readonly number[], options?: WaitOptions): void {
    this.machine.block(() => this.#release(pool, addresses, options));
  }

  /** Takes up to 8 buffers from a pool: all of them, or none if it has fewer. */
  acquire(pool: number, count = 1): number[] {
    return this.machine.block(() => this.#acquire(pool, count));
  }

  /** Asks which pools have buffers, and which are depleted. */
  query(): BufferPoolStates {
    return this.machine.block(() => this.#query());
  }

  /**
   * Calls `handler` when a pool enters or leaves depletion, and soon if it is depleted now and had
   * no handler. Returns a function to stop.
   */
  onDepletion(pool: number, handler: (depleted: boolean) => void): () => void {
    this.checkInterrupt();
    const remove = this.#watchers.add(this.#bman.checkPool(pool), handler);
    this.#subscribe();
    this.#commands.refresh();
    return () => {
      remove();
      this.#subscribe();
    };
  }

  override restored(): void {
    this.#subscribe();
  }

  /** Has the portal hear of the pools that have handlers, and of no others. */
  #subscribe(): void {
    const { offset, stride } = this.#regs.scn;
    const { subscribed } = this.#state;
    const words = new Uint32Array(subscribed.length);
    for (const pool of this.#watchers.ids) words[pool >> 5] |= layout.poolBit(pool);
    words.forEach((word, i) => {
      if (word !== subscribed[i]) this.write({ offset: offset + i * stride }, subscribed[i] = word);
    });
  }

  #release(pool: number, addresses: readonly number[], options?: WaitOptions): Pending<void> {
    this.#bman.checkPool(pool);
    layout.checkBuffers(addresses, this.#bman.variant);
    const entries: Uint8Array[] = [];
    for (let first = 0; first < addresses.length; first += BUFFERS_PER_COMMAND) {
      const line = new Line();
      const batch = addresses.slice(first, first + BUFFERS_PER_COMMAND);
      batch.forEach((address, i) => layout.putBuffer(line, i, pool, address));
      line.bytes[0] = verb.command.put(commands.release, batch.length);
      entries.push(line.bytes);
    }
    return this.#ring.put(entries, options);
  }

  #acquire(pool: number, count = 1): Pending<number[]> {
    checkRange("a count of buffers", count, 1, BUFFERS_PER_COMMAND, "one response holds no more");
    const command = [verb.command.put(commands.acquire, count), this.#bman.checkPool(pool)];
    return this.#commands.run(Uint8Array.from(command), "an acquire").map((response) => {
      const line = new Line(response);
      return Array.from(
        { length: verb.count.get(response[0]) },
        (_, i) => layout.addressIn(line, i),
      );
    });
  }

  #query(): Pending<BufferPoolStates> {
    return this.#commands.run(Uint8Array.of(QUERY), "a query").map(statesIn);
  }
}

function statesIn(response: Uint8Array): BufferPoolStates {
  const { available, depleted, size } = layout.query;
  return {
    available: bitsIn(response.subarray(available, available + size)),
    depleted: bitsIn(response.subarray(depleted, depleted + size)),
  };
}
