import { Component } from "../../../../engine/component.ts";
import type { Machine } from "../../../../engine/machine.ts";
import { Line } from "../../dpaa/layout.ts";
import { type Chain, emptyChain, type Records } from "../../dpaa/model/records.ts";
import { addressIn, buffer, putBuffer } from "../layout.ts";
import { rules } from "../rules.ts";

/** Stand-in: so many buffers of each pool stay on the chip, and need no private memory. */
const STOCKPILE = 64;

interface Pool {
  stockpile: number[];
  spilled: Chain;
  /** What it holds, to notice a second release. The silicon keeps no such list. */
  members: Set<number>;
}

/** The buffers of all pools. The last one released is the first one acquired. */
export class Pools extends Component {
  readonly #records: Records;
  readonly #onCorruption: () => void;
  readonly #line = new Line();
  readonly #state = this.keep({ pools: new Map<number, Pool>() });

  constructor(machine: Machine, records: Records, onCorruption: () => void) {
    super(machine, records.name, `${records.name}/pools`);
    this.#records = records;
    this.#onCorruption = onCorruption;
  }

  count(id: number): number {
    const pool = this.#state.pools.get(id);
    return pool ? pool.stockpile.length + pool.spilled.length : 0;
  }

  /** How many free records it takes to add `count` buffers to a pool. */
  recordsFor(id: number, count: number): number {
    const { stockpile, spilled } = this.#pool(id);
    return this.#records.needed(spilled, Math.max(0, stockpile.length + count - STOCKPILE));
  }

  add(id: number, address: number): void {
    const { stockpile, spilled, members } = this.#pool(id);
    if (members.has(address)) this.report(rules.releasedTwice, { pool: id, address });
    members.add(address);
    if (stockpile.length < STOCKPILE) {
      stockpile.push(address);
      return;
    }
    putBuffer(this.#line, 0, id, address);
    this.#records.push(spilled, this.#line.bytes, buffer.address);
  }

  /** Takes a buffer from a pool that has one. */
  take(id: number): number {
    const { stockpile, spilled, members } = this.#pool(id);
    const spills = spilled.length > 0;
    if (spills && !this.#records.pop(spilled, this.#line.bytes, buffer.address)) {
      this.#onCorruption();
      // Which buffer was lost is unknown, and its next release must not count as a second one.
      members.clear();
    }
    const address = spills ? addressIn(this.#line, 0) : stockpile.pop()!;
    members.delete(address);
    return address;
  }

  /** The next `limit` buffers that a pool would give, without any side effect. */
  peek(id: number, limit: number): number[] {
    const { stockpile = [], spilled = emptyChain() } = this.#state.pools.get(id) ?? {};
    const line = new Line();
    return Array.from({ length: Math.min(limit, this.count(id)) }, (_, i) => {
      if (i >= spilled.length) return stockpile.at(spilled.length - i - 1)!;
      line.bytes.set(this.#records.peek(spilled, spilled.length - i - 1), buffer.address);
      return addressIn(line, 0);
    });
  }

  #pool(id: number): Pool {
    const { pools } = this.#state;
    if (!pools.has(id)) pools.set(id, { stockpile: [], spilled: emptyChain(), members: new Set() });
    return pools.get(id)!;
  }
}
