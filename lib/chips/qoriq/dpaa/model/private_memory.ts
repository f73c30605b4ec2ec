import type { Bus } from "../../../../engine/bus/bus.ts";
import { Component } from "../../../../engine/component.ts";
import { formatSize } from "../../../../engine/support/format.ts";
import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { Machine } from "../../../../engine/machine.ts";
import { attributes, type MemoryKind, MIN_MEMORY_SIZE } from "../layout.ts";
import { rules } from "../rules.ts";

/** A private memory as inspection shows it. Its size is 0 until software sets it up. */
export interface PrivateMemoryInfo {
  readonly address: number;
  readonly size: number;
}

/** RAM that software has set aside for a manager. It can grow, but never move. */
export class PrivateMemory extends Component {
  readonly title: string;
  /** The bus as the manager masters it. */
  readonly bus: Bus;
  readonly #kind: MemoryKind;
  readonly #state = this.keep({ address: 0, size: 0 });

  constructor(machine: Machine, bus: Bus, kind: MemoryKind) {
    super(machine, bus.initiator.name, `${bus.initiator.name}/${kind.title}`);
    this.title = kind.title;
    this.bus = bus;
    this.#kind = kind;
  }

  get address(): number {
    return this.#state.address;
  }

  get size(): number {
    return this.#state.size;
  }

  inspect(): PrivateMemoryInfo {
    return { ...this.#state };
  }

  /** Whether a register of the base address may change. Reports it if not. */
  mayMove(from: Initiator): boolean {
    const { title, address, size } = this;
    if (size > 0) this.report(rules.memoryMoved, { title, address }, from);
    return size === 0;
  }

  /** Acts on a write to the attributes. Returns whether the register keeps the new value. */
  setUp(base: number, word: number, from: Initiator): boolean {
    const { title, maxSize, hasEnable } = this.#kind;
    const enabled = !hasEnable || attributes.enable.get(word) === 1;
    const size = enabled ? 2 ** (attributes.size.get(word) + 1) : 0;
    if (size < this.size || size === 0) return this.mayMove(from);
    const refuse = (problem: string): boolean => {
      this.report(rules.badMemory, { title, address: base, size, problem }, from);
      return this.size === 0;
    };
    if (size < MIN_MEMORY_SIZE || size > maxSize) {
      return refuse(`is not used: its size must be from 4 KiB to ${formatSize(maxSize)}`);
    }
    const address = base - base % size;
    if (!this.bus.isRam(address, 1) || !this.bus.isRam(address + size - 1, 1)) {
      return refuse(`is not used: it is no RAM that ${this.name} can reach`);
    }
    if (address !== base) refuse("is misaligned; the low bits of its address are ignored");
    if (address !== this.address && !this.mayMove(from)) return false;
    Object.assign(this.#state, { address, size });
    return true;
  }
}
