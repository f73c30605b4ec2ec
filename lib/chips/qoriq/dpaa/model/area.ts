import { Component } from "../../../../engine/component.ts";
import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { Machine } from "../../../../engine/machine.ts";
import type { Ram, Watcher } from "../../../../engine/bus/ram.ts";
import { CACHE_ENABLED_SIZE, LINE } from "../layout.ts";
import { rules } from "../rules.ts";

const BLANK = new Uint8Array(LINE);

/**
 * A portal's cache-enabled area. Drivers reach it with plain loads and stores, so it is memory that
 * the portal watches, not a bank of registers.
 */
export class CacheArea extends Component {
  readonly address: number;
  readonly #ram: Ram;
  readonly #self: Initiator;
  /** What the portal last put in each line, to undo stray writes with. */
  readonly #state = this.keep({ lines: new Map<number, Uint8Array>() });

  constructor(machine: Machine, self: Initiator, address: number) {
    super(machine, self.name, `${self.name}/area`);
    this.address = address;
    this.#self = self;
    machine.addRam(`${self.name}.cached`, address, CACHE_ENABLED_SIZE);
    this.#ram = machine.internals.memories.get(`${self.name}.cached`)!;
  }

  byte(offset: number): number {
    return this.#ram.read(offset, 1, false);
  }

  word(offset: number): number {
    return this.#ram.read(offset, 4, false);
  }

  read(offset: number, bytes: Uint8Array): Uint8Array {
    this.#ram.copyOut(offset, bytes, 0, bytes.length);
    return bytes;
  }

  /** Fills a line from its start. */
  write(offset: number, bytes: Uint8Array): void {
    this.#line(offset).set(bytes);
    this.#ram.copyIn(offset, bytes, 0, bytes.length, this.#self);
  }

  /** Puts a ring's index in the first word of a line. */
  publish(offset: number, index: number): void {
    this.#line(offset)[3] = index;
    this.#ram.write(offset, 4, false, this.#self, index);
  }

  /** Calls `watcher` after each write by software to a range. */
  onWrite(offset: number, size: number, watcher: Watcher): void {
    this.watch(this.address + offset, size, (at, length, from) => {
      if (from !== this.#self) watcher(at, length, from);
    });
  }

  /** Makes lines read-only to software. */
  protect(offset: number, lines: number, what: string): void {
    this.onWrite(offset, lines * LINE, (at, length, from) => {
      for (let line = at - at % LINE; line < at + length; line += LINE) {
        const own = this.#state.lines.get(offset + line) ?? BLANK;
        if (own.every((byte, i) => byte === this.byte(offset + line + i))) continue;
        this.write(offset + line, own);
        this.report(rules.notWritable, { what }, from);
      }
    });
  }

  #line(offset: number): Uint8Array {
    const { lines } = this.#state;
    if (!lines.has(offset)) lines.set(offset, new Uint8Array(LINE));
    return lines.get(offset)!;
  }
}
