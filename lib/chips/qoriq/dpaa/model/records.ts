import { Component } from "../../../../engine/component.ts";
import type { Machine } from "../../../../engine/machine.ts";
import { LINE } from "../layout.ts";
import { rules } from "../rules.ts";
import type { PrivateMemory } from "./private_memory.ts";

/** A list of items in private memory. */
export interface Chain {
  records: number[];
  /** The place of the first item within the first record. */
  first: number;
  length: number;
}

export const emptyChain = (): Chain => ({ records: [], first: 0, length: 0 });

const CHECK_SIZE = 2;

/**
 * Keeps buffers or frame descriptors in the 64-byte records of a private memory. Their format is a
 * stand-in: each item is followed by a check sum, which shows when something has overwritten it.
 */
export class Records extends Component {
  readonly #memory: PrivateMemory;
  readonly #cell: Uint8Array;
  readonly #itemSize: number;
  readonly #perRecord: number;
  /** The records from `next` up to `end` were never used; those in `spare` were given back. */
  readonly #state = this.keep({ next: 0, end: 0, used: 0, spare: [] as number[] });

  constructor(machine: Machine, memory: PrivateMemory, itemSize: number) {
    super(machine, memory.name, `${memory.name}/records`);
    this.#memory = memory;
    this.#itemSize = itemSize;
    this.#cell = new Uint8Array(itemSize + CHECK_SIZE);
    this.#perRecord = Math.floor(LINE / this.#cell.length);
  }

  get free(): number {
    const { next, end, spare } = this.#state;
    return end - next + spare.length;
  }

  get used(): number {
    return this.#state.used;
  }

  /** One past the last record that may be used; 0 until there are any. */
  get end(): number {
    return this.#state.end;
  }

  /** Adds the records from `first` up to `end` to the free ones, as far as they are new. */
  provide(first: number, end: number): void {
    const state = this.#state;
    if (state.end === 0) state.next = first;
    state.end = Math.max(state.end, end);
  }

  /** How many more records a chain needs for `count` more items. */
  needed(chain: Chain, count: number): number {
    return Math.ceil((chain.first + chain.length + count) / this.#perRecord) - chain.records.length;
  }

  /** Adds the item at `start` in `bytes`. There must be room for it. */
  push(chain: Chain, bytes: Uint8Array, start: number): void {
    const state = this.#state;
    if (this.needed(chain, 1) > 0) {
      chain.records.push(state.spare.pop() ?? state.next++);
      state.used++;
    }
    const cell = this.#cell;
    const address = this.#addressOf(chain, chain.length++);
    for (let i = 0; i < this.#itemSize; i++) cell[i] = bytes[start + i];
    const sum = this.#checkSum(address);
    cell[this.#itemSize] = sum >> 8;
    cell[this.#itemSize + 1] = sum;
    this.#memory.bus.writeBytes(address, cell);
  }

  /** Moves the oldest item to `start` in `bytes`. Returns whether it was intact. */
  shift(chain: Chain, bytes: Uint8Array, start: number): boolean {
    const intact = this.#load(this.#addressOf(chain, 0), bytes, start);
    if (--chain.length === 0 || ++chain.first === this.#perRecord) {
      chain.first = 0;
      this.#giveBack(chain.records.shift()!);
    }
    return intact;
  }

  /** Moves the newest item to `start` in `bytes`. Returns whether it was intact. */
  pop(chain: Chain, bytes: Uint8Array, start: number): boolean {
    const intact = this.#load(this.#addressOf(chain, --chain.length), bytes, start);
    if (this.needed(chain, 0) < 0) this.#giveBack(chain.records.pop()!);
    return intact;
  }

  /** An item, without any side effect. */
  peek(chain: Chain, index: number): Uint8Array {
    return this.#memory.bus.peek(this.#addressOf(chain, index), this.#itemSize);
  }

  #giveBack(record: number): void {
    this.#state.spare.push(record);
    this.#state.used--;
  }

  #load(address: number, bytes: Uint8Array, start: number): boolean {
    const cell = this.#cell;
    const size = this.#itemSize;
    const readable = this.#memory.bus.readInto(address, cell);
    for (let i = 0; i < size; i++) bytes[start + i] = cell[i];
    if ((cell[size] << 8 | cell[size + 1]) === this.#checkSum(address)) return true;
    const details = { title: this.#memory.title, address: address - address % LINE };
    // Where the read failed, the bus or the PAMU has said why.
    if (readable) this.report(rules.memoryOverwritten, details);
    return false;
  }

  #addressOf({ records, first }: Chain, index: number): number {
    const record = records[Math.floor((first + index) / this.#perRecord)];
    const offset = (first + index) % this.#perRecord * this.#cell.length;
    return this.#memory.address + record * LINE + offset;
  }

  /** Neither all zeros nor all ones, so that no `memset` of those passes for an item. */
  #checkSum(address: number): number {
    let sum = address | 0;
    for (let i = 0; i < this.#itemSize; i++) sum = Math.imul(sum ^ this.#cell[i], 0x0100_0193);
    return 1 + (sum >>> 0) % 0xfffd;
  }
}
